/* The low IR as text, for people: dumps and internal errors. Nothing parses it. */
#ifndef DVT_LOWERING_ASM_PASSES_PRINT_H
#define DVT_LOWERING_ASM_PASSES_PRINT_H

#include "lowering/asm/lir.h"
#include "support/text.h"

/* A global's name after an at sign, on one line whatever bytes it holds. */
void dvt_lir_print_name(struct dvt_text *text, const char *name);
void dvt_lir_print_operand(struct dvt_text *text, const struct lir_function *function,
                           struct lir_operand operand);
void dvt_lir_print_instruction(struct dvt_text *text, const struct lir_function *function,
                               const struct lir_instruction *instruction);
/* Starts each line with MARGIN. */
void dvt_lir_print_function(struct dvt_text *text, const struct lir_function *function,
                            const char *margin);

#endif
