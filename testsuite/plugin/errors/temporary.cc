// GCC stops building the cleanups of temporaries after an error, so this one has its own file.
// { dg-do compile }
// clang-format off
struct Guard { ~Guard(); };
int by_value(Guard);

int argument() { [[gnu::musttail]] return by_value(Guard()); } // { dg-error "cleanup or destructor" }
