/* What a target tells the assembly back end: its registers, which forms of instruction it has,
   and how to write them. Everything else is shared. doc/reference/targets.md walks through it. */
#ifndef DVT_LOWERING_ASM_MACHINE_H
#define DVT_LOWERING_ASM_MACHINE_H

#include "lowering/asm/lir.h"

struct lir_emitter;
struct lir_protection;

enum lir_tie {
  LIR_UNTIED,
  LIR_TIE_HELPS, /* there is a shorter form when d is operand 1 */
  LIR_TIED       /* otherwise the target must first move operand 1 to d */
};

/* What one instruction asks of the register allocator. Sets of operands have a bit for each.
   With all zeros, every operand is any register of its class, and d may share with any other.
   Under LIR_TIED it may have operand 1's register, whatever else is there, unless that is
   early-clobbered. */
struct lir_constraints {
  lir_registers clobbers;
  uint8_t unclobbered;     /* operands that must not be in one of those */
  uint8_t early_clobbered; /* operands that d must not overwrite: they are read after it is set */
  uint8_t bytes;           /* operands that must be in byte_registers */
  uint8_t may_be_memory;   /* operands of which any one may be LIR_STACK */
  bool updates_memory;     /* d and operand 1 may together be that one */
  uint8_t tie;             /* enum lir_tie */
  lir_registers hints[3];  /* where the first operands would best be */
  /* Further operands, added in this order: integer registers that share with no other operand,
     and eight bytes of LIR_STACK. */
  uint8_t temporaries;
  bool scratch_slot;
};

struct dvt_machine {
  uint8_t word; /* bytes */
  uint8_t stack_align;
  uint16_t red_zone;
  /* If not 0: a function whose frame and arguments span more saves its link register before all
     else, so that the emitter can use that to reach the far slots. */
  uint16_t near_frame;

  /* Registers are numbered below LIR_MAX_REGISTERS, as in the target's dvt_register list. Where a
     float register's halves have names, they have its number. Lower numbers are tried first.
     A target keeps for itself any register that it leaves out of ALLOCATABLE. */
  lir_registers allocatable, floats, byte_registers;
  int8_t stack_pointer;
  int8_t frame_pointer; /* for above-frame conventions only */
  int8_t link_register; /* not allocatable; LIR_NO_REGISTER if a call pushes the return address */
  const char *const *register_names;
  const uint16_t *dwarf_numbers;
  uint8_t dwarf_return_address;
  bool dwarf_splits_floats; /* a float register has two columns, for its low word and its high */

  /* Symbols are reached through a GOT pointer, which LIR_GOT finds. It may write just below the
     stack to do so. */
  bool has_got_pointer;
  bool pushes;           /* has LIR_PUSH and LIR_POP */
  bool pushes_many;      /* whose operand is then a constant: a set of registers */
  bool sign_extends_i32; /* keeps an LIR_I32 in a 64-bit register sign-extended */
  bool zero_extends_i32; /* computing an LIR_I32 clears the upper half of a 64-bit register */
  /* A bit for each enum lir_type that it loads and stores at any address. LIR_I32's bit covers
     two-byte accesses too. */
  uint8_t unaligned_types;
  bool has_delay_slots;
  bool masks_shift_counts;
  bool has_carry;
  bool has_test;
  bool exchanges;
  /* An operand may be LIR_MEMORY: b in LIR_ADD to LIR_XOR, but for an integer division, and in a
     checked sum or difference; or either side of LIR_SET or LIR_BRANCH. A comparison that has a
     WIDTH compares only that many low bytes. The machine also has LIR_UPDATE, and
     a tail call's LIR_JUMP may go through LIR_MEMORY. */
  bool computes_from_memory;
  bool has_divide; /* otherwise libgcc's functions are called */
  bool converts_unsigned;
  bool selects_on_floats;   /* LIR_SELECT may compare floats */
  bool branches_to_symbols; /* a conditional tail call is one instruction */

  const struct lir_protection *protection; /* see emit/protection.h; NULL if it has none */

  const char *comment;                /* what starts a comment */
  uint8_t function_align, loop_align; /* as exponents of two */

  /* Whether it has one of lir.h's optional operations at TYPE. NULL if it has none. */
  bool (*has_operation)(enum lir_op op, enum lir_type type);
  /* Whether operand INDEX may be the constant that it is. Never asked of what every target must
     take: an integer, or +0.0, in LIR_MOVE; any integer in an LIR_ADD that involves the stack
     pointer, and -8 to 8 in any other; 0 as the second operand of LIR_BRANCH. */
  bool (*takes_constant)(const struct lir_instruction *instruction, uint32_t index);
  /* Whether a load, a store or LIR_ADDRESS may have this address, which has an index or a symbol.
     Every target must take a lone base with any displacement, and a bare symbol in LIR_ADDRESS.
     A slot's address becomes the stack pointer, with a displacement that is not yet known. */
  bool (*takes_address)(const struct lir_unit *unit, const struct lir_instruction *instruction);
  /* Whether calls and jumps can name SYMBOL; if not, they go through the jump register. They must
     then disturb no allocatable register that the callee's CONVENTION uses or preserves. */
  bool (*calls_by_name)(const struct lir_unit *unit, struct lir_operand symbol,
                        const struct dvt_convention *convention);
  /* Fills in CONSTRAINTS, which start as zeros. NULL if there never are any. */
  void (*constrain)(const struct lir_instruction *instruction, struct lir_constraints *constraints);

  /* Writes one instruction. The stack pointer may be an operand of LIR_MOVE, LIR_ADD with a
     constant, LIR_LOAD, a base, and the first of LIR_BRANCH; it must never pass above live data. */
  void (*emit)(struct lir_emitter *emitter, const struct lir_instruction *instruction);
  /* What %o and %a write in dvt_emit: an operand, and an address that starts at BASE. Optional. */
  void (*write_operand)(struct lir_emitter *emitter, const struct lir_operand *operand);
  void (*write_address)(struct lir_emitter *emitter, const struct lir_operand *base);
  /* Directives, each optional: for the file; after a function's label; before its end. */
  void (*begin_unit)(struct lir_emitter *emitter);
  void (*begin_function)(struct lir_emitter *emitter);
  void (*end_function)(struct lir_emitter *emitter);
  /* Optional: may rework the text, once every function is in it and before any data is. */
  void (*end_code)(struct lir_emitter *emitter);
};

static inline enum lir_type lir_word(const struct dvt_machine *machine)
{
  return machine->word == 8 ? LIR_I64 : LIR_I32;
}

static inline bool lir_has(const struct dvt_machine *machine, enum lir_op op, enum lir_type type)
{
  return machine->has_operation && machine->has_operation(op, type);
}

/* The bytes that a call pushes. */
static inline int64_t lir_pushed_by_call(const struct dvt_machine *machine)
{
  return machine->link_register == LIR_NO_REGISTER ? machine->word : 0;
}

static inline lir_registers lir_class(const struct dvt_machine *machine, enum lir_type type)
{
  return lir_is_float(type) ? machine->floats : ~machine->floats;
}

/* A register, as wide as it can be. */
static inline struct lir_operand lir_whole_register(const struct dvt_machine *machine, int number)
{
  return lir_register(machine->floats & lir_bit(number) ? LIR_F64 : lir_word(machine), number);
}

/* The machine's constraints, or those of an instruction that shared code expands. */
void dvt_lir_constrain(const struct dvt_machine *machine, const struct lir_instruction *instruction,
                       struct lir_constraints *constraints);
/* Every register that an allocated instruction names or clobbers, a call's clobbers apart. */
lir_registers dvt_lir_touched(const struct dvt_machine *machine,
                              const struct lir_instruction *instruction);

#endif
