/* { dg-do compile } */
/* clang-format off */
#define TAIL __attribute__((musttail))
int callee(int);
long wider(int);
unsigned other_sign(int);
float single(int);
void nothing(int);
void release(int *);
int twice(void) __attribute__((returns_twice));

int sum(int x) { TAIL return callee(x) + 1; } /* { dg-error "not in tail position" } */
int negated(int x) { TAIL return -callee(x); } /* { dg-error "not in tail position" } */
int dropped(int x) { TAIL return (callee(x), 1); } /* { dg-error "not in tail position" } */
int chosen(int x) { TAIL return x ? callee(1) : 2; } /* { dg-error "not in tail position" } */
int global;
int stored(int x) { TAIL return global = callee(x); } /* { dg-error "not in tail position" } */

short narrowed(int x) { TAIL return wider(x); } /* { dg-error "needs converting from 'long int' to 'short int'" } */
int resigned(int x) { TAIL return other_sign(x); } /* { dg-error "needs converting" } */
double widened(int x) { TAIL return single(x); } /* { dg-error "needs converting" } */
int through_char(int x) { TAIL return (signed char)callee(x); } /* { dg-error "needs converting" } */
void voided(int x) { TAIL return (void)callee(x); } /* { dg-error "needs converting from 'int' to 'void'" } */

int cleaned(int x)
{
  int held __attribute__((cleanup(release))) = x;
  TAIL return callee(held); /* { dg-error "cleanup or destructor has to run" } */
}

int cleaned_earlier(int x)
{
  { int held __attribute__((cleanup(release))) = x; }
  TAIL return callee(x);
}

int forked(void) { TAIL return twice(); } /* { dg-error "returns twice" } */
void *allocated(int x) { TAIL return __builtin_alloca(x); } /* { dg-error "built into the compiler" } */
