/* The constructors of stages, counters and lists of registers. They only check and record; what a
   stage does is in run.c. */
#include "lowering/convention/automaton/stage.h"

#include "support/align.h"

#include <inttypes.h>
#include <string.h>

/* Lists of registers */

static bool check_register(dvt_context *ctx, const dvt_register *reg)
{
  const bool has_class =
      reg->register_class == DVT_CLASS_INTEGER || reg->register_class == DVT_CLASS_FLOAT;
  if (reg->name && has_class && reg->bits > 0 && reg->bits % 8 == 0 &&
      dvt_register_bytes(reg) <= DVT_MAX_STAGE_BYTES && reg->offset <= INT32_MAX)
    return true;
  dvt_error(ctx, DVT_NOWHERE, "register '%s' needs a name, a class and a whole number of bytes",
            reg->name ? reg->name : "");
  return false;
}

static bool check_list_length(dvt_context *ctx, size_t count)
{
  if (count > DVT_MAX_LIST_REGISTERS)
    dvt_error(ctx, DVT_NOWHERE, "a list has %zu registers; the limit is %d", count,
              DVT_MAX_LIST_REGISTERS);
  return count <= DVT_MAX_LIST_REGISTERS;
}

const dvt_register_list *dvt_register_list_new(dvt_context *ctx,
                                               const dvt_register *const *registers, size_t count)
{
  if (!ctx || (count && !registers) || !check_list_length(ctx, count))
    return NULL;
  dvt_register_list *list = dvt_arena_try(ctx->arena, 1, sizeof *list);
  const dvt_register **items = list ? dvt_arena_try(ctx->arena, count, sizeof *items) : NULL;
  if (!items)
    return NULL;
  for (size_t i = 0; i < count; i++) {
    if (!registers[i] || !check_register(ctx, registers[i]))
      return NULL;
    items[i] = registers[i];
  }
  *list = (dvt_register_list){items, (uint32_t)count};
  return list;
}

const dvt_register_list *dvt_register_list_range(dvt_context *ctx, const dvt_register *first,
                                                 size_t count)
{
  if (!ctx || !first || !check_list_length(ctx, count))
    return NULL;
  const dvt_register *items[DVT_MAX_LIST_REGISTERS];
  for (size_t i = 0; i < count; i++)
    items[i] = first + i;
  return dvt_register_list_new(ctx, count ? items : NULL, count);
}

size_t dvt_register_list_count(const dvt_register_list *list)
{
  return list ? list->count : 0;
}

const dvt_register *dvt_register_list_get(const dvt_register_list *list, size_t index)
{
  return index < dvt_register_list_count(list) ? list->items[index] : NULL;
}

const dvt_counter *dvt_counter_new(dvt_context *ctx)
{
  return ctx ? dvt_arena_try(ctx->arena, 1, sizeof(dvt_counter)) : NULL;
}

/* What constructors share */

static const dvt_stage *keep(dvt_context *ctx, dvt_stage stage)
{
  dvt_stage *kept = ctx ? dvt_arena_try(ctx->arena, 1, sizeof *kept) : NULL;
  if (kept) {
    *kept = stage;
    kept->weight++;
  }
  return kept;
}

static bool check_bits(dvt_context *ctx, const char *stage, uint32_t bits)
{
  if (bits > 0 && bits % 8 == 0 && bits / 8 <= DVT_MAX_STAGE_BYTES)
    return true;
  if (ctx)
    dvt_error(ctx, DVT_NOWHERE,
              "%s takes a width in bits, a multiple of 8 from 8 to %d, and not %" PRIu32, stage,
              8 * DVT_MAX_STAGE_BYTES, bits);
  return false;
}

static bool check_alignment(dvt_context *ctx, const char *stage, uint32_t bytes)
{
  if (dvt_is_power_of_two(bytes) && bytes <= DVT_MAX_STAGE_BYTES)
    return true;
  if (ctx)
    dvt_error(ctx, DVT_NOWHERE,
              "%s takes an alignment in bytes, a power of two up to %d, and not %" PRIu32, stage,
              DVT_MAX_STAGE_BYTES, bytes);
  return false;
}

static const dvt_stage *refuse(dvt_context *ctx, const char *message)
{
  if (ctx)
    dvt_error(ctx, DVT_NOWHERE, "%s", message);
  return NULL;
}

/* Stages made of stages */

static const dvt_stage *too_heavy(dvt_context *ctx)
{
  dvt_error(ctx, DVT_NOWHERE, "an automaton has over %d stages; share fewer, or simplify it",
            DVT_MAX_STAGES);
  return NULL;
}

static dvt_alternative *new_children(dvt_context *ctx, size_t count)
{
  if (ctx && count >= DVT_MAX_STAGES)
    too_heavy(ctx);
  else if (ctx)
    return dvt_arena_try(ctx->arena, count, sizeof(dvt_alternative));
  return NULL;
}

static const dvt_stage *keep_parent(dvt_context *ctx, dvt_stage stage,
                                    const dvt_alternative *children, size_t count)
{
  for (size_t i = 0; i < count; i++) {
    if (!children[i].stage)
      return NULL;
    stage.weight += children[i].stage->weight;
  }
  stage.children = children;
  stage.child_count = (uint32_t)count;
  return stage.weight < DVT_MAX_STAGES ? keep(ctx, stage) : too_heavy(ctx);
}

static const dvt_stage *enclose(dvt_context *ctx, enum dvt_stage_kind kind,
                                const dvt_stage *const *stages, size_t count)
{
  dvt_alternative *children = count && !stages ? NULL : new_children(ctx, count);
  if (!children)
    return NULL;
  for (size_t i = 0; i < count; i++)
    children[i].stage = stages[i];
  return keep_parent(ctx, (dvt_stage){.kind = kind}, children, count);
}

const dvt_stage *dvt_stage_sequence(dvt_context *ctx, const dvt_stage *const *stages, size_t count)
{
  return enclose(ctx, DVT_STAGE_SEQUENCE, stages, count);
}

const dvt_stage *dvt_stage_unit(dvt_context *ctx)
{
  return dvt_stage_sequence(ctx, NULL, 0);
}

const dvt_stage *dvt_stage_all_or_nothing(dvt_context *ctx, const dvt_stage *stage)
{
  return enclose(ctx, DVT_STAGE_ALL_OR_NOTHING, &stage, 1);
}

static const dvt_stage *choose(dvt_context *ctx, dvt_stage stage,
                               const dvt_alternative *alternatives, size_t count)
{
  if (!alternatives || count == 0)
    return refuse(ctx, "a choice needs at least one alternative");
  dvt_alternative *children = new_children(ctx, count);
  if (!children)
    return NULL;
  for (size_t i = 0; i < count; i++) {
    children[i] = alternatives[i];
    if (!children[i].when.counter != !children[i].when.below)
      return refuse(ctx, "a predicate needs both a counter and a bound above zero, or neither");
  }
  return keep_parent(ctx, stage, children, count);
}

const dvt_stage *dvt_stage_choice_of(dvt_context *ctx, const dvt_alternative *alternatives,
                                     size_t count)
{
  return choose(ctx, (dvt_stage){.kind = DVT_STAGE_CHOICE}, alternatives, count);
}

const dvt_stage *dvt_stage_first_choice_of(dvt_context *ctx, const dvt_alternative *alternatives,
                                           size_t count)
{
  const dvt_stage stage = {.kind = DVT_STAGE_FIRST_CHOICE, .counter = dvt_counter_new(ctx)};
  return stage.counter ? choose(ctx, stage, alternatives, count) : NULL;
}

/* The overflow block */

static const dvt_stage *block_stage(dvt_context *ctx, enum dvt_stage_kind kind, const char *name,
                                    enum dvt_growth growth, uint32_t max_align)
{
  if (growth != DVT_GROW_UP && growth != DVT_GROW_DOWN)
    return refuse(ctx, "an overflow block grows either up or down");
  if (!check_alignment(ctx, name, max_align))
    return NULL;
  return keep(ctx, (dvt_stage){.kind = kind, .growth = growth, .amount = max_align});
}

const dvt_stage *dvt_stage_overflow(dvt_context *ctx, enum dvt_growth growth, uint32_t max_align)
{
  return block_stage(ctx, DVT_STAGE_OVERFLOW, "overflow", growth, max_align);
}

const dvt_stage *dvt_stage_reserve(dvt_context *ctx, enum dvt_growth growth, uint32_t max_align)
{
  return block_stage(ctx, DVT_STAGE_RESERVE, "reserve", growth, max_align);
}

const dvt_stage *dvt_stage_least_block(dvt_context *ctx, uint32_t bytes)
{
  if (bytes > DVT_MAX_STAGE_BYTES)
    return refuse(ctx, "least_block takes a size in bytes, of at most 64 KiB");
  return keep(ctx, (dvt_stage){.kind = DVT_STAGE_LEAST_BLOCK, .amount = bytes});
}

/* Width and alignment */

const dvt_stage *dvt_stage_widths(dvt_context *ctx, const uint32_t *bits, size_t count)
{
  if (!bits || count == 0 || count > DVT_MAX_STAGES)
    return refuse(ctx, "widths takes a list of 1 to 512 widths");
  for (size_t i = 0; i < count; i++)
    if (!check_bits(ctx, "widths", bits[i]))
      return NULL;
  uint32_t *widths = ctx ? dvt_arena_try(ctx->arena, count, sizeof *widths) : NULL;
  if (!widths)
    return NULL;
  memcpy(widths, bits, count * sizeof *widths);
  return keep(ctx, (dvt_stage){.kind = DVT_STAGE_WIDTHS, .widths = widths, .width_count = count});
}

static const dvt_stage *width_stage(dvt_context *ctx, enum dvt_stage_kind kind, const char *name,
                                    uint32_t bits, enum dvt_extension extension)
{
  if (!check_bits(ctx, name, bits))
    return NULL;
  return keep(ctx, (dvt_stage){.kind = kind, .amount = bits / 8, .extension = extension});
}

const dvt_stage *dvt_stage_widen(dvt_context *ctx, uint32_t bits)
{
  return width_stage(ctx, DVT_STAGE_WIDEN, "widen", bits, DVT_EXTEND_BY_SIGNEDNESS);
}

const dvt_stage *dvt_stage_extend(dvt_context *ctx, uint32_t bits, enum dvt_extension how)
{
  if (how != DVT_EXTEND_SIGN && how != DVT_EXTEND_ZERO && how != DVT_EXTEND_BY_SIGNEDNESS)
    return refuse(ctx, "extend widens with the sign, with zeros, or by signedness");
  return width_stage(ctx, DVT_STAGE_EXTEND, "extend", bits, how);
}

const dvt_stage *dvt_stage_pad(dvt_context *ctx, uint32_t bits)
{
  return width_stage(ctx, DVT_STAGE_EXTEND, "pad", bits, DVT_EXTEND_NONE);
}

const dvt_stage *dvt_stage_align_to(dvt_context *ctx, uint32_t bytes)
{
  if (bytes != 0 && !check_alignment(ctx, "align_to", bytes))
    return NULL;
  return keep(ctx, (dvt_stage){.kind = DVT_STAGE_ALIGN_TO, .amount = bytes});
}

/* Counters and registers */

static const dvt_stage *counter_stage(dvt_context *ctx, enum dvt_stage_kind kind,
                                      const dvt_counter *counter)
{
  return counter ? keep(ctx, (dvt_stage){.kind = kind, .counter = counter}) : NULL;
}

const dvt_stage *dvt_stage_count_bits(dvt_context *ctx, const dvt_counter *counter)
{
  return counter_stage(ctx, DVT_STAGE_COUNT_BITS, counter);
}

const dvt_stage *dvt_stage_count_args(dvt_context *ctx, const dvt_counter *counter)
{
  return counter_stage(ctx, DVT_STAGE_COUNT_ARGS, counter);
}

const dvt_stage *dvt_stage_align_counter(dvt_context *ctx, const dvt_counter *counter)
{
  return counter_stage(ctx, DVT_STAGE_ALIGN_COUNTER, counter);
}

const dvt_stage *dvt_stage_close(dvt_context *ctx, const dvt_counter *counter)
{
  return counter_stage(ctx, DVT_STAGE_CLOSE, counter);
}

static const dvt_stage *register_stage(dvt_context *ctx, enum dvt_stage_kind kind,
                                       const dvt_counter *counter,
                                       const dvt_register_list *registers)
{
  if (!counter || !registers)
    return NULL;
  return keep(ctx, (dvt_stage){.kind = kind, .counter = counter, .registers = *registers});
}

const dvt_stage *dvt_stage_regs_by_bits(dvt_context *ctx, const dvt_counter *counter,
                                        const dvt_register_list *registers)
{
  return register_stage(ctx, DVT_STAGE_REGS_BY_BITS, counter, registers);
}

const dvt_stage *dvt_stage_regs_by_args(dvt_context *ctx, const dvt_counter *counter,
                                        const dvt_register_list *registers)
{
  return register_stage(ctx, DVT_STAGE_REGS_BY_ARGS, counter, registers);
}

const dvt_stage *dvt_stage_use_regs(dvt_context *ctx, const dvt_register_list *registers)
{
  return dvt_stage_regs_by_bits(ctx, dvt_counter_new(ctx), registers);
}

const dvt_stage *dvt_stage_back_fill(dvt_context *ctx, const dvt_counter *counter,
                                     const dvt_register_list *registers)
{
  return register_stage(ctx, DVT_STAGE_BACK_FILL, counter, registers);
}

/* Structs */

const dvt_stage *dvt_stage_flatten(dvt_context *ctx, uint32_t max_fields)
{
  if (max_fields == 0 || max_fields > DVT_MAX_FIELDS)
    return refuse(ctx, "flatten takes a number of fields from 1 to 32");
  return keep(ctx, (dvt_stage){.kind = DVT_STAGE_FLATTEN, .amount = max_fields});
}

const dvt_stage *dvt_stage_classify(dvt_context *ctx, uint32_t bits)
{
  if (bits < 32 || !dvt_is_power_of_two(bits))
    return refuse(ctx, "classify takes a width in bits that is a power of two, and at least 32");
  return width_stage(ctx, DVT_STAGE_CLASSIFY, "classify", bits, DVT_EXTEND_NONE);
}

const dvt_stage *dvt_stage_by_reference(dvt_context *ctx, uint32_t address_bits)
{
  return width_stage(ctx, DVT_STAGE_BY_REFERENCE, "by_reference", address_bits, DVT_EXTEND_NONE);
}
