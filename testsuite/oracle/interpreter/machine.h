/* The interpreter's state.

   A scalar is a uint64_t, zero-extended; a struct is its bytes as the target would store them.
   Addresses are made up: each object gets a range with a gap after it, and a range is reused as
   late as can be, so that a stray or stale pointer finds nothing. */
#ifndef ORACLE_MACHINE_H
#define ORACLE_MACHINE_H

#include "testsuite/oracle/interpreter/interpreter.h"

#include <string.h>

enum byte_state { BYTE_UNWRITTEN, BYTE_WRITTEN, BYTE_OF_NAN };

/* A function with what it needs to run. */
struct procedure {
  const struct dvt_function *function;
  const struct linked_module *module; /* NULL for the C library's */
  const struct library_function *library;
  uint32_t *first_words; /* each local's first word in the frame */
  uint32_t words;
};

struct linked_module {
  uint64_t *function_addresses, *data_addresses;
};

enum object_kind { OBJECT_MEMORY, OBJECT_CONSTANT, OBJECT_FREED, OBJECT_CONTINUATION };

struct object {
  enum object_kind kind;
  uint64_t address, size;
  uint8_t *bytes, *states;
  const struct dvt_instruction *maker; /* the `alloca` or the `continuation` */
  uint32_t frame;                      /* whose it is, if it is on the stack */
  size_t room;                         /* in BYTES and STATES, which the stack uses again */
};

/* Objects in order of address. */
struct segment {
  DVT_VECTOR(struct object) objects;
  uint32_t live;
  uint64_t start, next, end;
};

struct argument {
  const struct dvt_type *type;
  size_t first_word; /* in the words that it travels with */
};

/* Arguments or results, packed into words. */
struct value_list {
  struct argument *items;
  uint64_t *words;
  size_t count, item_room, word_room;
};

struct frame {
  const struct procedure *procedure;
  const struct dvt_instruction *call; /* that it is waiting in */
  uint64_t *words;
  size_t room;
  uint32_t first_object;    /* on the stack */
  struct value_list extras; /* for a variadic function: all its arguments */
};

struct machine {
  dvt_context *ctx;
  struct dvt_arena *arena;
  struct interpreter_options options;
  uint64_t address_mask;
  struct dvt_text *output;
  jmp_buf halt;
  int status;

  DVT_VECTOR(struct procedure) procedures;
  struct segment heap, stack; /* data counts as heap */
  DVT_VECTOR(struct frame) frames;
  uint32_t depth;
  struct frame *frame;
  const struct dvt_instruction *now;
  struct value_list passed; /* to a callee, a caller or a continuation */
};

enum { CODE_START = 0x10000, CODE_STRIDE = 16 };

static inline uint32_t size_of(const struct machine *machine, const struct dvt_type *type)
{
  return type->size[machine->options.model];
}

static inline uint32_t words_of(const struct machine *machine, const struct dvt_type *type)
{
  return (size_of(machine, type) + 7) / 8;
}

static inline int64_t sign_extend(uint64_t value, unsigned bytes)
{
  uint64_t sign = (uint64_t)1 << (8 * bytes - 1);
  return (int64_t)((value ^ sign) - sign);
}

static inline double as_double(const struct dvt_type *type, uint64_t bits)
{
  union {
    uint32_t bits;
    float value;
  } narrow = {(uint32_t)bits};
  union {
    uint64_t bits;
    double value;
  } wide = {bits};
  return type->kind == DVT_F32 ? narrow.value : wide.value;
}

/* interpreter.c */
_Noreturn void fault(struct machine *machine, const char *format, ...) DVT_PRINTF(2, 3);
_Noreturn void halt(struct machine *machine, int status);

/* link.c. Returns the address of `main`. */
uint64_t link_modules(struct machine *machine, struct dvt_module *const *modules, size_t count);
bool same_type(const struct dvt_type *left, const struct dvt_type *right);
bool same_signature(const struct dvt_signature *left, const struct dvt_signature *right);

/* objects.c */
struct object *new_object(struct machine *machine, struct segment *segment, uint64_t size,
                          uint64_t align);
struct object *find_object(struct machine *machine, uint64_t address);
struct span {
  uint8_t *bytes, *states;
};
struct span reach(struct machine *machine, uint64_t address, uint64_t size, bool to_write);
uint64_t decode(const struct machine *machine, const uint8_t *bytes, unsigned size);
void encode(const struct machine *machine, uint8_t *bytes, unsigned size, uint64_t value);
/* Between a value and its bytes in memory, or in a struct. */
void unpack(const struct machine *machine, const struct dvt_type *type, const uint8_t *bytes,
            uint64_t *value);
void pack(const struct machine *machine, const struct dvt_type *type, const uint64_t *value,
          uint8_t *bytes);
/* These are for the current instruction, which says whether the address must be aligned. */
void load(struct machine *machine, const struct dvt_type *type, uint64_t address, uint64_t *value);
void store(struct machine *machine, const struct dvt_type *type, uint64_t address,
           const uint64_t *value);
void move_bytes(struct machine *machine, uint64_t dest, uint64_t source, uint64_t size,
                bool may_overlap);
void fill_bytes(struct machine *machine, uint64_t dest, uint8_t byte, uint64_t size);
void mark_written(const struct machine *machine, const struct dvt_type *type, struct span span);

/* operations.c: arithmetic, comparisons and conversions. */
uint64_t evaluate(struct machine *machine, enum dvt_op operation, const struct dvt_type *result,
                  const struct dvt_type *type, uint64_t left, uint64_t right);
/* The two results of an overflow check on integers of BYTES bytes. */
struct checked {
  uint64_t wrapped;
  bool overflowed;
};
struct checked evaluate_checked(enum dvt_op operation, unsigned bytes, uint64_t left,
                                uint64_t right);

/* library.c. A function reads its arguments from the list of passed values. */
struct library_function {
  const char *name;
  unsigned arity;
  uint64_t (*run)(struct machine *machine, const struct dvt_signature *signature);
};
const struct library_function *find_library_function(const char *name);

#endif
