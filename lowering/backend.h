/* What a back end is given, and what it gives back. Each turns one verified module into assembly
   text; assembling, linking and loading are the same for both. */
#ifndef DVT_LOWERING_BACKEND_H
#define DVT_LOWERING_BACKEND_H

#include "ir/ir.h"
#include "lowering/explain/report.h"

struct dvt_options;
struct dvt_target;

enum dvt_shuffle_strategy {
  DVT_SHUFFLE_OPTIMAL,
  DVT_SHUFFLE_COPY_ARGS,
  DVT_SHUFFLE_PUSH_POP,
  DVT_SHUFFLE_PUSH_OVERLAP
};

/* What the code will be linked into. */
enum dvt_code_model {
  DVT_CODE_SHARED,    /* anything: position-independent, and exported data may be preempted */
  DVT_CODE_EXECUTABLE /* an executable, position-independent or static */
};

struct dvt_settings {
  const struct dvt_target *target;
  unsigned level; /* of optimisation, 0 to 3 */
  bool debug;
  bool frame_tables;
  bool verify_passes;   /* check SSA form after each pass, and allocated code symbolically */
  bool source_comments; /* each source line stands above its instructions */
  /* Control-flow protection, on a target that has it: landing pads for indirect branches (x86's
     IBT, AArch64's BTI), and guarded return addresses (SHSTK, PAC). */
  bool protect_branches, protect_returns;
  enum dvt_code_model code_model;
  enum dvt_shuffle_strategy shuffle;
  const char *tail_convention; /* what "tail" stands for; NULL for the back end's default */
  const char *dump_after;      /* the name of a pass, "all", or NULL */
};

struct dvt_job {
  dvt_context *ctx;
  struct dvt_arena *arena; /* freed when the outputs have been used */
  const struct dvt_settings *settings;
  const struct dvt_module *module;
  /* Every module that is compiled with this one, itself included. */
  const struct dvt_module *const *program;
  size_t program_size;
  /* libgccjit's helper sees one module, and is told only this of the program: that it exports its
     own memcpy, memmove or memset. */
  bool takes_block_function;

  struct dvt_text assembly; /* in an arena that outlasts the job */
  struct dvt_text dumps;
  struct dvt_report *report; /* to be filled in, unless NULL */
};

/* These run under a guard. They return false when they have recorded an error. */
bool dvt_asm_compile(struct dvt_job *job);
/* Takes all the jobs at once, and runs them in parallel. */
bool dvt_gccjit_compile(const struct dvt_options *options, struct dvt_job *jobs, size_t count);

#endif
