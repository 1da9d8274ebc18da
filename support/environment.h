/* The parts of a thread's state that change what arithmetic and the C library do: the
   floating-point modes (rounding, flush-to-zero, traps) and the locale. The library works under
   the defaults, so that its results depend on its input alone, and then puts the caller's back. */
#ifndef DVT_SUPPORT_ENVIRONMENT_H
#define DVT_SUPPORT_ENVIRONMENT_H

#include <fenv.h>
#include <locale.h>

struct dvt_environment {
  femode_t modes;
  locale_t locale;
};

/* Saves the thread's state in CALLERS, and sets the defaults. */
static inline void dvt_environment_enter(struct dvt_environment *callers)
{
  fegetmode(&callers->modes);
  fesetmode(FE_DFL_MODE);
  /* The "C" locale is a static object in the C library: this cannot fail, and needs no freeing. */
  callers->locale = uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static inline void dvt_environment_leave(const struct dvt_environment *callers)
{
  uselocale(callers->locale);
  fesetmode(&callers->modes);
}

#endif
