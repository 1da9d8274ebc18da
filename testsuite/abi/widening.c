/* What the derived signatures cannot show. Compiled with optimisation, this file trusts the upper
   bits of a narrow integer exactly as far as the target's ABI lets it. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define BITS INT64_C(0x1234567890abcdef)
#define BYTE 0xef
#define HALF 0xcdef
#define WORD INT64_C(0x90abcdef)
#define SIGNED_BYTE (BYTE - 0x100)
#define SIGNED_HALF (HALF - 0x10000)
#define SIGNED_WORD (WORD - (INT64_C(1) << 32))

void ir_passes(int64_t bits);
int8_t ir_signed_byte(int64_t bits);
uint8_t ir_byte(int64_t bits);
int16_t ir_signed_half(int64_t bits);
uint16_t ir_half(int64_t bits);
int32_t ir_word(int64_t bits);
int64_t ir_distrusts(int first, int second);

void c_takes(int8_t, uint8_t, int16_t, uint16_t, int32_t, uint32_t, int8_t, uint8_t, int16_t,
             uint16_t, int32_t);
int c_rubbish(void);

static int64_t taken[11];

void c_takes(int8_t first, uint8_t second, int16_t third, uint16_t fourth, int32_t fifth,
             uint32_t sixth, int8_t seventh, uint8_t eighth, int16_t ninth, uint16_t tenth,
             int32_t last)
{
  const int64_t values[] = {first,   second, third, fourth, fifth, sixth,
                            seventh, eighth, ninth, tenth,  last};
  memcpy(taken, values, sizeof values);
}

int c_rubbish(void)
{
  return 0x55555507;
}

static void report(int holds, const char *name)
{
  printf("%s: %s\n", holds ? "PASS" : "FAIL", name);
}

int main(void)
{
  static const int64_t arguments[] = {SIGNED_BYTE, BYTE, SIGNED_HALF, HALF, SIGNED_WORD, WORD,
                                      SIGNED_BYTE, BYTE, SIGNED_HALF, HALF, SIGNED_WORD};
  ir_passes(BITS);
  report(memcmp(taken, arguments, sizeof taken) == 0, "arguments are widened");

  const volatile int64_t results[] = {ir_signed_byte(BITS), ir_byte(BITS), ir_signed_half(BITS),
                                      ir_half(BITS), ir_word(BITS)};
  int same = 1;
  for (size_t i = 0; i < sizeof results / sizeof results[0]; i++)
    same &= results[i] == arguments[i];
  report(same, "results are widened");

  report(ir_distrusts(0x333333ff, 0x44440100) == -1 + 0x100 + 7, "what C widens is not trusted");

#ifdef __x86_64__
  /* GCC never reads the address that comes back, but other compilers do. */
  int64_t *ir_triple(int64_t * result);
  int64_t triple[3];
  report(ir_triple(triple) == triple && triple[2] == 3, "the address of a result is returned");
#endif
  return 0;
}
