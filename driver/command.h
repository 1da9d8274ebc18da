/* The dovetail command: what its words ask for, and the parts that carry that out. It uses the
   library's public headers only. */
#ifndef DVT_DRIVER_COMMAND_H
#define DVT_DRIVER_COMMAND_H

#include "dovetail.h"

enum exit_status { EXIT_DONE, EXIT_BAD_INPUT, EXIT_WRONG_CALL };

enum goal {
  GOAL_EXECUTABLE,
  GOAL_SHARED,
  GOAL_OBJECT,
  GOAL_ASSEMBLY,
  GOAL_RUN,
  GOAL_CHECK,
  GOAL_EMIT_IR,
  GOAL_INSPECT, /* --explain or --dump-after, with no output asked for */
  GOAL_PRINT_PLUGIN,
  GOAL_LIST_CONVENTIONS,
  GOAL_DESCRIBE,
  GOAL_HELP,
  GOAL_VERSION
};

enum input_kind {
  INPUT_MODULE,
  INPUT_SOURCE,     /* C or assembly */
  INPUT_OBJECT,     /* or a library */
  INPUT_OPTION,     /* for the C compiler */
  INPUT_CONVENTIONS /* a Lua file */
};

struct input {
  enum input_kind kind;
  const char *word;
  char *output; /* where -c or -S puts it by default */
};

enum colour { COLOUR_AUTO, COLOUR_ALWAYS, COLOUR_NEVER };

struct command {
  dvt_context *ctx;
  dvt_options *options;
  const dvt_target *target;
  enum goal goal;
  const char *goal_option; /* the word that chose the goal, or NULL */
  struct input *inputs;    /* in the order given */
  size_t input_count;
  const char *output;
  const char *convention;
  const char *plugin_compiler; /* for --print-plugin; NULL for the default one */
  const char *signature;       /* for --describe */
  char **program_arguments;    /* for --run; ends in NULL */
  bool debug, explain, dump, verbose, is_static;
  dvt_format format;
  enum colour colour;
};

/* Records an error that has no place, and yields false. */
#define COMPLAIN(command, ...)                                                                     \
  (dvt_context_add_error((command)->ctx, (dvt_location){0}, __VA_ARGS__), false)

/* arguments.c: fills in COMMAND, which has its context, its options and room for each word. */
bool dvt_read_arguments(struct command *command, char **words);
size_t dvt_count_inputs(const struct command *command, enum input_kind kind);

/* outputs.c: names the outputs that -o does not, and refuses any that would destroy something. */
bool dvt_plan_outputs(struct command *command);

/* inquiries.c */
void dvt_print_help(void);
void dvt_print_version(void);

/* plugin.c */
bool dvt_print_plugin(const struct command *command);

/* run.c: links, and becomes the program. Returns only after an error. */
void dvt_become_program(const struct command *command, dvt_link *link);

#endif
