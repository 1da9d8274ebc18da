/* What this back end cannot promise, found before anything is emitted. No verdict depends on the
   optimisation level.

   C's convention has no area. So a tail call to a "c" function drops the area, and one from a "c"
   function starts with none. A cycle that did both and also made an area would keep a frame each
   time round; it is broken where it enters "tail" code. */
#include "lowering/gccjit/module/lower.h"

#include "support/graph.h"

#define USE_ASM "the libgccjit back end cannot do that, but --backend=asm can"

struct judge {
  struct dvt_gccjit_lowering *lowering;
  dvt_context *ctx;
  /* By function: whether its tail calls may lead to one that needs an area, or to C. */
  uint64_t *may_need_area, *may_reach_c;
};

static bool is_known(const struct dvt_signature *signature)
{
  return dvt_gccjit_is_c(signature) || strcmp(signature->convention, "tail") == 0;
}

static void check_signature(const struct judge *judge, dvt_location where,
                            const struct dvt_signature *signature)
{
  if (!is_known(signature))
    dvt_error(judge->ctx, where, "this uses the convention \"%s\"; " USE_ASM,
              signature->convention);
  else if (signature->variadic && !dvt_gccjit_is_c(signature))
    dvt_error(judge->ctx, where, "this uses a variadic \"tail\" function; " USE_ASM);
}

static void check_operand(const struct judge *judge, dvt_location where,
                          const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  if (function && function->global.linkage == DVT_LINKAGE_EXTERN)
    check_signature(judge, where, function->signature);
}

static bool is_defined(const struct dvt_function *function)
{
  return function && function->global.linkage != DVT_LINKAGE_EXTERN;
}

static void follow_tail_calls(struct judge *judge)
{
  struct dvt_gccjit_lowering *lowering = judge->lowering;
  uint32_t count = lowering->module->functions.count;
  judge->may_need_area = DVT_ARRAY(lowering->arena, uint64_t, count);
  judge->may_reach_c = DVT_ARRAY(lowering->arena, uint64_t, count);
  DVT_VECTOR(struct dvt_edge) edges = {0};
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_function *function = lowering->module->functions.items[i];
    for (uint32_t j = 0; j < function->blocks.count; j++) {
      const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[j]);
      if (last->op != DVT_OP_TAIL || dvt_gccjit_callee(lowering, last) == function)
        continue;
      const struct dvt_function *callee = dvt_gccjit_callee(lowering, last);
      if (dvt_gccjit_is_c(last->signature)) {
        judge->may_reach_c[i] = true;
      } else if (!is_defined(callee)) {
        judge->may_reach_c[i] = judge->may_need_area[i] = true;
      } else {
        judge->may_need_area[i] |= !!dvt_gccjit_layer_signature(lowering, last->signature)->layout;
        DVT_PUSH(lowering->arena, edges, (struct dvt_edge){i, callee->global.index});
      }
    }
  }
  struct dvt_graph graph = dvt_graph_make(lowering->arena, count, edges.items, edges.count);
  dvt_graph_propagate_max(lowering->arena, &graph, judge->may_need_area);
  dvt_graph_propagate_max(lowering->arena, &graph, judge->may_reach_c);
}

static const char *obstacle_from_c(struct judge *judge, const struct dvt_instruction *tail)
{
  const struct dvt_function *callee = dvt_gccjit_callee(judge->lowering, tail);
  if (judge->lowering->layer->pinned_count > 0)
    return "a \"c\" caller must preserve registers in which all-registers passes arguments";
  if (dvt_gccjit_layer_signature(judge->lowering, tail->signature)->result_in_memory)
    return "C returns these results through memory";
  if (!is_defined(callee))
    return "a \"c\" caller has no shuffle area to hand on, and this callee, being out of sight, "
           "may need one";
  if (!judge->may_reach_c)
    follow_tail_calls(judge);
  uint32_t index = callee->global.index;
  bool needs_area = judge->may_need_area[index] ||
                    dvt_gccjit_layer_signature(judge->lowering, tail->signature)->layout;
  if (needs_area && judge->may_reach_c[index])
    return "a \"c\" caller has no shuffle area to hand on, and the callee's own tail calls may "
           "make one and then lead back to C";
  return NULL;
}

static bool extends_sign(const struct dvt_signature *signature)
{
  return dvt_gccjit_is_c(signature) && signature->result_count == 1 &&
         signature->results[0].is_signed;
}

static void check_tail(struct judge *judge, const struct dvt_function *caller,
                       const struct dvt_instruction *tail)
{
  bool from_c = dvt_gccjit_is_c(caller->signature), to_c = dvt_gccjit_is_c(tail->signature);
  if ((!from_c && !to_c) || dvt_gccjit_callee(judge->lowering, tail) == caller ||
      !is_known(caller->signature) || !is_known(tail->signature))
    return;
  const char *obstacle = NULL;
  if (dvt_symbol_returns_twice(dvt_gccjit_callee(judge->lowering, tail)))
    obstacle = "GCC will not jump to a function that may return twice";
  else if (judge->lowering->layer->host->extends_narrow &&
           extends_sign(caller->signature) != extends_sign(tail->signature))
    obstacle = "only one of the two functions widens its result with the sign";
  else if (!to_c)
    obstacle = obstacle_from_c(judge, tail);
  if (obstacle)
    dvt_error(judge->ctx, tail->where,
              "this tail call cannot be guaranteed: %s; give both functions the \"tail\" "
              "convention, or use `call` and `ret`",
              obstacle);
}

static void check_instruction(struct judge *judge, const struct dvt_function *function,
                              const struct dvt_instruction *instruction)
{
  enum dvt_op op = instruction->op;
  bool calls = op == DVT_OP_CALL || op == DVT_OP_TAIL;
  if (op == DVT_OP_CONTINUATION || op == DVT_OP_RECEIVE || op == DVT_OP_CUT)
    dvt_error(judge->ctx, instruction->where, "this uses a continuation; " USE_ASM);
  if (calls && !dvt_gccjit_callee(judge->lowering, instruction))
    check_signature(judge, instruction->where, instruction->signature);
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    check_operand(judge, instruction->where, &instruction->args[i]);
  if (op == DVT_OP_TAIL)
    check_tail(judge, function, instruction);
}

bool dvt_gccjit_accept(struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  struct judge judge = {.lowering = lowering, .ctx = lowering->layer->ctx};
  size_t errors = dvt_context_error_count(judge.ctx);
  for (uint32_t i = 0; i < module->data.count; i++) {
    const struct dvt_data *data = module->data.items[i];
    for (uint32_t j = 0; j < data->items.count; j++)
      if (data->items.items[j].kind == DVT_DATUM_SCALAR)
        check_operand(&judge, data->global.where, &data->items.items[j].scalar);
  }
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    if (is_defined(function))
      check_signature(&judge, function->global.where, function->signature);
    for (uint32_t j = 0; j < function->blocks.count; j++) {
      const struct dvt_block *block = function->blocks.items[j];
      for (uint32_t k = 0; k < block->code.count; k++)
        check_instruction(&judge, function, &block->code.items[k]);
    }
  }
  return dvt_context_error_count(judge.ctx) == errors;
}
