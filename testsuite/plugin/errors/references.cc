// { dg-do compile }
// clang-format off
struct Copied { Copied(const Copied &); int value; };
struct Object { int value; int method(); };
int by_reference(const int &);
int by_value(Copied);

int bound(int x) { [[gnu::musttail]] return by_reference(x); } // { dg-error "local variable 'x'" }
int temporary(int x) { [[gnu::musttail]] return by_reference(x + 1); } // { dg-error "address of a local" }
int passed_on(const int &x) { [[gnu::musttail]] return by_reference(x); }
int on_local() { Object object{1}; [[gnu::musttail]] return object.method(); } // { dg-error "local variable 'object'" }
int copy(const Copied &x) { [[gnu::musttail]] return by_value(x); } // { dg-error "address of a local" }
int captures(int x) { [[gnu::musttail]] return [x] { return x; }(); } // { dg-error "address of a local" }
int no_captures(int x) { [[gnu::musttail]] return [](int y) { return y; }(x); }
