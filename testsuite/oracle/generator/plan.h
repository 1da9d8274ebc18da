/* What the generator's parts share.

   A program is a few webs. A web is a group of functions that have the same results and convention,
   and that tail-call each other until their fuel runs out. Ordinary calls go only to earlier webs,
   whose cost is known, so every program ends soon. Each function folds what it computes into %hash,
   and adds that to the program's checksum before it leaves.

   Any variable may be read or overwritten anywhere, since every value of its type is harmless:
   zero, if it was never assigned; and a `ptr` variable is null or points to one of the first
   CELLS words of the program's memory. Values that need more care (counters, addresses of slots)
   live in temporaries, which only the code that made them knows. */
#ifndef ORACLE_PLAN_H
#define ORACLE_PLAN_H

#include "dovetail/opcode.h"
#include "testsuite/oracle/generator/generator.h"
#include "testsuite/oracle/random.h"

enum {
  SCALAR_COUNT = DVT_PTR + 1,
  CELLS = 8,
  REGION_BYTES = 128, /* memory has a region for each scalar type, the one for i64 first */
  EDGE_TABLE_LENGTH = 16,
  SPECIAL_COUNT = 8,
  SHORT_FUEL = 24 /* with more fuel than this, a function goes straight to its tail calls */
};

/* A global or a named signature. It is declared in just the modules that use it. */
struct symbol {
  const char *name;
  unsigned home;  /* the module that defines it */
  unsigned users; /* a bit for each module */
  bool exported;  /* even if no other module uses it */
  const char *declaration;
  struct dvt_text definition; /* empty for a signature */
};

struct member {
  const struct shape *shape;
  unsigned length; /* of an array, or 0 */
  unsigned offset;
};

/* A type. Sizes and offsets hold on every target only if it is portable. */
struct shape {
  enum dvt_type_kind kind;
  const char *name;
  unsigned size, align;
  bool portable, has_array;
  DVT_VECTOR(struct member) members;
  struct symbol *hasher;  /* a function that folds in every scalar of a struct */
  struct symbol *samples; /* two values of a struct with an array, which `make` cannot build */
};

struct shapes {
  const struct shape **items;
  uint32_t count, capacity;
};

struct variable {
  const char *name;
  const struct shape *shape;
};

enum fuel { FUEL_NONE, FUEL_PARAMETER, FUEL_GLOBAL };

struct function {
  struct symbol *symbol, *signature;
  struct symbol *table; /* holds this function and its twin */
  struct web *web;
  struct function *twin; /* one with the same signature; perhaps itself */
  struct shapes params;
  uint64_t signs;          /* which narrow parameters are `signed`, by position modulo 64 */
  int fuel_at, handler_at; /* positions among the parameters, or -1 */
  struct shapes extras;    /* if variadic: the extra arguments repeat these types */
};

struct web {
  unsigned index;
  const char *convention;
  struct shapes results;
  DVT_VECTOR(struct function *) functions;
  enum fuel fuel;
  bool has_handler; /* its functions pass a continuation along, and may cut to it */
  bool is_long;     /* it is run once for long enough to show any leak of stack */
  bool is_recursive;
  unsigned tail_sites;
  unsigned cost; /* a bound on the instructions run for one unit of fuel */
};

/* The function being written. */
struct body {
  struct symbol *symbol;
  const struct function *function; /* NULL in a helper or the entry */
  unsigned callable;               /* it may call this many webs, from the first */
  DVT_VECTOR(struct variable) variables;
  DVT_VECTOR(struct variable) unassigned; /* read already, and still to be given their type */
  const char *slot;                       /* CELLS initialised words in the frame, or NULL */
  const struct shape *swept;              /* in a sweep, the type that operations are on */
  const char *pair[2];                    /* and their operands */
  unsigned names;
  unsigned depth;  /* of nested statements */
  unsigned weight; /* how often the current line may run */
  unsigned cost;
};

struct plan {
  struct dvt_arena *arena;
  const struct generator_options *options;
  struct random random;
  const char *prefix;
  unsigned modules[MAX_MODULES], module_count;

  struct shape scalars[SCALAR_COUNT];
  struct shapes structs;
  struct shapes thrown; /* what every cut passes */
  DVT_VECTOR(struct symbol *) symbols;
  DVT_VECTOR(struct web *) webs;

  struct symbol *state;  /* the checksum, then each web's fuel */
  struct symbol *memory; /* what loads and stores work on */
  struct symbol *links;  /* data that holds pointers */
  struct symbol *edges;  /* constants that no optimiser can see */
  struct symbol *poke, *hash_text, *hash_bytes;
  struct symbol *noise, *buffer; /* random bytes, constant and not; NULL until needed */
  int tag;                       /* the offset of the last pointer in LINKS from MEMORY */
  unsigned edge_bytes;
  unsigned edge_tables[SCALAR_COUNT]; /* offsets in EDGES; 0 until needed */
  unsigned large_slots;

  struct body body;
};

#define SCALAR(plan, kind) (&(plan)->scalars[kind])
#define PICK(plan, array) ((array)[below(plan, DVT_LENGTH(array))])
#define FORMAT(plan, ...) dvt_arena_printf((plan)->arena, __VA_ARGS__)

static inline unsigned below(struct plan *plan, unsigned limit)
{
  return random_below(&plan->random, limit);
}

static inline unsigned between(struct plan *plan, unsigned low, unsigned high)
{
  return low + below(plan, high - low + 1);
}

static inline bool chance(struct plan *plan, unsigned percent)
{
  return below(plan, 100) < percent;
}

/* The same, for one of the IR's extensions. */
static inline bool extended(struct plan *plan, unsigned percent)
{
  return plan->options->extensions && chance(plan, percent);
}

static inline bool is_integer(const struct shape *shape)
{
  return shape->kind <= DVT_I64;
}

static inline bool is_float(const struct shape *shape)
{
  return shape->kind == DVT_F32 || shape->kind == DVT_F64;
}

static inline uint64_t mask_of(const struct shape *shape)
{
  return UINT64_MAX >> (64 - 8 * shape->size);
}

static inline unsigned region_of(const struct shape *shape)
{
  return (shape->kind + SCALAR_COUNT - DVT_I64) % SCALAR_COUNT * REGION_BYTES;
}

/* writer.c: symbols, lines and names. */
struct symbol *new_symbol(struct plan *plan, const char *stem);
struct symbol *new_data(struct plan *plan, const char *stem, bool is_const);
const char *use(struct plan *plan, struct symbol *symbol);
void begin_body(struct plan *plan, struct symbol *symbol, const char *heading);
void end_body(struct plan *plan);
void emit(struct plan *plan, const char *format, ...) DVT_PRINTF(2, 3);
const char *new_temporary(struct plan *plan);
/* Assigns to a new temporary, and returns its name. */
const char *compute(struct plan *plan, const struct shape *shape, const char *format, ...)
    DVT_PRINTF(3, 4);
const char *new_label(struct plan *plan);
void begin_block(struct plan *plan, const char *label);
/* A `br`, perhaps with a hint, which is as often wrong as right. */
void branch(struct plan *plan, const char *condition, const char *if_true, const char *if_false);
/* Goes on only if CONDITION is zero. */
void trap_if(struct plan *plan, const char *condition);

struct loop {
  const char *counter, *head; /* the counter is an i32, from 0 */
  unsigned trips;
};
struct loop begin_loop(struct plan *plan, unsigned trips);
void end_loop(struct plan *plan, struct loop loop);

/* constants.c: edge values, as bits and as text. */
uint64_t float_bits(const struct shape *shape, double value);
/* The INDEX-th of the few values that most identities and most mistakes turn on. */
uint64_t special_bits(const struct shape *shape, unsigned index);
uint64_t edge_bits(struct plan *plan, const struct shape *shape);
const char *literal(struct plan *plan, const struct shape *shape, uint64_t bits);
const char *edge_literal(struct plan *plan, const struct shape *shape);
/* Puts COUNT constants into the edges, and returns their offset. */
unsigned hide(struct plan *plan, const struct shape *shape, const uint64_t *bits, unsigned count);
/* A temporary that holds the INDEX-th of them, or the first if that is NULL. */
const char *hidden_element(struct plan *plan, const struct shape *shape, unsigned offset,
                           const char *index);
/* A temporary that holds one of COUNT hidden constants, chosen at run time. */
const char *hidden_choice(struct plan *plan, const struct shape *shape, unsigned offset,
                          unsigned count);
const char *hidden_edge(struct plan *plan, const struct shape *shape);

/* shapes.c */
void plan_scalars(struct plan *plan);
void plan_structs(struct plan *plan);
const struct shape *any_integer(struct plan *plan);
const struct shape *any_float(struct plan *plan);
const struct shape *any_scalar(struct plan *plan);
const struct shape *any_shape(struct plan *plan);
/* Some scalar inside a portable struct. */
struct member any_leaf(struct plan *plan, const struct shape *shape);

/* values.c: operands, and the hash. Each may first emit lines, which change no variable. */
const char *add_variable(struct plan *plan, const struct shape *shape, const char *name);
const char *destination(struct plan *plan, const struct shape *shape);
/* Distinct destinations for SHAPES, which are also written to LIST as the left of a `=`. */
struct variable *destinations(struct plan *plan, struct shapes shapes, const char **list);
const char *from_hash(struct plan *plan, const struct shape *shape);
const char *hash_below(struct plan *plan, unsigned limit); /* an i32 */
const char *local_operand(struct plan *plan, const struct shape *shape);
const char *operand(struct plan *plan, const struct shape *shape);
const char *typed_operand(struct plan *plan, const struct shape *shape);
const char *comparison(struct plan *plan);
const char *condition(struct plan *plan);
const char *without_nan(struct plan *plan, const struct shape *shape, const char *value);
void absorb(struct plan *plan, const struct shape *shape, const char *value);
void stir(struct plan *plan);
/* Assigns to some variable, and as a rule absorbs it. */
void assign(struct plan *plan, const struct shape *shape, const char *format, ...) DVT_PRINTF(3, 4);

/* arithmetic.c */
void write_integer_operation(struct plan *plan);
void write_division(struct plan *plan);
void write_float_operation(struct plan *plan);
void write_comparison(struct plan *plan);
void write_conversion(struct plan *plan);
void write_selection(struct plan *plan);
void write_parallel_copy(struct plan *plan);
void write_sweep(struct plan *plan);

/* extensions.c */
void write_bit_operation(struct plan *plan);
void write_overflow_check(struct plan *plan);
void write_float_function(struct plan *plan);

/* blocks.c */
/* Writable data of random bytes, a few hundred of them. */
struct symbol *byte_buffer(struct plan *plan);
void write_block_move(struct plan *plan);
void write_unaligned_access(struct plan *plan);

/* idioms.c */
void write_expression(struct plan *plan);
void write_compound_branch(struct plan *plan);
void write_bit_idiom(struct plan *plan);
void write_array_loop(struct plan *plan);

/* unions.c */
void write_union(struct plan *plan);

/* memory.c */
void plan_memory(struct plan *plan);
void absorb_memory(struct plan *plan);
void write_frame_slot(struct plan *plan);
void write_access(struct plan *plan);
void write_pointer_operation(struct plan *plan);
void write_punning(struct plan *plan);
void write_alloca(struct plan *plan);
void write_struct_operation(struct plan *plan);
void write_library_call(struct plan *plan);

/* flow.c */
void write_statements(struct plan *plan, unsigned count);

/* calls.c */
void write_call(struct plan *plan);
void write_function(struct plan *plan, struct function *function);
void write_entry(struct plan *plan, struct symbol *entry, uint64_t seed);

/* webs.c */
void plan_web(struct plan *plan, bool is_long);
/* What follows a function's name. */
const char *signature_text(struct plan *plan, const struct function *function, bool with_names);

#endif
