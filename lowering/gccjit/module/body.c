/* A function's blocks: its locals, parallel copies and control flow, and the dispatch of every
   other instruction to the file that lowers it. */
#include "lowering/gccjit/module/body.h"

#include "ir/locals.h"
#include "lowering/gccjit/module/host.h"

#include <limits.h>

/* GCC writes a file's name unquoted beside an `asm` statement, in a line marker. text.c drops those
   markers, but never sees the assembly of a user's context. */
gcc_jit_location *dvt_gccjit_location(const struct dvt_gccjit_lowering *lowering,
                                      dvt_location where)
{
  const struct dvt_settings *settings = lowering->job->settings;
  if (!(settings->debug || settings->source_comments) || !where.file || where.line == 0)
    return NULL;
  char *file = dvt_arena_string(lowering->layer->scratch, where.file);
  for (char *at = file; (at = strpbrk(at, lowering->is_alone ? "\n" : "\n\"\\"));)
    *at = '?';
  return gcc_jit_context_new_location(lowering->layer->jit, file,
                                      where.line > INT_MAX ? INT_MAX : (int)where.line,
                                      where.column > INT_MAX ? 0 : (int)where.column);
}

static void copy(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  struct dvt_arena *scratch = body->site.layer->scratch;
  uint32_t count = instruction->dest_count;
  if (count == 1 && !instruction->merged) {
    dvt_gccjit_set(&body->site, dvt_gccjit_destination(body, instruction),
                   dvt_gccjit_operand(body, instruction->args));
    return;
  }
  struct dvt_gccjit_move *moves = DVT_ARRAY(scratch, struct dvt_gccjit_move, count);
  struct dvt_names writers = {0};
  for (uint32_t i = 0; i < count; i++)
    dvt_gccjit_remember(scratch, &writers, &instruction->dests[i], sizeof *instruction->dests,
                        &moves[i]);
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_operand *from = &instruction->args[i];
    const struct dvt_gccjit_move *writer =
        from->kind == DVT_OPERAND_LOCAL
            ? dvt_gccjit_recall(&writers, &from->local, sizeof from->local)
            : NULL;
    moves[i] = (struct dvt_gccjit_move){body->locals[instruction->dests[i]->index],
                                        dvt_gccjit_operand(body, from),
                                        writer ? writer - moves : DVT_GCCJIT_ELSEWHERE};
  }
  const dvt_move_plan plan = dvt_gccjit_assign(&body->site, moves, count);
  if (instruction->merged)
    dvt_gccjit_explain_jump(body, instruction, &plan);
}

static gcc_jit_rvalue *is_true(struct dvt_gccjit_body *body, const struct dvt_operand *condition)
{
  gcc_jit_rvalue *value = dvt_gccjit_number(body, condition, false);
  return dvt_gccjit_compare(body, GCC_JIT_COMPARISON_NE, value, dvt_gccjit_like(body, value, 0));
}

static void branch(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  gcc_jit_context *jit = body->site.layer->jit;
  gcc_jit_rvalue *condition = is_true(body, instruction->args);
  if (instruction->likelihood != DVT_LIKELIHOOD_UNKNOWN) {
    gcc_jit_rvalue *arguments[] = {
        condition, gcc_jit_context_new_rvalue_from_int(jit, dvt_gccjit_unsigned(body, DVT_I32),
                                                       instruction->likelihood == DVT_LIKELY)};
    gcc_jit_rvalue *hinted = dvt_gccjit_builtin(body, "__builtin_expect", 2, arguments);
    condition =
        dvt_gccjit_compare(body, GCC_JIT_COMPARISON_NE, hinted, dvt_gccjit_like(body, hinted, 0));
  }
  gcc_jit_block_end_with_conditional(body->site.block, body->site.where, condition,
                                     body->blocks[instruction->targets[0]->index],
                                     body->blocks[instruction->targets[1]->index]);
}

static void choose(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  gcc_jit_rvalue *condition = is_true(body, &instruction->args[0]);
  gcc_jit_rvalue *if_true = dvt_gccjit_operand(body, &instruction->args[1]);
  gcc_jit_rvalue *if_false = dvt_gccjit_operand(body, &instruction->args[2]);
  dvt_gccjit_select(body, dvt_gccjit_destination(body, instruction), condition, if_true, if_false);
}

/* A case label must fit in the host's `long`. Any that does not is tested on the way to the
   default. */
static void dispatch(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  const struct dvt_switch *table = instruction->table;
  gcc_jit_rvalue *value = dvt_gccjit_number(body, instruction->args, false);
  gcc_jit_case **cases = DVT_ARRAY(layer->scratch, gcc_jit_case *, table->count);
  gcc_jit_block *otherwise = body->blocks[table->otherwise->index];
  int count = 0;
  for (uint32_t i = 0; i < table->count; i++) {
    const int64_t number = dvt_type_sign_extend(instruction->args[0].type, table->cases[i].value);
    gcc_jit_rvalue *label = dvt_gccjit_like(body, value, (uint64_t)number);
    gcc_jit_block *target = body->blocks[table->cases[i].target->index];
    if ((long)number == number) {
      cases[count++] = gcc_jit_context_new_case(layer->jit, label, label, target);
    } else {
      gcc_jit_block *test = dvt_gccjit_new_block(&body->site);
      gcc_jit_block_end_with_conditional(
          test, body->site.where, dvt_gccjit_compare(body, GCC_JIT_COMPARISON_EQ, value, label),
          target, otherwise);
      otherwise = test;
    }
  }
  gcc_jit_block_end_with_switch(body->site.block, body->site.where, value, otherwise, count, cases);
}

static void trap(const struct dvt_gccjit_site *site)
{
  gcc_jit_context *jit = site->layer->jit;
  gcc_jit_function *builtin = gcc_jit_context_get_builtin_function(jit, "__builtin_trap");
  gcc_jit_block_add_eval(site->block, site->where,
                         gcc_jit_context_new_call(jit, NULL, builtin, 0, NULL));
  gcc_jit_block_end_with_jump(site->block, site->where, site->block);
}

static void lower_operation(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const enum dvt_op op = instruction->op;
  if (op <= DVT_OP_INTTOPTR)
    dvt_gccjit_lower_arithmetic(body, instruction);
  else if (op >= DVT_OP_CLZ && op <= DVT_OP_UMULH)
    dvt_gccjit_lower_bits(body, instruction);
  else if (op >= DVT_OP_SQRT && op <= DVT_OP_COPYSIGN)
    dvt_gccjit_lower_float(body, instruction);
  else if (dvt_op_checks_overflow(op))
    dvt_gccjit_lower_overflow(body, instruction);
  else
    dvt_gccjit_lower_memory(body, instruction);
}

static void lower_instruction(struct dvt_gccjit_body *body,
                              const struct dvt_instruction *instruction)
{
  switch (instruction->op) {
  case DVT_OP_COPY:
    copy(body, instruction);
    break;
  case DVT_OP_SELECT:
    choose(body, instruction);
    break;
  case DVT_OP_CALL:
    dvt_gccjit_lower_call(body, instruction);
    break;
  case DVT_OP_JUMP:
    gcc_jit_block_end_with_jump(body->site.block, body->site.where,
                                body->blocks[instruction->targets[0]->index]);
    break;
  case DVT_OP_BR:
    branch(body, instruction);
    break;
  case DVT_OP_SWITCH:
    dispatch(body, instruction);
    break;
  case DVT_OP_RET:
    dvt_gccjit_lower_return(body, instruction);
    break;
  case DVT_OP_TAIL:
    dvt_gccjit_lower_tail(body, instruction);
    break;
  case DVT_OP_TRAP:
    trap(&body->site);
    break;
  default:
    lower_operation(body, instruction);
  }
}

static gcc_jit_rvalue *zero(struct dvt_gccjit_body *body, const struct dvt_type *type)
{
  if (dvt_type_is_scalar(type))
    return dvt_gccjit_constant(body, type, 0);
  return gcc_jit_context_new_struct_constructor(
      body->site.layer->jit, NULL, dvt_gccjit_type(body->lowering, type), 0, NULL, NULL);
}

static void zero_locals(struct dvt_gccjit_body *body)
{
  const struct dvt_local_list exposed =
      dvt_exposed_locals(body->site.layer->scratch, body->function);
  for (uint32_t i = 0; i < exposed.locals.count; i++) {
    const struct dvt_local *local = exposed.locals.items[i];
    dvt_gccjit_set(&body->site, body->locals[local->index], zero(body, local->type));
  }
}

static void probe_frame(struct dvt_gccjit_body *body)
{
  enum { LARGEST_UNPROBED = 2048 };
  if (!dvt_gccjit_module_host.probe || body->callable->frame <= LARGEST_UNPROBED)
    return;
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_lvalue *top = dvt_gccjit_temporary(&body->site, layer->address_type);
  dvt_gccjit_set(&body->site, top, dvt_gccjit_call_builtin(layer, "__builtin_dwarf_cfa", NULL));
  gcc_jit_extended_asm *loop =
      gcc_jit_block_add_extended_asm(body->site.block, NULL, dvt_gccjit_module_host.probe);
  gcc_jit_extended_asm_set_volatile_flag(loop, true);
  gcc_jit_extended_asm_add_output_operand(loop, NULL, "+r", top);
  gcc_jit_extended_asm_add_clobber(loop, "memory");
}

void dvt_gccjit_lower_body(struct dvt_gccjit_lowering *lowering,
                           const struct dvt_gccjit_callable *callable)
{
  const struct dvt_function *function = callable->function;
  const dvt_gccjit_function *member = callable->member;
  struct dvt_gccjit_body body = {
      .lowering = lowering,
      .callable = callable,
      .function = function,
      .site = {lowering->layer, member->start, NULL},
      .locals = DVT_ARRAY(lowering->arena, gcc_jit_lvalue *, function->locals.count),
      .blocks = DVT_ARRAY(lowering->arena, gcc_jit_block *, function->blocks.count)};
  for (uint32_t i = 0; i < function->locals.count; i++) {
    const struct dvt_local *local = function->locals.items[i];
    body.locals[i] =
        i < function->signature->param_count
            ? member->params[i]
            : dvt_gccjit_new_local(&body.site, dvt_gccjit_type(lowering, local->type), local->name);
  }
  for (uint32_t i = 0; i < function->blocks.count; i++)
    body.blocks[i] = dvt_gccjit_new_block(&body.site);
  probe_frame(&body);
  zero_locals(&body);
  gcc_jit_block_end_with_jump(member->start, body.site.where, body.blocks[0]);

  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    body.site.block = body.blocks[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      dvt_arena_reset(lowering->layer->scratch);
      body.site.where = dvt_gccjit_location(lowering, block->code.items[j].where);
      lower_instruction(&body, &block->code.items[j]);
    }
  }
}
