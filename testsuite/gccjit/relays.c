/* The C side of a random web: functions that take a web function's arguments and pass them on to
   it, so that a C compiler, and not libgccjit, says where each argument goes.

   - call_N makes an ordinary call to function N.
   - tail_N makes a tail call that grows, to a function that makes one that shrinks, to function N.
     It is built only with the plugin, and then joins the layer's trampolines, or they join its.
   - finish is the plain C function in which a chain ends. */
#include "testsuite/gccjit/webs.h"

#include <dlfcn.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int number_of(const struct web *web, const struct kind *kind)
{
  return (int)(kind - web->kinds);
}

static void write_member(FILE *out, const struct web *web, const struct kind *part, unsigned index)
{
  if (part->is_bit_field)
    fprintf(out, " int m%u : %u;", index, part->bits);
  else if (part->form == ARRAY)
    fprintf(out, " t%d m%u[%u];", number_of(web, part->parts[0]), index, part->count);
  else
    fprintf(out, " t%d m%u;", number_of(web, part), index);
}

static void write_types(FILE *out, const struct web *web)
{
  for (unsigned i = 0; i < web->kind_count; i++) {
    const struct kind *kind = &web->kinds[i];
    if (kind->c_name) {
      fprintf(out, "typedef %s t%u;\n", kind->c_name, i);
    } else if (kind->form == VECTOR) {
      int element = number_of(web, kind->parts[0]);
      fprintf(out, "typedef t%d t%u __attribute__((vector_size(%u * sizeof(t%d))));\n", element, i,
              kind->count, element);
    } else {
      fprintf(out, "typedef %s {", kind->is_union ? "union" : "struct");
      for (unsigned j = 0; j < kind->members; j++)
        write_member(out, web, kind->parts[j], j);
      fprintf(out, " } t%u;\n", i);
    }
  }
  if (web->result)
    fprintf(out, "typedef t%d result;\n", number_of(web, web->result));
  else
    fprintf(out, "typedef void result;\n");
}

static void write_relays(FILE *out, const struct web *web, int index)
{
  const struct function *function = &web->functions[index];
  fprintf(out, "#define PARAMS word fuel, word hash");
  for (unsigned i = 0; i < function->count; i++)
    fprintf(out, ", t%d a%u", number_of(web, function->params[i]), i);
  fprintf(out, "\n#define ARGUMENTS fuel, hash");
  for (unsigned i = 0; i < function->count; i++)
    fprintf(out, ", a%u", i);
  fprintf(out, "\nRELAYS(%d)\n#undef PARAMS\n#undef ARGUMENTS\n", index);
}

static void write_source(FILE *out, const struct web *web)
{
  write_types(out, web);
  fprintf(out,
          "typedef unsigned long long word;\n"
          "void *targets[%d];\n"
          "#define PADDING word b, word c, word d, word e, word f, word g, word h, word i, word j\n"
          "#define TARGET(n) ((result (*)(PARAMS))targets[n])(ARGUMENTS)\n"
          "#define CALL(n) result call_##n(PARAMS) { return TARGET(n); }\n"
          "#ifdef WITH_PLUGIN\n"
          "#define TAIL __attribute__((musttail)) return\n"
          "#define RELAYS(n) CALL(n) result wide_##n(PARAMS, PADDING) { TAIL TARGET(n); } \\\n"
          "  result (*volatile far_##n)(PARAMS, PADDING) = wide_##n; \\\n"
          "  result tail_##n(PARAMS) { TAIL far_##n(ARGUMENTS, 1, 2, 3, 4, 5, 6, 7, 8, 9); }\n"
          "#else\n"
          "#define RELAYS CALL\n"
          "#endif\n",
          FUNCTIONS);
  for (int i = 0; i < FUNCTIONS - 1; i++)
    write_relays(out, web, i);
  if (web->result)
    fprintf(out,
            "result finish(result a, PADDING) { if (b + j != 10) __builtin_trap(); return a; }\n");
}

static bool compile(char *const *compiler, char *source, char *library, unsigned level)
{
  enum { MAX_WORDS = 32 };
  char option[] = {'-', 'O', (char)('0' + level), '\0'};
  char *rest[] = {"-w", "-Wno-psabi", "-shared", "-fPIC", option, source, "-o", library, NULL};
  char *words[2 * MAX_WORDS];
  size_t count = 0;
  for (; *compiler && count < MAX_WORDS; compiler++) {
    words[count++] = *compiler;
    if (strncmp(*compiler, "-fplugin=", strlen("-fplugin=")) == 0)
      words[count++] = "-DWITH_PLUGIN";
  }
  memcpy(words + count, rest, sizeof rest);
  pid_t child;
  int status;
  return posix_spawnp(&child, words[0], NULL, NULL, words, environ) == 0 &&
         waitpid(child, &status, 0) == child && status == 0;
}

void *load_relays(struct web *web, char *const *compiler)
{
  char source[64], library[64];
  snprintf(source, sizeof source, "relays%d.c", (int)getpid());
  snprintf(library, sizeof library, "./relays%d.so", (int)getpid());
  FILE *out = fopen(source, "w");
  if (!out)
    return NULL;
  write_source(out, web);
  fclose(out);
  if (!compile(compiler, source, library, (unsigned)(web->state >> 40) % LEVELS))
    return NULL;
  void *relays = dlopen(library, RTLD_NOW);
  remove(source);
  remove(library);
  if (!relays)
    return NULL;
  web->finish = dlsym(relays, "finish");
  for (int i = 0; i < FUNCTIONS - 1; i++) {
    char name[16];
    snprintf(name, sizeof name, "call_%d", i);
    web->functions[i].call_relay = dlsym(relays, name);
    snprintf(name, sizeof name, "tail_%d", i);
    web->functions[i].tail_relay = dlsym(relays, name);
  }
  return relays;
}
