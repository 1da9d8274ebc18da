/* The names of the outputs, and the check that none of them is an input or another output. */
#include "driver/command.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool find_input(const struct input *input, struct stat *status)
{
  if (input->kind == INPUT_MODULE && strcmp(input->word, "-") == 0)
    return fstat(STDIN_FILENO, status) == 0;
  return input->kind != INPUT_OPTION && stat(input->word, status) == 0;
}

/* Files are compared by identity, which sees through links and other spellings. */
static bool spares_inputs(const struct command *command, const char *output)
{
  struct stat target, source;
  if (strcmp(output, "-") == 0 || stat(output, &target) != 0 || !S_ISREG(target.st_mode))
    return true;
  for (const struct input *input = command->inputs; input < command->inputs + command->input_count;
       input++)
    if (find_input(input, &source) && source.st_dev == target.st_dev &&
        source.st_ino == target.st_ino)
      return COMPLAIN(command,
                      "the output '%s' would overwrite the input '%s'; name another with -o",
                      output, input->word);
  return true;
}

/* As for cc: the input's name with another suffix, in the current folder. */
static char *default_name(const char *input, const char *suffix)
{
  const char *slash = strrchr(input, '/'), *name = slash ? slash + 1 : input;
  const char *dot = strrchr(name, '.');
  const size_t stem = dot && dot != name ? (size_t)(dot - name) : strlen(name);
  char *output;
  return asprintf(&output, "%.*s%s", (int)stem, name, suffix) < 0 ? NULL : output;
}

static bool is_translated(const struct command *command, const struct input *input)
{
  if (input->kind != INPUT_SOURCE)
    return input->kind == INPUT_MODULE;
  const char last = input->word[strlen(input->word) - 1];
  return command->goal == GOAL_OBJECT || (last != 's' && last != 'S');
}

static bool name_output(struct command *command, struct input *input)
{
  input->output = command->output
                      ? strdup(command->output)
                      : default_name(input->word, command->goal == GOAL_OBJECT ? ".o" : ".s");
  if (!input->output)
    return COMPLAIN(command, "out of memory");
  for (const struct input *other = command->inputs; other < input; other++) {
    if (other->output && command->output)
      return COMPLAIN(command, "-o names one file, but %s makes one for each input; leave out -o",
                      command->goal_option);
    if (other->output && strcmp(other->output, input->output) == 0)
      return COMPLAIN(command, "'%s' and '%s' would both become '%s'; compile them apart, with -o",
                      other->word, input->word, input->output);
  }
  return spares_inputs(command, input->output);
}

static bool name_each_output(struct command *command)
{
  for (struct input *input = command->inputs; input < command->inputs + command->input_count;
       input++) {
    if (is_translated(command, input)) {
      if (!name_output(command, input))
        return false;
    } else if (input->kind == INPUT_SOURCE || input->kind == INPUT_OBJECT) {
      fprintf(stderr, "dovetail: warning: '%s' is unused, since %s does not link\n", input->word,
              command->goal_option);
    }
  }
  return true;
}

bool dvt_plan_outputs(struct command *command)
{
  /* `dovetail -o main.dvt other.dvt` is a slip that would cost a source file. */
  const char *suffix = command->output ? strrchr(command->output, '.') : NULL;
  if (suffix && strcmp(suffix, ".dvt") == 0 && command->goal != GOAL_EMIT_IR)
    return spares_inputs(command, command->output) &&
           COMPLAIN(command, "the output '%s' is named like a source file; name another with -o",
                    command->output);
  switch (command->goal) {
  case GOAL_OBJECT:
  case GOAL_ASSEMBLY:
    return name_each_output(command);
  case GOAL_EMIT_IR:
    if (dvt_count_inputs(command, INPUT_MODULE) > 1)
      return COMPLAIN(command, "--emit-ir prints one module; give it one file");
    command->output = command->output ? command->output : "-";
    return spares_inputs(command, command->output);
  case GOAL_EXECUTABLE:
  case GOAL_SHARED:
    command->output = command->output ? command->output : "a.out";
    return spares_inputs(command, command->output);
  default:
    return true;
  }
}
