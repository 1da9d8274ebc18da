/* Fusing two adjacent instructions into one, as a peephole at emission.

   The pair is recognised from the emitter's copy of the previous instruction. Only line numbers and
   source comments may stand between the two in the text. A target that keeps a listing cannot fuse,
   because the listing records where each line is. */
#include "lowering/asm/emit/fuse.h"

#include <string.h>

static const struct lir_instruction *retractable(const struct lir_emitter *emitter)
{
  const bool is_last = emitter->out->length == emitter->last_text.marks_end;
  return is_last && emitter->unit->settings->level ? emitter->previous : NULL;
}

static bool is_plain_access(const struct lir_emitter *emitter, const struct lir_instruction *access)
{
  const struct lir_operand *operands = access->operands;
  const bool is_sp = operands[0].kind == LIR_REGISTER &&
                     (int)operands[0].number == emitter->machine->stack_pointer;
  return !access->is_volatile && !is_sp && access->width == lir_size(operands[0].type) &&
         operands[1].kind == LIR_REGISTER && operands[2].kind == LIR_NONE;
}

bool dvt_fuse_accesses(const struct lir_emitter *emitter, const struct lir_instruction *second,
                       struct lir_access_pair *pair)
{
  const struct lir_instruction *first = retractable(emitter);
  if (!first || first->op != second->op || first->operands[0].type != second->operands[0].type ||
      first->operands[1].number != second->operands[1].number || !is_plain_access(emitter, first) ||
      !is_plain_access(emitter, second))
    return false;
  const uint32_t loaded = first->operands[0].number;
  if (first->op == LIR_LOAD &&
      (loaded == second->operands[0].number || loaded == second->operands[1].number))
    return false;
  const int64_t distance = second->operands[1].constant - first->operands[1].constant;
  *pair = (struct lir_access_pair){distance > 0 ? first : second, distance > 0 ? second : first};
  return distance == first->width || -distance == first->width;
}

bool dvt_fuse_chain(const struct lir_emitter *emitter, const struct lir_instruction *outer,
                    struct lir_chain *chain)
{
  const struct lir_instruction *inner = retractable(emitter);
  const struct lir_operand *operands = outer->operands, result = operands[0];
  const enum lir_op op = outer->op;
  if (!inner || !(op == LIR_ADD || op == LIR_SUB || (op >= LIR_AND && op <= LIR_XOR)) ||
      lir_is_float(result.type) || inner->def_count != 1 || !lir_same(inner->operands[0], result) ||
      inner->operands[0].type != result.type)
    return false;
  const bool swaps = op != LIR_SUB && lir_same(operands[1], result);
  *chain = (struct lir_chain){inner, operands[1 + swaps]};
  return lir_same(operands[2 - swaps], result) && chain->other.kind == LIR_REGISTER &&
         chain->other.number != result.number &&
         (int)chain->other.number != emitter->machine->stack_pointer;
}

/* Conditions of one family are read from the flags of one instruction. */
static int family_of(enum lir_condition condition)
{
  return (condition >= LIR_TEST_ZERO) + (condition >= LIR_FEQ) + lir_reads_flags(condition);
}

const struct lir_instruction *dvt_fuse_same_comparison(const struct lir_emitter *emitter,
                                                       enum lir_condition condition,
                                                       const struct lir_operand *pair)
{
  const struct lir_instruction *previous = emitter->previous;
  if (!previous || !emitter->unit->settings->level ||
      (previous->op != LIR_SET && previous->op != LIR_SELECT && previous->op != LIR_BRANCH) ||
      family_of(previous->condition) != family_of(condition))
    return NULL;
  const struct lir_operand *compared = previous->operands + previous->def_count;
  for (int i = 0; i < 2; i++)
    if (!lir_same(compared[i], pair[i]) || compared[i].type != pair[i].type ||
        (previous->def_count && lir_same(previous->operands[0], pair[i])))
      return NULL;
  return previous;
}

void dvt_fuse_retract(struct lir_emitter *emitter)
{
  struct dvt_text *out = emitter->out;
  const size_t start = emitter->last_text.start, end = emitter->last_text.end;
  memmove(out->bytes + start, out->bytes + end, out->length - end);
  out->length -= end - start;
  memset(out->bytes + out->length, 0, end - start);
  emitter->has_fused = true;
}
