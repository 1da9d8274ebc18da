/* The IR as the library sees it. The builder and the parser make it, the verifier checks it, and
   the lowering only reads it. In a verified module every operand has a type, and every block
   ends in its one terminator. */
#ifndef DVT_IR_IR_H
#define DVT_IR_IR_H

#include "dovetail/ir.h"
#include "support/context.h"
#include "support/names.h"

struct dvt_field {
  const struct dvt_type *type;
  uint32_t offset[DVT_MODEL_COUNT];
};

struct dvt_type {
  enum dvt_type_kind kind;
  const char *name; /* of a scalar or a struct */
  uint32_t size[DVT_MODEL_COUNT], align[DVT_MODEL_COUNT];
  uint32_t leaves;                /* how many scalars it holds, however deep */
  uint32_t count;                 /* of fields or elements */
  const struct dvt_field *fields; /* of a struct */
  const struct dvt_type *element; /* of an array */
  dvt_location where;
  const struct dvt_module *module; /* NULL for a scalar */
  const struct dvt_type *shape;    /* the same for all a module's types of one structure */
  uint32_t depth;                  /* of nesting: 0 for a scalar */
};

/* The scalar types, by kind. They are shared, so their addresses can be compared. */
extern const struct dvt_type dvt_scalar_types[DVT_PTR + 1];

/* A parameter or a result. */
struct dvt_formal {
  const struct dvt_type *type;
  bool is_signed; /* `signed i8`, `signed i16`: C widens it with its sign, and not with zeros */
};

struct dvt_signature {
  const char *name;       /* NULL for a function's own */
  const char *convention; /* as written: "tail", "c", ... */
  const struct dvt_formal *params, *results;
  uint32_t param_count, result_count;
  bool variadic;
  dvt_location where;
  const struct dvt_module *module;
};

/* What functions and data have in common: the first member of both. */
struct dvt_global {
  const char *name; /* with no '@'; not empty, and any bytes but NUL */
  enum dvt_linkage linkage;
  bool is_function;
  uint32_t index; /* in the module's functions, or in its data */
  dvt_location where;
};

struct dvt_local {
  const char *name; /* with no '%' */
  const struct dvt_type *type;
  uint32_t index; /* in the function's locals */
};

enum dvt_operand_kind { DVT_OPERAND_LOCAL, DVT_OPERAND_GLOBAL, DVT_OPERAND_CONSTANT };

struct dvt_operand {
  enum dvt_operand_kind kind;
  uint16_t lines_below, column; /* its place, from its instruction's line; column 0 if unknown */
  const struct dvt_type *type;
  union {
    struct dvt_local *local;
    const struct dvt_global *global;
    uint64_t bits; /* an integer, zero-extended; or the encoding of a float of TYPE */
  };
};

struct dvt_case {
  uint64_t value; /* zero-extended */
  struct dvt_block *target;
};

/* The `tail` that the optimiser turned into a parallel copy and a jump. */
struct dvt_merged_tail {
  const struct dvt_function *caller, *callee; /* in the module as written */
  dvt_location where;
};

/* op            dests    args                  more
   copy          n        n                     all are read, then all written; merged, or NULL
   arithmetic, comparisons, conversions, select, make: as in the text
   index         1        base, i               element; a stride of N bytes is the type [N] i8
   X.overflow    2        a, b
   load          1        p                     offset, access
   store         -        v, p                  offset, access
   memcpy        -        d, s, n               likewise memmove
   memset        -        d, byte, n
   alloca        1        -                     slot
   extract       1        s                     field
   insert        1        s, v                  field
   call          0 or n   callee, arguments     signature; a call by name has a global as callee
   tail          -        callee, arguments     signature
   vacount       1        -
   vaarg         1        i
   continuation  1        -                     targets[0], which starts with a receive
   receive       n        -
   cut           -        k, arguments
   jump          -        -                     targets[0]
   br            -        c                     targets[0] if not zero, else targets[1]; likelihood
   switch        -        v                     table
   ret           -        results */
struct dvt_instruction {
  enum dvt_op op;
  uint32_t dest_count, arg_count;
  uint8_t access;     /* enum dvt_access */
  uint8_t likelihood; /* enum dvt_likelihood */
  struct dvt_local **dests;
  struct dvt_operand *args;
  union {
    const struct dvt_merged_tail *merged;
    const struct dvt_type *element;
    int64_t offset;
    struct {
      uint32_t size, align;
    } slot;
    uint32_t field;
    const struct dvt_signature *signature;
    struct dvt_block *targets[2];
    struct dvt_switch *table;
  };
  dvt_location where;
};

struct dvt_switch {
  struct dvt_block *otherwise;
  struct dvt_case *cases; /* distinct, in the order written */
  uint32_t count;
};

struct dvt_block {
  const char *name; /* NULL for a first block with no label */
  struct dvt_function *function;
  uint32_t index; /* in the function's blocks */
  DVT_VECTOR(struct dvt_instruction) code;
  dvt_location where;
};

struct dvt_function {
  struct dvt_global global;
  struct dvt_module *module;
  const struct dvt_signature *signature;
  DVT_VECTOR(struct dvt_local *) locals; /* the parameters come first */
  DVT_VECTOR(struct dvt_block *) blocks; /* the entry, which may be jumped to, comes first */
  struct dvt_scope *scope;               /* the builder's index of their names, or NULL */
};

enum dvt_datum_kind { DVT_DATUM_SCALAR, DVT_DATUM_BYTES, DVT_DATUM_ZERO };

struct dvt_datum {
  enum dvt_datum_kind kind;
  struct dvt_operand scalar; /* a constant or a global */
  int64_t addend;            /* to a global's address */
  const char *bytes;
  uint64_t length; /* of the bytes or the zeros */
};

struct dvt_data {
  struct dvt_global global;
  struct dvt_module *module;
  bool is_const;
  uint32_t align;
  DVT_VECTOR(struct dvt_datum) items;
};

struct dvt_module {
  dvt_context *ctx;
  const char *name; /* its file's, if it was parsed */
  DVT_VECTOR(const struct dvt_type *) structs;
  DVT_VECTOR(const struct dvt_signature *) signatures; /* the named ones */
  DVT_VECTOR(struct dvt_function *) functions;
  DVT_VECTOR(struct dvt_data *) data;

  /* The rest is for the parser and the builder. */
  struct dvt_names global_names, struct_names, signature_names, shapes, file_names;
  dvt_location where; /* of what is built next */
  bool spoilt;        /* a builder call failed */
  bool verified;      /* and not changed since */
};

static inline bool dvt_type_is_integer(const struct dvt_type *type)
{
  return type->kind <= DVT_I64;
}

static inline bool dvt_type_is_float(const struct dvt_type *type)
{
  return type->kind == DVT_F32 || type->kind == DVT_F64;
}

enum { DVT_OP_COUNT = DVT_OP_INSERT + 1 };

/* Whether OP has one result, and operands of the result's type: add, neg, clz, smin, sqrt, ... */
static inline bool dvt_op_is_arithmetic(enum dvt_op op)
{
  return (op >= DVT_OP_ADD && op <= DVT_OP_NOT) || (op >= DVT_OP_CLZ && op <= DVT_OP_COPYSIGN);
}

/* Whether OP is arithmetic on one operand. */
static inline bool dvt_op_is_unary(enum dvt_op op)
{
  return op == DVT_OP_NEG || op == DVT_OP_NOT || (op >= DVT_OP_CLZ && op <= DVT_OP_BSWAP) ||
         (op >= DVT_OP_SQRT && op <= DVT_OP_CEIL);
}

/* memcpy, memmove or memset. */
static inline bool dvt_op_is_bulk_memory(enum dvt_op op)
{
  return op >= DVT_OP_MEMCPY && op <= DVT_OP_MEMSET;
}

static inline bool dvt_op_is_comparison(enum dvt_op op)
{
  return op >= DVT_OP_EQ && op <= DVT_OP_GE;
}

static inline bool dvt_op_is_conversion(enum dvt_op op)
{
  return op >= DVT_OP_SEXT && op <= DVT_OP_INTTOPTR;
}

static inline bool dvt_op_checks_overflow(enum dvt_op op)
{
  return op >= DVT_OP_SADD_OVERFLOW && op <= DVT_OP_UMUL_OVERFLOW;
}

static inline bool dvt_op_is_terminator(enum dvt_op op)
{
  return op >= DVT_OP_JUMP && op <= DVT_OP_TRAP;
}

/* As the text form spells it. */
const char *dvt_op_name(enum dvt_op op);
/* The same, with any suffix: "load.volatile", "br.likely". */
const char *dvt_instruction_name(const struct dvt_instruction *instruction);

/* The operations with a suffix. */
struct dvt_op_variant {
  const char *name;
  enum dvt_op op;
  enum dvt_access access;
  enum dvt_likelihood likelihood;
};
enum { DVT_OP_VARIANT_COUNT = 6 };
extern const struct dvt_op_variant dvt_op_variants[DVT_OP_VARIANT_COUNT];

/* A location whose file, the LENGTH bytes at FILE, lasts as long as MODULE. A line with no file is
   in the module's own. Needs a guard. */
dvt_location dvt_intern_location(struct dvt_module *module, const char *file, size_t length,
                                 uint32_t line, uint32_t column);

static inline const struct dvt_instruction *dvt_block_terminator(const struct dvt_block *block)
{
  return &block->code.items[block->code.count - 1];
}

/* The blocks that a terminator may go to, one for each mention. */
static inline uint32_t dvt_successor_count(const struct dvt_instruction *last)
{
  if (last->op == DVT_OP_SWITCH)
    return last->table->count + 1;
  return last->op == DVT_OP_BR ? 2 : last->op == DVT_OP_JUMP;
}

static inline struct dvt_block *dvt_successor(const struct dvt_instruction *last, uint32_t i)
{
  if (last->op == DVT_OP_SWITCH)
    return i == 0 ? last->table->otherwise : last->table->cases[i - 1].target;
  return last->targets[i];
}

/* The function that OPERAND names, or NULL. */
static inline const struct dvt_function *dvt_operand_function(const struct dvt_operand *operand)
{
  if (operand->kind != DVT_OPERAND_GLOBAL || !operand->global->is_function)
    return NULL;
  return (const struct dvt_function *)operand->global;
}

#endif
