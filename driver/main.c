/* The dovetail command. It reads every module and compiles every module before it writes
   anything, so that one run reports all it can and an error leaves no output. */
#include "driver/command.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool print(const char *text, FILE *stream)
{
  if (text)
    fputs(text, stream);
  return text;
}

/* A report gives way when the standard output carries the product. */
static bool print_reports(const struct command *command, dvt_code *code)
{
  FILE *stream = command->output && strcmp(command->output, "-") == 0 ? stderr : stdout;
  return print(dvt_code_dumps(code), stream) &&
         (!command->explain || print(dvt_code_explain(code, command->format), stream));
}

static bool write_each(const struct command *command, dvt_code *code, dvt_link *link)
{
  const bool as_object = command->goal == GOAL_OBJECT;
  size_t module = 0;
  for (const struct input *input = command->inputs; input < command->inputs + command->input_count;
       input++) {
    bool written = true;
    if (input->kind == INPUT_MODULE)
      written = as_object ? dvt_code_write_object(code, module++, input->output)
                          : dvt_code_write_assembly(code, module++, input->output);
    else if (input->output)
      written = as_object ? dvt_link_write_object(link, input->word, input->output)
                          : dvt_link_write_assembly(link, input->word, input->output);
    if (!written)
      return false;
  }
  return true;
}

static bool write_outputs(const struct command *command, dvt_code *code)
{
  dvt_link *link = dvt_link_new(command->options);
  size_t module = 0;
  for (const struct input *input = command->inputs; input < command->inputs + command->input_count;
       input++) {
    if (input->kind == INPUT_MODULE)
      dvt_link_add_code(link, code, module++);
    else if (input->kind == INPUT_OPTION)
      dvt_link_add_option(link, input->word);
    else if (input->kind != INPUT_CONVENTIONS)
      dvt_link_add_file(link, input->word);
  }
  switch (command->goal) {
  case GOAL_EXECUTABLE:
    return dvt_link_write_executable(link, command->output);
  case GOAL_SHARED:
    return dvt_link_write_shared(link, command->output);
  case GOAL_RUN:
    dvt_become_program(command, link);
    return false;
  default:
    return write_each(command, code, link);
  }
}

static bool read_inputs(const struct command *command, dvt_module **modules)
{
  bool all_read = true;
  for (const struct input *input = command->inputs; input < command->inputs + command->input_count;
       input++) {
    if (input->kind == INPUT_OPTION || input->kind == INPUT_CONVENTIONS)
      continue;
    const bool is_stdin = strcmp(input->word, "-") == 0;
    if (!is_stdin && access(input->word, R_OK) != 0) {
      const bool is_argument = command->goal == GOAL_RUN && !strchr(input->word, '.');
      all_read = COMPLAIN(command, "cannot read '%s': %s%s", input->word, strerror(errno),
                          is_argument ? "; a program's arguments follow '--'" : "");
    } else if (input->kind == INPUT_MODULE) {
      *modules = is_stdin ? dvt_module_parse_stream(command->ctx, "<stdin>", stdin)
                          : dvt_module_parse_file(command->ctx, input->word);
      all_read &= *modules++ != NULL;
    }
  }
  return all_read;
}

static bool translate(const struct command *command, dvt_module **modules)
{
  if (!read_inputs(command, modules))
    return false;
  if (command->goal == GOAL_CHECK)
    return true;
  if (command->goal == GOAL_EMIT_IR) {
    const char *text = command->debug ? dvt_module_to_string_with_locations(modules[0])
                                      : dvt_module_to_string(modules[0]);
    return text && dvt_file_write(command->ctx, command->output, text, strlen(text));
  }
  dvt_code *code =
      dvt_modules_compile(modules, dvt_count_inputs(command, INPUT_MODULE), command->options);
  return print_reports(command, code) &&
         (command->goal == GOAL_INSPECT || write_outputs(command, code));
}

static bool load_conventions(const struct command *command)
{
  for (size_t i = 0; i < command->input_count; i++)
    if (command->inputs[i].kind == INPUT_CONVENTIONS &&
        !dvt_conventions_load_file(command->ctx, command->target, command->inputs[i].word))
      return false;
  return true;
}

static bool reach_goal(const struct command *command, dvt_module **modules)
{
  switch (command->goal) {
  case GOAL_HELP:
    dvt_print_help();
    return true;
  case GOAL_VERSION:
    dvt_print_version();
    return true;
  case GOAL_PRINT_PLUGIN:
    return dvt_print_plugin(command);
  case GOAL_LIST_CONVENTIONS:
    return print(dvt_conventions_list(command->ctx, command->target), stdout);
  case GOAL_DESCRIBE:
    return print(dvt_conventions_describe(command->ctx, command->target, command->convention,
                                          command->signature),
                 stdout);
  default:
    return translate(command, modules);
  }
}

static bool flush_output(const struct command *command)
{
  return (fflush(stdout) == 0 && !ferror(stdout)) ||
         COMPLAIN(command, "cannot write to the standard output: %s", strerror(errno));
}

static enum exit_status obey(struct command *command, char **words, dvt_module **modules)
{
  if (!dvt_read_arguments(command, words) || !dvt_plan_outputs(command))
    return EXIT_WRONG_CALL;
  if (!load_conventions(command))
    return EXIT_BAD_INPUT;
  if (command->convention &&
      !dvt_convention_find(command->ctx, command->target, command->convention))
    return EXIT_WRONG_CALL;
  return reach_goal(command, modules) && flush_output(command) ? EXIT_DONE : EXIT_BAD_INPUT;
}

static bool wants_colour(const struct command *command)
{
  if (command->colour != COLOUR_AUTO)
    return command->colour == COLOUR_ALWAYS;
  const char *refusal = getenv("NO_COLOR"), *terminal = getenv("TERM");
  return isatty(STDERR_FILENO) && !(refusal && *refusal) &&
         !(terminal && strcmp(terminal, "dumb") == 0);
}

int main(int argc, char **argv)
{
  /* A limit on the size of files then shows as an error, like a full disk; and a parent that
     ignores its children does not hide the tools' statuses. */
  signal(SIGXFSZ, SIG_IGN);
  signal(SIGCHLD, SIG_DFL);

  struct command command = {.ctx = dvt_context_new(), .target = dvt_target_host()};
  command.options = dvt_options_new(command.ctx);
  command.inputs = calloc((size_t)argc + 1, sizeof *command.inputs);
  dvt_module **modules = calloc((size_t)argc + 1, sizeof(dvt_module *));
  enum exit_status status = EXIT_BAD_INPUT;
  if (command.inputs && modules && dvt_options_set_tool_messages(command.options, stderr)) {
    status = obey(&command, argv + (argc > 0), modules);
    dvt_context_print_errors(command.ctx, stderr, wants_colour(&command));
  } else {
    dvt_context_print_errors(NULL, stderr, false);
  }

  for (size_t i = 0; i < command.input_count; i++)
    free(command.inputs[i].output);
  free(command.inputs);
  free(modules);
  dvt_context_release(command.ctx);
  return (int)status;
}
