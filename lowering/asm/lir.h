/* The low IR: a function as blocks of instructions that every target can nearly execute.

   Its types fit registers: structs, narrow integers and (on a 32-bit target) i64 are gone. It
   starts with any number of mutable values. Register allocation replaces them with registers and
   frame slots, and the same instructions then go to the target's emitter. */
#ifndef DVT_LOWERING_ASM_LIR_H
#define DVT_LOWERING_ASM_LIR_H

#include "ir/ir.h"

struct dvt_convention;
struct dvt_machine;
struct lir_unit;

/* An i8 or an i16 is an LIR_I32 whose other bits mean nothing. */
enum lir_type { LIR_I32, LIR_I64, LIR_F32, LIR_F64 };

/* A set of registers, by number. */
typedef uint64_t lir_registers;
enum { LIR_MAX_REGISTERS = 64, LIR_NO_REGISTER = -1 };

/* The stack is probed at this step. It is half of the smallest guard page, because what one frame
   leaves unprobed adds to the next one's first step where a call does not touch the stack. */
enum { LIR_PAGE = 2048 };

/* The bytes in a vector register, on a machine that has LIR_VECTOR_COPY. */
enum { LIR_VECTOR_SIZE = 16 };

enum lir_operand_kind {
  LIR_NONE,
  LIR_VALUE,
  LIR_REGISTER,
  LIR_CONSTANT,     /* an integer, sign-extended; or a float's bits */
  LIR_SLOT,         /* what is in the frame, CONSTANT bytes into a slot */
  LIR_SLOT_ADDRESS, /* the address of that */
  LIR_STACK,        /* for the target: what is CONSTANT bytes above the stack pointer */
  LIR_MEMORY,       /* the WIDTH bytes at the address in the last two operands */
  LIR_SYMBOL,       /* the address of one of the unit's symbols, plus CONSTANT */
  LIR_LABEL         /* for the target: a place in the function's code */
};

/* A memory address is two operands. The base is a value, a register, a slot's address or a
   symbol, and its CONSTANT is the displacement. The index is LIR_NONE, or a value or register that
   is shifted left by its CONSTANT. On a machine with a GOT pointer, that is a symbol's index. */
struct lir_operand {
  /* With no padding between its fields, an operand can be made in two registers. */
  uint16_t kind; /* enum lir_operand_kind */
  uint16_t type; /* enum lir_type */
  uint32_t number;
  int64_t constant;
};

/* Conditions come in pairs: flipping the lowest bit negates one. */
enum lir_condition {
  LIR_EQ,
  LIR_NE,
  LIR_SLT,
  LIR_SGE,
  LIR_SLE,
  LIR_SGT,
  LIR_ULT,
  LIR_UGE,
  LIR_ULE,
  LIR_UGT,
  LIR_TEST_ZERO, /* a & b == 0; only on a machine that has_test */
  LIR_TEST_NONZERO,
  LIR_FEQ,
  LIR_FNE,
  LIR_FLT,
  LIR_NOT_FLT, /* true for a NaN, as is LIR_NOT_FLE */
  LIR_FLE,
  LIR_NOT_FLE,
  /* These compare nothing: a and b are LIR_NONE. They read the flags of the last checked
     operation, which has the first of the pair as its own condition. */
  LIR_OVERFLOW, /* of a signed sum or difference */
  LIR_NO_OVERFLOW,
  LIR_CARRY, /* of an unsigned sum */
  LIR_NO_CARRY,
  LIR_BORROW, /* of an unsigned difference */
  LIR_NO_BORROW,
  LIR_PRODUCT_OVERFLOW,
  LIR_NO_PRODUCT_OVERFLOW
};

/* The operands that an instruction defines come first, here called d. */
enum lir_op {
  LIR_NOTHING,
  LIR_MOVE, /* d, a */

  /* d, a, b. The first four take floats too. A shift's count is below the width, unless the
     machine masks_shift_counts; it is an LIR_I32 or as wide as a. */
  LIR_ADD,
  LIR_SUB,
  LIR_MUL,
  LIR_SDIV,
  LIR_UDIV,
  LIR_SREM,
  LIR_UREM,
  LIR_AND,
  LIR_OR,
  LIR_XOR,
  LIR_SHL,
  LIR_LSHR,
  LIR_ASHR,
  LIR_SMUL_HIGH, /* the high word of a product of words */
  LIR_UMUL_HIGH,
  /* On a machine that has_carry. LOW sets the carry and HIGH reads it; only moves come between. */
  LIR_ADD_LOW,
  LIR_ADD_HIGH,
  LIR_SUB_LOW,
  LIR_SUB_HIGH,

  /* d, a */
  LIR_NEG,
  LIR_NOT,
  LIR_EXTEND,       /* the low WIDTH bytes of a, as IS_SIGNED says */
  LIR_TRUNCATE,     /* from 64 bits to 32, on a machine that sign_extends_i32 */
  LIR_INT_TO_FLOAT, /* these two are signed, unless the machine converts_unsigned */
  LIR_FLOAT_TO_INT,
  LIR_FLOAT_TO_FLOAT,
  LIR_BITCAST,    /* between an integer and a float of one size */
  LIR_HIGH_FLOAT, /* the f32 in the upper half of a register, where that half has a name */
  LIR_TWO_FLOATS, /* d, low, high: the reverse */

  /* Optional operations. A target sees one only at the types for which its machine has_operation;
     lowering expands the others. */
  LIR_ROTL, /* d, a, b: the count is as for a shift */
  LIR_ROTR,
  LIR_COPYSIGN,
  /* d, a, b: the wrapped result, and flags for the LIR_SET or LIR_BRANCH that follows. Only loads,
     stores and moves of values come between. A product is signed as IS_SIGNED says. If a machine
     that has_carry claims the sum or the difference at LIR_I64, it is given an LIR_ADD_HIGH or an
     LIR_SUB_HIGH with a condition, which must then set the flags too. */
  LIR_ADD_CHECKED,
  LIR_SUB_CHECKED,
  LIR_MUL_CHECKED,
  LIR_CLZ, /* d, a, from here on. These two give the width for zero. */
  LIR_CTZ,
  LIR_POPCOUNT,
  LIR_BSWAP,
  LIR_SQRT,
  LIR_FABS,
  LIR_FLOOR,
  LIR_CEIL,

  LIR_SET,     /* d, a, b: 1 if the condition holds, else 0 */
  LIR_SELECT,  /* d, a, b, x, y: x if the condition holds, else y */
  LIR_ADDRESS, /* d, base, index */
  LIR_LOAD,    /* d, base, index: WIDTH bytes, extended as IS_SIGNED says */
  LIR_GOT,     /* d: the GOT pointer */

  /* From here on, they do more than define d. */
  LIR_STORE, /* a, base, index: WIDTH bytes */
  /* Optional, at LIR_F64. They move WIDTH bytes, LIR_VECTOR_SIZE or more at any alignment, through
     the whole of the float register d, which nothing reads. */
  LIR_VECTOR_COPY, /* d, base, index, source's base, source's index */
  LIR_VECTOR_FILL, /* d, base, index, a: a is 0, or a word whose bytes are all alike */
  /* a, base, index: the WIDTH bytes there become (themselves UPDATE a). On a machine that
     computes_from_memory. */
  LIR_UPDATE,
  LIR_READ_SPECIAL,  /* d, register: takes a value from a register that is not allocated */
  LIR_WRITE_SPECIAL, /* a, register */
  LIR_CALL,          /* results, arguments; for the target, just a symbol or a register to call */
  LIR_PUSH,          /* register; on a machine that pushes */
  LIR_POP,
  LIR_EXCHANGE, /* two integer registers; on a machine that exchanges */

  /* Shared code expands these four, so no target sees them. */
  LIR_ENTRY,       /* the parameters */
  LIR_COPY_BYTES,  /* to, from or 0, size: a loop that moves WIDTH bytes at a time */
  LIR_LOWER_STACK, /* bytes: makes room for the next call's arguments */
  LIR_COVER,       /* offset: puts the stack pointer at least that far down from the vfp */

  /* Terminators. The target is given a label, a symbol or a register to go to, as one more operand
     of a branch and as the only one of a jump. */
  LIR_JUMP,   /* with a parallel copy: n destinations, n sources */
  LIR_BRANCH, /* a, b: to the first successor if the condition holds */
  LIR_RETURN, /* results; for the target, the bytes to pop besides the return address */
  LIR_TRAP,
  /* Shared code expands these three too. */
  LIR_DISPATCH, /* address: to one of the successors, taken from a table */
  LIR_TAIL,     /* arguments */
  LIR_CUT       /* address, stack pointer */
};

/* The parts of a function's frame that hold slots. */
enum lir_area { LIR_AREA_DATA, LIR_AREA_CONTINUATIONS, LIR_AREA_SPILLS };
enum { LIR_AREA_COUNT = LIR_AREA_SPILLS + 1 };

struct lir_slot {
  enum lir_area area;
  uint32_t align;
  uint64_t size;
  int64_t offset; /* from the vfp, once the frame is laid out */
};

/* Two slots stand for places that need no frame. The virtual frame pointer (vfp) is the stack
   pointer on entry; inbound arguments and those of tail calls lie at fixed distances from it. */
enum { LIR_SLOT_VFP, LIR_SLOT_SP, LIR_FIRST_FRAME_SLOT };

/* The operands of an entry, a call, a tail call, a return or a jump's parallel copy: where each
   must be, and what happens to the stack. */
struct lir_transfer {
  const struct dvt_convention *convention;
  struct lir_operand *places; /* a register or a slot for each operand; NULL for a jump */
  uint32_t count;
  const char **carries;      /* for each operand, its name in comments and reports */
  struct lir_operand callee; /* a symbol, or the register that one of the operands goes to */
  lir_registers clobbers;

  /* For a call, how far it leaves the stack pointer above where it found it; and whether that is
     because the callee's frame is taken to begin there. */
  int64_t popped;
  bool callee_pops;
  bool returns_twice; /* it calls setjmp or the like, so an indirect jump may land just after it */
  /* Above-frame calls: where the return label and the frame pointer go, from the stack pointer. */
  int64_t link_offset;
  /* With frame tables: the registers and slots that hold pointers during the call. */
  DVT_VECTOR(struct lir_operand) roots;

  /* For a tail call or a return, the stack pointer to leave with: a slot's address, or a slot
     that holds it. A return then pops POPPED bytes. */
  struct lir_operand exit_sp;
  int64_t exit_cfa;                /* how far above that the canonical frame address is */
  uint32_t return_address_operand; /* its index plus one, if a tail call moves it */

  /* For a tail call, or the jump that one became: the instruction in the IR, and what its shuffle
     came to. Its steps are the moves just before it. */
  const struct dvt_instruction *source;
  int64_t arguments, arguments_size; /* the callee's overflow block, from the vfp */
  uint32_t steps, cycles, unmoved;
  struct lir_operand scratch;
};

struct lir_instruction {
  uint8_t op;        /* enum lir_op */
  uint8_t condition; /* enum lir_condition */
  uint8_t width;
  uint8_t update; /* enum lir_op, for LIR_UPDATE */
  bool is_signed : 1;
  bool is_volatile : 1;  /* a load or a store that must happen once, as it is, and in order */
  bool is_unaligned : 1; /* a load or a store of one of the machine's unaligned_types */
  bool is_dispatch : 1;  /* for the target: a jump whose address came from a jump table */
  bool moves_return_address : 1; /* the unwinder must look in its destination from now on */
  bool keeps_top : 1;            /* stores a variadic function's kept_top */
  bool names_new_sp : 1; /* a call whose unwind row must describe the stack as it is afterwards */
  uint32_t def_count, operand_count;
  struct lir_operand *operands;
  union {
    struct lir_transfer *transfer;
    const char *carries; /* for a move in a shuffle */
  };
  const dvt_location *where;
};

struct lir_value {
  uint8_t type;    /* enum lir_type */
  bool is_pointer; /* a collector must see it */
  bool pinned;     /* it is to live in a frame slot, and never in a register */
  bool mirrored;   /* it is live across setjmp, so every definition stores it in a frame slot too */
  /* A parameter that came on the stack may stay there: then this is its slot. */
  struct lir_operand inbound;
};

struct lir_edge {
  struct lir_block *to;
  float frequency;
  uint8_t likelihood; /* enum dvt_likelihood: the front end's hint, on both edges of its branch */
};

struct lir_block {
  const char *name;
  uint32_t label;
  uint32_t index; /* in the function's blocks */
  DVT_VECTOR(struct lir_instruction) code;
  DVT_VECTOR(struct lir_edge) successors;
  DVT_VECTOR(struct lir_block *) predecessors;
  DVT_VECTOR(uint32_t) live_in;
  float frequency; /* an estimate of how often it runs, for each entry to the function */
  uint32_t loop_depth;
  uint32_t loop_end;    /* if it heads a loop: the index of the first block past the loop; else 0 */
  bool is_continuation; /* only a cut enters it */
  bool holds_frame;     /* a value is in a slot or a saved register when it is entered */
  bool framed;          /* it runs after a prologue and before an epilogue */
  bool has_prologue;    /* it is entered with no frame, and makes one */
  bool has_epilogue;    /* the reverse */
};

/* VALUE points at each entry of a block's live_in. The bounds are read once: a compiler must assume
   that any number which the body stores changes them. */
#define LIR_EACH_LIVE_IN(value, block)                                                             \
  for (const uint32_t *value = (block)->live_in.items,                                             \
                      *value##_end = value ? value + (block)->live_in.count : NULL;                \
       value != value##_end; value++)

/* A jump table: the distances from its symbol to successors of the block that dispatches. */
struct lir_table {
  uint32_t symbol;
  const struct lir_block *from;
  const uint32_t *entries;
  uint32_t count;
};

/* Offsets are from the vfp. */
struct lir_frame {
  int64_t cfa;                   /* the stack pointer once the function has returned */
  int64_t inbound, inbound_size; /* the overflow block of its arguments */
  int64_t old_end;               /* the low end of that, the return address and the shuffle space */
  int64_t return_address;        /* where it is on entry, unless that is the link register */
  uint64_t outbound_size;        /* of the arguments that it builds at its stable stack pointer */
  bool makes_calls;

  /* A function that writes tail calls' arguments ahead of their shuffles first moves all that it
     needs out of the way. These slots are then LIR_NONE unless needed. */
  bool clears_inbound;
  struct lir_operand kept_return_address;
  struct lir_operand kept_top; /* variadic: the address of the old end of its arguments */
  struct lir_operand extras;   /* and the register or slot in which their description arrives */

  /* Known once it is laid out. */
  lir_registers saved;
  int64_t saved_at[LIR_MAX_REGISTERS];
  int64_t saved_high;
  struct lir_slot areas[LIR_AREA_COUNT];
  int64_t stable_sp;
  int64_t low_end; /* below the stable stack pointer, in a leaf that leaves that alone */
  bool is_far;     /* it spans more than the machine's near_frame */
  bool pushes;     /* the saved integer registers are pushed and popped */
};

/* A local of the source that lives in a frame slot for a debugger's sake, laid out as in memory. */
struct lir_variable {
  const struct dvt_local *local; /* a parameter, if its index is below the signature's count */
  struct lir_operand address;    /* an LIR_SLOT_ADDRESS */
};

struct lir_function {
  struct dvt_arena *arena;
  struct dvt_arena *temporary; /* for a pass after lowering, and emptied when the pass ends */
  /* For one shuffle or one region's assignment, and emptied after each, so it stays in the cache.
   */
  struct dvt_arena *step;
  struct lir_unit *unit;
  const struct dvt_machine *machine;
  const struct dvt_function *source;
  const struct dvt_convention *convention;
  const struct lir_transfer *entry;
  lir_registers allocatable, preserved;

  DVT_VECTOR(struct lir_block *) blocks; /* the entry comes first */
  DVT_VECTOR(struct lir_value) values;
  DVT_VECTOR(struct lir_slot) slots;
  DVT_VECTOR(struct lir_table) tables;
  struct lir_operand *spare_operands;
  uint32_t spare_operand_count;
  DVT_VECTOR(struct lir_operand) pinned_pointers;
  DVT_VECTOR(struct lir_variable) variables; /* in order; only at -O0 with debugging on */
  /* Tail calls that the optimiser left no jump of, with their callees' code in line. */
  DVT_VECTOR(const struct dvt_instruction *) inlined_tails;
  /* Slots made on demand: for a shuffle or a single instruction, and for the push-pop strategy. */
  struct lir_operand scratch, pushed;
  struct lir_frame frame;
  bool has_continuations;
  bool calls_setjmp; /* or the like */
};

struct lir_block *dvt_lir_new_block(struct lir_function *function, const char *name);
void dvt_lir_add_edge(struct lir_function *function, struct lir_block *from, struct lir_block *to);
/* Puts an empty block on one of FROM's edges. Predecessor lists are left as they were. */
struct lir_block *dvt_lir_split_edge(struct lir_function *function, struct lir_block *from,
                                     uint32_t edge);
struct lir_operand dvt_lir_new_value(struct lir_function *function, enum lir_type type);
/* Returns its address. */
struct lir_operand dvt_lir_new_slot(struct lir_function *function, enum lir_area area,
                                    uint64_t size, uint32_t align);
/* Makes *SLOT if it is LIR_NONE, and sees that it is large enough. */
struct lir_operand dvt_lir_shared_slot(struct lir_function *function, struct lir_operand *slot,
                                       uint64_t size, uint32_t align);
/* Operands come from a pool, so that those of successive instructions lie together. */
struct lir_operand *dvt_lir_new_operands(struct lir_function *function, uint32_t count);
/* Appends an instruction with a copy of OPERANDS. The result is good until the next is added. */
struct lir_instruction *dvt_lir_add(struct lir_function *function, struct lir_block *block,
                                    enum lir_op op, uint32_t def_count,
                                    const struct lir_operand *operands, uint32_t count);

/* A label's spelling: its number, and as much of NAME as is safe. NAME may be NULL. */
void dvt_lir_write_label(struct dvt_text *text, uint32_t label, const char *name);

/* For dvt_lir_add: operands, and their count. */
#define LIR_OPERANDS(...)                                                                          \
  (struct lir_operand[]){__VA_ARGS__},                                                             \
      sizeof((struct lir_operand[]){__VA_ARGS__}) / sizeof(struct lir_operand)

static inline bool lir_is_float(enum lir_type type)
{
  return type >= LIR_F32;
}

static inline uint8_t lir_size(enum lir_type type)
{
  return type == LIR_I32 || type == LIR_F32 ? 4 : 8;
}

static inline struct lir_operand lir_none(void)
{
  return (struct lir_operand){.kind = LIR_NONE};
}

static inline struct lir_operand lir_constant(enum lir_type type, int64_t constant)
{
  return (struct lir_operand){LIR_CONSTANT, type, 0,
                              type == LIR_I32 ? (int32_t)constant : constant};
}

static inline struct lir_operand lir_register(enum lir_type type, int number)
{
  return (struct lir_operand){LIR_REGISTER, type, (uint32_t)number, 0};
}

static inline struct lir_operand lir_offset(struct lir_operand base, int64_t bytes)
{
  base.constant += bytes;
  return base;
}

/* The TYPE that lies at a slot's ADDRESS. */
static inline struct lir_operand lir_content(struct lir_operand address, enum lir_type type)
{
  return (struct lir_operand){LIR_SLOT, type, address.number, address.constant};
}

static inline struct lir_operand lir_as(enum lir_type type, struct lir_operand operand)
{
  operand.type = type;
  return operand;
}

/* Whether two operands name the same value, register or place, at whatever type. */
static inline bool lir_same(struct lir_operand one, struct lir_operand other)
{
  return one.kind == other.kind && one.number == other.number && one.constant == other.constant;
}

static inline lir_registers lir_bit(int number)
{
  return (lir_registers)(number != LIR_NO_REGISTER) << (number & (LIR_MAX_REGISTERS - 1));
}

static inline int lir_first(lir_registers set)
{
  return set ? __builtin_ctzll(set) : LIR_NO_REGISTER;
}

static inline struct lir_instruction *lir_last(const struct lir_block *block)
{
  return &block->code.items[block->code.count - 1];
}

/* Whether its operands may be anywhere, because a shuffle takes them where they are wanted. */
static inline bool lir_is_transfer(enum lir_op op)
{
  return op == LIR_ENTRY || op == LIR_CALL || op == LIR_TAIL || op == LIR_RETURN || op == LIR_JUMP;
}

static inline bool lir_is_commutative(enum lir_op op)
{
  return op == LIR_ADD || op == LIR_MUL || op == LIR_AND || op == LIR_OR || op == LIR_XOR ||
         op == LIR_ADD_LOW || op == LIR_ADD_HIGH || op == LIR_SMUL_HIGH || op == LIR_UMUL_HIGH ||
         op == LIR_ADD_CHECKED || op == LIR_MUL_CHECKED;
}

static inline bool lir_reads_flags(enum lir_condition condition)
{
  return condition >= LIR_OVERFLOW;
}

/* Whether a later instruction reads the flags that this one sets. */
static inline bool lir_sets_flags(const struct lir_instruction *instruction)
{
  return instruction->op == LIR_ADD_LOW || instruction->op == LIR_SUB_LOW ||
         (instruction->op < LIR_SET && lir_reads_flags(instruction->condition));
}

/* Whether it may be deleted when nothing reads its result. */
static inline bool lir_is_pure(const struct lir_instruction *instruction)
{
  return instruction->op < LIR_STORE && !instruction->is_volatile && !lir_sets_flags(instruction);
}

/* The same integer comparison with its operands exchanged. */
enum lir_condition dvt_lir_mirror(enum lir_condition condition);

static inline int64_t lir_round_up(int64_t size, int64_t align)
{
  return (size + align - 1) & -align;
}

#endif
