/* Modules of IR: reading them, building them, checking them and printing them.

   Everything here belongs to its module's context. Names and arrays are copied. A call that fails,
   or is given the NULL of an earlier failure, spoils its module: the module will not verify or
   compile, so a front end checks once, at the end. An array follows its length, and may be NULL
   when that is 0. */
#ifndef DOVETAIL_IR_H
#define DOVETAIL_IR_H

#include "context.h"
#include "opcode.h"

DVT_BEGIN_API

typedef struct dvt_module dvt_module;
typedef struct dvt_type dvt_type;
typedef struct dvt_signature dvt_signature;
typedef struct dvt_function dvt_function;
typedef struct dvt_data dvt_data;
typedef struct dvt_block dvt_block;
typedef struct dvt_value dvt_value; /* a local, a global's address or a literal */

enum dvt_linkage { DVT_LINKAGE_INTERNAL, DVT_LINKAGE_EXPORT, DVT_LINKAGE_EXTERN };

/* The ways in which the targets' C compilers lay out data. */
enum dvt_data_model {
  DVT_MODEL_LP64,
  DVT_MODEL_ILP32,
  DVT_MODEL_ILP32_ALIGN4, /* i64 and f64 are aligned to 4 bytes only */
  DVT_MODEL_COUNT
};

/* ---- Modules ---- */

dvt_module *dvt_module_new(dvt_context *ctx, const char *name);

/* These parse and verify. NAME is what errors call the text. */
dvt_module *dvt_module_parse(dvt_context *ctx, const char *name, const char *text, size_t length);
dvt_module *dvt_module_parse_file(dvt_context *ctx, const char *path);
dvt_module *dvt_module_parse_stream(dvt_context *ctx, const char *name, FILE *stream);

/* Costs nothing if the module has not changed since it last passed. */
bool dvt_module_verify(dvt_module *module);

/* The text form, which parses back to the same module. */
const char *dvt_module_to_string(const dvt_module *module);
bool dvt_module_print(const dvt_module *module, FILE *stream);
/* The same, with `loc` lines, so that the locations come back too. */
const char *dvt_module_to_string_with_locations(const dvt_module *module);
bool dvt_module_print_with_locations(const dvt_module *module, FILE *stream);

/* Where in the front end's source everything built from now on comes from. */
void dvt_module_set_location(dvt_module *module, dvt_location where);

dvt_context *dvt_module_context(const dvt_module *module);
const char *dvt_module_name(const dvt_module *module);
size_t dvt_module_function_count(const dvt_module *module);
dvt_function *dvt_module_function(const dvt_module *module, size_t index);

/* NULL, with no error, if there is none. Names have no '@'. */
dvt_function *dvt_module_find_function(const dvt_module *module, const char *name);
dvt_data *dvt_module_find_data(const dvt_module *module, const char *name);
const dvt_type *dvt_module_find_struct(const dvt_module *module, const char *name);
const dvt_signature *dvt_module_find_signature(const dvt_module *module, const char *name);

/* ---- Types ---- */

/* DVT_I8 to DVT_PTR. Scalar types serve every module and context. */
const dvt_type *dvt_type_scalar(enum dvt_type_kind kind);
/* `signed i8` or `signed i16`, for a signature. Anywhere else it is the plain type. */
const dvt_type *dvt_type_signed(enum dvt_type_kind kind);
const dvt_type *dvt_module_new_struct(dvt_module *module, const char *name, size_t count,
                                      const dvt_type *const *fields);
/* An array is only ever a field, or an element of one. */
const dvt_type *dvt_module_new_array(dvt_module *module, size_t count, const dvt_type *element);

enum dvt_type_kind dvt_type_get_kind(const dvt_type *type);
size_t dvt_type_size(const dvt_type *type, enum dvt_data_model model);
size_t dvt_type_alignment(const dvt_type *type, enum dvt_data_model model);
/* The fields of a struct, or the elements of an array. */
size_t dvt_type_member_count(const dvt_type *type);
const dvt_type *dvt_type_member(const dvt_type *type, size_t index);
size_t dvt_type_member_offset(const dvt_type *type, size_t index, enum dvt_data_model model);

/* ---- Signatures ---- */

/* NAME may be NULL. CONVENTION is "tail", "c" or another convention's name; NULL is "tail". */
const dvt_signature *dvt_module_new_signature(dvt_module *module, const char *name,
                                              const char *convention, size_t param_count,
                                              const dvt_type *const *params, size_t result_count,
                                              const dvt_type *const *results);
/* The same, with `...` after the parameters. */
const dvt_signature *dvt_module_new_variadic_signature(dvt_module *module, const char *name,
                                                       const char *convention, size_t param_count,
                                                       const dvt_type *const *params,
                                                       size_t result_count,
                                                       const dvt_type *const *results);

const char *dvt_signature_convention(const dvt_signature *signature);
bool dvt_signature_is_variadic(const dvt_signature *signature);
size_t dvt_signature_param_count(const dvt_signature *signature);
const dvt_type *dvt_signature_param(const dvt_signature *signature, size_t index);
size_t dvt_signature_result_count(const dvt_signature *signature);
const dvt_type *dvt_signature_result(const dvt_signature *signature, size_t index);

/* ---- Data ---- */

/* An ALIGNMENT of 0 is the default, 16. Items are packed with no padding. */
dvt_data *dvt_module_new_data(dvt_module *module, const char *name, enum dvt_linkage linkage,
                              bool is_const, size_t alignment);
/* VALUE is a literal or a global's address. */
bool dvt_data_add_value(dvt_data *data, const dvt_type *type, dvt_value *value);
/* A global's address, plus OFFSET bytes. */
bool dvt_data_add_address(dvt_data *data, dvt_value *address, int64_t offset);
bool dvt_data_add_bytes(dvt_data *data, size_t count, const char *bytes);
bool dvt_data_add_zeros(dvt_data *data, size_t count);
dvt_value *dvt_data_address(dvt_data *data);

/* ---- Functions ---- */

dvt_function *dvt_module_new_function(dvt_module *module, const char *name,
                                      enum dvt_linkage linkage, const dvt_signature *signature);

/* The names of locals and blocks are hints, and may be NULL: they are made distinct. */
dvt_value *dvt_function_new_local(dvt_function *function, const dvt_type *type, const char *name);
/* The first block is the entry. */
dvt_block *dvt_function_new_block(dvt_function *function, const char *name);
/* A parameter is a local like any other. NAME, unless it is NULL, renames it. */
dvt_value *dvt_function_param(dvt_function *function, size_t index, const char *name);
dvt_value *dvt_function_address(dvt_function *function);

const char *dvt_function_name(const dvt_function *function);
enum dvt_linkage dvt_function_linkage(const dvt_function *function);
const dvt_signature *dvt_function_signature(const dvt_function *function);
/* NULL, with no error, if there is none. */
dvt_value *dvt_function_find_local(dvt_function *function, const char *name);
dvt_block *dvt_function_find_block(dvt_function *function, const char *name);

/* ---- Values ---- */

/* Bare literals: each use takes the type that its place needs. */
dvt_value *dvt_module_int(dvt_module *module, int64_t value);
dvt_value *dvt_module_float(dvt_module *module, double value);
/* A literal that carries a type, for a place that names none: a variadic argument, say. */
dvt_value *dvt_value_with_type(dvt_value *literal, const dvt_type *type);
/* A literal of the scalar TYPE with exactly these low bits: a NaN with a payload, say. */
dvt_value *dvt_module_bits(dvt_module *module, const dvt_type *type, uint64_t bits);

/* NULL for a bare literal. */
const dvt_type *dvt_value_type(const dvt_value *value);
/* Renames a local, and returns it. */
dvt_value *dvt_value_set_name(dvt_value *local, const char *name);

/* ---- Instructions ----

   Each is checked, and added at the end of BLOCK. One that has a result puts it in a new local, and
   returns that. A local is read when the instruction that uses it runs. */

bool dvt_block_assign(dvt_block *block, dvt_value *local, dvt_value *value);
/* Reads all the values, then writes all the locals. */
bool dvt_block_assign_all(dvt_block *block, size_t count, dvt_value *const *locals,
                          dvt_value *const *values);

/* DVT_OP_COPY, or arithmetic on one operand: DVT_OP_NEG, DVT_OP_CLZ, DVT_OP_SQRT, ... */
dvt_value *dvt_block_unary(dvt_block *block, enum dvt_op op, dvt_value *operand);
/* Arithmetic on two operands, or a comparison. */
dvt_value *dvt_block_binary(dvt_block *block, enum dvt_op op, dvt_value *left, dvt_value *right);
/* DVT_OP_SADD_OVERFLOW to DVT_OP_UMUL_OVERFLOW. Returns the wrapped result. *OVERFLOWED becomes an
   i32 local that is 1 if the true result does not fit, and otherwise 0. */
dvt_value *dvt_block_overflow(dvt_block *block, enum dvt_op op, dvt_value *left, dvt_value *right,
                              dvt_value **overflowed);
/* DVT_OP_SEXT to DVT_OP_INTTOPTR. */
dvt_value *dvt_block_convert(dvt_block *block, enum dvt_op op, const dvt_type *type,
                             dvt_value *operand);
dvt_value *dvt_block_select(dvt_block *block, dvt_value *condition, dvt_value *if_true,
                            dvt_value *if_false);

dvt_value *dvt_block_alloca(dvt_block *block, size_t size, size_t alignment);
dvt_value *dvt_block_index(dvt_block *block, dvt_value *base, dvt_value *index,
                           const dvt_type *element);
/* The same, with elements of SIZE bytes. */
dvt_value *dvt_block_index_bytes(dvt_block *block, dvt_value *base, dvt_value *index, size_t size);
dvt_value *dvt_block_load(dvt_block *block, const dvt_type *type, dvt_value *address,
                          int64_t offset);
bool dvt_block_store(dvt_block *block, const dvt_type *type, dvt_value *value, dvt_value *address,
                     int64_t offset);
/* The same, for a scalar that is unaligned or volatile. */
dvt_value *dvt_block_load_with_access(dvt_block *block, const dvt_type *type, dvt_value *address,
                                      int64_t offset, enum dvt_access access);
bool dvt_block_store_with_access(dvt_block *block, const dvt_type *type, dvt_value *value,
                                 dvt_value *address, int64_t offset, enum dvt_access access);

/* As in C. LENGTH and BYTE are any integers. */
bool dvt_block_memcpy(dvt_block *block, dvt_value *dest, dvt_value *source, dvt_value *length);
bool dvt_block_memmove(dvt_block *block, dvt_value *dest, dvt_value *source, dvt_value *length);
bool dvt_block_memset(dvt_block *block, dvt_value *dest, dvt_value *byte, dvt_value *length);

dvt_value *dvt_block_make(dvt_block *block, const dvt_type *type, size_t count,
                          dvt_value *const *fields);
dvt_value *dvt_block_extract(dvt_block *block, dvt_value *structure, size_t field);
/* A copy of STRUCTURE with one field replaced. */
dvt_value *dvt_block_insert(dvt_block *block, dvt_value *structure, size_t field, dvt_value *value);

/* Calls a function that has one result. */
dvt_value *dvt_block_call(dvt_block *block, dvt_function *callee, size_t count,
                          dvt_value *const *args);
dvt_value *dvt_block_call_pointer(dvt_block *block, dvt_value *callee,
                                  const dvt_signature *signature, size_t count,
                                  dvt_value *const *args);
/* Calls any function, and puts its results in the given locals; with none, drops them. */
bool dvt_block_call_into(dvt_block *block, dvt_function *callee, size_t count,
                         dvt_value *const *args, size_t result_count, dvt_value *const *results);
bool dvt_block_call_pointer_into(dvt_block *block, dvt_value *callee,
                                 const dvt_signature *signature, size_t count,
                                 dvt_value *const *args, size_t result_count,
                                 dvt_value *const *results);

/* In a variadic function: how many extra arguments there are, and one of them. */
dvt_value *dvt_block_vacount(dvt_block *block);
dvt_value *dvt_block_vaarg(dvt_block *block, const dvt_type *type, dvt_value *index);

/* A continuation resumes at TARGET, whose first instruction receives what the cut passes. */
dvt_value *dvt_block_continuation(dvt_block *block, dvt_block *target);
bool dvt_block_receive(dvt_block *block, size_t count, dvt_value *const *locals);

/* ---- Terminators: each block ends in exactly one ---- */

typedef struct dvt_switch_case {
  int64_t value;
  dvt_block *target;
} dvt_switch_case;

bool dvt_block_jump(dvt_block *block, dvt_block *target);
bool dvt_block_branch(dvt_block *block, dvt_value *condition, dvt_block *if_true,
                      dvt_block *if_false);
/* The same, with a hint of how often IF_TRUE is taken. */
bool dvt_block_branch_with_likelihood(dvt_block *block, dvt_value *condition, dvt_block *if_true,
                                      dvt_block *if_false, enum dvt_likelihood likelihood);
bool dvt_block_switch(dvt_block *block, dvt_value *value, dvt_block *otherwise, size_t count,
                      const dvt_switch_case *cases);
bool dvt_block_return(dvt_block *block, size_t count, dvt_value *const *results);
bool dvt_block_tail(dvt_block *block, dvt_function *callee, size_t count, dvt_value *const *args);
bool dvt_block_tail_pointer(dvt_block *block, dvt_value *callee, const dvt_signature *signature,
                            size_t count, dvt_value *const *args);
bool dvt_block_cut(dvt_block *block, dvt_value *continuation, size_t count, dvt_value *const *args);
bool dvt_block_trap(dvt_block *block);

bool dvt_block_is_terminated(const dvt_block *block);
dvt_function *dvt_block_function(const dvt_block *block);

/* In C, these spell a length and an array: dvt_block_tail(block, loop, DVT_VALUES(n, sum)). */
#define DVT_LIST_OF(T, ...) (sizeof((T[]){__VA_ARGS__}) / sizeof(T)), ((T[]){__VA_ARGS__})
#define DVT_VALUES(...) DVT_LIST_OF(dvt_value *, __VA_ARGS__)
#define DVT_TYPES(...) DVT_LIST_OF(const dvt_type *, __VA_ARGS__)

DVT_END_API

#endif
