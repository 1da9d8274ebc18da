/* The inside of a convention record, and where a whole signature goes under one. */
#ifndef DVT_LOWERING_CONVENTION_CONVENTION_H
#define DVT_LOWERING_CONVENTION_CONVENTION_H

#include "dovetail/convention.h"
#include "lowering/convention/automaton/automaton.h"
#include "lowering/convention/frame/layout.h"

/* What "tail" stands for unless the user says otherwise. */
#define DVT_DEFAULT_CONVENTION "callee-pops"

struct dvt_convention {
  dvt_context *ctx;
  const struct dvt_target *target;
  const char *name, *summary;
  const dvt_stage *argument_stages, *result_stages;
  struct dvt_register_list preserved;
  const dvt_register *jump_register;
  const dvt_register *float_count_register; /* or NULL */
  const dvt_layout *layout;
  enum dvt_variadic_style variadic;

  /* See enum dvt_convention_trait. */
  bool callee_pops, arguments_below_sp, above_frame, padded;
  bool results_as_struct, returns_result_address, pops_result_address, c_symbols;

  bool spoilt; /* a setter was given the NULL of an earlier failure */

  /* Registration fills in the rest. */
  bool registered, built_in;
  /* For symbols: NULL with C_SYMBOLS, else the name of a built-in one, else the name, a '.' and a
     hash of the content in hexadecimal. */
  const char *abi;
  const struct dvt_stage_program *arguments, *results;
  /* Every register that the stages name, once each. */
  struct dvt_register_list argument_registers, result_registers;
  dvt_location where;
  struct dvt_convention *next;
};

/* As dvt_convention_find, with the error at WHERE. Needs no guard. */
const struct dvt_convention *dvt_convention_lookup(dvt_context *ctx,
                                                   const struct dvt_target *target,
                                                   const char *name, dvt_location where);

/* Registers the built-in conventions of TARGET, unless that is done. Needs no guard. */
bool dvt_conventions_prepare(dvt_context *ctx, const struct dvt_target *target);

/* Where the values of one call go. */
struct dvt_call_places {
  /* One for each parameter, and then for each extra. */
  const dvt_placement *arguments;
  /* One for each result; or, if RESULT_OFFSETS is not NULL, just one for the struct of them all,
     in which each result has that offset. */
  const dvt_placement *results;
  const uint32_t *result_offsets;
  bool has_result_address; /* some result is in RESULT_BLOCK, whose address the caller passes */
  dvt_placement result_address;
  dvt_frozen argument_block, result_block;
};

/* Runs both automata, in ARENA and under the caller's guard. EXTRAS are placed as further
   arguments; the caller has promoted any f32 among them that C would. False, with an error
   recorded at WHERE, if a value has no place. */
bool dvt_convention_place(struct dvt_arena *arena, const struct dvt_convention *convention,
                          const struct dvt_signature *signature, const struct dvt_formal *extras,
                          uint32_t extra_count, dvt_location where, struct dvt_call_places *places);

#endif
