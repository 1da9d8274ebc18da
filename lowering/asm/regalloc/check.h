/* A symbolic checker of allocated code, after that of regalloc2. It shares no analysis with the
   allocator: it keeps a copy of the code from before allocation, and proves that the allocated code
   computes the same. */
#ifndef DVT_LOWERING_ASM_REGALLOC_CHECK_H
#define DVT_LOWERING_ASM_REGALLOC_CHECK_H

#include "lowering/asm/regalloc/reference.h"

/* How much is known of the frame, and so can be checked. */
enum lir_check_stage {
  LIR_CHECK_NOTHING,
  LIR_CHECK_REGISTERS, /* each slot is taken to lie apart, and preserved registers to be saved */
  LIR_CHECK_FRAME,     /* slots have offsets, and the frame is made on entry */
  LIR_CHECK_PROLOGUES  /* blocks say where it is made and unmade */
};

/* What is wrong with FUNCTION, as a string in its arena; or NULL. */
const char *dvt_check_allocation(const struct lir_function *function,
                                 const struct lir_reference *reference, enum lir_check_stage stage);

#endif
