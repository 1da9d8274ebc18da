// Uses the words that the plugin watches in every way but as the attribute.
// clang-format off
#define QUOTE(...) #__VA_ARGS__
#define EXPANDED(...) QUOTE(__VA_ARGS__)

int version = 2;
#pragma push_macro("clang")
#undef clang
namespace clang { int version = 1, musttail = 0; }
#pragma pop_macro("clang")
#if defined clang || clang
#error pop_macro has defined it
#endif
int scoped() { return clang::version; }

#pragma push_macro("__attribute__")
#define __attribute__(x)
int dropped __attribute__((aligned(64))) = 1;
#pragma pop_macro("__attribute__")
int aligned __attribute__((aligned(64))) = 1;

#define gnu 3
#pragma push_macro("gnu")
#undef gnu
int gnu = 4;
#pragma pop_macro("gnu")
int three = gnu;
#undef gnu
_Pragma("push_macro(\"gnu\")") _Pragma("pop_macro(\"gnu\")") int four = gnu;

int pair(int, int);
int musttail(int), table[4];
int expressions(bool c)
{
  table[table[clang::musttail]] = pair(clang::musttail, 1);
  return table[table[c ? gnu : musttail(1)]] + table[table[clang::musttail, gnu]];
}

#define UNUSED __attribute__((unused))
#define SIZED(type) __attribute__((aligned(sizeof(type))))
int several UNUSED SIZED(long) __attribute__((aligned(sizeof(unsigned
int) * __COUNTER__ + 8))) UNUSED = __LINE__ + __COUNTER__;

const char *texts[] = {EXPANDED(gnu+clang ::x), EXPANDED(__attribute__ ((a,b ))UNUSED musttail),
                       EXPANDED(__attribute__((musttail))), EXPANDED([[clang::musttail]])};

int last = gnu
#undef UNUSED
#define LATER 1
;
#pragma GCC poison _Clang __musttail__
