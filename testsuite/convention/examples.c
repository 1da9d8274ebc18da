/* Usage: examples FOLDER

   The Lua conventions in FOLDER that restate a target's C convention must place every value as the
   built-in one does. */
#include "dovetail/compile.h"
#include "dovetail/convention.h"
#include "testsuite/lib/unit.h"

#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

static uint32_t random_below(uint32_t *seed, uint32_t bound)
{
  *seed = *seed * 1664525 + 1013904223;
  return (*seed >> 8) % bound;
}

static const char *random_type(uint32_t *seed)
{
  static const char *const types[] = {"i8",        "signed i16", "i32",       "i64",      "ptr",
                                      "f32",       "f64",        "f32",       "f64",      "{f32}",
                                      "{f64, i8}", "{[3] i8}",   "{[5] i32}", "{[9] i64}"};
  return types[random_below(seed, LENGTH(types))];
}

static void write_signature(uint32_t seed, const char *convention, char *text, size_t size)
{
  FILE *out = fmemopen(text, size, "w");
  const uint32_t count = random_below(&seed, 10), fixed = 1 + random_below(&seed, 12);
  fputc('(', out);
  for (uint32_t i = 0; i < count; i++)
    fprintf(out, "%s%s%s", i ? ", " : "", random_type(&seed), i + 1 == fixed ? ", ..." : "");
  fputc(')', out);
  for (uint32_t i = 0, results = random_below(&seed, 4); i < results % 3; i++)
    fprintf(out, "%s%s", i ? ", " : " -> ", random_type(&seed));
  fprintf(out, " cc \"%s\"", convention);
  fclose(out);
}

/* The description of signature number SEED, without the line that names the convention. */
static const char *places(dvt_context *ctx, const dvt_target *target, uint32_t seed,
                          const char *convention)
{
  char signature[512];
  write_signature(seed, convention, signature, sizeof signature);
  const char *text = dvt_conventions_describe(ctx, target, NULL, signature);
  return text ? strchr(text, '\n') : NULL;
}

static bool agrees_with_c(dvt_context *ctx, const dvt_target *target)
{
  for (uint32_t seed = 0; seed < 2000; seed++) {
    const char *built_in = places(ctx, target, seed, "c");
    const char *restated = places(ctx, target, seed, "paper");
    if (!built_in || !restated)
      return false;
    if (strcmp(built_in, restated) != 0) {
      printf("built in:%sfrom Lua:%s", built_in, restated);
      return false;
    }
  }
  return true;
}

int main(int argc, char **argv)
{
  static const char *const examples[][2] = {
      {"i686", "x86.lua"}, {"alpha", "alpha.lua"}, {"mips", "mips.lua"}};
  if (argc != 2)
    return 2;
  const dvt_target *target;
  for (size_t index = 0; (target = dvt_target_at(index)); index++) {
    const char *triple = dvt_target_triple(target);
    dvt_context *ctx = dvt_context_new();
    char path[4096];
    snprintf(path, sizeof path, "%s/experiments.lua", argv[1]);
    CHECK(dvt_conventions_load_file(ctx, target, path), "experiments.lua loads for %s", triple);
    for (size_t i = 0; i < LENGTH(examples); i++) {
      if (strncmp(triple, examples[i][0], strlen(examples[i][0])) != 0)
        continue;
      snprintf(path, sizeof path, "%s/%s", argv[1], examples[i][1]);
      CHECK(dvt_conventions_load_file(ctx, target, path) && agrees_with_c(ctx, target),
            "%s agrees with the C convention of %s", examples[i][1], triple);
    }
    dvt_context_print_errors(ctx, stdout, false);
    dvt_context_release(ctx);
  }
  return unit_status();
}
