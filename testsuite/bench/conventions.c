/* What each convention and each shuffle strategy costs in time, stack and code. A workload is
   linked with a `main` in C that paints the stack, runs it, and sees how much paint is gone. */
#include "testsuite/bench/bench.h"

#include "dovetail/compile.h"
#include "dovetail/convention.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_VARIANTS = 32 };

/* The workload's own printf would hide its use of the stack, so it calls `record`. */
static const char probe[] = "#include <stdio.h>\n"
                            "enum { DEPTH = 65536, PAINT = 0xa5 };\n"
                            "static long long answer;\n"
                            "int work(void);\n"
                            "int record(const char *format, long long value)\n"
                            "{\n"
                            "  answer = value;\n"
                            "  return 0;\n"
                            "}\n"
                            "__attribute__((noipa)) static volatile unsigned char *paint(void)\n"
                            "{\n"
                            "  volatile unsigned char stack[DEPTH];\n"
                            "  volatile unsigned char *volatile low = stack;\n"
                            "  for (int i = 0; i < DEPTH; i++)\n"
                            "    stack[i] = PAINT;\n"
                            "  return low;\n"
                            "}\n"
                            "int main(void)\n"
                            "{\n"
                            "  volatile unsigned char *low = paint();\n"
                            "  int clean = 0;\n"
                            "  work();\n"
                            "  while (clean < DEPTH && low[clean] == PAINT)\n"
                            "    clean++;\n"
                            "  printf(\"%lld\\n%d\\n\", answer, DEPTH - clean);\n"
                            "}\n";

/* Those in which calls are not merged away. */
static const char *const chosen[] = {"calls", "cps", "vm_wide", "modules"};

struct variant {
  const char *option;
  double seconds[DVT_LENGTH(chosen)]; /* 0 where it failed */
  long stack, code;
};

static void replace(struct dvt_text *text, const char *old, const char *same_length)
{
  for (char *found = text->bytes; (found = strstr(found, old)); found++)
    memcpy(found, same_length, strlen(old));
}

static long code_bytes(struct bench *bench, const char *path)
{
  struct command command = COMMAND("size", "-A", path);
  struct dvt_text output = {.arena = bench->arena};
  run_command(&command, &output);
  const char *row = strstr(dvt_text_string(&output), "\n.text ");
  return row ? strtol(row + sizeof "\n.text", NULL, 10) : 0;
}

/* The options but for the variant's and the output, and the inputs. */
static struct command prepare(struct bench *bench, const struct workload *workload)
{
  struct command command =
      COMMAND(bench->dovetail, "--backend=asm", scratch_file(bench, "probe.o", NULL));
  for (unsigned i = 0; i < workload->count; i++) {
    struct dvt_text text = {.arena = bench->arena};
    if (!read_file(workload->paths[i], &text))
      continue;
    replace(&text, "@main(", "@work(");
    replace(&text, "@printf(ptr, ...)", "@record(ptr, i64)");
    replace(&text, "@printf(", "@record(");
    add_word(&command, scratch_file(bench, STRING(bench, "probed%u.dvt", i), &text));
  }
  return command;
}

static void measure_column(struct bench *bench, const struct workload *workload, size_t column,
                           struct variant *variants, size_t count, long base_code)
{
  struct entrant entrants[MAX_VARIANTS] = {0};
  struct command common = prepare(bench, workload);
  for (size_t i = 0; i < count; i++) {
    const char *program = scratch_file(bench, STRING(bench, "entrant%zu", i), NULL);
    struct command command = common;
    add_word(&command, variants[i].option);
    add_word(&command, "-o");
    add_word(&command, program);
    entrants[i] =
        (struct entrant){.command = COMMAND(program), .is_out = !succeeds(bench, command)};
    entrants[i].command.small_stack = true;
    if (!entrants[i].is_out)
      variants[i].code += code_bytes(bench, program) - base_code;
  }
  race(bench, entrants, count, workload->answer);
  for (size_t i = 0; i < count; i++) {
    bench->failed |= entrants[i].is_out;
    if (entrants[i].is_out)
      continue;
    variants[i].seconds[column] = entrants[i].seconds;
    variants[i].stack += strtol(entrants[i].rest, NULL, 10);
  }
}

/* Compiles the probe, and returns the code in a program that has nothing else; or 0. */
static long build_probe(struct bench *bench)
{
  struct dvt_text text = {.arena = bench->arena};
  struct dvt_text nothing = {.arena = bench->arena};
  dvt_text_add(&text, probe);
  dvt_text_add(&nothing, "export func @work() cc \"c\" {\n  ret\n}\n");
  const char *object = scratch_file(bench, "probe.o", NULL);
  const char *program = scratch_file(bench, "bare", NULL);
  bool built = succeeds(bench, COMMAND("gcc", "-O1", "-c", "-o", object,
                                       scratch_file(bench, "probe.c", &text))) &&
               succeeds(bench, COMMAND(bench->dovetail, "--backend=asm", "-o", program, object,
                                       scratch_file(bench, "bare.dvt", &nothing)));
  return built ? code_bytes(bench, program) : 0;
}

/* The default comes first. */
static size_t list_variants(struct bench *bench, struct variant *variants)
{
  static const char *const strategies[] = {"copy-args", "push-pop", "push-overlap"};
  size_t count = 0;
  variants[count++].option = "--convention=callee-pops";
  for (const dvt_convention *next = NULL;
       (next = dvt_convention_next(bench->ctx, dvt_target_host(), next));) {
    const char *name = dvt_convention_name(next);
    if (strcmp(name, "c") != 0 && strcmp(name, "callee-pops") != 0 &&
        count + DVT_LENGTH(strategies) < MAX_VARIANTS)
      variants[count++].option = STRING(bench, "--convention=%s", name);
  }
  for (size_t i = 0; i < DVT_LENGTH(strategies); i++)
    variants[count++].option = STRING(bench, "--shuffle=%s", strategies[i]);
  return count;
}

static void print_variant(const struct variant *variant, const struct variant *base, size_t columns)
{
  double product = 1;
  printf("| `%s` |", variant->option);
  for (size_t i = 0; i < columns; i++) {
    double ratio = base->seconds[i] > 0 ? variant->seconds[i] / base->seconds[i] : 0;
    print_cell(ratio > 0, 2, ratio);
    product *= ratio;
  }
  print_cell(product > 0, 2, pow(product, 1 / (double)columns));
  print_cell(product > 0, 0, (double)variant->stack);
  print_cell(product > 0, 0, (double)variant->code);
  printf("\n");
}

void measure_conventions(struct bench *bench)
{
  struct variant variants[MAX_VARIANTS] = {0};
  size_t count = list_variants(bench, variants);
  long base_code = build_probe(bench);
  if (!base_code) {
    bench->failed = true;
    return;
  }
  const char *headings[DVT_LENGTH(chosen) + 4] = {"time over the default's"};
  size_t columns = 0;
  for (unsigned i = 0; i < bench->workloads.count; i++)
    for (size_t j = 0; j < DVT_LENGTH(chosen); j++)
      if (strcmp(bench->workloads.items[i].name, chosen[j]) == 0) {
        measure_column(bench, &bench->workloads.items[i], columns, variants, count, base_code);
        headings[++columns] = chosen[j];
      }
  headings[columns + 1] = "geometric mean";
  headings[columns + 2] = "stack bytes";
  headings[columns + 3] = "code bytes";
  print_heading(headings, columns + 4);
  for (size_t i = 0; columns && i < count; i++)
    print_variant(&variants[i], &variants[0], columns);
}
