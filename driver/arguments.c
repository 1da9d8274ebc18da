/* Reading the command line. A table says how each option is spelt, and one switch what it does. */
#include "driver/command.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum action {
  SET_GOAL,
  SET_OUTPUT,
  SET_LEVEL,
  SET_DEBUG,
  SET_STATIC,
  SET_VERBOSE,
  SET_TARGET,
  SET_BACKEND,
  SET_EXPLAIN,
  SET_DUMP,
  SET_CONVENTION,
  SET_SHUFFLE,
  SET_FRAME_TABLES,
  SET_VERIFY_PASSES,
  SET_SOURCE_COMMENTS,
  SET_CF_PROTECTION,
  SET_BRANCH_PROTECTION,
  SET_PLUGIN_COMPILER,
  SET_COLOUR,
  SET_SIGNATURE,
  LOAD_CONVENTIONS,
  PASS_ON
};

enum syntax {
  ALONE,    /* -c */
  PREFIX,   /* -O2, -Wl,-z,now: anything may follow in the same word */
  VALUE,    /* -oFILE or -o FILE; --target=TRIPLE or --target TRIPLE */
  OPTIONAL, /* --explain or --explain=dot */
};

static const struct option {
  const char *name;
  enum syntax syntax;
  enum action action;
  enum goal goal;
} options[] = {
    {"-c", ALONE, SET_GOAL, GOAL_OBJECT},
    {"-S", ALONE, SET_GOAL, GOAL_ASSEMBLY},
    {"-shared", ALONE, SET_GOAL, GOAL_SHARED},
    {"--run", ALONE, SET_GOAL, GOAL_RUN},
    {"--check", ALONE, SET_GOAL, GOAL_CHECK},
    {"--emit-ir", ALONE, SET_GOAL, GOAL_EMIT_IR},
    {"--print-plugin", OPTIONAL, SET_PLUGIN_COMPILER, GOAL_PRINT_PLUGIN},
    {"--list-conventions", ALONE, SET_GOAL, GOAL_LIST_CONVENTIONS},
    {"--help", ALONE, SET_GOAL, GOAL_HELP},
    {"-h", ALONE, SET_GOAL, GOAL_HELP},
    {"--version", ALONE, SET_GOAL, GOAL_VERSION},
    {"--describe", VALUE, SET_SIGNATURE, GOAL_DESCRIBE},
    {"-o", VALUE, .action = SET_OUTPUT},
    {"-O", PREFIX, .action = SET_LEVEL},
    {"-g", PREFIX, .action = SET_DEBUG},
    {"-static", ALONE, .action = SET_STATIC},
    {"-v", ALONE, .action = SET_VERBOSE},
    {"--verbose", ALONE, .action = SET_VERBOSE},
    {"--target", VALUE, .action = SET_TARGET},
    {"--backend", VALUE, .action = SET_BACKEND},
    {"--explain", OPTIONAL, .action = SET_EXPLAIN},
    {"--dump-after", VALUE, .action = SET_DUMP},
    {"--convention", VALUE, .action = SET_CONVENTION},
    {"--conventions", VALUE, .action = LOAD_CONVENTIONS},
    {"--shuffle", VALUE, .action = SET_SHUFFLE},
    {"--frame-tables", ALONE, .action = SET_FRAME_TABLES},
    {"--verify-passes", ALONE, .action = SET_VERIFY_PASSES},
    {"-fverbose-asm", ALONE, .action = SET_SOURCE_COMMENTS},
    {"-fcf-protection", OPTIONAL, .action = SET_CF_PROTECTION},
    {"-mbranch-protection", VALUE, .action = SET_BRANCH_PROTECTION},
    {"--color", OPTIONAL, .action = SET_COLOUR},
    {"--colour", OPTIONAL, .action = SET_COLOUR},
    {"-l", VALUE, .action = PASS_ON},
    {"-L", VALUE, .action = PASS_ON},
    {"-B", VALUE, .action = PASS_ON},
    {"-I", VALUE, .action = PASS_ON},
    {"-D", VALUE, .action = PASS_ON},
    {"-U", VALUE, .action = PASS_ON},
    {"-Xlinker", VALUE, .action = PASS_ON},
    {"-W", PREFIX, .action = PASS_ON},
    {"-std=", PREFIX, .action = PASS_ON},
    {"-fplugin", PREFIX, .action = PASS_ON},
    {"-fsanitize=", PREFIX, .action = PASS_ON},
    {"-fuse-ld=", PREFIX, .action = PASS_ON},
    {"-fexceptions", ALONE, .action = PASS_ON},
    {"-fPIC", ALONE, .action = PASS_ON},
    {"-fpic", ALONE, .action = PASS_ON},
    {"-fPIE", ALONE, .action = PASS_ON},
    {"-fpie", ALONE, .action = PASS_ON},
    {"-fno-pie", ALONE, .action = PASS_ON},
    {"-fno-PIE", ALONE, .action = PASS_ON},
    {"-fno-pic", ALONE, .action = PASS_ON},
    {"-pie", ALONE, .action = PASS_ON},
    {"-no-pie", ALONE, .action = PASS_ON},
    {"-static-pie", ALONE, .action = PASS_ON},
    {"-pthread", ALONE, .action = PASS_ON},
    {"-rdynamic", ALONE, .action = PASS_ON},
    {"-s", ALONE, .action = PASS_ON},
    {"-w", ALONE, .action = PASS_ON},
};

enum { OPTION_COUNT = sizeof options / sizeof *options, LONGEST_OPTION = 40 };

static void add_input(struct command *command, enum input_kind kind, const char *word)
{
  command->inputs[command->input_count++] = (struct input){.kind = kind, .word = word};
}

size_t dvt_count_inputs(const struct command *command, enum input_kind kind)
{
  size_t count = 0;
  for (size_t i = 0; i < command->input_count; i++)
    count += command->inputs[i].kind == kind;
  return count;
}

static size_t count_files(const struct command *command)
{
  return dvt_count_inputs(command, INPUT_MODULE) + dvt_count_inputs(command, INPUT_SOURCE) +
         dvt_count_inputs(command, INPUT_OBJECT);
}

/* Whatever is not the C compiler's is taken for IR, so that /dev/fd/63 can be an input. */
static enum input_kind kind_of_file(const char *path)
{
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  const char *suffix = strrchr(name, '.'), *version = strstr(name, ".so.");
  if (suffix && strlen(suffix) == 2 && strchr("cisS", suffix[1]))
    return INPUT_SOURCE;
  if (suffix &&
      (strcmp(suffix, ".o") == 0 || strcmp(suffix, ".a") == 0 || strcmp(suffix, ".so") == 0))
    return INPUT_OBJECT;
  return version && !version[3 + strspn(version + 3, ".0123456789")] ? INPUT_OBJECT : INPUT_MODULE;
}

/* The index of VALUE among the COUNT NAMES; or -1, with an error. */
static int choose(struct command *command, const char *option, const char *value, int count,
                  const char *const *names)
{
  char list[80] = "";
  for (int i = 0; i < count; i++) {
    if (strcmp(value, names[i]) == 0)
      return i;
    const size_t used = strlen(list);
    snprintf(list + used, sizeof list - used, "%s%s",
             i == 0          ? ""
             : i + 1 < count ? ", "
                             : " or ",
             names[i]);
  }
  const char *guess = dvt_spelling_suggest(value, (size_t)count, names);
  if (guess)
    (void)COMPLAIN(command, "%s has no choice '%s'; did you mean '%s=%s'?", option, value, option,
                   guess);
  else
    (void)COMPLAIN(command, "%s has no choice '%s'; use %s", option, value, list);
  return -1;
}

/* As for cc, -S stops earlier than -c, and -c earlier than a link. */
static int earliness(enum goal goal)
{
  return goal == GOAL_SHARED ? 1 : goal == GOAL_OBJECT ? 2 : goal == GOAL_ASSEMBLY ? 3 : 0;
}

static bool set_goal(struct command *command, const struct option *option)
{
  const bool is_rival = command->goal_option && command->goal != option->goal &&
                        option->goal != GOAL_HELP && option->goal != GOAL_VERSION;
  if (is_rival && !(earliness(command->goal) && earliness(option->goal)))
    return COMPLAIN(command, "%s and %s ask for different things; give one of them",
                    command->goal_option, option->name);
  if (!is_rival || earliness(option->goal) > earliness(command->goal)) {
    command->goal = option->goal;
    command->goal_option = option->name;
  }
  return true;
}

static bool set_level(struct command *command, const char *level)
{
  if (!*level || strcmp(level, "g") == 0)
    return dvt_options_set_level(command->options, 1);
  if (strcmp(level, "s") == 0)
    return dvt_options_set_level(command->options, 2);
  if (level[0] < '0' || level[0] > '3' || level[1])
    return COMPLAIN(command, "there is no level '-O%s'; use -O0, -O1, -O2 or -O3", level);
  return dvt_options_set_level(command->options, (unsigned)(level[0] - '0'));
}

static bool set_debug(struct command *command, const char *detail)
{
  const char *level = strncmp(detail, "gdb", 3) == 0 ? detail + 3 : detail;
  if (*level && (level[0] < '0' || level[0] > '3' || level[1]))
    return COMPLAIN(command, "there is no option '-g%s'; did you mean '-g'?", detail);
  command->debug = level[0] != '0';
  return dvt_options_set_debug(command->options, command->debug);
}

static bool set_backend(struct command *command, const char *value)
{
  const int choice = choose(command, "--backend", value, 2, (const char *[]){"gccjit", "asm"});
  return choice >= 0 &&
         dvt_options_set_backend(command->options, choice ? DVT_BACKEND_ASM : DVT_BACKEND_GCCJIT);
}

static bool set_explain(struct command *command, const char *value)
{
  static const char *const names[] = {
      [DVT_FORMAT_TEXT] = "text", [DVT_FORMAT_DOT] = "dot", [DVT_FORMAT_JSON] = "json"};
  const int choice = value ? choose(command, "--explain", value, 3, names) : DVT_FORMAT_TEXT;
  command->explain = true;
  command->format = (dvt_format)choice;
  return choice >= 0 && dvt_options_set_explain(command->options, true);
}

static bool set_colour(struct command *command, const char *value)
{
  static const char *const names[] = {
      [COLOUR_AUTO] = "auto", [COLOUR_ALWAYS] = "always", [COLOUR_NEVER] = "never"};
  const int choice = value ? choose(command, "--color", value, 3, names) : COLOUR_ALWAYS;
  if (choice >= 0)
    command->colour = (enum colour)choice;
  return choice >= 0;
}

/* WORD is the option as it was written. VALUE is inside it, or is the next word, or is NULL. */
static bool apply(struct command *command, const struct option *option, const char *word,
                  const char *value)
{
  switch (option->action) {
  case SET_GOAL:
    return set_goal(command, option);
  case SET_SIGNATURE:
    command->signature = value;
    return set_goal(command, option);
  case SET_OUTPUT:
    command->output = value;
    return true;
  case SET_LEVEL:
    return set_level(command, value);
  case SET_DEBUG:
    return set_debug(command, value);
  case SET_STATIC:
    command->is_static = true;
    add_input(command, INPUT_OPTION, word);
    return true;
  case SET_VERBOSE:
    command->verbose = true;
    return dvt_options_set_trace(command->options, stderr);
  case SET_TARGET:
    command->target = dvt_target_find(command->ctx, value);
    return dvt_options_set_target(command->options, command->target);
  case SET_BACKEND:
    return set_backend(command, value);
  case SET_EXPLAIN:
    return set_explain(command, value);
  case SET_DUMP:
    command->dump = true;
    return dvt_options_set_dump_after(command->options, value);
  case SET_CONVENTION:
    command->convention = value;
    return true;
  case SET_SHUFFLE:
    return dvt_options_set_shuffle(command->options, value);
  case SET_FRAME_TABLES:
    return dvt_options_set_frame_tables(command->options, true);
  case SET_VERIFY_PASSES:
    return dvt_options_set_verify_passes(command->options, true);
  case SET_SOURCE_COMMENTS:
    add_input(command, INPUT_OPTION, word);
    return dvt_options_set_source_comments(command->options, true);
  case SET_CF_PROTECTION:
    return dvt_options_set_cf_protection(command->options, value ? value : "full");
  case SET_BRANCH_PROTECTION:
    return dvt_options_set_branch_protection(command->options, value);
  case SET_PLUGIN_COMPILER:
    command->plugin_compiler = value;
    return set_goal(command, option);
  case SET_COLOUR:
    return set_colour(command, value);
  case LOAD_CONVENTIONS:
    add_input(command, INPUT_CONVENTIONS, value);
    return true;
  case PASS_ON:
    add_input(command, INPUT_OPTION, word);
    if (option->syntax == VALUE && strcmp(word, option->name) == 0)
      add_input(command, INPUT_OPTION, value);
    return true;
  }
  return false;
}

/* Whether WORD is OPTION. *VALUE is then what is joined to it, or NULL. */
static bool matches(const struct option *option, const char *word, const char **value)
{
  const size_t length = strlen(option->name);
  if (strncmp(word, option->name, length) != 0)
    return false;
  const char *rest = word + length;
  *value = *rest || option->syntax == PREFIX ? rest : NULL;
  if (!*rest || option->syntax == PREFIX)
    return true;
  if (option->syntax == ALONE || length == 2 || option->action == PASS_ON)
    return option->syntax == VALUE && length == 2;
  *value = rest + 1;
  return *rest == '=';
}

static bool refuse_unknown(struct command *command, const char *word)
{
  const size_t length = strcspn(word, "=");
  char name[LONGEST_OPTION];
  snprintf(name, sizeof name, "%.*s", (int)length, word);
  const char *names[OPTION_COUNT], *guess = NULL;
  for (size_t i = 0; i < OPTION_COUNT; i++) {
    names[i] = options[i].name;
    if (strcmp(names[i], name) == 0 && options[i].syntax == ALONE)
      return COMPLAIN(command, "%s takes no value; write it alone", name);
    if (strcasecmp(names[i] + strspn(names[i], "-"), name + strspn(name, "-")) == 0 && !guess)
      guess = names[i];
  }
  if (!guess && length > 2)
    guess = dvt_spelling_suggest(name, OPTION_COUNT, names);
  if (guess)
    return COMPLAIN(command, "there is no option '%s'; did you mean '%s%s'?", word, guess,
                    word + length);
  return COMPLAIN(command, "there is no option '%s'; see --help%s", word,
                  strchr(name, '.') ? ", or put './' before a file whose name starts with '-'"
                                    : "");
}

/* Reads the option at **WORDS, and moves on if its value is the next word. */
static bool read_option(struct command *command, char ***words)
{
  const char *word = **words, *value = NULL;
  const struct option *option = options;
  while (option < options + OPTION_COUNT && !matches(option, word, &value))
    option++;
  if (option == options + OPTION_COUNT)
    return refuse_unknown(command, word);
  if (option->syntax == VALUE && !value && (*words)[1])
    value = *++*words;
  if (option->syntax == VALUE && (!value || !*value))
    return COMPLAIN(command, "%s needs a value; see --help", option->name);
  return apply(command, option, word, value);
}

/* A word processor turns "--" into a dash of its own, U+2010 to U+2015, or into a minus sign. */
static bool starts_with_false_dash(const char *word)
{
  const unsigned char *bytes = (const unsigned char *)word;
  return strncmp(word, "\xe2\x88\x92", 3) == 0 ||
         (strncmp(word, "\xe2\x80", 2) == 0 && bytes[2] >= 0x90 && bytes[2] <= 0x95);
}

static bool read_words(struct command *command, char **words)
{
  for (; *words && strcmp(*words, "--") != 0; words++) {
    const char *word = *words;
    if (starts_with_false_dash(word) && !strchr(word, '.'))
      return COMPLAIN(command, "'%s' starts with a typographic dash; write '%s%s'", word,
                      strlen(word) > 5 ? "--" : "-", word + 3);
    if (word[0] != '-' || !word[1])
      add_input(command, kind_of_file(word), word);
    else if (!read_option(command, &words))
      return false;
    if (command->goal == GOAL_HELP || command->goal == GOAL_VERSION)
      return true;
  }
  /* After "--" come files; or with --run, once there is a file, the program's arguments. */
  for (words += *words != NULL; *words && !(command->goal == GOAL_RUN && count_files(command));
       words++)
    add_input(command, kind_of_file(*words), *words);
  command->program_arguments = words;
  return true;
}

static bool check_inquiry(struct command *command)
{
  if (count_files(command) || command->output)
    return COMPLAIN(command, "%s only prints an answer; give it no file", command->goal_option);
  return command->target || dvt_options_check(command->options);
}

static bool check_inputs(struct command *command)
{
  size_t from_stdin = 0;
  for (size_t i = 0; i < command->input_count; i++) {
    const struct input *input = &command->inputs[i];
    const size_t length = strlen(input->word);
    from_stdin += input->kind == INPUT_MODULE && strcmp(input->word, "-") == 0;
    if (input->kind == INPUT_MODULE && length > 4 && strcmp(input->word + length - 4, ".lua") == 0)
      return COMPLAIN(command, "'%s' is not IR; did you mean '--conventions=%s'?", input->word,
                      input->word);
  }
  if (from_stdin > 1)
    return COMPLAIN(command, "the standard input can be read only once; give '-' once");
  if (count_files(command) == 0)
    return COMPLAIN(command, "there is no input file; see --help");
  const bool needs_ir =
      command->goal == GOAL_CHECK || command->goal == GOAL_EMIT_IR || command->goal == GOAL_INSPECT;
  if (needs_ir && dvt_count_inputs(command, INPUT_MODULE) == 0)
    return COMPLAIN(command, "no input is a module of IR; name a .dvt file");
  return true;
}

bool dvt_read_arguments(struct command *command, char **words)
{
  if (!read_words(command, words))
    return false;
  if (command->verbose && !command->goal_option && count_files(command) == 0)
    command->goal = GOAL_VERSION;
  if (command->goal == GOAL_HELP || command->goal == GOAL_VERSION)
    return true;
  if (command->goal == GOAL_PRINT_PLUGIN || command->goal == GOAL_LIST_CONVENTIONS ||
      command->goal == GOAL_DESCRIBE)
    return check_inquiry(command);

  if (command->output && (command->goal == GOAL_RUN || command->goal == GOAL_CHECK))
    return COMPLAIN(command, "%s writes no file; leave out -o", command->goal_option);
  const bool writes_nothing =
      command->goal == GOAL_CHECK || (command->goal == GOAL_EXECUTABLE && !command->output);
  if ((command->explain || command->dump) && writes_nothing)
    command->goal = GOAL_INSPECT;
  if (command->goal == GOAL_EMIT_IR && (command->explain || command->dump))
    return COMPLAIN(command, "--emit-ir compiles nothing; leave out --explain and --dump-after");
  if (command->goal == GOAL_SHARED && command->is_static)
    return COMPLAIN(command, "-shared and -static ask for different things; give one of them");
  return check_inputs(command) &&
         dvt_options_set_convention(command->options, command->convention) &&
         dvt_options_set_executable_only(command->options, command->goal == GOAL_EXECUTABLE ||
                                                               command->goal == GOAL_RUN) &&
         (command->goal == GOAL_CHECK || command->goal == GOAL_EMIT_IR ||
          dvt_options_check(command->options));
}
