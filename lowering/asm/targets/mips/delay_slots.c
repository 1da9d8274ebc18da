/* Delay-slot filling. The instruction after a branch runs whichever way the branch goes. Each such
   slot is filled with an instruction from before the branch; or else with the first instruction of
   one successor, if what it writes is dead in the other.

   The pass works on the listing, so prologues and other expansions take part like any code. */
#include "lowering/asm/targets/mips/mips.h"

enum { WINDOW = 12 }; /* how many instructions a search looks at */

/* A relaxed branch changes at and gp before its slot runs, and a call changes ra. */
static bool suits_a_slot(const struct lir_line *line)
{
  return !line->transfers &&
         !(line->reads & (lir_bit(MIPS_AT) | lir_bit(MIPS_GP) | lir_bit(MIPS_RA)));
}

static bool is_silent(const struct lir_line *line)
{
  return line->kind == LIR_LINE_DELETED || line->kind == LIR_LINE_LOCATION;
}

/* The first instruction from LINE on. NULL if a directive comes before it; or a label or an unwind
   directive, unless MAY_JOIN. */
static struct lir_line *first_from(const struct lir_listing *listing, const struct lir_line *line,
                                   bool may_join)
{
  for (uint32_t i = (uint32_t)(line - listing->lines.items); i < listing->lines.count; i++) {
    struct lir_line *next = &listing->lines.items[i];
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
  while (line > listing->lines.items && (--line)->kind != LIR_LINE_LABEL)
    if (line->kind == LIR_LINE_INSTRUCTION)
      return line->transfers;
  return false;
}

/* Moves BRANCH up to where the line ABOVE is. */
static void hoist(struct lir_line *branch, const struct lir_line *above)
{
  for (; branch > above; branch--) {
    const struct lir_line held = branch[-1];
    branch[-1] = branch[0];
    branch[0] = held;
  }
}

/* Looks for an instruction that is independent of all from itself to the branch.

   Unwind directives describe the instruction before them. So if some stand just before the branch,
   only that instruction may move, and the branch goes ahead of the directives too. The branch's row
   is then right, and the slot's row is the one for a call's return address. */
static void fill_from_before(const struct lir_listing *listing, struct lir_line *branch,
                             struct lir_line *slot)
{
  lir_registers reads = branch->reads, writes = branch->writes;
  struct lir_line *unwind = NULL;
  unsigned passed = 0;
  for (struct lir_line *line = branch - 1; line > listing->lines.items && passed < WINDOW; line--) {
    if (is_silent(line))
      continue;
    if (line->kind == LIR_LINE_UNWIND && !passed) {
      unwind = line;
      continue;
    }
    if (line->kind != LIR_LINE_INSTRUCTION || is_in_a_slot(listing, line))
      return;
    if (suits_a_slot(line) && !(line->writes & (reads | writes)) && !(line->reads & writes)) {
      *slot = *line;
      line->kind = LIR_LINE_DELETED;
      branch->link_is_saved = line->link_is_saved;
      hoist(branch, unwind ? unwind : branch);
      return;
    }
    if (unwind || line->transfers)
      return;
    reads |= line->reads;
    writes |= line->writes;
    passed++;
  }
}

/* Whether CANDIDATE may run in vain on the way to LINE: it cannot fault, and writes only a register
   that is dead there. The scratch register is dead at every label. */
static bool is_harmless(const struct lir_listing *listing, const struct lir_line *candidate,
                        const struct lir_line *line)
{
  const lir_registers temporaries = lir_bit(MIPS_S0) - 1, scratch = lir_bit(MIPS_AT);
  if ((candidate->reads >> MIPS_F0) || (candidate->writes & ~(temporaries | scratch)))
    return false;
  for (unsigned i = 0; candidate->writes != scratch; i++, line++) {
    line = first_from(listing, line, true);
    if (!line || i == WINDOW || line->transfers || (line->reads & candidate->writes))
      return false;
    if (line->writes & candidate->writes)
      break;
  }
  return true;
}

/* Copies the target's first instruction, and branches past it. A function's first instruction is
   never skipped, because a debugger would put its breakpoint there. */
static bool fill_from_target(const struct lir_listing *listing, struct lir_branch *branch,
                             struct lir_line *slot, const struct lir_line *target)
{
  const struct lir_line *first = first_from(listing, target, true);
  if (!first || branch->target.kind != LIR_LABEL || first->is_unique || !suits_a_slot(first) ||
      (branch->opposite && !is_harmless(listing, first, slot + 1)))
    return false;
  *slot = *first;
  branch->skips_one = true;
  return true;
}

static bool fill_from_next(const struct lir_listing *listing, const struct lir_branch *branch,
                           struct lir_line *slot, const struct lir_line *target)
{
  struct lir_line *next = first_from(listing, slot + 1, false);
  if (!next || !branch->opposite || !suits_a_slot(next) || !is_harmless(listing, next, target))
    return false;
  *slot = *next;
  next->kind = LIR_LINE_DELETED;
  return true;
}

/* The likelier successor is tried first, and a branch backwards is likely to be taken. */
static void fill_from_after(const struct lir_listing *listing, struct lir_line *line,
                            struct lir_line *slot)
{
  struct lir_branch *branch = line->branch;
  const struct lir_line *target =
      branch && !branch->links ? dvt_listing_target(listing, branch) : NULL;
  if (!target)
    return;
  const bool is_backward = target < line;
  if (!is_backward && fill_from_next(listing, branch, slot, target))
    return;
  if (!fill_from_target(listing, branch, slot, target) && is_backward)
    fill_from_next(listing, branch, slot, target);
}

/* All filling from before comes first: once a branch skips a block's first instruction, that
   instruction must stay where it is. */
void dvt_mips_fill_delay_slots(struct lir_listing *listing)
{
  for (int pass = 0; pass < 2; pass++) {
    struct lir_line *previous = NULL;
    for (uint32_t i = 0; i < listing->lines.count; i++) {
      struct lir_line *line = &listing->lines.items[i];
      if (line->kind != LIR_LINE_INSTRUCTION)
        continue;
      if (previous && line->is_empty_slot)
        (pass ? fill_from_after : fill_from_before)(listing, previous, line);
      previous = line;
    }
  }
}
