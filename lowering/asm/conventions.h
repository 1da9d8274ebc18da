/* The built-in conventions that are alike on every target, but for their registers. */
#ifndef DVT_LOWERING_ASM_CONVENTIONS_H
#define DVT_LOWERING_ASM_CONVENTIONS_H

#include "dovetail/convention.h"

/* Lists of registers, as dvt_register_list_named reads them. They are part of the ABI. */
struct lir_register_roles {
  uint32_t word_bits;
  const char *integer_arguments, *float_arguments;
  const char *integer_results, *float_results;
  const char *preserved; /* the same as C's, so that tail calls can cross between the two */
  const char *jump;
  /* Every allocatable register but the one for jumps, the usual arguments first. */
  const char *all_integers, *all_floats;
  /* Four of each for fixed-sp; NULL on a target that has neither that nor above-frame. */
  const char *fixed_integers, *fixed_floats;
};

/* A new "c" convention with all but its stages set, for the target to finish and register. */
dvt_convention *dvt_conventions_begin_c(dvt_context *ctx, const dvt_target *target,
                                        const struct lir_register_roles *roles);

/* Registers all the others. */
void dvt_conventions_add_shared(dvt_context *ctx, const dvt_target *target,
                                const struct lir_register_roles *roles);

#endif
