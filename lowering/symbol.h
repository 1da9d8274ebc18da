/* From a global's name to its symbol.

   A function that C cannot call has its convention in its symbol, so objects that disagree on
   it fail to link. Every symbol that a back end makes up contains ".dvt."; no user's name is
   written with that in it, so the two never collide. */
#ifndef DVT_LOWERING_SYMBOL_H
#define DVT_LOWERING_SYMBOL_H

#include "ir/ir.h"

struct dvt_symbol {
  /* Safe to write bare in any target's assembly: letters, digits, '_' and '.'. */
  const char *label;
  /* The symbol that other objects see, in the assembler's quotes, if it is not LABEL. */
  const char *quoted;
};

/* The label of NAME, with ABI as its suffix unless that is NULL. It may be NAME itself. */
const char *dvt_symbol_label(struct dvt_arena *arena, const char *name, const char *abi);

/* ABI names the convention of a function that is not a C one, and is otherwise NULL. It becomes
   a suffix where the function is exported or extern. */
struct dvt_symbol dvt_symbol_of(struct dvt_arena *arena, const struct dvt_global *global,
                                const char *abi);

/* Writes the directives that tie a label to its quoted symbol, if it has one. */
void dvt_symbol_bind(struct dvt_text *assembly, const struct dvt_global *global,
                     struct dvt_symbol symbol);

/* Whether the function SYMBOL takes arguments only where a PLT entry leaves them alone: in C's
   argument registers, and in those that C preserves. */
bool dvt_symbol_survives_plt(const char *symbol);

/* Whether FUNCTION, which may be NULL, is setjmp or one like it. C compilers go by the name too. */
bool dvt_symbol_returns_twice(const struct dvt_function *function);

/* Whether NAME is memcpy, memmove or memset, which compiled code may call unasked. */
bool dvt_symbol_is_block_function(const char *name);
/* Whether MODULE exports something under the symbol of one of those. */
bool dvt_symbol_takes_block_function(const struct dvt_module *module);

/* What follows a symbol to add ADDEND to its address, which has SIZE bytes: "+8", "-1" or "". */
const char *dvt_symbol_addend(struct dvt_arena *arena, int64_t addend, uint32_t size);

/* The operands of the .section directive for DATA. */
const char *dvt_symbol_section(const struct dvt_data *data);

/* Pointers to "tail" functions cross between objects with no symbol to check. If MODULE makes or
   calls one, this writes a mark that will not link with the mark of another ABI. */
void dvt_symbol_mark_abi(struct dvt_text *assembly, const struct dvt_module *module,
                         const char *abi);

#endif
