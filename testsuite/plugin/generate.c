/* generate FIRST COUNT: writes the random programs with those seeds, together, as web.h, web0.c and
   web1.c. Linked, they print one line each; what they should print goes to the standard output.

   A program is a web of functions with random signatures, which tail-call each other directly,
   through pointers and across the two files. Each folds its arguments into a hash, which chooses
   the next call. That call's arguments are the caller's own, shuffled, or are made from the hash.
   The answer is worked out here, on a model in which every value is a list of integers.

   The macros CONVENTION_0 to CONVENTION_2, empty unless defined, give the functions attributes. */
#include <inttypes.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
  MOST_ARGUMENTS = 24,
  MOST_FIELDS = 9,
  MOST_FUNCTIONS = 6,
  MOST_CALLS = 2,
  STRUCTS = 3,
  STEPS = 100000,
  FRESH = -1,
  NO_RESULT = -1
};

/* A scalar holds a signed or unsigned integer of some bits, exactly. */
static const struct scalar {
  const char *name;
  int bits;
  bool is_signed;
} scalars[] = {
    {"long", 31, true},
    {"int", 32, true},
    {"long long", 64, true},
    {"double", 32, true},
    {"float", 16, true},
    {"signed char", 8, true},
    {"unsigned short", 16, false},
    {"unsigned", 32, false},
    {"long double", 32, true},
};
enum { SCALARS = sizeof scalars / sizeof *scalars, TYPES = SCALARS + STRUCTS };

struct type {
  int field_count, fields[MOST_FIELDS];
};

struct call {
  int callee;
  bool indirect;
  int sources[MOST_ARGUMENTS]; /* a parameter of the caller, or FRESH */
};

struct function {
  int file, arity, parameters[MOST_ARGUMENTS];
  bool exported;
  struct call calls[MOST_CALLS];
};

struct program {
  unsigned seed;
  uint64_t random;
  struct type types[TYPES];
  int result, function_count;
  struct function functions[MOST_FUNCTIONS];
};

struct value {
  int64_t fields[MOST_FIELDS];
};

static int below(struct program *program, int limit)
{
  uint64_t bits = program->random += 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return (int)((bits >> 33) % (unsigned)limit);
}

static void choose_types(struct program *program)
{
  for (int i = 0; i < TYPES; i++) {
    struct type *type = &program->types[i];
    /* The first struct is small, and half are of one scalar: ABIs treat both kinds apart. */
    type->field_count = i < SCALARS ? 1 : 1 + below(program, i == SCALARS ? 2 : MOST_FIELDS);
    const int common = i < SCALARS ? i : below(program, SCALARS);
    const bool uniform = i < SCALARS || below(program, 2);
    for (int field = 0; field < type->field_count; field++)
      type->fields[field] = uniform ? common : below(program, SCALARS);
  }
  program->result =
      below(program, 3) ? below(program, SCALARS + 1) - 1 : SCALARS + below(program, STRUCTS);
}

static void choose_sources(struct program *program, const struct function *caller,
                           struct call *call)
{
  const struct function *callee = &program->functions[call->callee];
  for (int i = 0; i < callee->arity; i++) {
    call->sources[i] = FRESH;
    const int first = below(program, MOST_ARGUMENTS);
    for (int n = below(program, 4) ? 0 : caller->arity; n < caller->arity; n++)
      if (caller->parameters[(first + n) % caller->arity] == callee->parameters[i])
        call->sources[i] = (first + n) % caller->arity;
  }
}

static void choose_program(struct program *program, unsigned seed)
{
  *program = (struct program){.seed = seed, .random = seed};
  choose_types(program);
  const int palettes[] = {2, 5, SCALARS, SCALARS + 1, TYPES, TYPES};
  const int palette = palettes[below(program, 6)], files = 1 + below(program, 2);
  const bool with_pointers = below(program, 3);
  const int count = program->function_count = 2 + below(program, MOST_FUNCTIONS - 1);
  for (int i = 0; i < count; i++) {
    struct function *function = &program->functions[i];
    function->file = below(program, files);
    function->exported = i == 0 || !below(program, 4);
    function->arity = below(program, MOST_ARGUMENTS + 1);
    for (int n = 0; n < function->arity; n++)
      function->parameters[n] = below(program, palette);
  }
  for (int i = 0; i < count; i++)
    for (int n = 0; n < MOST_CALLS; n++) {
      struct function *caller = &program->functions[i];
      struct call *call = &caller->calls[n];
      call->callee = n ? below(program, count) : (i + 1) % count;
      call->indirect = with_pointers && !below(program, 3);
      if (program->functions[call->callee].file != caller->file)
        program->functions[call->callee].exported = true;
      choose_sources(program, caller, call);
    }
}

/* The model. The text that write_prelude writes does the same. */

static uint32_t mix(uint32_t hash, int64_t value)
{
  return (hash ^ (uint32_t)value ^ (uint32_t)((uint64_t)value >> 29)) * 16777619 + (hash >> 13);
}

static struct value fresh_value(const struct type *type, uint32_t hash, int position)
{
  struct value value = {{0}};
  for (int i = 0; i < type->field_count; i++) {
    const struct scalar *scalar = &scalars[type->fields[i]];
    const uint64_t bits = (hash + (uint32_t)(position * MOST_FIELDS + i)) * 0x9e3779b97f4a7c15;
    const int shift = 64 - scalar->bits;
    value.fields[i] = scalar->is_signed ? (int64_t)bits >> shift : (int64_t)(bits >> shift);
  }
  return value;
}

static uint32_t mix_value(uint32_t hash, const struct type *type, const struct value *value)
{
  for (int i = 0; i < type->field_count; i++)
    hash = mix(hash, value->fields[i]);
  return hash;
}

static uint32_t run_model(const struct program *program)
{
  struct value frames[2][MOST_ARGUMENTS];
  const struct function *function = &program->functions[0];
  uint32_t hash = program->seed;
  for (int i = 0; i < function->arity; i++)
    frames[0][i] = fresh_value(&program->types[function->parameters[i]], hash, i);
  for (int step = 0;; step++) {
    const struct value *now = frames[step % 2];
    struct value *next = frames[(step + 1) % 2];
    hash = mix(hash, function - program->functions);
    for (int i = 0; i < function->arity; i++)
      hash = mix_value(hash, &program->types[function->parameters[i]], &now[i]);
    if (step == STEPS)
      break;
    const struct call *call = &function->calls[hash >> 20 & 1];
    function = &program->functions[call->callee];
    for (int i = 0; i < function->arity; i++)
      next[i] = call->sources[i] == FRESH
                    ? fresh_value(&program->types[function->parameters[i]], hash, i)
                    : now[call->sources[i]];
  }
  if (program->result == NO_RESULT)
    return hash;
  const struct value result = fresh_value(&program->types[program->result], hash, 0);
  return mix_value(hash, &program->types[program->result], &result);
}

/* The text. */

static void write_prelude(FILE *out)
{
  fputs("#include <stdint.h>\n"
        "#ifndef CONVENTION_0\n#define CONVENTION_0\n#endif\n"
        "#ifndef CONVENTION_1\n#define CONVENTION_1\n#endif\n"
        "#ifndef CONVENTION_2\n#define CONVENTION_2\n#endif\n"
        "extern uint32_t hash, steps;\n"
        "void mix(int64_t value);\n"
        "int64_t fresh(int salt, int bits, int is_signed);\n",
        out);
}

static void write_type(FILE *out, const struct program *program, int type)
{
  if (type >= SCALARS)
    fprintf(out, "struct s%u_%d", program->seed, type);
  else
    fputs(type == NO_RESULT ? "void" : scalars[type].name, out);
}

static void write_fresh(FILE *out, const struct program *program, int type, int position)
{
  if (type >= SCALARS)
    fprintf(out, "make%u_%d(%d)", program->seed, type, position * MOST_FIELDS);
  else
    fprintf(out, "(%s)fresh(%d, %d, %d)", scalars[type].name, position * MOST_FIELDS,
            scalars[type].bits, scalars[type].is_signed);
}

static void write_mix(FILE *out, const struct program *program, int type, int variable)
{
  for (int i = 0; i < program->types[type].field_count; i++)
    if (type >= SCALARS)
      fprintf(out, "  mix(v%d.m%d);\n", variable, i);
    else
      fprintf(out, "  mix(v%d);\n", variable);
}

static void write_struct(FILE *out, const struct program *program, int number)
{
  const struct type *type = &program->types[number];
  write_type(out, program, number);
  fputs(" {", out);
  for (int i = 0; i < type->field_count; i++)
    fprintf(out, " %s m%d;", scalars[type->fields[i]].name, i);
  fputs(" };\n__attribute__((noinline, unused)) static ", out);
  write_type(out, program, number);
  fprintf(out, " make%u_%d(int salt)\n{\n  return (", program->seed, number);
  write_type(out, program, number);
  fputs("){", out);
  for (int i = 0; i < type->field_count; i++)
    fprintf(out, "fresh(salt + %d, %d, %d), ", i, scalars[type->fields[i]].bits,
            scalars[type->fields[i]].is_signed);
  fputs("};\n}\n", out);
}

static void write_signature(FILE *out, const struct program *program, int number)
{
  const struct function *function = &program->functions[number];
  fputs(function->exported ? "" : "static ", out);
  /* In every other program, all the functions agree. */
  fprintf(out, "CONVENTION_%d ", program->seed % 2 ? number % 3 : 0);
  write_type(out, program, program->result);
  fprintf(out, " f%u_%d(%s", program->seed, number, function->arity ? "" : "void");
  for (int i = 0; i < function->arity; i++) {
    fputs(i ? ", " : "", out);
    write_type(out, program, function->parameters[i]);
    fprintf(out, " v%d", i);
  }
  fputs(")", out);
}

static void write_call(FILE *out, const struct program *program, const struct call *call)
{
  const struct function *callee = &program->functions[call->callee];
  if (call->indirect)
    fputs("pointer(", out);
  else
    fprintf(out, "f%u_%d(", program->seed, call->callee);
  for (int i = 0; i < callee->arity; i++) {
    fputs(i ? ", " : "", out);
    if (call->sources[i] == FRESH)
      write_fresh(out, program, callee->parameters[i], i);
    else
      fprintf(out, "v%d", call->sources[i]);
  }
  fputs(");\n", out);
}

static void write_function(FILE *out, const struct program *program, int number)
{
  const struct function *function = &program->functions[number];
  write_signature(out, program, number);
  fprintf(out, "\n{\n  mix(%d);\n", number);
  for (int i = 0; i < function->arity; i++)
    write_mix(out, program, function->parameters[i], i);
  fputs("  if (!steps--)\n    return ", out);
  if (program->result != NO_RESULT)
    write_fresh(out, program, program->result, 0);
  fputs(";\n", out);
  for (int n = 0; n < MOST_CALLS; n++) {
    const struct call *call = &function->calls[n];
    fputs(n ? " else {\n" : "  if (!(hash >> 20 & 1)) {\n", out);
    if (call->indirect)
      fprintf(out, "    static __typeof__(f%u_%d) *volatile pointer = f%u_%d;\n", program->seed,
              call->callee, program->seed, call->callee);
    fputs("    __attribute__((musttail)) return ", out);
    write_call(out, program, call);
    fputs("  }", out);
  }
  fputs("\n}\n\n", out);
}

static void write_runner(FILE *out, const struct program *program)
{
  fprintf(out, "static void run%u(void)\n{\n  hash = %u, steps = %d;\n  ", program->seed,
          program->seed, STEPS);
  if (program->result != NO_RESULT) {
    write_type(out, program, program->result);
    fputs(" v0 = ", out);
  }
  struct call first = {0};
  for (int i = 0; i < MOST_ARGUMENTS; i++)
    first.sources[i] = FRESH;
  write_call(out, program, &first);
  if (program->result != NO_RESULT)
    write_mix(out, program, program->result, 0);
  fprintf(out, "  printf(\"%u %%u\\n\", hash);\n  fflush(stdout);\n}\n\n", program->seed);
}

static void write_program(FILE *header, FILE *const files[2], const struct program *program)
{
  for (int type = SCALARS; type < TYPES; type++)
    write_struct(header, program, type);
  for (int i = 0; i < program->function_count; i++) {
    FILE *out = program->functions[i].exported ? header : files[program->functions[i].file];
    write_signature(out, program, i);
    fputs(";\n", out);
  }
  for (int i = 0; i < program->function_count; i++)
    write_function(files[program->functions[i].file], program, i);
  write_runner(files[1], program);
}

static void write_main(FILE *out, unsigned first, unsigned count)
{
  fputs("uint32_t hash, steps;\n\n"
        "__attribute__((noinline)) void mix(int64_t value)\n{\n"
        "  hash = (hash ^ (uint32_t)value ^ (uint32_t)((uint64_t)value >> 29)) * 16777619 +\n"
        "         (hash >> 13);\n}\n\n"
        "__attribute__((noinline)) int64_t fresh(int salt, int bits, int is_signed)\n{\n"
        "  uint64_t all = (hash + salt) * 0x9e3779b97f4a7c15;\n"
        "  return is_signed ? (int64_t)all >> (64 - bits) : (int64_t)(all >> (64 - bits));\n}\n\n"
        "int main(void)\n{\n",
        out);
  for (unsigned seed = first; seed < first + count; seed++)
    fprintf(out, "  run%u();\n", seed);
  fputs("}\n", out);
}

int main(int argc, char **argv)
{
  if (argc != 3) {
    fputs("usage: generate FIRST COUNT\n", stderr);
    return 2;
  }
  const unsigned first = strtoul(argv[1], NULL, 10), count = strtoul(argv[2], NULL, 10);
  FILE *header = fopen("web.h", "w");
  FILE *const files[2] = {fopen("web0.c", "w"), fopen("web1.c", "w")};
  if (!header || !files[0] || !files[1]) {
    perror("generate");
    return 1;
  }
  write_prelude(header);
  fputs("#include \"web.h\"\n\n", files[0]);
  fputs("#include \"web.h\"\n#include <stdio.h>\n\n", files[1]);
  for (unsigned seed = first; seed < first + count; seed++) {
    struct program program;
    choose_program(&program, seed);
    write_program(header, files, &program);
    printf("%u %" PRIu32 "\n", seed, run_model(&program));
  }
  write_main(files[1], first, count);
  return fclose(header) | fclose(files[0]) | fclose(files[1]) ? 1 : 0;
}
