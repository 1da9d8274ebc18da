/* What differs between the machines on which libgccjit runs, and between its versions. Nothing here
   calls libgccjit, so code that does not link it may ask too. */
#ifndef DVT_LOWERING_GCCJIT_LAYER_HOST_H
#define DVT_LOWERING_GCCJIT_LAYER_HOST_H

#include <stdbool.h>
#include <stdint.h>

/* The most that any host has. */
enum { DVT_GCCJIT_MAX_GENERAL = 8, DVT_GCCJIT_MAX_FLOATING = 8, DVT_GCCJIT_MAX_PINNED = 6 };

/* How C passes a struct that is small enough for registers. */
enum dvt_gccjit_struct_rule {
  DVT_GCCJIT_STRUCTS_BY_WORD,     /* a word of floats only is floating, and any other general */
  DVT_GCCJIT_STRUCTS_HOMOGENEOUS, /* up to four floats of one type are floating; others general */
  DVT_GCCJIT_STRUCTS_FLATTENED,   /* one or two scalars go as scalars if one is a float */
  DVT_GCCJIT_STRUCTS_UNCERTAIN    /* it may be split between registers and the stack */
};

struct dvt_gccjit_host {
  const char *triple;
  /* C's argument registers. A general one holds a pointer, and a floating one a double. */
  uint32_t general_registers, floating_registers;
  bool has_vectors;             /* a floating register holds a vector of 16 bytes */
  bool variadic_floats_general; /* a variadic callee may take floats in general registers */
  bool extends_narrow;          /* GCC relies on the upper bits of an 8- or 16-bit value */
  enum dvt_gccjit_struct_rule struct_rule;
  uint32_t struct_result; /* the bytes of the largest struct result that a sibling call can have */
  /* GCC's numbers for the registers of a scalar result. */
  uint32_t general_result, floating_result;

  /* Names for the assembler. */
  const char *stack_pointer;
  const char *indirect_call;
  /* The linker has one GOT entry for all the local labels of a section. */
  bool needs_function_sections;
  bool realigns_frames; /* GCC may copy the top of a frame to an aligned address below the top */

  /* The registers that C preserves and the all-registers convention passes arguments in, and the
     body of the function by which C enters that convention: see pinned.c. */
  uint32_t pinned_count;
  const char *pinned[DVT_GCCJIT_MAX_PINNED];
  const char *pinned_entry;
  const char *pinned_option; /* for GCC, or NULL */
};

/* NULL on a host where the layer has not been shown to be right. */
const struct dvt_gccjit_host *dvt_gccjit_host(void);

/* NULL if libgccjit can be used on this host. Otherwise one sentence, for dvt_error. */
const char *dvt_gccjit_refusal(void);

/* NULL if libgccjit's major VERSION has been tested. Otherwise one sentence, for a warning. */
const char *dvt_gccjit_caveat(int version);

/* Whether that version itself checks that a required tail call is in tail position. */
bool dvt_gccjit_checks_tail_position(int version);

#endif
