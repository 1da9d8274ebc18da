/* The same program for other compilers. These know the core of the IR: no variadic definitions and
   no continuations. They need a guard, and return false for what they cannot express. */
#ifndef BENCH_TRANSLATE_H
#define BENCH_TRANSLATE_H

#include "ir/ir.h"

enum dialect {
  DIALECT_TRAMPOLINE, /* C: arguments in globals, and a loop that calls what each step returns */
  DIALECT_SIBLING,    /* C: `return f(...)`, and trust in the optimiser */
  DIALECT_MUSTTAIL,   /* Clang's C: `musttail` and `preserve_none`, all signatures made alike */
  DIALECT_LLVM        /* LLVM IR: `tailcc` and `musttail` */
};

/* Translates the INDEX-th of a program's COUNT modules. */
bool translate_to_c(struct dvt_text *text, enum dialect dialect, struct dvt_module *const *modules,
                    size_t count, size_t index);
bool translate_to_llvm(struct dvt_text *text, const struct dvt_module *module);

#endif
