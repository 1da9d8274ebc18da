/* What must hold of a module beyond its instructions one by one: the shape of blocks, and the
   limits on signatures, frames and data. */
#include "ir/verify/verify.h"

#include "ir/limits.h"
#include "ir/text/print.h"

#include <inttypes.h>
#include <string.h>

struct verifier {
  dvt_context *ctx;
  size_t first_error;
  uint64_t frame_size;
  bool has_tail, has_frame_address;
};

bool dvt_verify_alignment(dvt_context *ctx, dvt_location where, uint64_t alignment)
{
  if (alignment && alignment <= DVT_MAX_ALIGNMENT && !(alignment & (alignment - 1)))
    return true;
  dvt_error(ctx, where, "%" PRIu64 " is not an alignment; use a power of two, up to %d", alignment,
            DVT_MAX_ALIGNMENT);
  return false;
}

bool dvt_verify_value_type(dvt_context *ctx, dvt_location where, const struct dvt_type *type)
{
  if (type->kind == DVT_ARRAY_OF)
    dvt_error(ctx, where, "an array can only be a field; wrap it in a struct");
  else if (type->size[DVT_MODEL_LP64] > DVT_MAX_VALUE_SIZE)
    dvt_error(ctx, where,
              "struct %s is larger than the limit of %d MiB for a value; keep it in memory, and "
              "use its address",
              type->name, DVT_MAX_VALUE_SIZE >> 20);
  else
    return true;
  return false;
}

bool dvt_verify_list_size(dvt_context *ctx, dvt_location where, const char *what, uint32_t count,
                          uint64_t size)
{
  if (count <= DVT_MAX_ARGUMENTS && size <= DVT_MAX_ARGUMENTS_SIZE)
    return true;
  dvt_error(ctx, where,
            "these %s are past the limit of %d in number and %d MiB in size; pass some in memory",
            what, DVT_MAX_ARGUMENTS, DVT_MAX_ARGUMENTS_SIZE >> 20);
  return false;
}

static bool verify_formals(dvt_context *ctx, dvt_location where, const char *what,
                           const struct dvt_formal *formals, uint32_t count)
{
  uint64_t size = 0;
  for (uint32_t i = 0; i < count; i++) {
    if (!dvt_verify_value_type(ctx, where, formals[i].type))
      return false;
    size += formals[i].type->size[DVT_MODEL_LP64];
  }
  return dvt_verify_list_size(ctx, where, what, count, size);
}

/* Whether NAME is LOWER, but for the case of its letters. strcasecmp would ask the locale. */
static bool is_miscased(const char *name, const char *lower)
{
  size_t i = 0;
  while (lower[i] && (name[i] | 0x20) == lower[i])
    i++;
  return !lower[i] && !name[i] && strcmp(name, lower) != 0;
}

/* Other names are checked against the target's conventions when the module is compiled. */
static bool verify_convention(dvt_context *ctx, const struct dvt_signature *signature)
{
  static const char *const everywhere[] = {"tail", "c"};
  const char *name = signature->convention;
  for (size_t i = 0; i < DVT_LENGTH(everywhere); i++)
    if (!*name || is_miscased(name, everywhere[i])) {
      dvt_error(ctx, signature->where, "there is no convention \"%s\"; did you mean \"%s\"?", name,
                everywhere[i]);
      return false;
    }
  return true;
}

bool dvt_verify_signature(dvt_context *ctx, const struct dvt_signature *signature)
{
  const dvt_location where = signature->where;
  return verify_convention(ctx, signature) &&
         verify_formals(ctx, where, "parameters", signature->params, signature->param_count) &&
         verify_formals(ctx, where, "results", signature->results, signature->result_count);
}

static bool has_enough_errors(const struct verifier *verifier)
{
  return dvt_errors_suffice(verifier->ctx, verifier->first_error);
}

static bool starts_with_receive(const struct dvt_block *block)
{
  return block->code.count && block->code.items[0].op == DVT_OP_RECEIVE;
}

static const char *label(const struct dvt_block *block)
{
  return block->name ? block->name : "(the first)";
}

static bool verify_targets(dvt_context *ctx, const struct dvt_instruction *instruction)
{
  if (instruction->op == DVT_OP_CONTINUATION && !starts_with_receive(instruction->targets[0])) {
    dvt_error(ctx, instruction->where,
              "a continuation cannot resume at block %s; start that block with receive",
              label(instruction->targets[0]));
    return false;
  }
  for (uint32_t i = 0; i < dvt_successor_count(instruction); i++)
    if (starts_with_receive(dvt_successor(instruction, i))) {
      dvt_error(ctx, instruction->where,
                "block %s starts with receive, so only a cut enters it; go to another block",
                label(dvt_successor(instruction, i)));
      return false;
    }
  return true;
}

static bool verify_position(dvt_context *ctx, const struct dvt_block *block, uint32_t index)
{
  const struct dvt_instruction *instruction = &block->code.items[index];
  if (index && dvt_op_is_terminator(instruction[-1].op))
    dvt_error(ctx, instruction->where,
              "this instruction follows %s, which ends its block; put a label before it",
              dvt_op_name(instruction[-1].op));
  else if (instruction->op == DVT_OP_RECEIVE && (index || !block->index))
    dvt_error(ctx, instruction->where,
              "receive must start a block other than the first; put a label before it");
  else
    return true;
  return false;
}

static bool grow_frame(struct verifier *verifier, dvt_location where, uint64_t size)
{
  const bool was_within = verifier->frame_size <= DVT_MAX_FRAME_SIZE;
  verifier->frame_size += size;
  if (verifier->frame_size <= DVT_MAX_FRAME_SIZE)
    return true;
  if (was_within)
    dvt_error(verifier->ctx, where,
              "the function's frame is larger than the limit of %d MiB; use data or the heap",
              DVT_MAX_FRAME_SIZE >> 20);
  return false;
}

static bool verify_block(struct verifier *verifier, const struct dvt_function *function,
                         const struct dvt_block *block)
{
  dvt_context *ctx = verifier->ctx;
  bool sound = true, terminated = false;
  for (uint32_t i = 0; i < block->code.count; i++) {
    const struct dvt_instruction *instruction = &block->code.items[i];
    const enum dvt_op op = instruction->op;
    terminated |= dvt_op_is_terminator(op);
    verifier->has_tail |= op == DVT_OP_TAIL;
    verifier->has_frame_address |= op == DVT_OP_ALLOCA || op == DVT_OP_CONTINUATION;
    if (verify_position(ctx, block, i) && dvt_verify_instruction(function, instruction) &&
        verify_targets(ctx, instruction) &&
        (op != DVT_OP_ALLOCA ||
         grow_frame(verifier, instruction->where,
                    (uint64_t)instruction->slot.size + instruction->slot.align)))
      continue;
    sound = false;
    if (has_enough_errors(verifier))
      return false;
  }
  if (!terminated)
    dvt_error(ctx, block->code.count ? dvt_block_terminator(block)->where : block->where,
              "block %s of %s has no terminator; end it with jump, br, switch, ret, tail or trap",
              label(block), dvt_spell_name(ctx->arena, '@', function->global.name));
  return sound && terminated;
}

static void verify_function(struct verifier *verifier, const struct dvt_function *function)
{
  dvt_context *ctx = verifier->ctx;
  const struct dvt_global *global = &function->global;
  const struct dvt_signature *signature = function->signature;
  if (!dvt_verify_signature(ctx, signature) || global->linkage == DVT_LINKAGE_EXTERN)
    return;
  if (signature->variadic && strcmp(signature->convention, "c") == 0)
    dvt_error(ctx, global->where,
              "%s is a variadic \"c\" function, which can be called but not defined; drop the "
              "cc \"c\", or write it in C",
              dvt_spell_name(ctx->arena, '@', global->name));
  if (!function->blocks.count)
    dvt_error(ctx, global->where, "%s has no code; give it at least a ret, or declare it extern",
              dvt_spell_name(ctx->arena, '@', global->name));

  verifier->frame_size = 0;
  verifier->has_tail = verifier->has_frame_address = false;
  bool sound = true;
  for (uint32_t i = 0; i < function->blocks.count && !has_enough_errors(verifier); i++)
    sound &= verify_block(verifier, function, function->blocks.items[i]);
  /* After a syntax error a local may have no type. Nothing that is left mentions it. */
  for (uint32_t i = 0; sound && i < function->locals.count; i++)
    sound = grow_frame(verifier, global->where,
                       dvt_type_size(function->locals.items[i]->type, DVT_MODEL_LP64));
  if (sound && verifier->has_tail && verifier->has_frame_address && !has_enough_errors(verifier) &&
      dvt_function_may_leak_frame(function))
    dvt_verify_escapes(function);
}

static void verify_data(const struct verifier *verifier, const struct dvt_module *module)
{
  uint64_t size = 0;
  for (uint32_t i = 0; i < module->data.count && !has_enough_errors(verifier); i++) {
    const struct dvt_data *data = module->data.items[i];
    dvt_verify_alignment(module->ctx, data->global.where, data->align);
    size = (size + data->align - 1) / data->align * data->align;
    for (uint32_t j = 0; j < data->items.count; j++) {
      const struct dvt_datum *datum = &data->items.items[j];
      size += datum->kind == DVT_DATUM_SCALAR ? datum->scalar.type->size[DVT_MODEL_LP64]
                                              : datum->length;
    }
    if (size > DVT_MAX_DATA_SIZE) {
      dvt_error(module->ctx, data->global.where,
                "%s takes the module's data past the limit of %d MiB; allocate it at run time",
                dvt_spell_name(module->ctx->arena, '@', data->global.name),
                DVT_MAX_DATA_SIZE >> 20);
      return;
    }
  }
}

bool dvt_verify(const struct dvt_module *module)
{
  struct verifier verifier = {.ctx = module->ctx,
                              .first_error = dvt_context_error_count(module->ctx)};
  for (uint32_t i = 0; i < module->signatures.count && !has_enough_errors(&verifier); i++)
    dvt_verify_signature(module->ctx, module->signatures.items[i]);
  verify_data(&verifier, module);
  for (uint32_t i = 0; i < module->functions.count && !has_enough_errors(&verifier); i++)
    verify_function(&verifier, module->functions.items[i]);
  return dvt_context_error_count(module->ctx) == verifier.first_error;
}

bool dvt_module_verify(dvt_module *module)
{
  if (!module)
    return false;
  if (module->spoilt && !dvt_context_error_count(module->ctx))
    dvt_error(module->ctx, DVT_NOWHERE, "an earlier error spoilt the module %s; build it again",
              module->name);
  if (module->spoilt || module->verified)
    return !module->spoilt;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(module->ctx, &guard)->landing))
    return false;
  module->verified = dvt_verify(module);
  dvt_guard_end(&guard);
  return module->verified;
}
