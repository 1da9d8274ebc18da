/* Runs the functions that lowering.exp generates, and holds each to what C computes. That file
   lists them in cases.h, a macro call for each. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

enum { ROOM = 400, MARGIN = 24 };

static const char *failure;

static void expect(bool holds, const char *name)
{
  failure = failure || holds ? failure : name;
}

static void report(const char *kind)
{
  printf("%s: %s%s%s\n", failure ? "FAIL" : "PASS", kind, failure ? ": " : "",
         failure ? failure : "");
  failure = NULL;
}

static uint64_t extended(uint64_t value, int bits, bool is_signed)
{
  const uint64_t sign = (uint64_t)1 << (bits - 1), low = value & (sign * 2 - 1);
  return is_signed ? (low ^ sign) - sign : low;
}

/* Values beside the powers of two, and beside multiples of CONSTANT, small and large. */
enum { SAMPLES = 64 * 12 };

static uint64_t sample(unsigned index, uint64_t constant)
{
  const uint64_t power = (uint64_t)1 << index / 12;
  const uint64_t multiple = constant ? (power * 2 - 1) / constant * constant : 0;
  const uint64_t centres[] = {power, 0 - power, multiple, 0 - multiple};
  return centres[index % 4] + index / 4 % 3 - 1;
}

static void divides(uint64_t (*function)(uint64_t), const char *name, int bits, bool is_signed,
                    bool is_remainder, uint64_t constant)
{
  const uint64_t divisor = extended(constant, bits, is_signed);
  for (unsigned i = 0; i < SAMPLES; i++) {
    const uint64_t given = sample(i, constant), dividend = extended(given, bits, is_signed);
    if (is_signed && divisor == UINT64_MAX && extended(given * 2, bits, false) == 0)
      continue;
    const uint64_t quotient =
        is_signed ? (uint64_t)((int64_t)dividend / (int64_t)divisor) : dividend / divisor;
    expect(function(given) ==
               extended(is_remainder ? dividend - quotient * divisor : quotient, bits, false),
           name);
  }
}

static const double floats[] = {-1, -0.0, 0.0, 2, NAN};

static bool is_identical(double one, double other)
{
  return isnan(one) ? isnan(other) : one == other && !signbit(one) == !signbit(other);
}

union cell {
  uint8_t byte;
  uint16_t half;
  uint32_t word;
  uint64_t whole;
};

static union cell cell_of(uint64_t value, int bits)
{
  union cell cell = {.whole = 0x5a5a5a5a5a5a5a5a};
  if (bits == 8)
    cell.byte = (uint8_t)value;
  else if (bits == 16)
    cell.half = (uint16_t)value;
  else if (bits == 32)
    cell.word = (uint32_t)value;
  else
    cell.whole = value;
  return cell;
}

/* FUNCTION extends a cell, and returns a bit for each of ==, signed < and unsigned <. */
static void compares(int (*function)(const union cell *), const char *name, int bits,
                     bool is_signed, uint64_t constant)
{
  for (unsigned i = 0; i < SAMPLES; i++) {
    const union cell cell = cell_of(sample(i, constant), bits);
    const uint64_t value = extended(sample(i, constant), bits, is_signed);
    expect(function(&cell) == ((value == constant) | ((int64_t)value < (int64_t)constant) << 1 |
                               (value < constant) << 2),
           name);
  }
}

static void updates(void (*function)(union cell *, uint64_t), const char *name, int bits)
{
  for (unsigned i = 0; i < SAMPLES; i++) {
    const uint64_t before = sample(i, 77), operand = sample(SAMPLES - 1 - i, 1001);
    union cell cells[] = {cell_of(before, bits), cell_of(before, bits), cell_of(before, bits)};
    const union cell after[] = {cell_of(before + 100, bits), cell_of(before - operand, bits),
                                cell_of(operand - before, bits)};
    function(cells, operand);
    expect(memcmp(cells, after, sizeof cells) == 0, name);
  }
}

/* CASES holds each case's value and then its answer. Any other value answers 0. */
static void switches(int (*function)(uint64_t), const char *name, uint64_t mask,
                     const uint64_t *cases, size_t count)
{
  for (size_t i = 0; i < 300 + count * 4; i++) {
    const uint64_t value = i < 300 ? i : cases[(i - 300) / 8 * 2] + (i - 300) % 8 * 33 - 99;
    for (uint64_t near = value - 1; near != value + 2; near++) {
      uint64_t answer = 0;
      for (size_t j = 0; j < count; j += 2)
        answer = cases[j] == (near & mask) ? cases[j + 1] : answer;
      expect((uint64_t)function(near) == answer, name);
    }
  }
}

enum block { COPY, MOVE, SET, CLEAR };

/* FUNCTION takes the destination, the source, a byte and the size; it may know the last two. */
static void moves(void (*function)(void *, const void *, int, int), const char *name,
                  enum block kind, int size)
{
  static const int distances[] = {-9, -1, 0, 1, 8, 17};
  for (size_t i = 0; i < LENGTH(distances); i++) {
    unsigned char bytes[2][ROOM * 2];
    for (size_t j = 0; j < sizeof bytes[0]; j++)
      bytes[0][j] = bytes[1][j] = (unsigned char)(j * 7 + j / 256 + 1);
    const int to = MARGIN + (int)i, from = to + distances[i] + (kind == COPY && i != 2 ? ROOM : 0);
    function(&bytes[0][to], &bytes[0][from], 0x1a5, size);
    if (kind >= SET)
      memset(&bytes[1][to], kind == SET ? 0xa5 : 0, (size_t)size);
    else
      memmove(&bytes[1][to], &bytes[1][from], (size_t)size);
    expect(memcmp(bytes[0], bytes[1], sizeof bytes[0]) == 0, name);
  }
}

#define DIVIDES(name, ...)                                                                         \
  uint64_t name(uint64_t);                                                                         \
  divides(name, #name, __VA_ARGS__);
#define COMPARES(name, ...)                                                                        \
  int name(const union cell *);                                                                    \
  compares(name, #name, __VA_ARGS__);
#define CHOOSES(name, relation, swaps)                                                             \
  double name(double, double);                                                                     \
  for (size_t i = 0; i < LENGTH(floats) * LENGTH(floats); i++) {                                   \
    const double pair[] = {floats[i / LENGTH(floats)], floats[i % LENGTH(floats)]};                \
    expect(is_identical(name(pair[0], pair[1]), pair[(pair[0] relation pair[1]) == (swaps)]),      \
           #name);                                                                                 \
  }
#define UPDATES(name, bits)                                                                        \
  void name(union cell *, uint64_t);                                                               \
  updates(name, #name, bits);
#define SWITCHES(name, mask, ...)                                                                  \
  int name(uint64_t);                                                                              \
  static const uint64_t name##_cases[] = {__VA_ARGS__};                                            \
  switches(name, #name, mask, name##_cases, LENGTH(name##_cases));
#define MOVES(name, ...)                                                                           \
  void name(void *, const void *, int, int);                                                       \
  moves(name, #name, __VA_ARGS__);

int main(void)
{
#include "cases.h"
  return 0;
}
