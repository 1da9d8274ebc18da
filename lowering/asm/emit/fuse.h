/* Peephole fusion: a target may write one machine instruction for two neighbouring low ones. When
   it is given the second, it asks what the pair is, and takes back the text of the first. */
#ifndef DVT_LOWERING_ASM_EMIT_FUSE_H
#define DVT_LOWERING_ASM_EMIT_FUSE_H

#include "lowering/asm/emit/emitter.h"

/* Two loads, or two stores, of whole registers at neighbouring addresses from one base. */
struct lir_access_pair {
  const struct lir_instruction *low, *high;
};

/* Whether the previous instruction and SECOND are such a pair, which could run at once. */
bool dvt_fuse_accesses(const struct lir_emitter *emitter, const struct lir_instruction *second,
                       struct lir_access_pair *pair);

/* An integer operation, and the previous instruction, whose result nothing else can read. */
struct lir_chain {
  const struct lir_instruction *inner;
  struct lir_operand other; /* the outer operation's other operand: a register */
};

/* Whether OUTER is a sum, a difference or a bitwise operation that takes the previous instruction's
   result as its right operand, or could, and overwrites it. */
bool dvt_fuse_chain(const struct lir_emitter *emitter, const struct lir_instruction *outer,
                    struct lir_chain *chain);

/* For a machine with flags: the previous instruction, if it compared the same PAIR in the same way
   as CONDITION would, and has changed neither operand. Otherwise NULL. */
const struct lir_instruction *dvt_fuse_same_comparison(const struct lir_emitter *emitter,
                                                       enum lir_condition condition,
                                                       const struct lir_operand *pair);

/* Deletes the previous instruction's text. It follows a yes for a pair or a chain. */
void dvt_fuse_retract(struct lir_emitter *emitter);

#endif
