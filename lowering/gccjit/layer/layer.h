/* The inside of the layer over libgccjit. The public functions check their arguments and come
   here; the IR back end, whose input is verified, comes here directly. Everything needs a guard.

   GCC obeys a required tail call by dropping whatever follows it. That is right only while the
   call stays in the function that it was written in, so GCC must never see a call to such a
   function, nor its address: it could inline it, split it, or turn its recursion into a loop with
   an accumulator. All references go through a second name, which GCC takes for an import and the
   assembler binds to the first. */
#ifndef DVT_LOWERING_GCCJIT_LAYER_LAYER_H
#define DVT_LOWERING_GCCJIT_LAYER_LAYER_H

#include "dovetail/gccjit.h"
#include "dovetail/moves.h"
#include "support/context.h"
#include "support/names.h"

/* The object ABI, which doc/internals/libgccjit.md describes. Any change to it needs a new name. */
#define DVT_GCCJIT_ABI "gccjit1"
enum {
  DVT_GCCJIT_GENERAL_REGISTERS = 6,
  DVT_GCCJIT_FLOATING_REGISTERS = 8, /* the first carries the area's address */
  DVT_GCCJIT_MAX_PIECES = 16,        /* a struct of more scalars travels whole */
  DVT_GCCJIT_REGISTER_RESULT = 16,   /* bytes */
  DVT_GCCJIT_LEAST_AREA = 16         /* words, the capacity included */
};

/* GCC's register allocator takes time quadratic in the values that are live at once, so parameters
   past these are kept in memory. */
enum { DVT_GCCJIT_NEAR_PARAMS = 128 };

struct dvt_gccjit {
  dvt_context *ctx;
  gcc_jit_context *jit;
  dvt_gccjit *parent, *root;
  struct dvt_arena *arena;
  struct dvt_arena *scratch; /* reset between statements */
  unsigned long names_made;  /* counted at the root */
  gcc_jit_type *void_type, *address_type, *word_type, *double_type;
  struct dvt_names signatures; /* by their types */
  struct dvt_names shapes;     /* by type */
  struct dvt_names frames;     /* by gcc_jit_function */
  struct dvt_names temporaries;
  struct dvt_names claims;
  struct dvt_names users_names; /* a module's globals that look like fresh names */
};

/* Where statements are being added. */
struct dvt_gccjit_site {
  dvt_gccjit *layer;
  gcc_jit_block *block;
  gcc_jit_location *where;
};

enum dvt_gccjit_class {
  DVT_GCCJIT_INTEGER,
  DVT_GCCJIT_POINTER,
  DVT_GCCJIT_FLOAT,
  DVT_GCCJIT_DOUBLE,
  DVT_GCCJIT_VECTOR, /* of 16 bytes */
  DVT_GCCJIT_WHOLE   /* anything else: only GCC knows its size */
};

enum dvt_gccjit_storage {
  DVT_GCCJIT_IN_GENERAL,
  DVT_GCCJIT_IN_FLOATING,
  DVT_GCCJIT_IN_WORD, /* of the area */
  DVT_GCCJIT_IN_FIELD /* of the area, after the words */
};

/* The part of an argument that travels as one. */
struct dvt_gccjit_piece {
  enum dvt_gccjit_class kind;
  gcc_jit_type *type;
  gcc_jit_field *const *path; /* from the argument down to the piece */
  uint32_t depth;
  uint32_t offset; /* in the argument, if it has no bit-fields */
  uint32_t param;
  enum dvt_gccjit_storage storage;
  uint32_t index; /* of the register, word or field */
};

/* How a type is cut into pieces. SIZE is known unless it is one whole piece. */
struct dvt_gccjit_shape {
  const struct dvt_gccjit_piece *pieces;
  uint32_t count, size;
};

struct dvt_gccjit_signature {
  dvt_gccjit *layer;
  gcc_jit_type *result;
  gcc_jit_type *const *params;
  uint32_t param_count;
  gcc_jit_type *pointer_type;

  bool result_in_memory; /* its address is in the second floating register */
  struct dvt_gccjit_piece *pieces;
  uint32_t piece_count;

  /* The function as GCC sees it: the general registers come first. */
  gcc_jit_type *returns, *code_type;
  gcc_jit_type *registers[DVT_GCCJIT_GENERAL_REGISTERS + DVT_GCCJIT_FLOATING_REGISTERS];
  uint32_t general_count, floating_count;

  /* What does not fit: struct { words[], whole pieces... }. Word 0 is the area's capacity in
     bytes. LAYOUT is NULL if the registers are enough. */
  gcc_jit_type *layout;
  gcc_jit_type *room; /* an area that can hold it */
  gcc_jit_field **fields;
  uint32_t word_count, field_count;

  gcc_jit_struct *far_params; /* of those that are not near, or NULL */
};

/* A gcc_jit_function in which functions of the layer live. */
struct dvt_gccjit_frame {
  gcc_jit_function *jit;
  gcc_jit_type *result, *returns;
  const dvt_gccjit_signature *signature; /* by which it was entered; NULL if from C */
  gcc_jit_rvalue *area, *result_address; /* as doubles, or NULL */
  bool is_gated;                         /* its area is large enough for all its tail calls */
};

struct dvt_gccjit_function {
  dvt_gccjit *layer;
  const char *name;
  const dvt_gccjit_signature *signature;
  const char *symbol;   /* for other objects, or NULL */
  const char *label;    /* for assembly text in this object */
  gcc_jit_rvalue *code; /* NULL for a member */
  gcc_jit_rvalue *address;
  /* The rest is NULL for a function that is defined elsewhere. */
  struct dvt_gccjit_frame *frame;
  gcc_jit_block *start;
  gcc_jit_lvalue **params;
};

/* layer.c */

dvt_gccjit *dvt_gccjit_make(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit);
/* A C identifier like NAME, which nothing else in the family of contexts has. */
const char *dvt_gccjit_fresh_name(dvt_gccjit *layer, const char *name);
/* TEXT is lines of assembly that start with a tab, or is empty. */
void dvt_gccjit_add_text(dvt_gccjit *layer, const struct dvt_text *text);
/* True the first time that the layer, its parents included, is shown KEY. */
bool dvt_gccjit_claim(dvt_gccjit *layer, const char *key);
void dvt_gccjit_add_directives(dvt_gccjit *layer, const char *format, ...) DVT_PRINTF(2, 3);

struct dvt_gccjit_prototype {
  gcc_jit_type *returns;
  uint32_t count;
  gcc_jit_type *const *types;
  const char *const *names; /* the array, or any in it, may be NULL */
  bool variadic;
};

gcc_jit_function *dvt_gccjit_declare(dvt_gccjit *layer, gcc_jit_location *where,
                                     enum gcc_jit_function_kind kind, const char *name,
                                     struct dvt_gccjit_prototype prototype);
/* A fresh name for LABEL, of which GCC knows nothing. */
const char *dvt_gccjit_alias(dvt_gccjit *layer, const char *name, const char *label);
/* GCC drops a function that it sees no use of, unless it is exported. This, in the first block of
   the exported function NAME, takes the export back. */
void dvt_gccjit_keep_local(const struct dvt_gccjit_site *site, const char *name);
/* The one local of TYPE that the site's function has for short-lived values. */
gcc_jit_lvalue *dvt_gccjit_temporary(const struct dvt_gccjit_site *site, gcc_jit_type *type);

/* Several of GCC's passes compare each access to memory with all those before it, back to the last
   statement that may touch any memory. Called before each STEP of a long run, this adds a few. */
void dvt_gccjit_cut_run(const struct dvt_gccjit_site *site, uint32_t step);

enum { DVT_GCCJIT_ELSEWHERE = -1 };

/* One of several assignments that happen at once. */
struct dvt_gccjit_move {
  gcc_jit_lvalue *to;
  gcc_jit_rvalue *from;
  int64_t reads; /* the move whose TO is this one's FROM, or DVT_GCCJIT_ELSEWHERE */
};

/* In the plan, which is in the scratch arena, a register's offset is the index of a move. */
dvt_move_plan dvt_gccjit_assign(const struct dvt_gccjit_site *site,
                                const struct dvt_gccjit_move *moves, uint32_t count);

/* signature.c */

gcc_jit_type *dvt_gccjit_unqualified(gcc_jit_type *type);
const struct dvt_gccjit_shape *dvt_gccjit_shape_of(dvt_gccjit *layer, gcc_jit_type *type);
/* TYPES holds the result and then the parameters. */
dvt_gccjit_signature *dvt_gccjit_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                              uint32_t param_count);

/* function.c */

struct dvt_gccjit_declaration {
  gcc_jit_location *where;
  enum gcc_jit_function_kind kind;
  const dvt_gccjit_signature *signature;
  const char *name;
  const char *const *param_names; /* or NULL */
  const char *debug_name;         /* an unused C identifier, or NULL for a fresh one */
  /* For a function whose frame is too large to keep while it makes an area: a type as large as any
     that its tail calls need. A gate in front of the function makes the area instead. */
  gcc_jit_type *reserve;
};

dvt_gccjit_function *dvt_gccjit_function_make(dvt_gccjit *layer,
                                              const struct dvt_gccjit_declaration *declaration);
/* PARAMS is NULL, or an array in the layer's arena whose gaps are to be filled with new locals. */
dvt_gccjit_function *dvt_gccjit_member_make(dvt_gccjit *layer, struct dvt_gccjit_frame *frame,
                                            const struct dvt_gccjit_declaration *declaration,
                                            gcc_jit_lvalue **params);
dvt_gccjit_function *dvt_gccjit_loaded_make(dvt_gccjit *layer,
                                            const struct dvt_gccjit_declaration *declaration,
                                            void *code);
/* Lets members live in JIT, which has the C convention. */
struct dvt_gccjit_frame *dvt_gccjit_adopt(dvt_gccjit *layer, gcc_jit_function *jit,
                                          gcc_jit_type *result);
/* NULL for a function that the layer does not know. */
struct dvt_gccjit_frame *dvt_gccjit_frame_at(const struct dvt_gccjit_site *site);

/* call.c. Arguments have the parameters' types and no side effects. CODE is any pointer. */

static inline uint32_t dvt_gccjit_register_of(const dvt_gccjit_signature *signature,
                                              const struct dvt_gccjit_piece *piece)
{
  return piece->index + (piece->storage == DVT_GCCJIT_IN_FLOATING ? signature->general_count : 0);
}

/* Whether PIECE is a whole parameter, which GCC passes as it is. */
static inline bool dvt_gccjit_is_direct(const dvt_gccjit_signature *signature,
                                        const struct dvt_gccjit_piece *piece)
{
  return piece->storage < DVT_GCCJIT_IN_WORD &&
         signature->registers[dvt_gccjit_register_of(signature, piece)] ==
             signature->params[piece->param];
}

/* Copies the arguments with which FUNCTION's frame was entered to its parameters. */
void dvt_gccjit_receive(const struct dvt_gccjit_site *site, const dvt_gccjit_function *function);
/* INTO takes the result, unless that is void. */
void dvt_gccjit_emit_call(const struct dvt_gccjit_site *site, const dvt_gccjit_signature *signature,
                          gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments,
                          gcc_jit_lvalue *into);
/* Whether a tail call from FRAME must first see that the area is large enough. */
bool dvt_gccjit_may_outgrow(const struct dvt_gccjit_frame *frame,
                            const dvt_gccjit_signature *signature);
gcc_jit_type *dvt_gccjit_tail_type(const struct dvt_gccjit_site *site);
/* These end the block. A gate passes its registers on to CODE, with an area that holds ROOM. */
void dvt_gccjit_emit_gate(const struct dvt_gccjit_site *start, gcc_jit_rvalue *code,
                          gcc_jit_type *room);
void dvt_gccjit_emit_sibling(const struct dvt_gccjit_site *start,
                             const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                             gcc_jit_rvalue *const *arguments);
void dvt_gccjit_emit_return(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);
/* CALL returns the site's tail type, takes only registers, and has a callee that GCC cannot see. */
void dvt_gccjit_require_tail(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call);

/* Tables whose keys are any bytes, pointers for the most part. */

static inline void *dvt_gccjit_recall(const struct dvt_names *table, const void *key, size_t size)
{
  return dvt_names_find(table, key, size);
}

static inline void dvt_gccjit_remember(struct dvt_arena *arena, struct dvt_names *table,
                                       const void *key, size_t size, void *object)
{
  dvt_names_enter(arena, table, dvt_arena_copy(arena, key, size, 1), size)->object = object;
}

/* Short forms of libgccjit's commonest calls. */

static inline gcc_jit_rvalue *dvt_gccjit_read(gcc_jit_lvalue *lvalue)
{
  return gcc_jit_lvalue_as_rvalue(lvalue);
}

static inline void dvt_gccjit_set(const struct dvt_gccjit_site *site, gcc_jit_lvalue *to,
                                  gcc_jit_rvalue *from)
{
  gcc_jit_block_add_assignment(site->block, site->where, to, from);
}

static inline gcc_jit_rvalue *dvt_gccjit_cast(const dvt_gccjit *layer, gcc_jit_rvalue *value,
                                              gcc_jit_type *type)
{
  if (gcc_jit_rvalue_get_type(value) == type)
    return value;
  return gcc_jit_context_new_cast(layer->jit, NULL, value, type);
}

static inline gcc_jit_rvalue *dvt_gccjit_bitcast(const dvt_gccjit *layer, gcc_jit_rvalue *value,
                                                 gcc_jit_type *type)
{
  return gcc_jit_context_new_bitcast(layer->jit, NULL, value, type);
}

static inline gcc_jit_rvalue *dvt_gccjit_word(const dvt_gccjit *layer, uint64_t value)
{
  return gcc_jit_context_new_rvalue_from_long(layer->jit, layer->word_type, (long)value);
}

static inline gcc_jit_lvalue *dvt_gccjit_new_local(const struct dvt_gccjit_site *site,
                                                   gcc_jit_type *type, const char *name)
{
  return gcc_jit_function_new_local(gcc_jit_block_get_function(site->block), NULL, type, name);
}

static inline gcc_jit_block *dvt_gccjit_new_block(const struct dvt_gccjit_site *site)
{
  return gcc_jit_function_new_block(gcc_jit_block_get_function(site->block), NULL);
}

#endif
