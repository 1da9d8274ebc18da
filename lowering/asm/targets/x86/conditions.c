/* Comparisons, and the instructions that read the flags. A comparison is left out when the
   instruction before it has set the flags already. */
#include "lowering/asm/targets/x86/emit.h"

#include "lowering/asm/emit/fuse.h"

/* By enum lir_condition. A float comparison is made backwards, so that a NaN, which sets the carry,
   reads as false. */
static const char *const conditions[] = {"e", "ne", "l",  "ge", "le", "g",  "b",  "ae", "be",
                                         "a", "e",  "ne", "e",  "ne", "a",  "be", "ae", "b",
                                         "o", "no", "c",  "nc", "c",  "nc", "o",  "no"};

static bool is_zero(operand value)
{
  return value.kind == LIR_CONSTANT && value.constant == 0;
}

static bool is_identical(operand one, operand other)
{
  return lir_same(one, other) && one.type == other.type;
}

static bool tests_bits(enum lir_condition condition)
{
  return condition == LIR_TEST_ZERO || condition == LIR_TEST_NONZERO;
}

/* Whether PREVIOUS computed what USER compares with zero, for equality or for its sign. */
static bool made_operand(const struct lir_instruction *previous, const struct lir_instruction *user)
{
  operand *pair = user->operands + user->def_count;
  return user->condition <= LIR_SGE && is_zero(pair[1]) && !user->width && previous->def_count &&
         is_identical(previous->operands[0], pair[0]) && dvt_x86_sets_result_flags(previous);
}

static void compare_with_memory(struct lir_emitter *emitter, const char *name,
                                const struct lir_instruction *user)
{
  operand *pair = user->operands + user->def_count;
  operand *address = &user->operands[user->operand_count - 2];
  const bool is_first = pair[0].kind == LIR_MEMORY, is_float = lir_is_float(pair[0].type);
  operand other = is_float ? pair[is_first] : x86_sized(pair[is_first], user->width);
  if (is_first && !is_float)
    dvt_emit_line(emitter, "%s%s %o, %a", name, x86_suffix(other), &other, address);
  else
    dvt_emit_line(emitter, "%s%s %a, %o", name, x86_suffix(other), address, &other);
}

/* Sets the flags for USER, and returns the name of the condition that then holds if USER's does,
   or if NEGATED, when it does not. */
static const char *compare(struct lir_emitter *emitter, const struct lir_instruction *user,
                           bool negated)
{
  const struct lir_instruction *previous = emitter->previous;
  const enum lir_condition condition = user->condition ^ negated;
  operand *pair = user->operands + user->def_count;
  if (lir_reads_flags(condition))
    return conditions[condition];
  if (previous && made_operand(previous, user))
    return condition == LIR_SLT ? "s" : condition == LIR_SGE ? "ns" : conditions[condition];

  const char *name = condition >= LIR_FEQ ? "ucomi" : tests_bits(condition) ? "test" : "cmp";
  operand left = user->width ? x86_sized(pair[0], user->width) : pair[0];
  operand right = user->width ? x86_sized(pair[1], user->width) : pair[1];
  if (left.kind == LIR_MEMORY || right.kind == LIR_MEMORY)
    compare_with_memory(emitter, name, user);
  else if (condition >= LIR_FEQ)
    dvt_x86_binary(emitter, name, pair[0], pair[1]);
  else if (is_zero(pair[1]) && pair[0].kind == LIR_REGISTER && !tests_bits(condition))
    dvt_x86_binary(emitter, "test", left, left);
  else if (is_zero(pair[1]) || !dvt_fuse_same_comparison(emitter, condition, pair) ||
           previous->width != user->width)
    dvt_x86_binary(emitter, name, right, left);
  return conditions[condition];
}

/* After a float comparison, the parity flag means that the two were unordered. */
static void jump_if(struct lir_emitter *emitter, enum lir_condition condition, const char *name,
                    operand *target)
{
  operand past = condition == LIR_FEQ ? dvt_emit_new_label(emitter) : *target;
  if (condition == LIR_FEQ || condition == LIR_FNE)
    dvt_emit_line(emitter, "jp %y", &past);
  dvt_emit_line(emitter, "j%s %y", name, target);
  if (condition == LIR_FEQ)
    dvt_emit_label(emitter, &past);
}

static void set(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  const enum lir_condition condition = instruction->condition;
  operand *to = instruction->operands, low = x86_sized(*to, 1);
  const char *name = compare(emitter, instruction, false);
  dvt_emit_line(emitter, "set%s %o", name, &low);
  if (condition == LIR_FEQ || condition == LIR_FNE) {
    operand ordered = dvt_emit_new_label(emitter);
    dvt_emit_line(emitter, "jnp %y", &ordered);
    dvt_emit_line(emitter, "movb $%d, %o", condition == LIR_FNE, &low);
    dvt_emit_label(emitter, &ordered);
  }
  dvt_emit_line(emitter, "movzbl %o, %o", &low, to);
}

/* minsd and maxsd are the selects `a < b ? a : b` and `a < b ? b : a`, with the choice that needs
   the comparison to hold in the result's register. Returns false for any other select. */
static bool choose_extreme(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands, *to = &operands[0];
  const bool is_negated = instruction->condition == LIR_NOT_FLT;
  operand if_less = operands[3 + is_negated], otherwise = operands[4 - is_negated];
  const bool is_least = is_identical(if_less, operands[1]) && is_identical(otherwise, operands[2]);
  const bool is_most = is_identical(if_less, operands[2]) && is_identical(otherwise, operands[1]);
  if ((instruction->condition ^ is_negated) != LIR_FLT || !(is_least || is_most) ||
      lir_same(*to, otherwise))
    return false;
  dvt_x86_move(emitter, if_less, *to);
  dvt_x86_binary(emitter, is_least ? "min" : "max", otherwise, *to);
  return true;
}

/* The result starts as one choice, and takes the other by a conditional move where one serves. */
static void choose(struct lir_emitter *emitter, const struct lir_instruction *instruction)
{
  operand *operands = instruction->operands, *to = &operands[0];
  const bool swaps = lir_same(*to, operands[3]);
  const enum lir_condition condition = instruction->condition ^ swaps;
  const bool branches = lir_is_float(to->type) || condition == LIR_FEQ || condition == LIR_FNE;
  operand *taken = &operands[3 + swaps];
  const char *name = compare(emitter, instruction, swaps != branches);
  dvt_x86_move(emitter, operands[4 - swaps], *to);
  if (!branches) {
    dvt_emit_line(emitter, "cmov%s %o, %o", name, taken, to);
    return;
  }
  operand past = dvt_emit_new_label(emitter);
  jump_if(emitter, condition ^ 1, name, &past);
  dvt_x86_move(emitter, *taken, *to);
  dvt_emit_label(emitter, &past);
}

void dvt_x86_emit_conditional(struct lir_emitter *emitter,
                              const struct lir_instruction *instruction)
{
  if (instruction->op == LIR_SET)
    set(emitter, instruction);
  else if (instruction->op == LIR_BRANCH)
    jump_if(emitter, instruction->condition, compare(emitter, instruction, false),
            &instruction->operands[2]);
  else if (!choose_extreme(emitter, instruction))
    choose(emitter, instruction);
}
