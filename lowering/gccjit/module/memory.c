/* Addresses, loads and stores, block copies and fills, and the fields of struct values. A field is
   reached by its offset, since types.c keeps only the size of a large struct. */
#include "lowering/gccjit/module/body.h"

static gcc_jit_rvalue *offset_by(const struct dvt_gccjit_body *body, gcc_jit_rvalue *base,
                                 uint64_t offset)
{
  if (offset == 0)
    return base;
  return gcc_jit_lvalue_get_address(
      gcc_jit_context_new_array_access(body->site.layer->jit, NULL, base,
                                       dvt_gccjit_uintptr(body->site.layer, offset)),
      NULL);
}

static gcc_jit_rvalue *address_of(const struct dvt_gccjit_body *body, gcc_jit_lvalue *local)
{
  return dvt_gccjit_cast(body->site.layer, gcc_jit_lvalue_get_address(local, NULL),
                         body->lowering->scalars[DVT_PTR]);
}

gcc_jit_lvalue *dvt_gccjit_field(struct dvt_gccjit_body *body, gcc_jit_lvalue *whole,
                                 const struct dvt_field *field)
{
  return dvt_gccjit_at(body->site.layer,
                       offset_by(body, address_of(body, whole), field->offset[DVT_GCCJIT_MODEL]),
                       dvt_gccjit_type(body->lowering, field->type));
}

/* GCC takes a pointer plus anything to stay within the pointer's object. That is fair for a
   constant; a variable may be the distance to another object, or a whole address. */
static gcc_jit_rvalue *element(struct dvt_gccjit_body *body,
                               const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  const struct dvt_operand *base = &instruction->args[0], *index = &instruction->args[1];
  if (index->kind == DVT_OPERAND_CONSTANT)
    return offset_by(body, dvt_gccjit_operand(body, base), dvt_gccjit_index_distance(instruction));
  gcc_jit_rvalue *steps =
      dvt_gccjit_cast(layer, dvt_gccjit_number(body, index, true), body->site.layer->uintptr_type);
  gcc_jit_rvalue *offset = dvt_gccjit_binary(
      body, GCC_JIT_BINARY_OP_MULT, steps,
      dvt_gccjit_uintptr(body->site.layer, instruction->element->size[DVT_GCCJIT_MODEL]));
  return dvt_gccjit_bitcast(
      layer,
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS, dvt_gccjit_number(body, base, false), offset),
      body->lowering->scalars[DVT_PTR]);
}

static gcc_jit_rvalue *slot(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  uint32_t size = instruction->slot.size;
  gcc_jit_type *type = gcc_jit_context_new_array_type(
      body->site.layer->jit, NULL, dvt_gccjit_unsigned(body, DVT_I8), size ? (int)size : 1);
  gcc_jit_lvalue *local = dvt_gccjit_new_local(&body->site, type, "_slot");
  gcc_jit_lvalue_set_alignment(local, instruction->slot.align);
  const bool *hides = dvt_gccjit_callable_of(body->lowering, body->function)->hides_slot;
  gcc_jit_rvalue *start = address_of(body, local);
  return hides[instruction->dests[0]->index] ? dvt_gccjit_hide(body, start) : start;
}

/* An empty `asm` that may read and write all memory, and that needs VALUE in a register. */
static void barrier(const struct dvt_gccjit_body *body, gcc_jit_rvalue *value)
{
  gcc_jit_extended_asm *statement =
      gcc_jit_block_add_extended_asm(body->site.block, body->site.where, "");
  gcc_jit_extended_asm_add_input_operand(statement, NULL, "r", value);
  gcc_jit_extended_asm_add_clobber(statement, "memory");
}

/* libgccjit drops `volatile` from what a pointer points to. So a volatile access is a plain one,
   through a hidden pointer, between two barriers: GCC can neither move, repeat nor remove it. */
static void load_or_store(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  const bool is_load = instruction->op == DVT_OP_LOAD;
  const bool is_volatile = instruction->access == DVT_ACCESS_VOLATILE;
  gcc_jit_rvalue *value = is_load ? dvt_gccjit_read(dvt_gccjit_destination(body, instruction))
                                  : dvt_gccjit_operand(body, &instruction->args[0]);
  gcc_jit_rvalue *address = offset_by(body, dvt_gccjit_operand(body, &instruction->args[!is_load]),
                                      (uint64_t)instruction->offset);
  gcc_jit_type *type = gcc_jit_rvalue_get_type(value);
  if (instruction->access == DVT_ACCESS_UNALIGNED)
    type = gcc_jit_type_get_aligned(type, 1);
  if (is_volatile) {
    address = dvt_gccjit_hide(body, address);
    barrier(body, address);
  }
  gcc_jit_lvalue *object = dvt_gccjit_at(body->site.layer, address, type);
  if (is_load)
    dvt_gccjit_set(&body->site, dvt_gccjit_destination(body, instruction), dvt_gccjit_read(object));
  else
    dvt_gccjit_set(&body->site, object, value);
  if (is_volatile)
    barrier(body, value);
}

static gcc_jit_lvalue *byte_at(const struct dvt_gccjit_body *body, gcc_jit_rvalue *address,
                               gcc_jit_rvalue *offset)
{
  gcc_jit_rvalue *pointer = dvt_gccjit_bitcast(
      body->site.layer, dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS, address, offset),
      body->lowering->scalars[DVT_PTR]);
  return dvt_gccjit_at(body->site.layer, pointer, dvt_gccjit_unsigned(body, DVT_I8));
}

/* A byte at a time, and from the top down if the destination is above the source. */
static void copy_or_fill_by_loop(struct dvt_gccjit_body *body,
                                 const struct dvt_instruction *instruction)
{
  const dvt_gccjit *layer = body->site.layer;
  gcc_jit_type *word = layer->uintptr_type, *byte = dvt_gccjit_unsigned(body, DVT_I8);
  gcc_jit_rvalue *to = dvt_gccjit_number(body, &instruction->args[0], false);
  gcc_jit_rvalue *from = dvt_gccjit_number(body, &instruction->args[1], false);
  gcc_jit_rvalue *length =
      dvt_gccjit_cast(layer, dvt_gccjit_number(body, &instruction->args[2], false), word);
  gcc_jit_lvalue *count = dvt_gccjit_new_local(&body->site, word, "_count");
  gcc_jit_lvalue *offset = dvt_gccjit_new_local(&body->site, word, "_offset");
  gcc_jit_rvalue *done = dvt_gccjit_read(count);
  gcc_jit_rvalue *next =
      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_PLUS, done, dvt_gccjit_uintptr(layer, 1));
  gcc_jit_block *test = dvt_gccjit_new_block(&body->site);
  gcc_jit_block *step = dvt_gccjit_new_block(&body->site);
  gcc_jit_block *after = dvt_gccjit_new_block(&body->site);
  dvt_gccjit_set(&body->site, count, dvt_gccjit_uintptr(layer, 0));
  gcc_jit_block_end_with_jump(body->site.block, body->site.where, test);
  gcc_jit_block_end_with_conditional(test, body->site.where,
                                     dvt_gccjit_compare(body, GCC_JIT_COMPARISON_LT, done, length),
                                     step, after);

  body->site.block = step;
  dvt_gccjit_set(&body->site, offset, done);
  gcc_jit_rvalue *value = from;
  if (instruction->op != DVT_OP_MEMSET) {
    dvt_gccjit_select(body, offset, dvt_gccjit_compare(body, GCC_JIT_COMPARISON_GT, to, from),
                      dvt_gccjit_binary(body, GCC_JIT_BINARY_OP_MINUS, length, next), done);
    value = dvt_gccjit_read(byte_at(body, from, dvt_gccjit_read(offset)));
  }
  dvt_gccjit_set(&body->site, byte_at(body, to, dvt_gccjit_read(offset)),
                 dvt_gccjit_cast(layer, value, byte));
  barrier(body, done); /* or GCC would turn the loop back into the call */
  dvt_gccjit_set(&body->site, count, next);
  gcc_jit_block_end_with_jump(body->site.block, body->site.where, test);
  body->site.block = after;
}

static void copy_or_fill(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction)
{
  /* GCC's built-in function may call the C library's, whose name such a program has taken. */
  if (body->lowering->job->takes_block_function) {
    copy_or_fill_by_loop(body, instruction);
    return;
  }
  const struct dvt_operand *args = instruction->args;
  gcc_jit_rvalue *arguments[3];
  arguments[0] = dvt_gccjit_operand(body, &args[0]);
  arguments[1] = dvt_gccjit_operand(body, &args[1]);
  arguments[2] = dvt_gccjit_number(body, &args[2], false);
  const char *name =
      dvt_arena_printf(body->site.layer->scratch, "__builtin_%s", dvt_op_name(instruction->op));
  gcc_jit_block_add_eval(body->site.block, body->site.where,
                         dvt_gccjit_builtin(body, name, 3, arguments));
}

static void set_field(struct dvt_gccjit_body *body, const struct dvt_instruction *instruction,
                      uint32_t index, const struct dvt_operand *operand)
{
  gcc_jit_rvalue *value = dvt_gccjit_operand(body, operand);
  dvt_gccjit_set(&body->site,
                 dvt_gccjit_field(body, dvt_gccjit_destination(body, instruction),
                                  &instruction->dests[0]->type->fields[index]),
                 value);
}

void dvt_gccjit_lower_memory(struct dvt_gccjit_body *body,
                             const struct dvt_instruction *instruction)
{
  const struct dvt_operand *args = instruction->args;
  switch (instruction->op) {
  case DVT_OP_INDEX:
    dvt_gccjit_define(body, instruction->dests[0], element(body, instruction));
    break;
  case DVT_OP_ALLOCA:
    dvt_gccjit_define(body, instruction->dests[0], slot(body, instruction));
    break;
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    load_or_store(body, instruction);
    break;
  case DVT_OP_MAKE:
    for (uint32_t i = 0; i < instruction->arg_count; i++) {
      dvt_gccjit_cut_run(&body->site, i);
      set_field(body, instruction, i, &args[i]);
    }
    break;
  case DVT_OP_EXTRACT:
    dvt_gccjit_define(body, instruction->dests[0],
                      dvt_gccjit_read(dvt_gccjit_field(body, body->locals[args->local->index],
                                                       &args->type->fields[instruction->field])));
    break;
  case DVT_OP_INSERT:
    if (args->local != instruction->dests[0])
      dvt_gccjit_define(body, instruction->dests[0], dvt_gccjit_operand(body, args));
    set_field(body, instruction, instruction->field, &args[1]);
    break;
  default:
    copy_or_fill(body, instruction);
  }
}
