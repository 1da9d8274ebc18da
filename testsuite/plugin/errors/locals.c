/* { dg-do compile } */
/* clang-format off */
#include <setjmp.h>
#include <stdarg.h>
#define TAIL __attribute__((musttail))
struct span { const int *first; int count; };
int callee(const int *);
int by_span(struct span);
int by_number(unsigned long);
int by_list(va_list);
int global;

int local(void) { int x = 1; TAIL return callee(&x); } /* { dg-error "address of the local variable 'x'" } */
int parameter(int x) { TAIL return callee(&x); } /* { dg-error "address of the local variable 'x'" } */
int element(int n) { int a[4] = {0}; TAIL return callee(a + n); } /* { dg-error "local variable 'a'" } */
int copied(void) { int x = 1, *p = &x; TAIL return callee(p); } /* { dg-error "local variable 'x'" } */
int either(int n) { TAIL return callee(n ? &n : &global); } /* { dg-error "local variable 'n'" } */
int variable(int n) { int a[n]; a[0] = 1; TAIL return callee(a); } /* { dg-error "address of a local" } */
int allocated(int n) { TAIL return callee((int *)__builtin_alloca(n)); } /* { dg-error "address of a local" } */
int inside(int x) { struct span s = {&x, 1}; TAIL return by_span(s); } /* { dg-error "local variable 'x'" } */
int itself(const int *p) { int x = *p; TAIL return itself(&x); } /* { dg-error "local variable 'x'" } */

int listed(int n, ...)
{
  va_list list;
  va_start(list, n);
  TAIL return by_list(list); /* { dg-error "local variable 'list'" } */
}

int sometimes(int n, const int *p)
{
  if (n)
    p = &n;
  TAIL return callee(p); /* { dg-warning "may hold the address of a local" } */
}

int no_longer(int n) { const int *p = &n; global = *p; p = &global; TAIL return callee(p); }
int is_static(void) { static int x; TAIL return callee(&x); }
int as_number(int x) { TAIL return by_number((unsigned long)&x); }

jmp_buf landing;
int after_setjmp(void)
{
  if (setjmp(landing))
    return 0;
  TAIL return callee(&global); /* { dg-error "longjmp" } */
}
