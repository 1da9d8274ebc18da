// { dg-do compile }
// clang-format off
struct Guard { ~Guard(); };
struct Base { int base; };
struct Other { int other; };
struct Derived : Other, Base {};
int callee(int);
int safe(int) noexcept;
Derived *derived();

int destructor(int x) { Guard guard; [[gnu::musttail]] return callee(x); } // { dg-error "cleanup or destructor" }
int promised(int x) noexcept { [[gnu::musttail]] return callee(x); } // { dg-error "exception specification" }
int kept(int x) noexcept { [[gnu::musttail]] return safe(x); }
Base *adjusted() { [[gnu::musttail]] return derived(); } // { dg-error "cannot tail-call" }

int tried(int x)
{
  try {
    [[gnu::musttail]] return callee(x); // { dg-error "in a try block" }
  } catch (...) {
    [[gnu::musttail]] return callee(x); // { dg-error "cleanup or destructor" }
  }
}

template <typename Result> Result generic(int x)
{
  [[clang::musttail]] return callee(x); // { dg-error "from 'int' to 'double'" }
}
template int generic<int>(int);
template double generic<double>(int);
