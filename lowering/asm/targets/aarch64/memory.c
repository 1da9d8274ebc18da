/* AArch64 constants, addresses, loads and stores. */
#include "lowering/asm/emit/fuse.h"
#include "lowering/asm/targets/aarch64/aarch64.h"

typedef const struct lir_operand operand;

static operand scratch = {LIR_REGISTER, LIR_I64, AARCH64_SCRATCH, 0};

/* Sixteen bits at a time, over a background of zeros or of ones. */
void dvt_aarch64_load_constant(struct lir_emitter *emitter, operand to, int64_t constant)
{
  const unsigned halves = lir_size(to.type) / 2;
  unsigned zeros = 0, ones = 0;
  for (unsigned i = 0; i < halves; i++) {
    zeros += (uint16_t)(constant >> 16 * i) == 0;
    ones += (uint16_t)(constant >> 16 * i) == UINT16_MAX;
  }
  if (zeros + 1 >= halves || ones + 1 >= halves ||
      aarch64_is_bitmask(lir_constant(to.type, constant))) {
    dvt_emit_line(emitter, "mov %o, %l", &to, constant);
    return;
  }
  const uint16_t background = ones > zeros ? UINT16_MAX : 0;
  const char *name = background ? "movn" : "movz";
  for (unsigned i = 0, flip = background; i < halves; i++) {
    const uint16_t half = (uint16_t)(constant >> 16 * i);
    if (half == background)
      continue;
    dvt_emit_line(emitter, "%s %o, %d, lsl %d", name, &to, half ^ flip, 16 * i);
    name = "movk";
    flip = 0;
  }
}

void dvt_aarch64_add(struct lir_emitter *emitter, operand to, operand from, int64_t constant)
{
  if (aarch64_is_addable(constant)) {
    dvt_emit_line(emitter, "%s %o, %o, %l", constant < 0 ? "sub" : "add", &to, &from,
                  constant < 0 ? -constant : constant);
    return;
  }
  dvt_aarch64_load_constant(emitter, lir_as(to.type, scratch), constant);
  dvt_emit_line(emitter, "add %o, %o, %o", &to, &from, (operand[]){lir_as(to.type, scratch)});
}

void dvt_aarch64_take_address(struct lir_emitter *emitter, operand *operands)
{
  operand *to = &operands[0], *base = &operands[1], *index = &operands[2];
  if (base->kind == LIR_SYMBOL) {
    const bool is_local = lir_symbol_of(emitter->unit, *base)->is_local;
    dvt_emit_line(emitter, is_local ? "adrp %o, %y" : "adrp %o, :got:%y", to, base);
    dvt_emit_line(emitter, is_local ? "add %o, %o, :lo12:%y" : "ldr %o, [%o, :got_lo12:%y]", to, to,
                  base);
  } else if (index->kind == LIR_NONE)
    dvt_aarch64_add(emitter, *to, *base, base->constant);
  else
    dvt_emit_line(emitter, "add %o, %o, %o, lsl %l", to, base, index, index->constant);
}

/* An access holds nine signed bits of displacement, or twelve that count its own width. */
static bool reaches(int64_t offset, int64_t width)
{
  return (offset >= -256 && offset < 256) ||
         (offset >= 0 && offset % width == 0 && offset / width < 4096);
}

/* An ldp or an stp holds seven signed bits that count the width of one register. */
static bool access_pair(struct lir_emitter *emitter, const struct lir_instruction *second)
{
  struct lir_access_pair pair;
  if (!dvt_fuse_accesses(emitter, second, &pair))
    return false;
  operand *base = &pair.low->operands[1];
  const int64_t width = second->width;
  if (base->constant % width || base->constant < -64 * width || base->constant >= 64 * width)
    return false;
  operand low = aarch64_or_zero_register(pair.low->operands[0]);
  operand high = aarch64_or_zero_register(pair.high->operands[0]);
  dvt_fuse_retract(emitter);
  dvt_emit_line(emitter, base->constant ? "%sp %o, %o, [%o, %l]" : "%sp %o, %o, [%o]",
                second->op == LIR_LOAD ? "ld" : "st", &low, &high, base, base->constant);
  return true;
}

void dvt_aarch64_access(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  if (access_pair(emitter, instruction))
    return;
  struct lir_operand value = aarch64_or_zero_register(instruction->operands[0]);
  struct lir_operand index = instruction->operands[2];
  operand base = instruction->operands[1];
  const int64_t width = instruction->width, offset = base.constant;
  if (base.kind == LIR_SYMBOL)
    dvt_emit_line(emitter, "adrp %o, %y", &scratch, &base);
  else if (!reaches(offset, width))
    dvt_aarch64_load_constant(emitter, index = scratch, offset);

  const bool loads_sp = value.kind == LIR_REGISTER && value.number == AARCH64_SP;
  const bool extends = instruction->is_signed && width < lir_size(value.type);
  if (loads_sp)
    value = scratch;
  else if (!lir_is_float(value.type) && !extends && width < 8)
    value.type = LIR_I32;
  dvt_emit(emitter, "\t%s%s%s\t%o, [%o", instruction->op == LIR_LOAD ? "ldr" : "str",
           extends ? "s" : "",
           width < lir_size(value.type) ? aarch64_size_letter(instruction->width) : "", &value,
           base.kind == LIR_SYMBOL ? &scratch : &base);
  if (base.kind == LIR_SYMBOL)
    dvt_emit(emitter, ", :lo12:%y]\n", &base);
  else if (index.kind == LIR_NONE)
    dvt_emit(emitter, offset ? ", %l]\n" : "]\n", offset);
  else
    dvt_emit(emitter, index.constant ? ", %o, lsl %l]\n" : ", %o]\n", &index, index.constant);
  if (loads_sp)
    dvt_emit_line(emitter, "mov sp, %o", &scratch);
}

/* BASE, or else SPARE with its address, so that each of the SIZE bytes from it is in reach. */
static struct lir_operand within_reach(struct lir_emitter *emitter, operand base, int64_t size,
                                       int spare)
{
  if (reaches(base.constant, LIR_VECTOR_SIZE) &&
      reaches(base.constant + size - LIR_VECTOR_SIZE, LIR_VECTOR_SIZE) &&
      (base.constant + size < 256 || (base.constant | size) % LIR_VECTOR_SIZE == 0))
    return base;
  dvt_aarch64_add(emitter, lir_register(LIR_I64, spare), base, base.constant);
  return lir_register(LIR_I64, spare);
}

/* The last move may overlap the one before. */
void dvt_aarch64_move_block(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands;
  const bool copies = instruction->op == LIR_VECTOR_COPY;
  const int vector = (int)operands[0].number - AARCH64_V0;
  const int64_t size = instruction->width;
  /* The second scratch register comes first, because a far address takes the first one too. */
  operand to = within_reach(emitter, operands[1], size, AARCH64_SECOND_SCRATCH);
  operand from = copies ? within_reach(emitter, operands[3], size, AARCH64_SCRATCH) : operands[3];
  if (!copies)
    dvt_emit_line(emitter, from.kind == LIR_CONSTANT ? "movi v%d.2d, 0" : "dup v%d.2d, %o", vector,
                  &from);
  for (int64_t done = 0; done < size; done += LIR_VECTOR_SIZE) {
    const int64_t at = done + LIR_VECTOR_SIZE > size ? size - LIR_VECTOR_SIZE : done;
    if (copies)
      dvt_emit_line(emitter, "ldr q%d, [%o, %l]", vector, &from, from.constant + at);
    dvt_emit_line(emitter, "str q%d, [%o, %l]", vector, &to, to.constant + at);
  }
}
