/* A function's blocks, one statement an instruction. Integers are unsigned, so they wrap, and are
   cast where the sign matters. */
#include "lowering/gccjit/module/lower.h"

#include "ir/locals.h"
#include "ir/type.h"

gcc_jit_location *dvt_gccjit_location(const struct dvt_gccjit_lowering *lowering,
                                      dvt_location where)
{
  if (!lowering->request->locations || !where.file)
    return NULL;
  return gcc_jit_context_new_location(lowering->layer->jit, where.file, (int)where.line,
                                      (int)where.column);
}

static gcc_jit_type *scalar(const struct dvt_gccjit_body *body, enum dvt_type_kind kind)
{
  return body->lowering->scalars[kind];
}

static gcc_jit_rvalue *integer(const struct dvt_gccjit_body *body, gcc_jit_type *type,
                               uint64_t bits)
{
  return gcc_jit_context_new_rvalue_from_long(body->site.layer->jit, type, (long)bits);
}

/* A float is made from its bits, which keeps every NaN as it is. */
static gcc_jit_rvalue *constant(const struct dvt_gccjit_body *body, enum dvt_type_kind kind,
                                uint64_t bits)
{
  const dvt_gccjit *layer = body->site.layer;
  if (kind == DVT_PTR)
    return gcc_jit_context_null(layer->jit, scalar(body, kind));
  if (kind < DVT_F32)
    return integer(body, scalar(body, kind), bits);
  return dvt_gccjit_bitcast(layer,
                            integer(body, scalar(body, kind == DVT_F32 ? DVT_I32 : DVT_I64), bits),
                            scalar(body, kind));
}

gcc_jit_rvalue *dvt_gccjit_hide(struct dvt_gccjit_body *body, gcc_jit_rvalue *pointer)
{
  gcc_jit_type *type = scalar(body, DVT_PTR);
  gcc_jit_lvalue *hidden = dvt_gccjit_new_local(&body->site, type, "_hidden");
  dvt_gccjit_set(&body->site, hidden, dvt_gccjit_cast(body->site.layer, pointer, type));
  gcc_jit_extended_asm_add_output_operand(
      gcc_jit_block_add_extended_asm(body->site.block, body->site.where, ""), NULL, "+r", hidden);
  return dvt_gccjit_read(hidden);
}

/* A "c" function's address must be the one that C sees, so it cannot go through an alias. */
static gcc_jit_rvalue *address(struct dvt_gccjit_body *body, const struct dvt_global *global)
{
  if (!global->is_function) {
    gcc_jit_rvalue *data = body->lowering->data[global->index];
    return body->lowering->hides_data[global->index] ? dvt_gccjit_hide(body, data) : data;
  }
  const struct dvt_gccjit_container *container = &body->lowering->containers[global->index];
  gcc_jit_rvalue *code = container->entry ? container->entry->code
                                          : gcc_jit_function_get_address(container->native, NULL);
  if (!container->entry && container->leaves)
    return dvt_gccjit_hide(body, code);
  return dvt_gccjit_cast(body->site.layer, code, scalar(body, DVT_PTR));
}

gcc_jit_rvalue *dvt_gccjit_operand(struct dvt_gccjit_body *body, const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return dvt_gccjit_read(body->locals[operand->local->index]);
  if (operand->kind == DVT_OPERAND_GLOBAL)
    return address(body, operand->global);
  return constant(body, operand->type->kind, operand->bits);
}

static gcc_jit_type *address_bits(const struct dvt_gccjit_body *body)
{
  return scalar(body, sizeof(void *) == sizeof(uint64_t) ? DVT_I64 : DVT_I32);
}

/* An operand, with a pointer as its bits, and an integer as signed if need be. */
static gcc_jit_rvalue *number(struct dvt_gccjit_body *body, const struct dvt_operand *operand,
                              bool is_signed)
{
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_rvalue *value = dvt_gccjit_operand(body, operand);
  if (operand->type->kind == DVT_PTR)
    value = dvt_gccjit_bitcast(layer, value, address_bits(body));
  if (is_signed)
    value = dvt_gccjit_cast(layer, value, dvt_gccjit_signed_type(body->lowering, operand->type));
  return value;
}

static gcc_jit_rvalue *binary(const struct dvt_gccjit_body *body, enum gcc_jit_binary_op op,
                              gcc_jit_rvalue *left, gcc_jit_rvalue *right)
{
  return gcc_jit_context_new_binary_op(body->site.layer->jit, NULL, op,
                                       gcc_jit_rvalue_get_type(left), left, right);
}

static gcc_jit_rvalue *offset_by(const struct dvt_gccjit_body *body, gcc_jit_rvalue *base,
                                 uint64_t offset)
{
  if (offset == 0)
    return base;
  return gcc_jit_lvalue_get_address(
      gcc_jit_context_new_array_access(body->site.layer->jit, NULL, base,
                                       integer(body, address_bits(body), offset)),
      NULL);
}

static gcc_jit_lvalue *memory(struct dvt_gccjit_body *body, gcc_jit_rvalue *base, uint64_t offset,
                              const struct dvt_type *type)
{
  gcc_jit_type *pointer = gcc_jit_type_get_pointer(dvt_gccjit_type(body->lowering, type));
  return gcc_jit_rvalue_dereference(
      dvt_gccjit_cast(body->site.layer, offset_by(body, base, offset), pointer), NULL);
}

static gcc_jit_rvalue *address_of(const struct dvt_gccjit_body *body, gcc_jit_lvalue *local)
{
  return dvt_gccjit_cast(body->site.layer, gcc_jit_lvalue_get_address(local, NULL),
                         scalar(body, DVT_PTR));
}

gcc_jit_lvalue *dvt_gccjit_field(struct dvt_gccjit_body *body, gcc_jit_lvalue *whole,
                                 const struct dvt_field *field)
{
  return memory(body, address_of(body, whole), field->offset[DVT_GCCJIT_MODEL], field->type);
}

static gcc_jit_rvalue *arithmetic(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  static const enum gcc_jit_binary_op ops[] = {
      [DVT_OP_ADD] = GCC_JIT_BINARY_OP_PLUS,        [DVT_OP_SUB] = GCC_JIT_BINARY_OP_MINUS,
      [DVT_OP_MUL] = GCC_JIT_BINARY_OP_MULT,        [DVT_OP_DIV] = GCC_JIT_BINARY_OP_DIVIDE,
      [DVT_OP_SDIV] = GCC_JIT_BINARY_OP_DIVIDE,     [DVT_OP_UDIV] = GCC_JIT_BINARY_OP_DIVIDE,
      [DVT_OP_SREM] = GCC_JIT_BINARY_OP_MODULO,     [DVT_OP_UREM] = GCC_JIT_BINARY_OP_MODULO,
      [DVT_OP_AND] = GCC_JIT_BINARY_OP_BITWISE_AND, [DVT_OP_OR] = GCC_JIT_BINARY_OP_BITWISE_OR,
      [DVT_OP_XOR] = GCC_JIT_BINARY_OP_BITWISE_XOR, [DVT_OP_SHL] = GCC_JIT_BINARY_OP_LSHIFT,
      [DVT_OP_LSHR] = GCC_JIT_BINARY_OP_RSHIFT,     [DVT_OP_ASHR] = GCC_JIT_BINARY_OP_RSHIFT};
  const dvt_gccjit *layer = body->site.layer;
  enum dvt_op op = instruction->op;
  bool is_signed = op == DVT_OP_SDIV || op == DVT_OP_SREM || op == DVT_OP_ASHR;
  gcc_jit_rvalue *left = number(body, &instruction->args[0], is_signed);
  gcc_jit_type *type = gcc_jit_rvalue_get_type(left);
  if (op == DVT_OP_NEG || op == DVT_OP_NOT)
    return gcc_jit_context_new_unary_op(
        layer->jit, NULL,
        op == DVT_OP_NEG ? GCC_JIT_UNARY_OP_MINUS : GCC_JIT_UNARY_OP_BITWISE_NEGATE, type, left);
  gcc_jit_rvalue *right = dvt_gccjit_cast(layer, number(body, &instruction->args[1], false), type);
  if (op >= DVT_OP_SHL)
    right = binary(body, GCC_JIT_BINARY_OP_BITWISE_AND, right,
                   integer(body, type, dvt_type_bits(instruction->args[0].type) - 1));
  return binary(body, ops[op], left, right);
}

static gcc_jit_rvalue *comparison(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  static const enum gcc_jit_comparison orders[] = {GCC_JIT_COMPARISON_LT, GCC_JIT_COMPARISON_LE,
                                                   GCC_JIT_COMPARISON_GT, GCC_JIT_COMPARISON_GE};
  enum dvt_op op = instruction->op;
  bool is_signed = op >= DVT_OP_SLT && op <= DVT_OP_SGE;
  enum gcc_jit_comparison order = op == DVT_OP_EQ ? GCC_JIT_COMPARISON_EQ
                                  : op == DVT_OP_NE
                                      ? GCC_JIT_COMPARISON_NE
                                      : orders[(op - DVT_OP_SLT) % DVT_LENGTH(orders)];
  gcc_jit_rvalue *left = number(body, &instruction->args[0], is_signed);
  gcc_jit_rvalue *right = number(body, &instruction->args[1], is_signed);
  return gcc_jit_context_new_comparison(body->site.layer->jit, NULL, order, left, right);
}

static gcc_jit_rvalue *conversion(struct dvt_gccjit_body *body,
                                  const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  enum dvt_op op = instruction->op;
  const struct dvt_type *to = instruction->dests[0]->type;
  gcc_jit_rvalue *value =
      number(body, &instruction->args[0], op == DVT_OP_SEXT || op == DVT_OP_SITOF);
  if (op == DVT_OP_FTOSI)
    return dvt_gccjit_cast(layer, value, dvt_gccjit_signed_type(body->lowering, to));
  if (op == DVT_OP_INTTOPTR)
    value = dvt_gccjit_cast(layer, value, address_bits(body));
  if (op == DVT_OP_INTTOPTR || op == DVT_OP_BITCAST)
    return dvt_gccjit_bitcast(layer, value, scalar(body, to->kind));
  return value;
}

/* GCC takes a pointer plus anything to stay within the pointer's object. That is fair for a
   constant; a variable may be the distance to another object, or a whole address. */
static gcc_jit_rvalue *element(struct dvt_gccjit_body *body,
                               const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  const struct dvt_operand *base = &instruction->args[0], *index = &instruction->args[1];
  uint64_t size = instruction->element->size[DVT_GCCJIT_MODEL];
  if (index->kind == DVT_OPERAND_CONSTANT)
    return offset_by(body, dvt_gccjit_operand(body, base), dvt_gccjit_index_distance(instruction));
  gcc_jit_rvalue *offset =
      binary(body, GCC_JIT_BINARY_OP_MULT,
             dvt_gccjit_cast(layer, number(body, index, true), address_bits(body)),
             integer(body, address_bits(body), size));
  return dvt_gccjit_bitcast(layer,
                            binary(body, GCC_JIT_BINARY_OP_PLUS, number(body, base, false), offset),
                            scalar(body, DVT_PTR));
}

static gcc_jit_rvalue *slot(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  uint32_t size = instruction->slot.size;
  gcc_jit_type *type = gcc_jit_context_new_array_type(body->site.layer->jit, NULL,
                                                      scalar(body, DVT_I8), size ? (int)size : 1);
  gcc_jit_lvalue *local = dvt_gccjit_new_local(&body->site, type, "_slot");
  gcc_jit_lvalue_set_alignment(local, instruction->slot.align);
  const bool *hides = dvt_gccjit_container_of(body->lowering, body->function)->hides_slot;
  gcc_jit_rvalue *start = address_of(body, local);
  return hides[instruction->dests[0]->index] ? dvt_gccjit_hide(body, start) : start;
}

static gcc_jit_rvalue *value_of(struct dvt_gccjit_body *body,
                                const struct dvt_instruction *instruction)
{
  const struct dvt_operand *first = instruction->args;
  switch (instruction->op) {
  case DVT_OP_INDEX:
    return element(body, instruction);
  case DVT_OP_LOAD:
    return dvt_gccjit_read(memory(body, dvt_gccjit_operand(body, first),
                                  (uint64_t)instruction->offset, instruction->dests[0]->type));
  case DVT_OP_ALLOCA:
    return slot(body, instruction);
  case DVT_OP_EXTRACT:
    return dvt_gccjit_read(dvt_gccjit_field(body, body->locals[first->local->index],
                                            &first->type->fields[instruction->field]));
  default:
    if (dvt_op_is_comparison(instruction->op))
      return comparison(body, instruction);
    return instruction->op <= DVT_OP_NOT ? arithmetic(body, instruction)
                                         : conversion(body, instruction);
  }
}

static gcc_jit_lvalue *destination(const struct dvt_gccjit_body *body,
                                   const struct dvt_instruction *instruction)
{
  return body->locals[instruction->dests[0]->index];
}

static void copy(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  struct dvt_arena *scratch = body->site.layer->scratch;
  uint32_t count = instruction->dest_count;
  if (count == 1) {
    dvt_gccjit_set(&body->site, destination(body, instruction),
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
  dvt_gccjit_assign(&body->site, moves, count);
}

static void branch(struct dvt_gccjit_body *body, const struct dvt_operand *condition,
                   gcc_jit_block *if_true, gcc_jit_block *if_false)
{
  gcc_jit_rvalue *value = number(body, condition, false);
  gcc_jit_rvalue *is_true =
      gcc_jit_context_new_comparison(body->site.layer->jit, NULL, GCC_JIT_COMPARISON_NE, value,
                                     integer(body, gcc_jit_rvalue_get_type(value), 0));
  gcc_jit_block_end_with_conditional(body->site.block, body->site.where, is_true, if_true,
                                     if_false);
}

/* libgccjit has no conditional expression. */
static void choose(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  gcc_jit_block *arms[] = {dvt_gccjit_new_block(&body->site), dvt_gccjit_new_block(&body->site)};
  gcc_jit_block *after = dvt_gccjit_new_block(&body->site);
  branch(body, instruction->args, arms[0], arms[1]);
  for (size_t i = 0; i < DVT_LENGTH(arms); i++) {
    body->site.block = arms[i];
    dvt_gccjit_set(&body->site, destination(body, instruction),
                   dvt_gccjit_operand(body, &instruction->args[i + 1]));
    gcc_jit_block_end_with_jump(arms[i], body->site.where, after);
  }
  body->site.block = after;
}

static void make(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const struct dvt_type *type = instruction->dests[0]->type;
  for (uint32_t i = 0; i < instruction->arg_count; i++) {
    dvt_gccjit_cut_run(&body->site, i);
    dvt_gccjit_set(&body->site,
                   dvt_gccjit_field(body, destination(body, instruction), &type->fields[i]),
                   dvt_gccjit_operand(body, &instruction->args[i]));
  }
}

static void dispatch(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  const struct dvt_switch *table = instruction->table;
  gcc_jit_rvalue *value = number(body, instruction->args, false);
  gcc_jit_case **cases = DVT_ARRAY(layer->scratch, gcc_jit_case *, table->count);
  for (uint32_t i = 0; i < table->count; i++) {
    gcc_jit_rvalue *label = integer(body, gcc_jit_rvalue_get_type(value), table->cases[i].value);
    cases[i] = gcc_jit_context_new_case(layer->jit, label, label,
                                        body->blocks[table->cases[i].target->index]);
  }
  gcc_jit_block_end_with_switch(body->site.block, body->site.where, value,
                                body->blocks[table->otherwise->index], (int)table->count, cases);
}

static void trap(const struct dvt_gccjit_site *site)
{
  gcc_jit_context *jit = site->layer->jit;
  gcc_jit_function *builtin = gcc_jit_context_get_builtin_function(jit, "__builtin_trap");
  gcc_jit_block_add_eval(site->block, site->where,
                         gcc_jit_context_new_call(jit, NULL, builtin, 0, NULL));
  gcc_jit_block_end_with_jump(site->block, site->where, site->block);
}

static void lower_instruction(struct dvt_gccjit_body *body,
                              const struct dvt_instruction *instruction)
{
  const struct dvt_operand *args = instruction->args;
  switch (instruction->op) {
  case DVT_OP_COPY:
    copy(body, instruction);
    break;
  case DVT_OP_SELECT:
    choose(body, instruction);
    break;
  case DVT_OP_STORE:
    dvt_gccjit_set(&body->site,
                   memory(body, dvt_gccjit_operand(body, &args[1]), (uint64_t)instruction->offset,
                          args[0].type),
                   dvt_gccjit_operand(body, &args[0]));
    break;
  case DVT_OP_MAKE:
    make(body, instruction);
    break;
  case DVT_OP_CALL:
    dvt_gccjit_lower_call(body, instruction);
    break;
  case DVT_OP_JUMP:
    gcc_jit_block_end_with_jump(body->site.block, body->site.where,
                                body->blocks[instruction->targets[0]->index]);
    break;
  case DVT_OP_BR:
    branch(body, args, body->blocks[instruction->targets[0]->index],
           body->blocks[instruction->targets[1]->index]);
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
    dvt_gccjit_set(&body->site, destination(body, instruction),
                   dvt_gccjit_cast(body->site.layer, value_of(body, instruction),
                                   dvt_gccjit_type(body->lowering, instruction->dests[0]->type)));
  }
}

static gcc_jit_rvalue *zero(struct dvt_gccjit_body *body, const struct dvt_type *type)
{
  if (dvt_type_is_scalar(type))
    return constant(body, type->kind, 0);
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

void dvt_gccjit_lower_body(struct dvt_gccjit_lowering *lowering,
                           const struct dvt_gccjit_container *container,
                           const struct dvt_function *function)
{
  const dvt_gccjit_function *member = dvt_gccjit_container_of(lowering, function)->member;
  struct dvt_gccjit_body body = {
      .lowering = lowering,
      .container = container,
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
