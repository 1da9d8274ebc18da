/* The statements and values that the layer's calls are made of, each in a shape that GCC compiles
   rightly at every level: constants, required tail calls, and parallel assignment. */
#include "lowering/gccjit/layer/layer.h"

#include "lowering/moves/moves.h"

#include <limits.h>

gcc_jit_rvalue *dvt_gccjit_integer(const dvt_gccjit *layer, gcc_jit_type *type, uint64_t bits)
{
  enum { HALF = 32 };
  int64_t value = (int64_t)bits;
  if ((value >= LONG_MIN && value <= LONG_MAX) ||
      dvt_gccjit_number_size(layer, type) <= sizeof(long))
    return gcc_jit_context_new_rvalue_from_long(layer->jit, type, (long)value);
  /* Each half goes as an int32_t. The low one is extended by its sign, which the high one undoes.
   */
  int32_t low = (int32_t)bits, high = (int32_t)((bits - (uint64_t)low) >> HALF);
  gcc_jit_rvalue *upper = dvt_gccjit_word(layer, (uint64_t)high);
  upper = dvt_gccjit_compute(layer, upper, GCC_JIT_BINARY_OP_LSHIFT, dvt_gccjit_word(layer, HALF));
  return dvt_gccjit_cast(layer,
                         dvt_gccjit_compute(layer, upper, GCC_JIT_BINARY_OP_PLUS,
                                            dvt_gccjit_word(layer, (uint64_t)low)),
                         type);
}

/* libgccjit 12 has no sizeof, so this is &((TYPE *)0)[1]. */
gcc_jit_rvalue *dvt_gccjit_end_of(const dvt_gccjit *layer, gcc_jit_type *type)
{
  gcc_jit_rvalue *first = gcc_jit_context_null(layer->jit, gcc_jit_type_get_pointer(type));
  return gcc_jit_lvalue_get_address(
      gcc_jit_context_new_array_access(layer->jit, NULL, first, dvt_gccjit_uintptr(layer, 1)),
      NULL);
}

gcc_jit_rvalue *dvt_gccjit_size_of(const dvt_gccjit *layer, gcc_jit_type *type)
{
  return dvt_gccjit_bitcast(layer, dvt_gccjit_end_of(layer, type), layer->uintptr_type);
}

gcc_jit_rvalue *dvt_gccjit_call_builtin(const dvt_gccjit *layer, const char *name,
                                        gcc_jit_rvalue *argument)
{
  gcc_jit_function *builtin = gcc_jit_context_get_builtin_function(layer->jit, name);
  if (argument)
    argument = dvt_gccjit_cast(
        layer, argument,
        gcc_jit_rvalue_get_type(gcc_jit_param_as_rvalue(gcc_jit_function_get_param(builtin, 0))));
  return gcc_jit_context_new_call(layer->jit, NULL, builtin, argument ? 1 : 0, &argument);
}

static gcc_jit_lvalue *local_for(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  gcc_jit_lvalue *local =
      dvt_gccjit_new_local(site, dvt_gccjit_unqualified(gcc_jit_rvalue_get_type(value)), "_value");
  dvt_gccjit_set(site, local, value);
  return local;
}

gcc_jit_rvalue *dvt_gccjit_copy(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  return dvt_gccjit_read(local_for(site, value));
}

gcc_jit_rvalue *dvt_gccjit_keep_result(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call)
{
  if (gcc_jit_rvalue_get_type(call) != site->layer->void_type)
    return dvt_gccjit_copy(site, call);
  gcc_jit_block_add_eval(site->block, site->where, call);
  return NULL;
}

static gcc_jit_extended_asm *empty_asm(const struct dvt_gccjit_site *site)
{
  return gcc_jit_block_add_extended_asm(site->block, site->where, "");
}

gcc_jit_rvalue *dvt_gccjit_launder(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  gcc_jit_lvalue *local = local_for(site, value);
  gcc_jit_extended_asm_add_output_operand(empty_asm(site), NULL, "+r", local);
  return dvt_gccjit_read(local);
}

void dvt_gccjit_expose(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  gcc_jit_extended_asm_add_input_operand(empty_asm(site), NULL, "r", value);
}

void dvt_gccjit_require(struct dvt_gccjit_site *site, gcc_jit_rvalue *left,
                        enum gcc_jit_comparison op, gcc_jit_rvalue *right, gcc_jit_block *otherwise)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_context *jit = layer->jit;
  gcc_jit_type *long_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_LONG);
  gcc_jit_rvalue *likely[2];
  likely[0] =
      dvt_gccjit_cast(layer, gcc_jit_context_new_comparison(jit, NULL, op, left, right), long_type);
  likely[1] = gcc_jit_context_one(jit, long_type);
  gcc_jit_rvalue *holds = gcc_jit_context_new_call(
      jit, NULL, gcc_jit_context_get_builtin_function(jit, "__builtin_expect"), 2, likely);
  gcc_jit_block *next = dvt_gccjit_new_block(site);
  gcc_jit_block_end_with_conditional(
      site->block, site->where,
      dvt_gccjit_cast(layer, holds, gcc_jit_context_get_type(jit, GCC_JIT_TYPE_BOOL)), next,
      otherwise);
  site->block = next;
}

void dvt_gccjit_return_value(const struct dvt_gccjit_site *site, gcc_jit_rvalue *value)
{
  if (gcc_jit_rvalue_get_type(value) != site->layer->void_type) {
    gcc_jit_block_end_with_return(site->block, site->where, value);
    return;
  }
  gcc_jit_block_add_eval(site->block, site->where, value);
  gcc_jit_block_end_with_void_return(site->block, site->where);
}

void dvt_gccjit_return_anything(const struct dvt_gccjit_site *site)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_type *returns = dvt_gccjit_frame_at(site)->returns;
  if (returns == layer->void_type) {
    gcc_jit_block_end_with_void_return(site->block, site->where);
    return;
  }
  gcc_jit_lvalue *result = dvt_gccjit_new_local(site, returns, "_unread");
  if (gcc_jit_type_is_pointer(returns))
    dvt_gccjit_set(site, result, gcc_jit_context_null(layer->jit, returns));
  else if (dvt_gccjit_number_size(layer, returns) > 0)
    dvt_gccjit_set(site, result, gcc_jit_context_zero(layer->jit, returns));
  else /* "written", so that -Wuninitialized has nothing to say */
    gcc_jit_extended_asm_add_output_operand(empty_asm(site), NULL, "=m", result);
  gcc_jit_block_end_with_return(site->block, site->where, dvt_gccjit_read(result));
}

/* Where GCC 12 to 14 have not seen for themselves that a call is in tail position, they crash
   unless some instruction follows the jump. A result gives them one, so a void callee is said to
   have a result. From version 15, GCC lets nothing but the return follow the call. */
gcc_jit_type *dvt_gccjit_tail_type(const struct dvt_gccjit_site *site)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_type *returns = dvt_gccjit_frame_at(site)->returns;
  return returns == layer->void_type && !layer->checks_tail_position ? layer->uintptr_type
                                                                     : returns;
}

/* GCC ignores the flag when it looks for equal blocks, and would keep either of a required tail
   call and an ordinary one. It takes no two blocks for equal that hold an asm statement. */
void dvt_gccjit_require_tail(const struct dvt_gccjit_site *site, gcc_jit_rvalue *call)
{
  empty_asm(site);
  gcc_jit_rvalue_set_bool_require_tail_call(call, true);
  if (dvt_gccjit_tail_type(site) == dvt_gccjit_frame_at(site)->returns) {
    dvt_gccjit_return_value(site, call);
    return;
  }
  /* The result goes to no local, which at -O0 is in memory: GCC refuses to drop a store. */
  dvt_gccjit_expose(site, call);
  gcc_jit_block_end_with_void_return(site->block, site->where);
}

/* libgccjit cannot call __builtin_stack_save and __builtin_stack_restore. A local register variable
   does the same, and GCC sees that the stack pointer is what is read and written. */
static gcc_jit_lvalue *stack_pointer(const struct dvt_gccjit_site *site)
{
  gcc_jit_lvalue *variable = dvt_gccjit_new_local(site, site->layer->address_type, "_sp");
  gcc_jit_lvalue_set_register_name(variable, site->layer->host->stack_pointer);
  return variable;
}

/* By an asm statement, since GCC's optimisers do not know that alloca changes the variable. */
static gcc_jit_lvalue *read_stack_pointer(const struct dvt_gccjit_site *site, bool is_volatile)
{
  gcc_jit_lvalue *copy = dvt_gccjit_new_local(site, site->layer->address_type, "_mark");
  gcc_jit_rvalue *variable = dvt_gccjit_read(stack_pointer(site));
  gcc_jit_extended_asm *move = empty_asm(site);
  gcc_jit_extended_asm_set_volatile_flag(move, is_volatile);
  gcc_jit_extended_asm_add_output_operand(move, NULL, "=r", copy);
  gcc_jit_extended_asm_add_input_operand(move, NULL, "0", variable);
  return copy;
}

/* The mark is not volatile, so it costs nothing in a frame that has no jump. */
void dvt_gccjit_mark_stack(const struct dvt_gccjit_site *site)
{
  dvt_gccjit_frame_at(site)->stack_mark = read_stack_pointer(site, false);
}

void dvt_gccjit_restore_stack(struct dvt_gccjit_site *site)
{
  gcc_jit_rvalue *mark = dvt_gccjit_read(dvt_gccjit_frame_at(site)->stack_mark);
  struct dvt_gccjit_site moved = {site->layer, dvt_gccjit_new_block(site), site->where};
  dvt_gccjit_require(site, dvt_gccjit_read(read_stack_pointer(site, true)), GCC_JIT_COMPARISON_EQ,
                     mark, moved.block);
  gcc_jit_lvalue *variable = stack_pointer(&moved);
  gcc_jit_extended_asm_add_clobber(empty_asm(&moved), "memory");
  dvt_gccjit_set(&moved, variable, mark);
  dvt_gccjit_expose(&moved, dvt_gccjit_read(variable));
  gcc_jit_block_end_with_jump(moved.block, moved.where, site->block);
}

gcc_jit_lvalue *dvt_gccjit_temporary(const struct dvt_gccjit_site *site, gcc_jit_type *type)
{
  dvt_gccjit *layer = site->layer;
  const void *key[] = {gcc_jit_block_get_function(site->block), type};
  gcc_jit_lvalue *local = dvt_gccjit_recall(&layer->temporaries, key, sizeof key);
  if (!local) {
    local = dvt_gccjit_new_local(site, type, "_temporary");
    dvt_gccjit_remember(layer->arena, &layer->temporaries, key, sizeof key, local);
  }
  return local;
}

void dvt_gccjit_cut_run(const struct dvt_gccjit_site *site, uint32_t step)
{
  enum { LONGEST_RUN = 32 };
  if (step > 0 && step % LONGEST_RUN == 0)
    gcc_jit_extended_asm_add_clobber(empty_asm(site), "memory");
}

/* To the resolver each destination is a register of one byte, and any other source a constant. */
dvt_move_plan dvt_gccjit_assign(const struct dvt_gccjit_site *site,
                                const struct dvt_gccjit_move *moves, uint32_t count)
{
  struct dvt_arena *arena = site->layer->scratch;
  dvt_move *abstract = DVT_ARRAY(arena, dvt_move, count);
  for (uint32_t i = 0; i < count; i++) {
    bool elsewhere = moves[i].reads == DVT_GCCJIT_ELSEWHERE;
    abstract[i] = (dvt_move){
        .to = {.kind = DVT_PLACE_REGISTER, .offset = i, .size = 1},
        .from = {.kind = elsewhere ? DVT_PLACE_CONSTANT : DVT_PLACE_REGISTER,
                 .offset = elsewhere ? i : moves[i].reads,
                 .size = 1},
        .tag = i,
    };
  }
  struct dvt_shuffle shuffle;
  if (!dvt_shuffle_order(&shuffle, arena, abstract, count))
    dvt_guard_escape(site->layer->ctx);

  gcc_jit_lvalue *scratch = NULL;
  for (uint32_t i = 0; i < shuffle.plan.step_count; i++) {
    const dvt_move *step = &shuffle.plan.steps[i];
    if (count > DVT_GCCJIT_NEAR_PARAMS)
      dvt_gccjit_cut_run(site, i);
    gcc_jit_rvalue *from = step->from.kind == DVT_PLACE_SCRATCH ? dvt_gccjit_read(scratch)
                           : step->from.kind == DVT_PLACE_CONSTANT
                               ? moves[step->from.offset].from
                               : dvt_gccjit_read(moves[step->from.offset].to);
    if (step->to.kind == DVT_PLACE_SCRATCH) {
      scratch = dvt_gccjit_temporary(site, gcc_jit_rvalue_get_type(from));
      dvt_gccjit_set(site, scratch, from);
    } else {
      dvt_gccjit_set(site, moves[step->to.offset].to, from);
    }
  }
  return shuffle.plan;
}
