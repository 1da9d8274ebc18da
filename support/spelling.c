/* Guessing what a misspelt word was meant to be. Words are compared by Damerau-Levenshtein
   distance, where swapping two neighbours is one edit and letter case is next to free. Characters
   are looked up in a table of what word processors put in. */
#include "support/spelling.h"

#include "support/source.h"

#include <string.h>

/* Longer words are not guessed at, which keeps a comparison cheap. */
enum { LONGEST_WORD = 63 };

static int fold_case(char letter)
{
  return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

static unsigned least(unsigned left, unsigned right)
{
  return left < right ? left : right;
}

static unsigned edit_distance(const char *left, unsigned left_length, const char *right,
                              unsigned right_length)
{
  unsigned rows[3][LONGEST_WORD + 1] = {{0}};
  for (unsigned j = 0; j <= right_length; j++)
    rows[0][j] = j;
  for (unsigned i = 1; i <= left_length; i++) {
    unsigned *row = rows[i % 3];
    const unsigned *above = rows[(i + 2) % 3], *two_above = rows[(i + 1) % 3];
    row[0] = i;
    for (unsigned j = 1; j <= right_length; j++) {
      const bool differ = fold_case(left[i - 1]) != fold_case(right[j - 1]);
      row[j] = least(above[j - 1] + differ, least(above[j], row[j - 1]) + 1);
      if (i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1])
        row[j] = least(row[j], two_above[j - 2] + 1);
    }
  }
  return rows[left_length % 3][right_length];
}

void dvt_speller_consider(struct dvt_speller *speller, const char *candidate)
{
  const unsigned length = (unsigned)strnlen(speller->word, LONGEST_WORD + 1);
  const unsigned other = (unsigned)strnlen(candidate, LONGEST_WORD + 1);
  const unsigned longer = length > other ? length : other;
  const unsigned allowed = least((longer + 1) / 3, 4);
  if (longer > LONGEST_WORD || longer - least(length, other) > allowed)
    return;
  const unsigned distance = edit_distance(speller->word, length, candidate, other);
  if (distance <= allowed && (!speller->best || distance < speller->distance)) {
    speller->best = candidate;
    speller->distance = distance;
  }
}

const char *dvt_spelling_suggest(const char *word, size_t count, const char *const *candidates)
{
  struct dvt_speller speller = {.word = word};
  for (size_t i = 0; word && i < count; i++)
    dvt_speller_consider(&speller, candidates[i]);
  return speller.best;
}

static const struct lookalike {
  uint32_t first, last;
  const char *name, *remedy;
} lookalikes[] = {
    {0x0000, 0x0000, "NUL byte",
     "if the file is UTF-16, save it with a byte-order mark, or as UTF-8"},
    {0x0027, 0x0027, "single quote", "use the double quote \""},
    {0x002f, 0x002f, "'/'", "a comment starts with #"},
    {0x003b, 0x003b, "';'", "a line needs no ending, and a comment starts with #"},
    {0x00a0, 0x00a0, "non-breaking space", "use an ordinary space"},
    {0x00ab, 0x00ab, "angle quote", "use the straight quote \""},
    {0x00ad, 0x00ad, "soft hyphen", "delete it"},
    {0x00bb, 0x00bb, "angle quote", "use the straight quote \""},
    {0x00d7, 0x00d7, "multiplication sign", "use the letter x"},
    {0x2000, 0x200a, "typographic space", "use an ordinary space"},
    {0x200b, 0x200f, "zero-width character", "delete it"},
    {0x2010, 0x2015, "typographic dash", "use the hyphen -"},
    {0x2018, 0x201f, "curly quote", "use the straight quote \""},
    {0x2026, 0x2026, "ellipsis character", "use three full stops ..."},
    {0x2028, 0x2029, "Unicode line separator", "use an ordinary line break"},
    {0x202f, 0x202f, "narrow non-breaking space", "use an ordinary space"},
    {0x2060, 0x2060, "zero-width character", "delete it"},
    {0x2192, 0x2192, "arrow character", "use ->"},
    {0x2212, 0x2212, "minus sign", "use the hyphen -"},
    {0x3000, 0x3000, "ideographic space", "use an ordinary space"},
    {0xfeff, 0xfeff, "byte-order mark", "delete it"},
};

enum { FIRST_FULL_WIDTH = 0xff01, LAST_FULL_WIDTH = 0xff5e };

const char *dvt_describe_stray(struct dvt_arena *arena, const char *text)
{
  uint32_t code;
  const int length = (int)dvt_utf8_decode(text, &code);
  if (!length)
    return dvt_arena_printf(arena, "the byte 0x%02X is not UTF-8; save the file as UTF-8", code);
  for (size_t i = 0; i < DVT_LENGTH(lookalikes); i++)
    if (code >= lookalikes[i].first && code <= lookalikes[i].last)
      return dvt_arena_printf(arena, "stray %s (U+%04X); %s", lookalikes[i].name, code,
                              lookalikes[i].remedy);
  if (code >= FIRST_FULL_WIDTH && code <= LAST_FULL_WIDTH)
    return dvt_arena_printf(arena, "stray full-width character (U+%04X); use the ASCII %c", code,
                            (char)(code - FIRST_FULL_WIDTH + '!'));
  if (code < ' ' || (code >= 0x7f && code < 0xa0))
    return dvt_arena_printf(arena, "stray control character (U+%04X); delete it", code);
  return dvt_arena_printf(arena, "stray '%.*s' (U+%04X); delete it, or put it inside quotes",
                          length, text, code);
}
