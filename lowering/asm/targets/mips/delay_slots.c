/* Delay slots. The instruction after a branch runs whichever way it goes. In place of the nop goes
   an earlier instruction that can wait; or else the first of one way on, if the other way does not
   mind. The text is all that is read, so the sequences of shared code take part like any others. */
#include "lowering/asm/targets/mips/mips.h"

#include <stdlib.h>
#include <string.h>

enum { WINDOW = 12 }; /* lines */

/* What instructions read and write besides registers. */
enum { FLOAT_FLAG = MIPS_REGISTER_COUNT, HI_AND_LO, MEMORY };

struct effect {
  lir_registers reads, writes;
  bool transfers; /* it has a delay slot, or traps */
};

static bool is_any_of(const char *text, const char *starts)
{
  for (size_t length; *starts; starts += length + (starts[length] == ' ')) {
    length = strcspn(starts, " ");
    if (text[1] == starts[0] && strncmp(text + 1, starts, length) == 0)
      return true;
  }
  return false;
}

static int register_named(const char *name)
{
  const int digit = name[1] - '0';
  switch (name[0]) {
  case 'v':
    return MIPS_V0 + digit;
  case 'a':
    return name[1] == 't' ? MIPS_AT : MIPS_A0 + digit;
  case 't':
    return MIPS_T0 + digit;
  case 's':
    return name[1] == 'p' ? MIPS_SP : MIPS_S0 + digit;
  case 'f':
    return name[1] == 'c' ? FLOAT_FLAG : MIPS_F0 + (int)strtol(name + 1, NULL, 10) / 2;
  case 'g':
    return MIPS_GP;
  default:
    return name[0] == 'r' ? MIPS_RA : LIR_NO_REGISTER;
  }
}

static struct effect effect_of(const char *text)
{
  lir_registers first = 0, others = 0;
  const char *operands = strchr(text + 1, '\t');
  for (const char *at = operands ? operands + 1 : ""; *at && *at != '\t'; at++)
    if (*at == '$')
      *(at == operands + 1 ? &first : &others) |= lir_bit(register_named(at + 1));
  const lir_registers all = first | others;

  if (is_any_of(text, "b j nal teq"))
    return (struct effect){all | (is_any_of(text, "bc1") ? lir_bit(FLOAT_FLAG) : 0),
                           is_any_of(text, "bal jalr nal") ? lir_bit(MIPS_RA) : 0, true};
  if (is_any_of(text, "sb sh sw sdc1"))
    return (struct effect){all, lir_bit(MEMORY), false};
  if (is_any_of(text, "lb lh lw ldc1"))
    return (struct effect){others | lir_bit(MEMORY), first, false};
  if (is_any_of(text, "mtc1 mthc1"))
    return (struct effect){all, others, false};
  if (is_any_of(text, "c."))
    return (struct effect){all, lir_bit(FLOAT_FLAG), false};
  if (is_any_of(text, "mult div\t divu"))
    return (struct effect){all, lir_bit(HI_AND_LO), false};
  if (is_any_of(text, "mfhi mflo"))
    return (struct effect){lir_bit(HI_AND_LO), first, false};
  if (is_any_of(text, "mul\t"))
    return (struct effect){others, first | lir_bit(HI_AND_LO), false};
  return (struct effect){is_any_of(text, "movn movz movt movf") ? all : others, first, false};
}

/* A long branch changes these before its slot runs, and a linking one changes ra. */
static bool suits_a_slot(struct effect effect)
{
  return !effect.transfers &&
         !(effect.reads & (lir_bit(MIPS_AT) | lir_bit(MIPS_GP) | lir_bit(MIPS_RA)));
}

static bool conflicts(struct effect one, struct effect other)
{
  return (one.writes & (other.reads | other.writes)) || (one.reads & other.writes);
}

static bool is_silent(const struct lir_line *line)
{
  return line->kind == LIR_LINE_DELETED || line->kind == LIR_LINE_LOCATION;
}

/* The instruction that runs first from LINE on, if only labels (where MAY_JOIN) come before it. */
static struct lir_line *first_from(const struct lir_listing *listing, const struct lir_line *line,
                                   bool may_join)
{
  for (uint32_t i = (uint32_t)(line - listing->lines); i < listing->count; i++) {
    struct lir_line *next = &listing->lines[i];
    if (next->kind == LIR_LINE_INSTRUCTION)
      return next;
    if (!is_silent(next) &&
        !(may_join && (next->kind == LIR_LINE_LABEL || next->kind == LIR_LINE_UNWIND)))
      break;
  }
  return NULL;
}

static bool is_in_a_slot(const struct lir_listing *listing, const struct lir_line *line)
{
  while (line-- > listing->lines && line->kind != LIR_LINE_LABEL)
    if (line->kind == LIR_LINE_INSTRUCTION)
      return effect_of(line->text).transfers;
  return false;
}

/* Unwind directives describe the instruction before them, so the branch goes ahead of those too.
   Then its row is right, and the slot's row is the one for a call's return address. */
static void hoist(struct lir_line *branch, const struct lir_line *above)
{
  for (; branch > above; branch--) {
    const struct lir_line held = branch[-1];
    branch[-1] = branch[0];
    branch[0] = held;
  }
}

static void fill_from_before(const struct lir_listing *listing, struct lir_line *branch,
                             struct lir_line *slot)
{
  struct effect passed = effect_of(branch->text);
  struct lir_line *unwind = NULL;
  bool is_nearest = true;
  for (struct lir_line *line = branch - 1; line > listing->lines && branch - line < WINDOW;
       line--) {
    if (is_silent(line))
      continue;
    if (line->kind == LIR_LINE_UNWIND && is_nearest && !strstr(line->text, "startproc")) {
      unwind = line;
      continue;
    }
    if (line->kind != LIR_LINE_INSTRUCTION || is_in_a_slot(listing, line))
      return;
    const struct effect effect = effect_of(line->text);
    if (suits_a_slot(effect) && !conflicts(effect, passed)) {
      slot->text = line->text;
      line->kind = LIR_LINE_DELETED;
      hoist(branch, unwind ? unwind : branch);
      return;
    }
    if (unwind || effect.transfers)
      return;
    passed.reads |= effect.reads;
    passed.writes |= effect.writes;
    is_nearest = false;
  }
}

/* Whether an instruction may run in vain on the way to LINE: it cannot fault, and writes only a
   register that is about to be written again. */
static bool is_harmless(const struct lir_listing *listing, struct effect effect,
                        const struct lir_line *line)
{
  const lir_registers temporaries = lir_bit(MIPS_S0) - 1, scratch = lir_bit(MIPS_AT);
  if ((effect.reads >> MIPS_F0) || (effect.writes & ~(temporaries | scratch)))
    return false;
  for (unsigned i = 0; effect.writes != scratch; i++, line++) {
    line = first_from(listing, line, true);
    if (!line || i == WINDOW)
      return false;
    const struct effect next = effect_of(line->text);
    if (next.transfers || (next.reads & effect.writes))
      return false;
    if (next.writes & effect.writes)
      break;
  }
  return true;
}

/* A relocation for half an address must keep its partner, so none is copied. Nor is a function's
   first instruction, where a debugger would put its breakpoint. */
static bool fill_from_target(const struct lir_listing *listing, struct lir_line *branch,
                             struct lir_line *slot, const struct lir_line *target)
{
  const struct lir_line *first = first_from(listing, target, true);
  if (!first || target->text[0] != '.' || memchr(first->text, '%', strcspn(first->text, "#")))
    return false;
  const struct effect effect = effect_of(first->text);
  if (!suits_a_slot(effect) ||
      !(is_any_of(branch->text, "b\t") || is_harmless(listing, effect, slot + 1)))
    return false;
  slot->text = first->text;
  branch->text = dvt_arena_printf(listing->arena, "%s+4", branch->text);
  return true;
}

static bool fill_from_next(const struct lir_listing *listing, const struct lir_line *branch,
                           struct lir_line *slot, const struct lir_line *target)
{
  struct lir_line *next = first_from(listing, slot + 1, false);
  if (!next || is_any_of(branch->text, "b\t"))
    return false;
  const struct effect effect = effect_of(next->text);
  if (!suits_a_slot(effect) || !is_harmless(listing, effect, target))
    return false;
  slot->text = next->text;
  next->kind = LIR_LINE_DELETED;
  return true;
}

static void fill_from_after(const struct lir_listing *listing, struct lir_line *branch,
                            struct lir_line *slot)
{
  if (!is_any_of(branch->text, "b") || is_any_of(branch->text, "bal"))
    return;
  const struct lir_line *target = dvt_listing_target(listing, branch->text);
  /* A branch backwards is likely to be taken. */
  if (target && (target < branch || !fill_from_next(listing, branch, slot, target)) &&
      !fill_from_target(listing, branch, slot, target) && target < branch)
    fill_from_next(listing, branch, slot, target);
}

/* Nothing leaves the start of a block once another branch may count on its being there. */
void dvt_mips_fill_delay_slots(struct lir_listing *listing)
{
  for (int pass = 0; pass < 2; pass++) {
    struct lir_line *previous = NULL;
    for (struct lir_line *line = listing->lines; line < listing->lines + listing->count; line++) {
      if (line->kind != LIR_LINE_INSTRUCTION)
        continue;
      if (previous && strcmp(line->text, "\tnop") == 0)
        (pass ? fill_from_after : fill_from_before)(listing, previous, line);
      previous = line;
    }
  }
}
