/* Tests written in C. Each check prints a PASS: or FAIL: line, which dvt_unit_test records:

     int main(void) {
       CHECK(length == 3, "a cycle of %d takes three moves", 2);
       return unit_status();
     }

   Report a loop of many checks as one, so that the log stays readable. */
#ifndef DVT_TESTSUITE_UNIT_H
#define DVT_TESTSUITE_UNIT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

static unsigned unit_failures;

/* Yields whether CONDITION held. The other arguments name the check, as for printf. */
#define CHECK(condition, ...) unit_check(condition, __FILE__, __LINE__, __VA_ARGS__)

__attribute__((format(printf, 4, 5))) static inline bool
unit_check(bool holds, const char *file, int line, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  fputs(holds ? "PASS: " : "FAIL: ", stdout);
  vprintf(format, arguments);
  va_end(arguments);
  if (!holds) {
    printf(" (%s:%d)", file, line);
    unit_failures++;
  }
  putchar('\n');
  fflush(stdout);
  return holds;
}

static inline int unit_status(void)
{
  return unit_failures != 0;
}

#endif
