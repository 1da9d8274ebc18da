/* The state of one function's lowering, and ways to add low instructions to it. */
#ifndef DVT_LOWERING_ASM_LOWER_BUILDER_H
#define DVT_LOWERING_ASM_LOWER_BUILDER_H

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"

/* A piece of an IR value that fits a register. Of an i64's two, the low one comes first. */
struct lir_part {
  uint32_t offset; /* in memory */
  uint8_t size;
  uint8_t type; /* enum lir_type */
  bool is_pointer, is_unaligned;
};

/* An IR value, either as its parts or, if it is a large struct, in memory. */
struct lir_object {
  const struct dvt_type *type; /* NULL for several results taken together */
  const char *name;
  uint32_t size, align;
  uint32_t count;
  const struct lir_part *parts;
  struct lir_operand *held;   /* a value or a constant for each part */
  struct lir_operand address; /* of a slot padded to 8 bytes; LIR_NONE if it is in parts */
};

struct lir_call_abi;

/* Whether a callee might use the function's frame. It is found out when a sibling call needs it. */
enum lir_frame_use { LIR_FRAME_UNEXAMINED, LIR_FRAME_PRIVATE, LIR_FRAME_SHARED };

struct lir_builder {
  struct lir_function *function;
  struct lir_unit *unit;
  struct dvt_arena *arena;
  const struct dvt_machine *machine;
  enum lir_type word;
  struct lir_block *block;
  const struct dvt_block *source_block;
  const dvt_location *where;

  struct lir_part scalar_parts[DVT_PTR + 1][2];
  struct lir_object *locals;
  uint32_t first_temporary;          /* the values before it are the locals' parts */
  struct lir_block **blocks;         /* by the IR's index */
  struct lir_operand *continuations; /* likewise: the records of those that receive */
  uint32_t *successor_of;            /* likewise, for a switch: its edge, plus one */

  const struct lir_call_abi *own; /* how the function itself is called */
  const struct lir_call_abi *next_tail;
  bool makes_tail_calls;
  enum lir_frame_use frame_use;
  bool failed;
  /* A later division in this block that has the same operands as one already lowered. */
  const struct dvt_instruction *shares_quotient;
  struct lir_operand quotient[2];
  /* Values made on demand, and set on entry. */
  struct lir_operand got, result_address, extras, extra_count;
  /* Slots made on demand, each of which serves one instruction at a time. */
  struct lir_operand staging, results, copies, tuple;
  struct lir_operand variables; /* the slot in which a debugger finds the locals, or LIR_NONE */
};

struct lir_instruction *dvt_build(struct lir_builder *builder, enum lir_op op, uint32_t def_count,
                                  const struct lir_operand *operands, uint32_t count);
void dvt_build_move(struct lir_builder *builder, struct lir_operand to, struct lir_operand from);
/* A move from a FROM that nothing else will read, so that it may be computed straight into TO. */
void dvt_build_result(struct lir_builder *builder, struct lir_operand to, struct lir_operand from);
/* TO = LEFT op RIGHT, where RIGHT is LIR_NONE for an operation on one value. */
void dvt_build_into(struct lir_builder *builder, enum lir_op op, struct lir_operand to,
                    struct lir_operand left, struct lir_operand right);

/* Each of these returns its result: a new value, or an operand that already is the answer. */
struct lir_operand dvt_build_binary(struct lir_builder *builder, enum lir_op op,
                                    struct lir_operand left, struct lir_operand right);
struct lir_operand dvt_build_with_constant(struct lir_builder *builder, enum lir_op op,
                                           struct lir_operand left, int64_t right);
struct lir_operand dvt_build_unary(struct lir_builder *builder, enum lir_op op, enum lir_type type,
                                   struct lir_operand from);
struct lir_operand dvt_build_in_register(struct lir_builder *builder, struct lir_operand operand);
/* The low WIDTH bytes of FROM, extended or cut to TYPE. */
struct lir_operand dvt_build_resize(struct lir_builder *builder, enum lir_type type,
                                    struct lir_operand from, uint32_t width, bool is_signed);
struct lir_operand dvt_build_set(struct lir_builder *builder, enum lir_condition condition,
                                 struct lir_operand left, struct lir_operand right);
/* CHOICE is an integer, and true if it is not zero. */
struct lir_operand dvt_build_select(struct lir_builder *builder, struct lir_operand choice,
                                    struct lir_operand if_true, struct lir_operand if_false);
struct lir_operand dvt_build_float(struct lir_builder *builder, enum lir_type type, uint64_t bits);
struct lir_operand dvt_build_power_of_two(struct lir_builder *builder, enum lir_type type,
                                          int power);
/* The same address, with a displacement to which a frame's size can be added within 32 bits. */
struct lir_operand dvt_build_near_base(struct lir_builder *builder, struct lir_operand base);
/* A value that holds BASE with its displacement, whatever kind of base it is. */
struct lir_operand dvt_build_address(struct lir_builder *builder, struct lir_operand base);

/* These take a value or a slot's address as BASE. A narrow load extends with zeros. */
void dvt_build_load_into(struct lir_builder *builder, struct lir_operand to,
                         struct lir_operand base, uint32_t width);
struct lir_operand dvt_build_load(struct lir_builder *builder, enum lir_type type,
                                  struct lir_operand base);
void dvt_build_store(struct lir_builder *builder, struct lir_operand from, struct lir_operand base,
                     uint32_t width);
/* The same, for the PART of an object that starts at BASE. */
void dvt_build_load_part(struct lir_builder *builder, struct lir_operand to,
                         struct lir_operand base, struct lir_part part);
void dvt_build_store_part(struct lir_builder *builder, struct lir_operand from,
                          struct lir_operand base, struct lir_part part);

/* memory.c. Covers a block's bytes from START to SIZE with the widest moves that its alignment and
   the machine allow. Returns how many, or 0 if the block is too long to move without a loop. */
enum { LIR_MOST_PIECES = 16 };
uint32_t dvt_build_cut_block(const struct lir_builder *builder, uint64_t start, uint64_t size,
                             uint32_t align, struct lir_part pieces[LIR_MOST_PIECES]);
/* FROM may be the constant 0, to clear the bytes. The two ranges are the same or apart.
 */
void dvt_build_copy_bytes(struct lir_builder *builder, struct lir_operand to,
                          struct lir_operand from, uint64_t size, uint32_t align);

/* These end the current block. */
void dvt_build_jump(struct lir_builder *builder, struct lir_block *to);
void dvt_build_branch(struct lir_builder *builder, enum lir_condition condition,
                      struct lir_operand left, struct lir_operand right, struct lir_block *if_true,
                      struct lir_block *if_false);

static inline struct lir_operand lir_fresh(struct lir_builder *builder, enum lir_type type)
{
  return dvt_lir_new_value(builder->function, type);
}

/* An address at a fixed distance from the vfp, or from the stack pointer. */
static inline struct lir_operand lir_from(const struct lir_builder *builder, uint32_t slot,
                                          int64_t offset)
{
  return (struct lir_operand){LIR_SLOT_ADDRESS, builder->word, slot, offset};
}

#endif
