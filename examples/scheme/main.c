/* The `scheme` command: reads a program, and runs it or writes it out. */
#define _GNU_SOURCE 1
#include "scheme.h"

#include <dovetail/compile.h>

#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const char usage[] =
    "usage: scheme [OPTION...] FILE.scm\n"
    "Compiles a Scheme program and runs it. The file - is the standard input.\n"
    "  --emit-ir             print the IR instead, with its locations under -g\n"
    "  -S                    print assembly instead; link it with -lgc\n"
    "  -o FILE               write to FILE: an executable, without --emit-ir or -S\n"
    "  --backend=gccjit|asm  the back end\n"
    "  --target=TRIPLE       the target, for -S and -o\n"
    "  -O0 ... -O3, -g       as for cc\n"
    "  --help                print this\n";

enum { STATUS_ERROR = 1, STATUS_USAGE = 2 };

struct request {
  enum { PROGRAM, IR, ASSEMBLY } product;
  const char *input, *output;
  dvt_options *options;
  bool is_foreign, has_debug, wants_help;
};

static bool set_backend(dvt_options *options, const char *name)
{
  if (strcmp(name, "gccjit") == 0)
    return dvt_options_set_backend(options, DVT_BACKEND_GCCJIT);
  return strcmp(name, "asm") == 0 && dvt_options_set_backend(options, DVT_BACKEND_ASM);
}

static bool take_option(dvt_context *ctx, struct request *request, int option)
{
  switch (option) {
  case 'i':
  case 'S':
    request->product = option == 'i' ? IR : ASSEMBLY;
    return true;
  case 'o':
    request->output = optarg;
    return true;
  case 'b':
    return set_backend(request->options, optarg);
  case 't': {
    const dvt_target *target = dvt_target_find(ctx, optarg);
    request->is_foreign = target != dvt_target_host();
    return dvt_options_set_target(request->options, target);
  }
  case 'O':
    return strlen(optarg) == 1 &&
           dvt_options_set_level(request->options, (unsigned)(*optarg - '0'));
  case 'g':
    return dvt_options_set_debug(request->options, request->has_debug = true);
  case 'h':
    request->wants_help = true;
    return true;
  default:
    return false;
  }
}

static bool parse_arguments(dvt_context *ctx, int argc, char **argv, struct request *request)
{
  static const struct option names[] = {{"emit-ir", no_argument, NULL, 'i'},
                                        {"backend", required_argument, NULL, 'b'},
                                        {"target", required_argument, NULL, 't'},
                                        {"help", no_argument, NULL, 'h'},
                                        {0}};
  for (int option; (option = getopt_long(argc, argv, "So:O:g", names, NULL)) != -1;)
    if (!take_option(ctx, request, option))
      return false;
  request->input = argv[optind];
  if (request->is_foreign && request->product == PROGRAM && !request->output)
    dvt_context_add_error(ctx, (dvt_location){0}, "another target's code cannot run here; add -S");
  return request->wants_help || (optind == argc - 1 && !dvt_context_error_count(ctx));
}

static dvt_module *translate(dvt_context *ctx, const char *path)
{
  const bool is_piped = strcmp(path, "-") == 0;
  const char *file = is_piped ? "<stdin>" : path;
  size_t length;
  const char *text = dvt_context_read_source(ctx, file, is_piped ? stdin : NULL, &length);
  if (text && strlen(text) != length)
    dvt_context_add_error(ctx, (dvt_location){.file = file}, "this file has a NUL byte; remove it");
  struct compiler compiler;
  compiler_start(&compiler, ctx);
  struct datum *prelude =
      read_all(&compiler, "prelude", format(&compiler, "%s%s", prelude_text, rows_text));
  struct datum *forms = prelude && text ? read_all(&compiler, file, text) : NULL;
  if (forms)
    expand_program(&compiler, prelude, forms);
  dvt_module *module = NULL;
  if (!dvt_context_error_count(ctx)) {
    analyse_program(&compiler);
    module = emit_program(&compiler, file);
  }
  compiler_finish(&compiler);
  return dvt_module_verify(module) ? module : NULL;
}

/* Compiled code checks everything but the depth of the stack. */
static void report_overflow(int signal_number)
{
  static const char message[] = "scheme: error: stack overflow: the recursion is too deep\n";
  (void)signal_number;
  fflush(stdout);
  (void)!write(STDERR_FILENO, message, sizeof message - 1);
  _exit(STATUS_ERROR);
}

/* Scheme programs recurse deeply, so take as much stack as is allowed, within reason. */
static void prepare_stack(void)
{
  enum { WANTED = 256 << 20 };
  struct rlimit limit;
  if (getrlimit(RLIMIT_STACK, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max < WANTED ? limit.rlim_max : WANTED;
    setrlimit(RLIMIT_STACK, &limit);
  }
}

/* The program exits by itself. */
static bool run(dvt_entry entry)
{
  static char spare_stack[1 << 16];
  if (!entry)
    return false;
  sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = report_overflow, .sa_flags = SA_ONSTACK},
            NULL);
  return ((int (*)(void))entry)() == 0;
}

static bool fulfil(dvt_context *ctx, const struct request *request)
{
  const char *output = request->output ? request->output : "-";
  dvt_module *module = translate(ctx, request->input);
  if (request->product == IR) {
    const char *text = request->has_debug ? dvt_module_to_string_with_locations(module)
                                          : dvt_module_to_string(module);
    return text && dvt_file_write(ctx, output, text, strlen(text));
  }
  dvt_code *code = dvt_module_compile(module, request->options);
  if (request->product == ASSEMBLY)
    return dvt_code_write_assembly(code, 0, output);
  dvt_link *link = code ? dvt_link_new(request->options) : NULL;
  dvt_link_add_code(link, code, 0);
  dvt_link_add_option(link, "-lgc");
  if (request->output)
    return dvt_link_write_executable(link, output);
  return run(dvt_image_function(dvt_link_load(link), "main"));
}

int main(int argc, char **argv)
{
  prepare_stack();
  dvt_context *ctx = dvt_context_new();
  struct request request = {.options = dvt_options_new(ctx)};
  int status = 0;
  if (!parse_arguments(ctx, argc, argv, &request))
    status = STATUS_USAGE;
  else if (request.wants_help)
    fputs(usage, stdout);
  else if (!fulfil(ctx, &request))
    status = STATUS_ERROR;
  dvt_context_print_errors(ctx, stderr, isatty(STDERR_FILENO) && !getenv("NO_COLOR"));
  if (status == STATUS_USAGE)
    fputs(usage, stderr);
  dvt_context_release(ctx);
  return status;
}
