/* A bound on backtracking, from the pattern's items (the Lua 5.4 manual, section 6.4.1).

   A repetition is ambiguous if a character that it takes could also start what follows it: `%w+%d`
   is, and `%w+%-` is not. Only an ambiguous repetition can stop at more than one place and let the
   match go on. K of them share N characters in at most C(N + K, K) ways, and the choice of where to
   start counts as one more, as does the point that any other repetition has read to. A repetition
   after which the match cannot fail is read once, and counts for nothing. An ambiguous `?` doubles
   the ways. */
#include "lowering/convention/lua/pattern.h"

#include <ctype.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { LONGEST_ANALYSED = 512, CHARACTERS = UCHAR_MAX + 1 };

struct set {
  uint64_t words[CHARACTERS / 64];
};

static void add(struct set *set, unsigned character)
{
  set->words[character / 64] |= UINT64_C(1) << character % 64;
}

static struct set complement(struct set set)
{
  for (unsigned i = 0; i < CHARACTERS / 64; i++)
    set.words[i] = ~set.words[i];
  return set;
}

static bool meet(const struct set *one, const struct set *other)
{
  uint64_t common = 0;
  for (unsigned i = 0; i < CHARACTERS / 64; i++)
    common |= one->words[i] & other->words[i];
  return common;
}

static int is_nul(int character)
{
  return character == 0;
}

/* Adds what '%' and then LETTER stand for. */
static void add_escape(struct set *set, unsigned char letter)
{
  static const char letters[] = "acdglpsuwxz";
  static int (*const classes[])(int) = {isalpha, iscntrl, isdigit, isgraph,  islower, ispunct,
                                        isspace, isupper, isalnum, isxdigit, is_nul};
  const char *known = letter ? strchr(letters, tolower(letter)) : NULL;
  if (!known)
    add(set, letter);
  for (int character = 0; known && character < CHARACTERS; character++)
    if (!classes[known - letters](character) == !islower(letter))
      add(set, (unsigned)character);
}

/* Reads the class of single characters at NEXT into SET, and returns its end. That is at most one
   past END in a malformed pattern, which Lua refuses once it gets there. */
static const unsigned char *read_class(const unsigned char *next, const unsigned char *end,
                                       struct set *set)
{
  *set = (struct set){{0}};
  if (*next == '%') {
    add_escape(set, next[1]);
    return next + 2;
  }
  if (*next != '[') {
    if (*next == '.')
      *set = complement(*set);
    add(set, *next);
    return next + 1;
  }
  const bool is_negated = *++next == '^';
  next += is_negated;
  /* The set's end is found first, as Lua finds it: its first character is never the bracket. */
  const unsigned char *close = next;
  while (close < end && (close == next || *close != ']'))
    close += *close == '%' && close + 1 < end ? 2 : 1;
  for (; next < close; next++) {
    if (*next == '%') {
      add_escape(set, *++next);
    } else if (next + 2 < close && next[1] == '-') {
      for (unsigned character = next[0]; character <= next[2]; character++)
        add(set, character);
      next += 2;
    } else {
      add(set, *next);
    }
  }
  if (is_negated)
    *set = complement(*set);
  return close + 1;
}

struct item {
  struct set first; /* the characters that can start it */
  char quantifier;  /* '*', '+', '-', '?' or 0 */
  bool scans;       /* it may read all the rest of the subject */
};

/* Returns the item's end. */
static const unsigned char *read_item(const unsigned char *next, const unsigned char *end,
                                      struct item *item)
{
  *item = (struct item){.first = complement((struct set){{0}})};
  if (*next == '%' && (next[1] == 'b' || isdigit(next[1]))) {
    item->scans = true;
    return next[1] == 'b' && end - next >= 4 ? next + 4 : next + 2;
  }
  if (*next == '%' && next[1] == 'f')
    return next + 2 < end ? read_class(next + 2, end, &(struct set){{0}}) : end;
  next = read_class(next, end, &item->first);
  if (next < end && *next && strchr("*+-?", *next))
    item->quantifier = (char)*next++;
  item->scans = item->quantifier && item->quantifier != '?';
  return next;
}

/* Skips what reads no character: the brackets of captures, and a '$' at the end. */
static const unsigned char *skip_marks(const unsigned char *next, const unsigned char *end)
{
  while (next < end && (*next == '(' || *next == ')' || (*next == '$' && next + 1 == end)))
    next++;
  return next;
}

enum follower { FOLLOWER_CANNOT_FAIL, FOLLOWER_IS_APART, FOLLOWER_OVERLAPS };

/* How the rest of the pattern, from NEXT, stands to a repetition of SET. */
static enum follower follower_of(const struct set *set, const unsigned char *next,
                                 const unsigned char *end)
{
  bool overlaps = false, can_fail = end[-1] == '$';
  while ((next = skip_marks(next, end)) < end) {
    struct item item;
    next = read_item(next, end, &item);
    overlaps |= meet(set, &item.first);
    if (!item.quantifier || item.quantifier == '+') {
      can_fail = true;
      break;
    }
  }
  return !can_fail ? FOLLOWER_CANNOT_FAIL : overlaps ? FOLLOWER_OVERLAPS : FOLLOWER_IS_APART;
}

double dvt_pattern_steps(const char *pattern, size_t length, size_t subject, enum dvt_search search)
{
  const double places = (double)subject + 1;
  if (search == DVT_SEARCH_PLAIN)
    return places * (double)(length + 1);
  const unsigned char *next = (const unsigned char *)pattern, *end = next + length;
  const bool is_anchored = search == DVT_SEARCH_PATTERN && *next == '^';
  next += is_anchored;
  double ways = is_anchored ? 1 : places, choices = !is_anchored;
  bool scans = false;
  while ((next = skip_marks(next, end)) < end) {
    struct item item;
    next = read_item(next, end, &item);
    /* follower_of takes quadratic time, so in a long pattern every repetition counts. */
    const enum follower follower = !item.quantifier ? FOLLOWER_IS_APART
                                   : length > LONGEST_ANALYSED
                                       ? FOLLOWER_OVERLAPS
                                       : follower_of(&item.first, next, end);
    if (follower != FOLLOWER_OVERLAPS) {
      scans |= item.scans && follower == FOLLOWER_IS_APART;
    } else if (item.quantifier == '?') {
      ways *= 2;
    } else {
      choices++;
      ways *= ((double)subject + choices) / choices;
    }
  }
  if (scans)
    ways *= (places + choices) / (choices + 1);
  return (ways + places) * (double)(length + 1);
}
