/* Compile time and memory: beside llc, and as the input grows. */
#include "testsuite/bench/bench.h"

#include "dovetail/compile.h"
#include "dovetail/ir.h"
#include "testsuite/bench/sources.h"

#include <malloc.h>

enum { LINES = 60000, GROWTH = 10, ASM_LINES = 20000, GCCJIT_LINES = 1000 };

struct source {
  const char *name;
  void (*write)(struct dvt_text *text, unsigned lines);
};

static const struct source directions[] = {{"functions", write_many_functions},
                                           {"function", write_huge_function},
                                           {"group", write_huge_group},
                                           {"arguments", write_many_arguments},
                                           {"cases", write_many_cases}};

/* Writes NAME.dvt, and NAME.ll if asked, and returns the number of lines. A child's peak memory
   starts from its parent's, so all that this allocates goes back to the system. */
static unsigned write_source(struct bench *bench, const struct source *source, unsigned lines,
                             const char *name, bool with_llvm)
{
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  volatile unsigned written = 0;
  if (ctx && !setjmp(dvt_guard_begin(ctx, &guard)->landing)) {
    struct dvt_text text = {.arena = ctx->arena};
    struct dvt_text llvm = {.arena = ctx->arena};
    source->write(&text, lines);
    const char *path = scratch_file(bench, STRING(bench, "%s.dvt", name), &text);
    const dvt_module *module = with_llvm ? dvt_module_parse_file(ctx, path) : NULL;
    if (module && translate_to_llvm(&llvm, module))
      scratch_file(bench, STRING(bench, "%s.ll", name), &llvm);
    written = count_lines(&text);
    dvt_guard_end(&guard);
  }
  dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  malloc_trim(0);
  return written;
}

static struct entrant compiler(struct bench *bench, const char *backend, const char *level,
                               const char *name)
{
  return (struct entrant){.command =
                              COMMAND(bench->dovetail, STRING(bench, "--backend=%s", backend),
                                      level, "-S", "-o", scratch_file(bench, "out.s", NULL),
                                      STRING(bench, "%s/%s.dvt", bench->folder, name))};
}

static struct entrant llvm_compiler(struct bench *bench, const char *llc, const char *name)
{
  const char *bitcode = scratch_file(bench, "module.bc", NULL);
  if (!llc ||
      !succeeds(bench, COMMAND(STRING(bench, "opt%s", llc + sizeof "llc" - 1), "-passes=mem2reg",
                               "-o", bitcode, STRING(bench, "%s/%s.ll", bench->folder, name))))
    return (struct entrant){.is_out = true};
  return (struct entrant){
      .command = COMMAND(llc, "-O0", "-o", scratch_file(bench, "out.s", NULL), bitcode)};
}

static double megabytes(long kib)
{
  return (double)kib * 1024 / 1e6;
}

void measure_compile_time(struct bench *bench)
{
  static const struct source sources[] = {{"functions", write_many_functions},
                                          {"group", write_huge_group},
                                          {"random", write_random_programs}};
  const char *llc = find_tool(bench, (const char *const[]){"llc-19", "llc-22", "llc", NULL});
  const char *columns[] = {"module",
                           "lines",
                           "asm -O0, s",
                           "asm -O2, s",
                           STRING(bench, "%s -O0, s", llc ? llc : "llc"),
                           "llc / asm -O2",
                           "asm -O2, MB",
                           "llc, MB"};
  print_heading(columns, DVT_LENGTH(columns));
  for (const struct source *source = sources; source < sources + DVT_LENGTH(sources); source++) {
    if (!is_selected(bench, source->name))
      continue;
    unsigned lines = write_source(bench, source, LINES, source->name, llc);
    struct entrant entrants[] = {compiler(bench, "asm", "-O0", source->name),
                                 compiler(bench, "asm", "-O2", source->name),
                                 llvm_compiler(bench, llc, source->name)};
    const struct entrant *own = &entrants[1];
    const struct entrant *peer = &entrants[2];
    race(bench, entrants, DVT_LENGTH(entrants), "");
    bench->failed |= entrants[0].is_out || own->is_out;
    printf("| %s | %u |", source->name, lines);
    for (size_t i = 0; i < DVT_LENGTH(entrants); i++)
      print_cell(!entrants[i].is_out, 3, entrants[i].seconds);
    print_cell(!own->is_out && !peer->is_out, 1, peer->seconds / own->seconds);
    print_cell(!own->is_out, 0, megabytes(own->peak_kib));
    print_cell(!peer->is_out, 0, megabytes(peer->peak_kib));
    printf("\n");
  }
}

/* What a module of one empty function costs is taken off both sizes: it would flatter the ratio. */
static void measure_direction(struct bench *bench, const struct source *source, const char *backend,
                              unsigned lines)
{
  unsigned written = write_source(bench, source, lines, "small", false);
  write_source(bench, source, GROWTH * lines, "large", false);
  struct entrant entrants[] = {compiler(bench, backend, "-O2", "empty"),
                               compiler(bench, backend, "-O2", "small"),
                               compiler(bench, backend, "-O2", "large")};
  race(bench, entrants, DVT_LENGTH(entrants), "");
  const struct entrant *empty = &entrants[0];
  const struct entrant *small = &entrants[1];
  const struct entrant *large = &entrants[2];
  bool is_known = !empty->is_out && !small->is_out && !large->is_out;
  bench->failed |= !is_known;
  printf("| %s, %s | %u |", backend, source->name, written);
  print_cell(!small->is_out, 3, small->seconds);
  print_cell(!large->is_out, 3, large->seconds);
  print_cell(is_known && small->seconds > empty->seconds, 1,
             (large->seconds - empty->seconds) / (small->seconds - empty->seconds));
  print_cell(!small->is_out, 0, megabytes(small->peak_kib));
  print_cell(!large->is_out, 0, megabytes(large->peak_kib));
  print_cell(is_known && small->peak_kib > empty->peak_kib, 1,
             megabytes(large->peak_kib - empty->peak_kib) /
                 megabytes(small->peak_kib - empty->peak_kib));
  printf("\n");
}

static void measure_directions(struct bench *bench, const char *backend, unsigned lines)
{
  static const char *const columns[] = {"direction",  "lines", "s",         "s at 10x",
                                        "time ratio", "MB",    "MB at 10x", "memory ratio"};
  struct dvt_text empty = {.arena = bench->arena};
  dvt_text_add(&empty, "export func @empty() {\n  ret\n}\n");
  scratch_file(bench, "empty.dvt", &empty);
  print_heading(columns, DVT_LENGTH(columns));
  for (size_t i = 0; i < DVT_LENGTH(directions); i++)
    if (is_selected(bench, directions[i].name))
      measure_direction(bench, &directions[i], backend, lines);
}

void measure_growth(struct bench *bench)
{
  measure_directions(bench, "asm", ASM_LINES);
}

void measure_gccjit_growth(struct bench *bench)
{
  if (dvt_backend_is_available(DVT_BACKEND_GCCJIT))
    measure_directions(bench, "gccjit", GCCJIT_LINES);
}
