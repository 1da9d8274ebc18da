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
#include "ir/limits.h"
#include "lowering/gccjit/layer/host.h"
#include "support/context.h"
#include "support/names.h"

/* The object ABIs, which doc/internals/layer.md describes. A change to one needs a new name. */
#define DVT_GCCJIT_ABI "gccjit1"
#define DVT_GCCJIT_PINNED_ABI "gccjit1-all-registers"
enum {
  DVT_GCCJIT_MAX_REGISTERS = DVT_GCCJIT_MAX_GENERAL + DVT_GCCJIT_MAX_FLOATING,
  DVT_GCCJIT_MAX_PIECES = 16, /* a struct of more scalars travels whole */
  DVT_GCCJIT_LEAST_AREA = 16  /* words, the capacity included */
};

struct dvt_gccjit {
  dvt_context *ctx;
  gcc_jit_context *jit;
  const struct dvt_gccjit_host *host;
  const char *abi;
  bool is_public;            /* the context is a user's */
  bool checks_tail_position; /* see dvt_gccjit_checks_tail_position */
  dvt_gccjit *parent, *root, *first_child, *next_sibling;
  struct dvt_arena *arena;
  struct dvt_arena *scratch; /* reset between statements */
  uint64_t names_made;       /* counted at the root */
  gcc_jit_type *void_type, *address_type, *double_type;
  gcc_jit_type *word_type;    /* of the shuffle area: 64 bits on every host */
  gcc_jit_type *uintptr_type; /* of a general register */

  uint32_t pinned_count;
  gcc_jit_lvalue *pinned[DVT_GCCJIT_MAX_PINNED];
  gcc_jit_rvalue *pinned_entry; /* made at its first use */

  struct dvt_names signatures, c_signatures; /* by their types */
  struct dvt_names shapes;                   /* by type */
  struct dvt_names frames;                   /* by gcc_jit_function */
  struct dvt_names temporaries;              /* by gcc_jit_function and type */
  struct dvt_names growers;                  /* by signature and result */
  struct dvt_names trampolines;              /* by the types of a call */
  struct dvt_names forms;                    /* of tail calls, by block */
  struct dvt_names symbols;                  /* their signatures, by symbol */
  struct dvt_names claims;
  struct dvt_names users_names; /* a module's globals that look like fresh names */
};

/* Where statements are being added: at the end of BLOCK. */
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
  DVT_GCCJIT_IN_GENERAL, /* the pinned registers are numbered after C's */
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
  uint32_t size, offset; /* in the argument, if it has no bit-fields */
  uint32_t param;
  enum dvt_gccjit_storage storage;
  uint32_t index; /* of the register, word or field */
};

/* How a type is cut into pieces. SIZE is known unless it is one whole piece; with bit-fields it
   is an upper bound. */
struct dvt_gccjit_shape {
  const struct dvt_gccjit_piece *pieces;
  uint32_t count, size;
  bool has_bit_fields;
  gcc_jit_type *proxy; /* see dvt_gccjit_c_type; NULL for most */
};

struct dvt_gccjit_signature {
  dvt_gccjit *layer;
  gcc_jit_type *result;
  gcc_jit_type *const *params;
  uint32_t param_count;
  gcc_jit_type *pointer_type;
  bool is_c; /* it keeps the C ABI, and of what follows has only RETURNS and CODE_TYPE */

  bool result_in_memory; /* its address is in the second floating register */
  struct dvt_gccjit_piece *pieces;
  uint32_t piece_count;

  /* The function as GCC sees it: the general registers come first. */
  gcc_jit_type *returns, *code_type;
  gcc_jit_type *registers[DVT_GCCJIT_MAX_REGISTERS];
  uint32_t general_count, floating_count;
  uint32_t pinned_count; /* these are not parameters, but global register variables */

  /* What does not fit: struct { words[], whole pieces... }. Word 0 is the area's capacity in
     bytes. LAYOUT is NULL if the registers are enough. */
  gcc_jit_type *layout;
  gcc_jit_type *room; /* an area that can hold it */
  gcc_jit_field **fields;
  uint32_t word_count, field_count;

  gcc_jit_struct *far_params; /* the parameters past DVT_GCCJIT_NEAR_PARAMS, or NULL */
};

/* A gcc_jit_function in which functions of the layer live. */
struct dvt_gccjit_frame {
  gcc_jit_function *jit;
  gcc_jit_type *result;  /* as the user declared it */
  gcc_jit_type *returns; /* as GCC sees it: void if the result goes to RESULT_ADDRESS */
  const dvt_gccjit_signature *signature; /* by which it was entered; NULL if from C */
  gcc_jit_rvalue *area, *result_address; /* as doubles, or NULL */
  bool is_gated;                         /* its area is large enough for all its tail calls */
  bool is_variadic;
  gcc_jit_lvalue *stack_mark; /* the stack pointer on entry, if the body may call alloca */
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

/* The host must be one that dvt_gccjit_refusal lets through. */
dvt_gccjit *dvt_gccjit_make(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit);
/* A C identifier like NAME, which nothing else in the family of contexts has. */
const char *dvt_gccjit_fresh_name(dvt_gccjit *layer, const char *name);
/* TEXT is lines of assembly that start with a tab, or is empty. */
void dvt_gccjit_add_text(dvt_gccjit *layer, const struct dvt_text *text);
/* The same, but the assembler skips it if any layer of the context has added the same text. */
void dvt_gccjit_add_text_once(dvt_gccjit *layer, const struct dvt_text *text);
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
/* Defines a function of the layer's own, which GCC cannot inline. Returns the start of its first
   block, and puts its address in *CODE. */
struct dvt_gccjit_site dvt_gccjit_open_helper(dvt_gccjit *layer, const char *name,
                                              struct dvt_gccjit_prototype prototype,
                                              gcc_jit_rvalue **code);

/* emit.c */

/* BITS, cut to the integer TYPE. libgccjit's own constants are no wider than the host's long. */
gcc_jit_rvalue *dvt_gccjit_integer(const dvt_gccjit *layer, gcc_jit_type *type, uint64_t bits);
/* The size of TYPE. The first is a pointer, which GCC folds to a constant even at -O0; the second
   is a uintptr_type. */
gcc_jit_rvalue *dvt_gccjit_end_of(const dvt_gccjit *layer, gcc_jit_type *type);
gcc_jit_rvalue *dvt_gccjit_size_of(const dvt_gccjit *layer, gcc_jit_type *type);
/* A call to the builtin function NAME. ARGUMENT is NULL if it takes none. */
gcc_jit_rvalue *dvt_gccjit_call_builtin(const dvt_gccjit *layer, const char *name,
                                        gcc_jit_rvalue *argument);
/* A new local that holds VALUE. */
gcc_jit_rvalue *dvt_gccjit_copy(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);
/* Adds CALL to the block, and returns the local that holds its result; NULL for void. */
gcc_jit_rvalue *dvt_gccjit_keep_result(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call);
/* A copy of the scalar VALUE, of which GCC knows nothing. */
gcc_jit_rvalue *dvt_gccjit_launder(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);
/* Makes GCC keep VALUE, and take it that anyone may use what it points to. */
void dvt_gccjit_expose(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);
/* Goes on in a new block if LEFT OP RIGHT holds, which is likely, and else leaves for OTHERWISE. */
void dvt_gccjit_require(struct dvt_gccjit_site *site, gcc_jit_rvalue *left,
                        enum gcc_jit_comparison op, gcc_jit_rvalue *right,
                        gcc_jit_block *otherwise);
/* Ends the block by returning VALUE, which may be a call with no result. */
void dvt_gccjit_return_value(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);
/* Ends a frame's block by returning, with a result that nobody will read. */
void dvt_gccjit_return_anything(const struct dvt_gccjit_site *site);
/* The result type that GCC must see on a required tail call from the site. */
gcc_jit_type *dvt_gccjit_tail_type(const struct dvt_gccjit_site *site);
/* Ends the block with CALL as a required tail call. GCC must have no ground to refuse it, and must
   not see its callee. Its type is the site's tail type. */
void dvt_gccjit_require_tail(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call);

/* A jump within a frame frees no alloca, as a tail call must. The first of these, at the frame's
   entry, notes the stack pointer; the second, before a jump, puts it back if it has moved. */
void dvt_gccjit_mark_stack(const struct dvt_gccjit_site *site);
void dvt_gccjit_restore_stack(struct dvt_gccjit_site *site);

/* The one local of TYPE that the site's function has for short-lived values. */
gcc_jit_lvalue *dvt_gccjit_temporary(const struct dvt_gccjit_site *site, gcc_jit_type *type);

/* Several of GCC's passes compare each access to memory with all those before it, back to the last
   statement that may touch any memory. Called before each STEP of a long run of accesses, this
   adds such a statement every few dozen steps. */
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

/* types.c */

gcc_jit_type *dvt_gccjit_unqualified(gcc_jit_type *type);
const struct dvt_gccjit_shape *dvt_gccjit_shape_of(dvt_gccjit *layer, gcc_jit_type *type);
/* The unqualified type to give libgccjit, for it to pass a TYPE as a C compiler does. That is
   TYPE itself, but for a few structs with bit-fields. */
gcc_jit_type *dvt_gccjit_c_type(dvt_gccjit *layer, gcc_jit_type *type);
/* VALUE as TYPE, where one of the two types is dvt_gccjit_c_type of the other. */
gcc_jit_rvalue *dvt_gccjit_convert(const dvt_gccjit *layer, gcc_jit_rvalue *value,
                                   gcc_jit_type *type);
/* The size of a number that is not complex, or 0. */
uint32_t dvt_gccjit_number_size(const dvt_gccjit *layer, gcc_jit_type *type);
bool dvt_gccjit_is_signed(const dvt_gccjit *layer, gcc_jit_type *type);
/* Whether a VALUE may stand in a PLACE, with no change to its bits. */
bool dvt_gccjit_accepts(const dvt_gccjit *layer, gcc_jit_type *place, gcc_jit_type *value);
/* POINTER is a function pointer type. */
bool dvt_gccjit_is_variadic(gcc_jit_type *pointer);

/* signature.c. TYPES holds the result and then the parameters. */

dvt_gccjit_signature *dvt_gccjit_c_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                                uint32_t param_count);
dvt_gccjit_signature *dvt_gccjit_signature_of(dvt_gccjit *layer, gcc_jit_type *const *types,
                                              uint32_t param_count);

/* "int (int, double)", for messages. */
const char *dvt_gccjit_signature_text(struct dvt_arena *arena,
                                      const dvt_gccjit_signature *signature);
/* Text that is the same for two signatures if their types have the same structure. */
const char *dvt_gccjit_signature_structure(dvt_gccjit *layer,
                                           const dvt_gccjit_signature *signature);

/* symbols.c: the names by which functions link. IS_C is whether the function keeps the C ABI. */

const char *dvt_gccjit_symbol_of(dvt_gccjit *layer, const char *name, bool is_c);
/* The same for the assembler, in quotes if it needs them. */
const char *dvt_gccjit_symbol_text(dvt_gccjit *layer, const char *name, bool is_c);
/* Gives the function at LABEL the symbol of NAME. */
void dvt_gccjit_export(dvt_gccjit *layer, const char *name, bool is_c, const char *label);
/* False if the layer or a parent has exported LABEL, the label of NAME, already. */
bool dvt_gccjit_claim_export(dvt_gccjit *layer, const char *name, const char *label);

/* A name that is exported or imported. An entry keeps the C ABI though its signature does not. */
struct dvt_gccjit_linked_name {
  gcc_jit_location *where;
  const char *name;
  bool is_c;
  const dvt_gccjit_signature *signature;
};

/* It is a misuse if LAYER, an ancestor or a descendant has the name with another signature.
   An export's signature is also written into the object. */
void dvt_gccjit_declare_name(dvt_gccjit *layer, const struct dvt_gccjit_linked_name *linked,
                             bool is_export);
/* It is a misuse if the loaded object that holds CODE says that it has another signature. */
void dvt_gccjit_check_loaded(dvt_gccjit *layer, const struct dvt_gccjit_linked_name *linked,
                             void *code);

/* function.c */

struct dvt_gccjit_declaration {
  gcc_jit_location *where;
  enum gcc_jit_function_kind kind;
  const dvt_gccjit_signature *signature;
  const char *name;
  const char *const *param_names; /* or NULL */
  bool is_filled_by_user;         /* the user fills its blocks, and may call alloca there */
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

static inline bool dvt_gccjit_is_pinned(const dvt_gccjit_signature *signature,
                                        const struct dvt_gccjit_piece *piece)
{
  return piece->storage == DVT_GCCJIT_IN_GENERAL && piece->index >= signature->general_count;
}

/* Whether PIECE is a whole parameter, which GCC passes as it is. */
static inline bool dvt_gccjit_is_direct(const dvt_gccjit_signature *signature,
                                        const struct dvt_gccjit_piece *piece)
{
  return piece->storage < DVT_GCCJIT_IN_WORD && !dvt_gccjit_is_pinned(signature, piece) &&
         signature->registers[dvt_gccjit_register_of(signature, piece)] ==
             signature->params[piece->param];
}

/* Copies the arguments with which FUNCTION's frame was entered to its parameters. */
void dvt_gccjit_receive(const struct dvt_gccjit_site *site, const dvt_gccjit_function *function);
/* INTO takes the result, unless that is void. */
void dvt_gccjit_emit_call(const struct dvt_gccjit_site *site, const dvt_gccjit_signature *signature,
                          gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments,
                          gcc_jit_lvalue *into);
/* An ordinary call in either convention. Returns the local that holds the result; NULL for void. */
gcc_jit_rvalue *dvt_gccjit_call_and_keep(const struct dvt_gccjit_site *site,
                                         const dvt_gccjit_signature *signature,
                                         gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments);
/* Whether a tail call from FRAME must first see that the area is large enough. */
bool dvt_gccjit_may_outgrow(const struct dvt_gccjit_frame *frame,
                            const dvt_gccjit_signature *signature);
/* These end the block. A gate passes its registers on to CODE, with an area that holds ROOM. */
void dvt_gccjit_emit_gate(const struct dvt_gccjit_site *start, gcc_jit_rvalue *code,
                          gcc_jit_type *room);
void dvt_gccjit_emit_sibling(const struct dvt_gccjit_site *start,
                             const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                             gcc_jit_rvalue *const *arguments);
void dvt_gccjit_emit_return(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value);

/* pinned.c: the all-registers convention. */

/* Puts a new layer's functions in that convention. It reserves registers in all of the context.
   False if the host has none to pin. An ordinary call into the convention may stand anywhere, but a
   sibling call into it only in a frame that has a signature. */
bool dvt_gccjit_pin_registers(dvt_gccjit *layer);
/* A call from a function that must preserve the pinned registers. REGISTERS holds the callee's
   parameters, and PINNED its signature's pinned_count values. */
gcc_jit_rvalue *dvt_gccjit_enter_pinned(const struct dvt_gccjit_site *site,
                                        const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                                        gcc_jit_rvalue *const *registers,
                                        gcc_jit_rvalue *const *pinned);

/* c_call.c: tail calls to functions with the C ABI. */

struct dvt_gccjit_c_call {
  gcc_jit_type *result;
  uint32_t count, named; /* the arguments, and how many of them the prototype names */
  bool variadic;
  gcc_jit_type *const *types; /* of all COUNT arguments */
};

/* The call of a C function with the types of SIGNATURE, in the scratch arena. */
struct dvt_gccjit_c_call dvt_gccjit_c_call_of(dvt_gccjit *layer,
                                              const dvt_gccjit_signature *signature);
/* Ends the block, in any frame whose function GCC cannot see a use of. CODE is a pointer whose
   target GCC cannot see. The arguments have CALL's types and no side effects; they get C's
   promotions here. */
enum dvt_gccjit_form dvt_gccjit_emit_c_tail(const struct dvt_gccjit_site *site,
                                            const struct dvt_gccjit_c_call *call,
                                            gcc_jit_rvalue *code, gcc_jit_rvalue *const *arguments);

/* An ordinary call, with the same promotions. */
gcc_jit_rvalue *dvt_gccjit_c_call_value(const struct dvt_gccjit_site *site,
                                        const struct dvt_gccjit_c_call *call, gcc_jit_rvalue *code,
                                        gcc_jit_rvalue *const *arguments);

static inline gcc_jit_type *dvt_gccjit_c_pointer_type(const dvt_gccjit *layer,
                                                      const struct dvt_gccjit_c_call *call)
{
  return gcc_jit_context_new_function_ptr_type(layer->jit, NULL, call->result, (int)call->named,
                                               (gcc_jit_type **)call->types, call->variadic);
}

/* trampoline.c. This ends the block. */
void dvt_gccjit_emit_bounce(const struct dvt_gccjit_site *start,
                            const struct dvt_gccjit_c_call *call, gcc_jit_rvalue *code,
                            gcc_jit_rvalue *const *arguments);

/* landing.c. A landing's call has no more bytes of stack arguments than twice the size of CALL. */

/* Leaves RECORD where the callees of the site's function will find it. */
void dvt_gccjit_publish_record(const struct dvt_gccjit_site *site, gcc_jit_rvalue *record,
                               gcc_jit_type *call);
/* One indirect call must be added between these two, and it gets a landing. */
void dvt_gccjit_begin_landing(const struct dvt_gccjit_site *site, gcc_jit_type *call);
void dvt_gccjit_end_landing(const struct dvt_gccjit_site *site);
/* The record of the trampoline that called the site's function. Leaves for ABSENT if none did. */
gcc_jit_rvalue *dvt_gccjit_find_record(struct dvt_gccjit_site *site, gcc_jit_block *absent);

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
  return dvt_gccjit_integer(layer, layer->word_type, value);
}

static inline gcc_jit_rvalue *dvt_gccjit_uintptr(const dvt_gccjit *layer, uint64_t value)
{
  return dvt_gccjit_integer(layer, layer->uintptr_type, value);
}

/* The result has the type of LEFT. */
static inline gcc_jit_rvalue *dvt_gccjit_compute(const dvt_gccjit *layer, gcc_jit_rvalue *left,
                                                 enum gcc_jit_binary_op op, gcc_jit_rvalue *right)
{
  return gcc_jit_context_new_binary_op(layer->jit, NULL, op, gcc_jit_rvalue_get_type(left), left,
                                       right);
}

/* The TYPE at the pointer ADDRESS. */
static inline gcc_jit_lvalue *dvt_gccjit_at(const dvt_gccjit *layer, gcc_jit_rvalue *address,
                                            gcc_jit_type *type)
{
  return gcc_jit_rvalue_dereference(dvt_gccjit_cast(layer, address, gcc_jit_type_get_pointer(type)),
                                    NULL);
}

static inline gcc_jit_rvalue *dvt_gccjit_param(const struct dvt_gccjit_site *site, uint32_t index)
{
  return gcc_jit_param_as_rvalue(
      gcc_jit_function_get_param(gcc_jit_block_get_function(site->block), (int)index));
}

static inline const char *dvt_gccjit_type_name(gcc_jit_type *type)
{
  return gcc_jit_object_get_debug_string(gcc_jit_type_as_object(type));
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
