/* The builder's public functions for instructions. Each only fills in a draft from its arguments.
 */
#include "ir/build/draft.h"

bool dvt_block_assign(dvt_block *block, dvt_value *local, dvt_value *value)
{
  return dvt_block_assign_all(block, 1, &local, &value);
}

bool dvt_block_assign_all(dvt_block *block, size_t count, dvt_value *const *locals,
                          dvt_value *const *values)
{
  if (!count)
    return block;
  return dvt_draft_add(
      block,
      (struct dvt_draft){.op = DVT_OP_COPY, .dests = {count, locals}, .args = {count, values}});
}

dvt_value *dvt_block_unary(dvt_block *block, enum dvt_op op, dvt_value *operand)
{
  const bool fits = op == DVT_OP_COPY || dvt_op_is_unary(op);
  return dvt_draft_add_value(
      block,
      (struct dvt_draft){.op = op, .misused = fits ? NULL : __func__, .args = {1, &operand}});
}

dvt_value *dvt_block_binary(dvt_block *block, enum dvt_op op, dvt_value *left, dvt_value *right)
{
  const bool fits = (dvt_op_is_arithmetic(op) && !dvt_op_is_unary(op)) || dvt_op_is_comparison(op);
  dvt_value *const args[] = {left, right};
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = op, .misused = fits ? NULL : __func__, .args = {2, args}});
}

dvt_value *dvt_block_overflow(dvt_block *block, enum dvt_op op, dvt_value *left, dvt_value *right,
                              dvt_value **overflowed)
{
  dvt_value *const args[] = {left, right};
  dvt_value *flag = NULL;
  dvt_value *result = dvt_draft_add_value(
      block, (struct dvt_draft){.op = op,
                                .misused = dvt_op_checks_overflow(op) ? NULL : __func__,
                                .flag = &flag,
                                .args = {2, args}});
  if (overflowed)
    *overflowed = result ? flag : NULL;
  return result;
}

dvt_value *dvt_block_convert(dvt_block *block, enum dvt_op op, const dvt_type *type,
                             dvt_value *operand)
{
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = op,
                                .misused = dvt_op_is_conversion(op) ? NULL : __func__,
                                .type = type,
                                .args = {1, &operand}});
}

dvt_value *dvt_block_select(dvt_block *block, dvt_value *condition, dvt_value *if_true,
                            dvt_value *if_false)
{
  dvt_value *const args[] = {condition, if_true, if_false};
  return dvt_draft_add_value(block, (struct dvt_draft){.op = DVT_OP_SELECT, .args = {3, args}});
}

dvt_value *dvt_block_alloca(dvt_block *block, size_t size, size_t alignment)
{
  return dvt_draft_add_value(block, (struct dvt_draft){.op = DVT_OP_ALLOCA,
                                                       .type = dvt_type_scalar(DVT_PTR),
                                                       .size = size,
                                                       .alignment = alignment});
}

dvt_value *dvt_block_index(dvt_block *block, dvt_value *base, dvt_value *index,
                           const dvt_type *element)
{
  dvt_value *const args[] = {base, index};
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_INDEX, .type = element, .args = {2, args}});
}

dvt_value *dvt_block_index_bytes(dvt_block *block, dvt_value *base, dvt_value *index, size_t size)
{
  dvt_value *const args[] = {base, index};
  return dvt_draft_add_value(
      block,
      (struct dvt_draft){.op = DVT_OP_INDEX, .args = {2, args}, .by_bytes = true, .size = size});
}

dvt_value *dvt_block_load(dvt_block *block, const dvt_type *type, dvt_value *address,
                          int64_t offset)
{
  return dvt_block_load_with_access(block, type, address, offset, DVT_ACCESS_PLAIN);
}

dvt_value *dvt_block_load_with_access(dvt_block *block, const dvt_type *type, dvt_value *address,
                                      int64_t offset, enum dvt_access access)
{
  return dvt_draft_add_value(block, (struct dvt_draft){.op = DVT_OP_LOAD,
                                                       .type = type,
                                                       .args = {1, &address},
                                                       .offset = offset,
                                                       .access = access});
}

bool dvt_block_store(dvt_block *block, const dvt_type *type, dvt_value *value, dvt_value *address,
                     int64_t offset)
{
  return dvt_block_store_with_access(block, type, value, address, offset, DVT_ACCESS_PLAIN);
}

bool dvt_block_store_with_access(dvt_block *block, const dvt_type *type, dvt_value *value,
                                 dvt_value *address, int64_t offset, enum dvt_access access)
{
  dvt_value *const args[] = {value, address};
  return dvt_draft_add(
      block,
      (struct dvt_draft){
          .op = DVT_OP_STORE, .type = type, .args = {2, args}, .offset = offset, .access = access});
}

bool dvt_block_memcpy(dvt_block *block, dvt_value *dest, dvt_value *source, dvt_value *length)
{
  dvt_value *const args[] = {dest, source, length};
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_MEMCPY, .args = {3, args}});
}

bool dvt_block_memmove(dvt_block *block, dvt_value *dest, dvt_value *source, dvt_value *length)
{
  dvt_value *const args[] = {dest, source, length};
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_MEMMOVE, .args = {3, args}});
}

bool dvt_block_memset(dvt_block *block, dvt_value *dest, dvt_value *byte, dvt_value *length)
{
  dvt_value *const args[] = {dest, byte, length};
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_MEMSET, .args = {3, args}});
}

dvt_value *dvt_block_make(dvt_block *block, const dvt_type *type, size_t count,
                          dvt_value *const *fields)
{
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_MAKE, .type = type, .args = {count, fields}});
}

dvt_value *dvt_block_extract(dvt_block *block, dvt_value *structure, size_t field)
{
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_EXTRACT, .args = {1, &structure}, .field = field});
}

dvt_value *dvt_block_insert(dvt_block *block, dvt_value *structure, size_t field, dvt_value *value)
{
  dvt_value *const args[] = {structure, value};
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_INSERT, .args = {2, args}, .field = field});
}

static struct dvt_draft transfer(enum dvt_op op, dvt_value *head, const dvt_signature *signature,
                                 size_t count, dvt_value *const *args)
{
  return (struct dvt_draft){.op = op, .head = head, .signature = signature, .args = {count, args}};
}

/* A foreign callee is caught first, so that its own module is left alone. */
static dvt_value *callee_address(const dvt_block *block, dvt_function *callee)
{
  struct dvt_module *module = block ? block->function->module : NULL;
  if (module && (!dvt_build_given(module, callee, "a function") ||
                 !dvt_build_owns(module, callee->module, "this function")))
    return NULL;
  return dvt_function_address(callee);
}

dvt_value *dvt_block_call(dvt_block *block, dvt_function *callee, size_t count,
                          dvt_value *const *args)
{
  return dvt_block_call_pointer(block, callee_address(block, callee),
                                dvt_function_signature(callee), count, args);
}

dvt_value *dvt_block_call_pointer(dvt_block *block, dvt_value *callee,
                                  const dvt_signature *signature, size_t count,
                                  dvt_value *const *args)
{
  return dvt_draft_add_value(block, transfer(DVT_OP_CALL, callee, signature, count, args));
}

bool dvt_block_call_into(dvt_block *block, dvt_function *callee, size_t count,
                         dvt_value *const *args, size_t result_count, dvt_value *const *results)
{
  return dvt_block_call_pointer_into(block, callee_address(block, callee),
                                     dvt_function_signature(callee), count, args, result_count,
                                     results);
}

bool dvt_block_call_pointer_into(dvt_block *block, dvt_value *callee,
                                 const dvt_signature *signature, size_t count,
                                 dvt_value *const *args, size_t result_count,
                                 dvt_value *const *results)
{
  struct dvt_draft draft = transfer(DVT_OP_CALL, callee, signature, count, args);
  draft.dests = (struct dvt_value_list){result_count, results};
  return dvt_draft_add(block, draft);
}

dvt_value *dvt_block_vacount(dvt_block *block)
{
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_VACOUNT, .type = dvt_type_scalar(DVT_I32)});
}

dvt_value *dvt_block_vaarg(dvt_block *block, const dvt_type *type, dvt_value *index)
{
  return dvt_draft_add_value(
      block, (struct dvt_draft){.op = DVT_OP_VAARG, .type = type, .args = {1, &index}});
}

dvt_value *dvt_block_continuation(dvt_block *block, dvt_block *target)
{
  return dvt_draft_add_value(block, (struct dvt_draft){.op = DVT_OP_CONTINUATION,
                                                       .type = dvt_type_scalar(DVT_PTR),
                                                       .targets = {target}});
}

bool dvt_block_receive(dvt_block *block, size_t count, dvt_value *const *locals)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_RECEIVE, .dests = {count, locals}});
}

bool dvt_block_jump(dvt_block *block, dvt_block *target)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_JUMP, .targets = {target}});
}

bool dvt_block_branch(dvt_block *block, dvt_value *condition, dvt_block *if_true,
                      dvt_block *if_false)
{
  return dvt_block_branch_with_likelihood(block, condition, if_true, if_false,
                                          DVT_LIKELIHOOD_UNKNOWN);
}

bool dvt_block_branch_with_likelihood(dvt_block *block, dvt_value *condition, dvt_block *if_true,
                                      dvt_block *if_false, enum dvt_likelihood likelihood)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_BR,
                                                 .args = {1, &condition},
                                                 .targets = {if_true, if_false},
                                                 .likelihood = likelihood});
}

bool dvt_block_switch(dvt_block *block, dvt_value *value, dvt_block *otherwise, size_t count,
                      const dvt_switch_case *cases)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_SWITCH,
                                                 .args = {1, &value},
                                                 .targets = {otherwise},
                                                 .case_count = count,
                                                 .cases = cases});
}

bool dvt_block_return(dvt_block *block, size_t count, dvt_value *const *results)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_RET, .args = {count, results}});
}

bool dvt_block_tail(dvt_block *block, dvt_function *callee, size_t count, dvt_value *const *args)
{
  return dvt_block_tail_pointer(block, callee_address(block, callee),
                                dvt_function_signature(callee), count, args);
}

bool dvt_block_tail_pointer(dvt_block *block, dvt_value *callee, const dvt_signature *signature,
                            size_t count, dvt_value *const *args)
{
  return dvt_draft_add(block, transfer(DVT_OP_TAIL, callee, signature, count, args));
}

bool dvt_block_cut(dvt_block *block, dvt_value *continuation, size_t count, dvt_value *const *args)
{
  return dvt_draft_add(block, transfer(DVT_OP_CUT, continuation, NULL, count, args));
}

bool dvt_block_trap(dvt_block *block)
{
  return dvt_draft_add(block, (struct dvt_draft){.op = DVT_OP_TRAP});
}
