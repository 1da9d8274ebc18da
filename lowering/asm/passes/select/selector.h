/* The state of instruction selection, and the questions that its parts ask of it. The selector
   walks each block forwards on a clock, which tells whether a value has changed since it was read.
 */
#ifndef DVT_LOWERING_ASM_PASSES_SELECT_SELECTOR_H
#define DVT_LOWERING_ASM_PASSES_SELECT_SELECTOR_H

#include "lowering/asm/machine.h"

/* One of the places that set a value. */
struct lir_definition {
  struct lir_instruction *instruction;
  uint32_t operand;
  uint32_t next; /* the value's next definition, or 0 */
};

struct lir_usage {
  struct lir_instruction *definition; /* the latest seen */
  uint32_t uses, definitions;
  uint32_t first_definition;
  uint32_t replacement;  /* the value that stands for this one everywhere, plus one; or 0 */
  uint32_t set_at;       /* when, on the selector's clock */
  uint32_t visited;      /* by which search for known bits */
  bool is_not_only_base; /* some use is not the base of an access in the block that sets it */
  bool is_transferred;   /* a call, a return or a parallel copy reads it */
};

struct lir_selector {
  struct lir_function *function;
  const struct dvt_machine *machine;
  struct lir_usage *usage; /* by value */
  DVT_VECTOR(struct lir_definition) definitions;
  uint32_t clock, block_start;
  uint32_t last_store;
  uint32_t last_call; /* nothing is folded across one: its operands would have to be saved */
  uint32_t searches, steps_left; /* for known bits */
};

static inline uint32_t lir_replaced(const struct lir_selector *selector, uint32_t value)
{
  const uint32_t replacement = selector->usage[value].replacement;
  return replacement ? replacement - 1 : value;
}

/* The one instruction that computes OPERAND, earlier in this block, if it could as well run now. */
static inline struct lir_instruction *lir_repeatable(const struct lir_selector *selector,
                                                     struct lir_operand operand)
{
  if (operand.kind != LIR_VALUE)
    return NULL;
  const struct lir_usage *usage = &selector->usage[operand.number];
  if (usage->definitions != 1 || usage->set_at <= selector->block_start ||
      usage->set_at <= selector->last_call)
    return NULL;
  struct lir_instruction *definition = usage->definition;
  if (definition->op > LIR_LOAD || !lir_is_pure(definition) ||
      (definition->op == LIR_LOAD && usage->set_at <= selector->last_store))
    return NULL;
  for (uint32_t i = 1; i < definition->operand_count; i++)
    if (definition->operands[i].kind == LIR_VALUE &&
        selector->usage[definition->operands[i].number].set_at >= usage->set_at)
      return NULL;
  return definition;
}

/* The same, if OPERAND has no other user and is read at the type that it is computed in. */
static inline struct lir_instruction *lir_foldable(const struct lir_selector *selector,
                                                   struct lir_operand operand)
{
  if (operand.kind != LIR_VALUE || selector->usage[operand.number].uses != 1)
    return NULL;
  struct lir_instruction *definition = lir_repeatable(selector, operand);
  return definition && definition->operands[0].type == operand.type ? definition : NULL;
}

/* Records that one user of DEFINITION's result now reads its operands instead. The last such user
   deletes it. */
static inline void lir_absorb(struct lir_selector *selector, struct lir_instruction *definition)
{
  if (--selector->usage[definition->operands[0].number].uses == 0)
    *definition = (struct lir_instruction){.op = LIR_NOTHING};
  for (uint32_t i = 1; i < definition->operand_count; i++)
    if (definition->operands[i].kind == LIR_VALUE)
      selector->usage[definition->operands[i].number].uses++;
}

/* addresses.c. The first folds arithmetic into the address that starts at USER's operand BASE. The
   second makes an address of a sum with a shifted operand. */
void dvt_select_address(struct lir_selector *selector, struct lir_instruction *user, uint32_t base);
void dvt_select_sum(struct lir_selector *selector, struct lir_instruction *sum);
/* Whether the machine takes that base and index in an instruction like ACCESS. */
bool dvt_select_takes_address(const struct lir_selector *selector,
                              const struct lir_instruction *access, struct lir_operand base,
                              struct lir_operand index);

/* extensions.c. The first returns how many of OPERAND's low bits may be set. */
unsigned dvt_select_known_width(struct lir_selector *selector, struct lir_operand operand);
void dvt_select_extension(struct lir_selector *selector, struct lir_instruction *extension);
/* These two find the extension in a shift up and down again, and in an LIR_AND. */
void dvt_select_shift_pair(struct lir_selector *selector, struct lir_instruction *down);
void dvt_select_mask(struct lir_selector *selector, struct lir_instruction *mask);

/* memory.c, for a machine that computes_from_memory. The second leaves an LIR_MEMORY, which no
   other folding expects, so it has a walk of its own. */
void dvt_select_update(struct lir_selector *selector, struct lir_instruction *store);
void dvt_select_memory_operand(struct lir_selector *selector, struct lir_instruction *user);

#endif
