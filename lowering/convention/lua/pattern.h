/* How long Lua's pattern matcher can take. It backtracks, and no hook runs inside it. */
#ifndef DVT_LOWERING_CONVENTION_LUA_PATTERN_H
#define DVT_LOWERING_CONVENTION_LUA_PATTERN_H

#include <stddef.h>

enum dvt_search {
  DVT_SEARCH_PLAIN,     /* the pattern is ordinary text */
  DVT_SEARCH_PATTERN,   /* a leading '^' anchors it */
  DVT_SEARCH_UNANCHORED /* a leading '^' is an ordinary character, as in gmatch */
};

/* An upper bound on the steps of a search in SUBJECT bytes. PATTERN has LENGTH bytes, then a NUL.
 */
double dvt_pattern_steps(const char *pattern, size_t length, size_t subject,
                         enum dvt_search search);

#endif
