/* Every way to write the attribute, each a link of one chain. */
/* { dg-do run } */
#include "../check.h"
#include <dovetail/musttail.h>

#ifndef SKIP_FEATURE_TESTS
#if !__has_attribute(musttail) || !__has_attribute(__musttail__)
#error __has_attribute
#endif
#if !__has_cpp_attribute(clang::musttail) || !__has_cpp_attribute(gnu::musttail)
#error __has_cpp_attribute
#endif
#endif
#if defined gnu || defined clang || defined __attribute__ || defined musttail || gnu || clang
#error the watched words are visible
#endif

#define NAME musttail
#define ATTRIBUTE(name) __attribute__((name))
#define SCOPED(space) [[space::musttail]]
#define SAME(...) __VA_ARGS__
#define PREFIXED(prefix, call) prefix return call
#define GO(call)                                                                                   \
  do {                                                                                             \
    SAME(TAIL) return SAME(call);                                                                  \
  } while (0)

static int first(int n);

#define LINK(name, ...)                                                                            \
  static int name(int n)                                                                           \
  {                                                                                                \
    __VA_ARGS__;                                                                                   \
  }

/* clang-format off */
LINK(link1, [[gnu::musttail]] return first(n))
LINK(link2, [[clang::musttail]] return link1(n))
LINK(link3, [[__gnu__::__musttail__]] return link2(n))
LINK(link4, __attribute((__musttail__)) return link3(n))
LINK(link5, ATTRIBUTE(musttail) return link4(n))
LINK(link6, __attribute__((NAME)) return link5(n))
LINK(link7, [[gnu::NAME]] return link6(n))
LINK(link8, SCOPED(clang) return link7(n))
LINK(link9, PREFIXED(TAIL, link8(n)))
LINK(link10, GO(link9(n)))
LINK(link11, DVT_MUSTTAIL return (link10(n)))
LINK(link12, [[gnu::musttail, clang::musttail]] return link11(n))
LINK(link13, [[gnu::musttail]] [[clang::musttail]] return link12(n))
LINK(link14, __attribute__((musttail, __musttail__)) return link13(n))
LINK(link15, TAIL TAIL return link14(n))
LINK(link16, TAIL [[, gnu::musttail, ]] [[]] return link15(n))
LINK(link17, [[clang::musttail]] DVT_MUSTTAIL return link16(n))
LINK(link18, DVT_MUSTTAIL TAIL return link17(n))
LINK(link19, __attribute__((, musttail())) return link18(n))

/* The words are watched again after each of these. */
#undef gnu
#undef __attribute__
#define clang 1
#undef clang
#pragma push_macro("clang")
#pragma push_macro("__attribute__")
#pragma pop_macro("__attribute__")
#pragma pop_macro("clang")
LINK(link20, [[gnu::musttail]] return link19(n))
LINK(link21, [[clang::musttail]] return link20(n))
LINK(link22, _Pragma("push_macro(\"gnu\")") _Pragma("pop_macro(\"gnu\")") TAIL return link21(n))

static int across_lines(int n)
{
  __attribute__
  ((
    musttail /* a comment */
  ))
#if 1
  return
#endif
    link22(n);
}

/* The attribute and its return are one statement, which takes no else. */
static int first(int n)
{
  switch (n % 2) {
  case 0:
    if (n > 0)
      [[clang::musttail]] return across_lines(n - 1);
    else
      break;
  default:
  again:
    if (n < 0) {
      n = -n;
      goto again;
    }
    __attribute__((musttail)) return across_lines(n - 1);
  }
  return 42;
}
/* clang-format on */

#define WIDTH 16
static int other_attributes __attribute__((
#ifdef WIDTH
    aligned(WIDTH),
#else
    deprecated,
#endif
    unused))
#undef WIDTH
;

static int words_stay_names(int gnu, int clang, int musttail)
{
  int table[3] = {2, 0, 1};
  if (((musttail)))
    return gnu ? clang : table[table[musttail]];
  return -1;
}

int main(void)
{
  CHECK(first(STEPS) == 42);
  CHECK(words_stay_names(0, 5, 1) == 2);
  CHECK(__alignof__(other_attributes) == 16);
  return 0;
}
