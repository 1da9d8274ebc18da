/* Shrinks a failing program, by its lines (delta debugging). A change is kept if the program still
   verifies, is still defined and portable, and still fails in the same way. The first two tests are
   cheap and stop most changes, so few reach the compiler. */
#include "testsuite/oracle/oracle.h"

#include "support/context.h"
#include "testsuite/oracle/process.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STEPS = 20000000, FEW_STEPS = 300000 };

struct line {
  const char *text; /* NULL once removed */
  unsigned module;
};

struct reducer {
  struct dvt_arena *arena, *scratch;
  struct build build;
  const char *work_folder;
  enum verdict verdict;
  DVT_VECTOR(struct line) lines;
  unsigned changes;
};

static struct program assemble(const struct reducer *reducer, struct dvt_arena *arena)
{
  struct program program;
  for (unsigned i = 0; i < MAX_MODULES; i++)
    program.modules[i] = (struct dvt_text){.arena = arena};
  for (unsigned i = 0; i < reducer->lines.count; i++) {
    const struct line *line = &reducer->lines.items[i];
    if (line->text) {
      dvt_text_add(&program.modules[line->module], line->text);
      dvt_text_add_char(&program.modules[line->module], '\n');
    }
  }
  return program;
}

static bool is_sound(const struct program *program, uint64_t max_steps)
{
  dvt_context *ctx = dvt_context_new();
  struct dvt_guard guard;
  volatile bool sound = false;
  if (ctx && !setjmp(dvt_guard_begin(ctx, &guard)->landing)) {
    sound = is_portable(ctx, program, max_steps);
    dvt_guard_end(&guard);
  }
  dvt_context_release(ctx);
  return sound;
}

static bool still_fails(struct reducer *reducer)
{
  dvt_arena_reset(reducer->scratch);
  struct program program = assemble(reducer, reducer->scratch);
  if (!is_sound(&program, reducer->build.max_steps) ||
      run_trial(&reducer->build, &program, reducer->work_folder).verdict != reducer->verdict)
    return false;
  /* Once the program is quick, endless loops need not be waited for. */
  if (reducer->build.max_steps > FEW_STEPS && is_sound(&program, FEW_STEPS))
    reducer->build.max_steps = FEW_STEPS;
  reducer->changes++;
  return true;
}

/* Tries the program with TEXT, which may be NULL, for the lines from FIRST up to END. */
static bool try_replacing(struct reducer *reducer, unsigned first, unsigned end, const char *text)
{
  struct line *lines = reducer->lines.items + first;
  struct line *saved = dvt_arena_copy(reducer->arena, lines, end - first, sizeof *lines);
  bool differs = false;
  for (unsigned i = 0; i < end - first; i++) {
    const char *new_text = i ? NULL : text;
    differs |= lines[i].text && new_text ? strcmp(lines[i].text, new_text) != 0
                                         : lines[i].text != new_text;
    lines[i].text = new_text;
  }
  if (differs && still_fails(reducer))
    return true;
  memcpy(lines, saved, (end - first) * sizeof *lines);
  return false;
}

static void compact(struct reducer *reducer)
{
  unsigned kept = 0;
  for (unsigned i = 0; i < reducer->lines.count; i++)
    if (reducer->lines.items[i].text)
      reducer->lines.items[kept++] = reducer->lines.items[i];
  reducer->lines.count = kept;
}

static const char *text_at(const struct reducer *reducer, unsigned index)
{
  return index < reducer->lines.count && reducer->lines.items[index].text
             ? reducer->lines.items[index].text
             : "";
}

static bool starts_with(const char *text, const char *prefix)
{
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool ends_with(const char *text, char last)
{
  return *text && text[strlen(text) - 1] == last;
}

/* Whole functions, data and declarations. */
static void remove_items(struct reducer *reducer)
{
  for (unsigned end = reducer->lines.count, first = end; first-- > 0;) {
    const char *text = text_at(reducer, first);
    if (*text == ' ' || *text == '}' || ends_with(text, ':'))
      continue;
    try_replacing(reducer, first, end, NULL);
    end = first;
  }
}

/* A function that is still named, but never runs or does nothing of note. */
static void empty_functions(struct reducer *reducer)
{
  for (unsigned end = 0, i = reducer->lines.count; i-- > 0;) {
    if (*text_at(reducer, i) == '}')
      end = i;
    else if (ends_with(text_at(reducer, i), '{') && end > i + 2 &&
             !try_replacing(reducer, i + 1, end, "  trap"))
      try_replacing(reducer, i + 1, end, "  ret");
  }
}

/* Halves the span only where removing it fails. The end goes first, as it holds the uses. */
static void remove_span(struct reducer *reducer, unsigned first, unsigned end)
{
  if (first == end || try_replacing(reducer, first, end, NULL) || end - first == 1)
    return;
  remove_span(reducer, first + (end - first) / 2, end);
  remove_span(reducer, first, first + (end - first) / 2);
}

static void remove_instructions(struct reducer *reducer)
{
  for (unsigned end = 0, i = reducer->lines.count; i-- > 0;) {
    const char *text = text_at(reducer, i);
    if (*text == '}') {
      end = i;
    } else if (end && ends_with(text, '{')) {
      remove_span(reducer, i + 1, end - 1);
      end = 0;
    }
  }
}

static void straighten_branches(struct reducer *reducer)
{
  for (unsigned i = reducer->lines.count; i-- > 0;) {
    const char *text = text_at(reducer, i);
    if (!starts_with(text, "  br ") && !starts_with(text, "  br.") &&
        !starts_with(text, "  switch "))
      continue;
    unsigned tries = 3;
    for (const char *next = strchr(text, ','); next && tries-- > 0; next = strchr(next + 1, ',')) {
      const char *end = next + 1 + strcspn(next + 1, ",");
      const char *label = end;
      while (label > next + 1 && label[-1] != ' ')
        label--;
      if (try_replacing(reducer, i, i + 1,
                        dvt_arena_printf(reducer->arena, "  jump %.*s", (int)(end - label), label)))
        break;
    }
  }
}

/* Removes a block that nothing names, or joins it to the one that jumps into it. */
static void remove_blocks(struct reducer *reducer)
{
  for (unsigned end = 0, i = reducer->lines.count; i-- > 1;) {
    const char *text = text_at(reducer, i);
    if (*text == '}') {
      end = i;
    } else if (*text != ' ' && ends_with(text, ':') && !try_replacing(reducer, i, end, NULL) &&
               !(starts_with(text_at(reducer, i - 1), "  jump ") &&
                 try_replacing(reducer, i - 1, i + 1, NULL))) {
      end = i;
    }
  }
}

/* An assignment of a constant frees whatever the old one used. */
static void simplify_assignments(struct reducer *reducer)
{
  for (unsigned i = reducer->lines.count; i-- > 0;) {
    const char *text = text_at(reducer, i);
    const char *right = strstr(text, " = ");
    if (*text != ' ' || !right || (starts_with(right, " = copy ") && !strchr(right, '%')))
      continue;
    const char *constant = text[2] == 'f' ? "1.0" : text[2] == 'i' ? "1" : "0";
    if (strstr(right, ".overflow "))
      constant = "1, 0";
    if (!try_replacing(reducer, i, i + 1,
                       dvt_arena_printf(reducer->arena, "%.*s = copy %s", (int)(right - text), text,
                                        constant)) &&
        starts_with(right, " = call "))
      try_replacing(reducer, i, i + 1, dvt_arena_printf(reducer->arena, " %s", right + 2));
  }
}

/* A hint or an access's suffix is kept only if the failure needs it. */
static void remove_suffixes(struct reducer *reducer)
{
  static const char *const suffixes[] = {".likely ", ".unlikely ", ".volatile ", ".unaligned "};
  for (unsigned i = reducer->lines.count; i-- > 0;)
    for (size_t j = 0; j < DVT_LENGTH(suffixes); j++) {
      const char *text = text_at(reducer, i), *suffix = strstr(text, suffixes[j]);
      if (suffix)
        try_replacing(reducer, i, i + 1,
                      dvt_arena_printf(reducer->arena, "%.*s %s", (int)(suffix - text), text,
                                       suffix + strlen(suffixes[j])));
    }
}

int reduce(dvt_context *ctx, const struct build *build, const struct program *program,
           const char *folder)
{
  static void (*const passes[])(struct reducer *) = {
      empty_functions, remove_items, straighten_branches,  remove_blocks,
      empty_functions, remove_items, remove_instructions,  remove_blocks,
      empty_functions, remove_items, simplify_assignments, remove_instructions,
      remove_suffixes};
  struct reducer reducer = {.arena = dvt_arena_new(ctx), .build = *build};
  reducer.scratch = dvt_arena_new(ctx);
  reducer.build.max_steps = MAX_STEPS;
  reducer.build.seconds = 1;
  reducer.work_folder = make_scratch_folder(reducer.arena);
  if (!reducer.work_folder)
    return EXIT_FAILURE;
  for (unsigned i = 0; i < MAX_MODULES; i++) {
    char *rest = dvt_arena_string(reducer.arena, dvt_text_string(&program->modules[i]));
    for (const char *line; (line = strtok_r(rest, "\n", &rest));)
      DVT_PUSH(reducer.arena, reducer.lines, (struct line){line, i});
  }

  struct result result = run_trial(&reducer.build, program, reducer.work_folder);
  reducer.verdict = result.verdict;
  bool going = result.verdict > VERDICT_INVALID;
  if (!going)
    fprintf(stderr, "oracle: nothing to reduce: %s: %s\n", verdict_name(result.verdict),
            result.detail);
  for (unsigned idle = 0, pass = 0; going && idle < DVT_LENGTH(passes); pass++) {
    reducer.changes = 0;
    passes[pass % DVT_LENGTH(passes)](&reducer);
    compact(&reducer);
    idle = reducer.changes ? 0 : idle + 1;
    struct program smaller = assemble(&reducer, reducer.scratch);
    going = save_program(reducer.scratch, build, &smaller, folder); /* in case of an interrupt */
  }
  if (going)
    printf("  reduced to %u lines in %s\n", reducer.lines.count, folder);
  remove_folder(reducer.work_folder);
  dvt_arena_free(reducer.scratch);
  dvt_arena_free(reducer.arena);
  return going ? EXIT_SUCCESS : EXIT_FAILURE;
}
