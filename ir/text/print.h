/* Printing the text form, whole or in parts. Everything here needs a guard. The code need not be
   verified, and its locals and blocks may share names or have none: they are made distinct. */
#ifndef DVT_IR_TEXT_PRINT_H
#define DVT_IR_TEXT_PRINT_H

#include "ir/ir.h"

void dvt_print_module(struct dvt_text *text, const struct dvt_module *module);
void dvt_print_function(struct dvt_text *text, const struct dvt_function *function);
/* With no indent and no newline. Its locals and blocks keep the names they have. */
void dvt_print_instruction(struct dvt_text *text, const struct dvt_function *function,
                           const struct dvt_instruction *instruction);
void dvt_print_type(struct dvt_text *text, const struct dvt_type *type);

/* For messages: "@main" or "%\"the rest\""; and an operand, with no type. */
const char *dvt_spell_name(struct dvt_arena *arena, char sigil, const char *name);
const char *dvt_spell_operand(struct dvt_arena *arena, const struct dvt_operand *operand);

#endif
