/* Plans a program, and deals its symbols out to the modules. */
#include "testsuite/oracle/generator/plan.h"

#include <inttypes.h>

/* Draws a seed's modules, before anything else is drawn. The entry lives in the first of them. */
static void choose_modules(struct plan *plan, uint64_t seed)
{
  plan->random.state = seed;
  plan->random.state = random_bits(&plan->random);
  for (unsigned i = 0; i < plan->options->max_modules; i++) {
    unsigned other = below(plan, i + 1);
    plan->modules[i] = plan->modules[other];
    plan->modules[other] = i;
  }
  static const unsigned counts[] = {1, 2, 2, 2, 3, 3, 4};
  plan->module_count = PICK(plan, counts);
  if (plan->module_count > plan->options->max_modules)
    plan->module_count = plan->options->max_modules;
}

static void declare_struct(struct dvt_text *text, const struct shape *shape)
{
  dvt_text_printf(text, "struct %s {", shape->name);
  for (unsigned i = 0; i < shape->members.count; i++) {
    const struct member *member = &shape->members.items[i];
    dvt_text_add(text, i ? ", " : " ");
    if (member->length)
      dvt_text_printf(text, "[%u] ", member->length);
    dvt_text_add(text, member->shape->name);
  }
  dvt_text_add(text, " }\n");
}

static void write_module(const struct plan *plan, unsigned module, struct dvt_text *text)
{
  if (!text->length) {
    dvt_text_add(text, "extern func @printf(ptr, ...) -> i32 cc \"c\"\n"
                       "extern func @snprintf(ptr, ptr, ptr, ...) -> i32 cc \"c\"\n");
    if (!plan->options->core)
      dvt_text_add(text, "extern func @abs(signed i16) -> i32 cc \"c\"\n");
  }
  for (unsigned i = 0; i < plan->structs.count; i++)
    declare_struct(text, plan->structs.items[i]);
  for (unsigned i = 0; i < plan->symbols.count; i++) {
    const struct symbol *symbol = plan->symbols.items[i];
    if (symbol->users >> module & 1 && (symbol->home != module || !symbol->definition.length))
      dvt_text_printf(text, "%s\n", symbol->declaration);
  }
  for (unsigned i = 0; i < plan->symbols.count; i++) {
    const struct symbol *symbol = plan->symbols.items[i];
    if (symbol->home != module || !symbol->definition.length)
      continue;
    dvt_text_add(text, symbol->exported || symbol->users & ~(1U << module) ? "\nexport " : "\n");
    dvt_text_add_bytes(text, symbol->definition.bytes, symbol->definition.length);
  }
}

static void generate_program(struct dvt_arena *scratch, const struct generator_options *options,
                             uint64_t seed, struct dvt_text modules[MAX_MODULES])
{
  struct plan *plan = DVT_NEW(scratch, struct plan);
  plan->arena = scratch;
  plan->options = options;
  plan->prefix = FORMAT(plan, "p%" PRIu64 "_", seed);
  choose_modules(plan, seed);
  plan_scalars(plan);
  plan_memory(plan);
  plan_structs(plan);
  if (options->continuations)
    for (unsigned count = below(plan, chance(plan, 70) ? 4 : 13); count > 0; count--)
      DVT_PUSH(scratch, plan->thrown, any_shape(plan));

  unsigned webs = options->small ? 1U + chance(plan, 40) : between(plan, 1, 4);
  unsigned long_web = chance(plan, 10) || options->long_chains ? below(plan, webs) : webs;
  for (unsigned i = 0; i < webs; i++)
    plan_web(plan, i == long_web);

  struct symbol *entry = new_symbol(plan, "run");
  entry->name = FORMAT(plan, "@%srun", plan->prefix);
  entry->home = plan->modules[0];
  entry->exported = true;
  write_entry(plan, entry, seed);
  dvt_text_add(&plan->edges->definition, " }\n");

  for (unsigned i = 0; i < plan->module_count; i++)
    write_module(plan, plan->modules[i], &modules[plan->modules[i]]);
}

static unsigned entry_module(const struct generator_options *options, uint64_t seed)
{
  struct plan plan = {.options = options};
  choose_modules(&plan, seed);
  return plan.modules[0];
}

static void generate_main(const struct generator_options *options, uint64_t first, unsigned count,
                          struct dvt_text modules[MAX_MODULES])
{
  unsigned home = entry_module(options, first);
  struct dvt_text *text = &modules[home];
  dvt_text_add(text, "\nextern func @fflush(ptr) -> i32 cc \"c\"\n");
  for (unsigned i = 0; i < count; i++)
    if (entry_module(options, first + i) != home)
      dvt_text_printf(text, "extern func @p%" PRIu64 "_run() cc \"c\"\n", first + i);
  dvt_text_add(text, "export func @main() -> i32 cc \"c\" {\n");
  /* Flushing after each shows which one crashed. */
  for (unsigned i = 0; i < count; i++)
    dvt_text_printf(text, "  call @p%" PRIu64 "_run()\n  call @fflush(0)\n", first + i);
  dvt_text_add(text, "  ret 0\n}\n");
}

struct program generate_batch(struct dvt_arena *arena, const struct generator_options *options,
                              uint64_t first, unsigned count)
{
  struct program program;
  for (unsigned i = 0; i < MAX_MODULES; i++)
    program.modules[i] = (struct dvt_text){.arena = arena};
  struct dvt_arena *scratch = dvt_arena_new(dvt_arena_context(arena));
  for (unsigned i = 0; i < count; i++) {
    generate_program(scratch, options, first + i, program.modules);
    dvt_arena_reset(scratch);
  }
  dvt_arena_free(scratch);
  generate_main(options, first, count, program.modules);
  return program;
}
