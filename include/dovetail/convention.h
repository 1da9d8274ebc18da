/* Calling conventions as records: automata for arguments and results, a frame layout, and a few
   facts. The built-in ones are made with these same functions. Once it is registered, a convention
   can be named in `cc "NAME"`, or be what "tail" stands for, on the assembly back end. */
#ifndef DOVETAIL_CONVENTION_H
#define DOVETAIL_CONVENTION_H

#include "dovetail/automaton.h"
#include "dovetail/frame.h"

DVT_BEGIN_API

typedef struct dvt_target dvt_target;
typedef struct dvt_convention dvt_convention;

/* One of the registers that TARGET lets a convention use. */
const dvt_register *dvt_register_named(dvt_context *ctx, const dvt_target *target,
                                       const char *name);
/* NAMES are parted by spaces, and "r4-r7" stands for r4 r5 r6 r7. */
const dvt_register_list *dvt_register_list_named(dvt_context *ctx, const dvt_target *target,
                                                 const char *names);

/* Each is false in a new convention. */
enum dvt_convention_trait {
  DVT_CALLEE_POPS,        /* the callee frees the arguments' overflow block, not the caller */
  DVT_ARGUMENTS_BELOW_SP, /* the caller leaves that block below its stack pointer */
  DVT_ABOVE_FRAME, /* a return label and the frame pointer are pushed first, then the arguments */
  DVT_PADDED,      /* a function's block is as large as that of any that it can tail-call */
  DVT_RESULTS_AS_STRUCT,      /* several results are returned as the struct of them */
  DVT_RETURNS_RESULT_ADDRESS, /* the hidden pointer comes back, as an address result would */
  DVT_POPS_RESULT_ADDRESS,    /* the callee pops the hidden pointer, though no other argument */
  DVT_C_SYMBOLS               /* it is a C compiler's: symbols are plain, with no suffix */
};

/* How the arguments that stand for `...` are passed. */
enum dvt_variadic_style {
  DVT_VARIADIC_NONE,
  DVT_VARIADIC_C,       /* as further arguments, after C's promotions */
  DVT_VARIADIC_FLIPPED, /* pushed from left to right, so that the first has a known place */
  DVT_VARIADIC_COUNTED, /* in the overflow block, with their count */
  DVT_VARIADIC_VECTOR   /* as a vector, whose address is an argument */
};

/* NAME has letters, digits, '-' and '_'. */
dvt_convention *dvt_convention_new(dvt_context *ctx, const dvt_target *target, const char *name);
/* Like BASE in all but its name, its summary and DVT_C_SYMBOLS. */
dvt_convention *dvt_convention_copy(const dvt_convention *base, const char *name);

/* One line for people. */
void dvt_convention_set_summary(dvt_convention *convention, const char *summary);
/* If any result is in the overflow block, the caller makes that block, and its address is the
   first request to the arguments' stages, with DVT_HINT_RESULT_ADDRESS. */
void dvt_convention_set_arguments(dvt_convention *convention, const dvt_stage *stages);
void dvt_convention_set_results(dvt_convention *convention, const dvt_stage *stages);
/* The callee-saved registers; none at first. */
void dvt_convention_set_preserved(dvt_convention *convention, const dvt_register_list *registers);
/* Holds the target of an indirect tail call. It carries no argument and is not preserved. */
void dvt_convention_set_jump_register(dvt_convention *convention, const dvt_register *reg);
/* At first, every part in the order of enum dvt_frame_part. */
void dvt_convention_set_layout(dvt_convention *convention, const dvt_layout *layout);
void dvt_convention_set_trait(dvt_convention *convention, enum dvt_convention_trait trait,
                              bool value);
/* FLOAT_COUNT is NULL, or where a C variadic call says how many float registers it uses. */
void dvt_convention_set_variadic(dvt_convention *convention, enum dvt_variadic_style style,
                                 const dvt_register *float_count);

/* Checks the convention, with errors at WHERE, and makes it known. It cannot change afterwards. */
bool dvt_convention_register(dvt_convention *convention, dvt_location where);

/* An unknown NAME is an error. */
const dvt_convention *dvt_convention_find(dvt_context *ctx, const dvt_target *target,
                                          const char *name);
/* The one registered after PREVIOUS, or the first if that is NULL; NULL at the end. */
const dvt_convention *dvt_convention_next(dvt_context *ctx, const dvt_target *target,
                                          const dvt_convention *previous);
const char *dvt_convention_name(const dvt_convention *convention);
/* New automata of a registered convention, for a code generator of one's own. */
dvt_automaton *dvt_convention_argument_automaton(const dvt_convention *convention);
dvt_automaton *dvt_convention_result_automaton(const dvt_convention *convention);

/* Run a Lua file, or LENGTH bytes of TEXT that errors call NAME, and register the conventions that
   it defines for TARGET: all of them, or on an error none. */
bool dvt_conventions_load_file(dvt_context *ctx, const dvt_target *target, const char *path);
bool dvt_conventions_load(dvt_context *ctx, const dvt_target *target, const char *name,
                          const char *text, size_t length);

/* These return text that the context owns. The first has a line for each convention. */
const char *dvt_conventions_list(dvt_context *ctx, const dvt_target *target);
/* Where each argument and result goes. SIGNATURE is as in the IR, with structs in braces:
   `(i32, {f64, i8}) -> f32 cc "c"`. TAIL names what "tail" stands for; NULL is the default. */
const char *dvt_conventions_describe(dvt_context *ctx, const dvt_target *target, const char *tail,
                                     const char *signature);

DVT_END_API

#endif
