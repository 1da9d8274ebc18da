// The thunk has to adjust the result after the call, so a chain through it would grow.
// { dg-do compile }
// clang-format off
struct First { virtual ~First(); };
struct Second { virtual Second *next(int); };
struct Both : First, Second { Both *next(int) override; };
Both *other(Both *, int);
Both *Both::next(int n) { [[gnu::musttail]] return other(this, n); } // { dg-error "thunk that keeps a frame" }
