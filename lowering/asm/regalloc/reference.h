/* The checker's reference: a copy of a function from just before register allocation. */
#ifndef DVT_LOWERING_ASM_REGALLOC_REFERENCE_H
#define DVT_LOWERING_ASM_REGALLOC_REFERENCE_H

#include "lowering/asm/lir.h"

struct lir_reference {
  struct lir_block *blocks; /* their edges lead to the function's own blocks */
  uint32_t block_count;
  uint32_t first_label, label_count;
  uint32_t *by_label; /* an index into BLOCKS, plus one */
  struct lir_value *values;
  uint32_t value_count;
};

const struct lir_reference *dvt_reference_keep(const struct lir_function *function);

#endif
