/* The trampoline protocol: how functions with the C ABI make a tail call that cannot be a jump.
   The plugin and the layer over libgccjit both emit it, and code from either, of any release, meets
   in one chain. So all of this file is ABI. It is plain C, which C++ includes too.

   A trampoline is a loop that makes the call described in a record on its stack. A function that
   the trampoline called makes a tail call by writing that call into the record and returning.

   The trampoline's call is followed by a landing: two instructions that do nothing, and that no
   compiler emits. The first is fixed. The second carries a number N: the address of the record is
   kept in a slot at the first multiple of 2^N above the stack pointer of the call.

     | frame ... | unused | slot | margin | outgoing arguments |
                                 ^ a multiple of 2^N           ^ less than 2^N below the slot

   Sibling jumps, whoever compiled them, change neither the return address nor that stack pointer.
   There is no other state, so there is nothing for a thread, a signal, a longjmp, an exception or a
   second shared library to get wrong. */
#ifndef DVT_LOWERING_TRAMPOLINE_H
#define DVT_LOWERING_TRAMPOLINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The landing. */

enum {
  DVT_LANDING_INSTRUCTION_BYTES = 4,
  DVT_LANDING_SIGNATURE = 0xc0,   /* the first instruction's payload; the second's is this plus N */
  DVT_LANDING_MAX_SPAN_BITS = 31, /* the largest N */
  /* The margin is kept free below the slot, and 2^N exceeds the outgoing arguments by the slack.
     These cover the rounding of two allocas, and targets whose frame base leaves out the arguments
     that the callee spills. */
  DVT_LANDING_MARGIN_BYTES = 32,
  DVT_LANDING_SLACK_BYTES = 320
};

/* An instruction with room for a byte that has no effect. */
struct dvt_idle_instruction {
  uint32_t bits;
  unsigned payload_shift;
};

struct dvt_landing_form {
  const char *architecture; /* a prefix of the triple */
  unsigned alignment;       /* of return addresses, without a mode bit */
  unsigned offset;          /* of the landing from the return address */
  bool either_order;        /* big-endian programs have big-endian instructions */
  struct dvt_idle_instruction even;
  struct dvt_idle_instruction odd; /* for a second instruction set, with odd return addresses */
};

/* NULL if the target TRIPLE has no landing. */
static inline const struct dvt_landing_form *dvt_landing_form_of(const char *triple)
{
  /* clang-format off */
  static const struct dvt_landing_form forms[] = {
    {"x86_64",   1, 0, false, {0x00401f0f, 24}, {0, 0}},       /* nopl byte(%rax) */
    {"i686",     1, 0, false, {0x00401f0f, 24}, {0, 0}},
    {"arm-",     2, 0, false, {0xe33d0000, 0},  {0xe000, 16}}, /* teq sp, #byte; b over the byte */
    {"aarch64-", 4, 0, false, {0xd280001f, 5},  {0, 0}},       /* mov xzr, #byte */
    {"mips",     4, 0, true,  {0x34000000, 0},  {0, 0}},       /* ori $0, $0, byte */
    {"alpha",    4, 8, false, {0x23ff0000, 0},  {0, 0}},       /* lda $31, byte($31), after ldgp */
    {"riscv",    2, 0, false, {0x00000037, 12}, {0, 0}},       /* lui x0, byte */
  };
  /* clang-format on */
  for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
    if (strncmp(triple, forms[i].architecture, strlen(forms[i].architecture)) == 0)
      return &forms[i];
  return NULL;
}

/* The landing's first instruction if SPAN_BITS is 0, and its second if SPAN_BITS is N. */
static inline uint32_t dvt_landing_word(struct dvt_idle_instruction instruction, unsigned span_bits)
{
  return instruction.bits | (DVT_LANDING_SIGNATURE + span_bits) << instruction.payload_shift;
}

/* The record. Its header is made of words as wide as a pointer. The call follows the header, in a
   layout that only the step named in the header has to understand.

   A step is a function `RESULT step(void *record)`. It clears the record's next step, makes the
   call with a landing after it, and returns the call's result. The trampoline runs steps until
   there is no next one, and returns the last one's result. */

enum dvt_record_word {
  DVT_RECORD_NEXT, /* the next step, or null */
  DVT_RECORD_KIND, /* of the chain's result */
  DVT_RECORD_SIZE, /* in bytes, the header included */
  DVT_RECORD_HEADER_WORDS
};

/* A call too large for the record starts a new trampoline. Sizes grow geometrically, so the
   stack stays bounded. */
enum { DVT_RECORD_LEAST_BYTES = 256 };

/* Kinds of result. Other code may jump to a function whose result it does not use, so a function
   joins a chain only if the record's kind describes the function's own result. */

enum { DVT_RESULT_KIND_VOID = 0, DVT_RESULT_KIND_SIZE_SHIFT = 17 };

static inline uint32_t dvt_result_kind_in_memory(uint32_t size)
{
  return 2 * size + 1;
}

/* FIRST and SECOND are GCC's numbers for the registers. SECOND is 0 where GCC names only one. */
static inline uint32_t dvt_result_kind_in_registers(uint32_t size, uint32_t first, uint32_t second)
{
  return (size + 1) << DVT_RESULT_KIND_SIZE_SHIFT | 2 * (second << 8 | first);
}

#endif
