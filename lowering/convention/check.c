/* The checks on a convention that need only its lists of registers. */
#include "lowering/convention/check.h"

#include "lowering/target.h"

bool dvt_convention_fault(const struct dvt_convention *convention, const char *format, ...)
{
  struct dvt_text text = {.arena = convention->ctx->arena};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&text, format, arguments);
  va_end(arguments);
  dvt_error(convention->ctx, convention->where, "convention \"%s\" %s", convention->name,
            dvt_text_string(&text));
  return false;
}

/* A set of registers with the same job in the convention. No register may have two jobs at once. */
struct role {
  const char *job;
  struct dvt_register_list registers;
};

static bool is_targets(const struct dvt_convention *convention, const struct role *role)
{
  const struct dvt_target *target = convention->target;
  for (uint32_t i = 0; i < role->registers.count; i++) {
    uint32_t known = 0;
    while (known < target->register_count && &target->registers[known] != role->registers.items[i])
      known++;
    if (known == target->register_count)
      return dvt_convention_fault(convention,
                                  "has %s as %s, but that is not a register that %s lets it use",
                                  role->registers.items[i]->name, role->job, target->triple);
  }
  return true;
}

static bool are_apart(const struct dvt_convention *convention, const struct role *one,
                      const struct role *other)
{
  for (uint32_t i = 0; i < one->registers.count; i++)
    for (uint32_t j = 0; j < other->registers.count; j++) {
      const dvt_register *first = one->registers.items[i], *second = other->registers.items[j];
      if (first == second)
        return dvt_convention_fault(convention, "has %s as both %s and %s; give it one job",
                                    first->name, one->job, other->job);
      if (dvt_registers_overlap(first, second))
        return dvt_convention_fault(convention, "has %s as %s and %s as %s, but they overlap",
                                    first->name, one->job, second->name, other->job);
      if (first->register_class == second->register_class && first->number == second->number)
        return dvt_convention_fault(
            convention, "has %s as %s and %s as %s, but they are halves of one register",
            first->name, one->job, second->name, other->job);
    }
  return true;
}

static bool check_roles(const struct dvt_convention *convention)
{
  const dvt_register *const *float_count = &convention->float_count_register;
  const struct role results = {"a result register", convention->result_registers};
  /* The jobs that are all being done at the moment of a call. */
  const struct role at_call[] = {{"a callee-saved register", convention->preserved},
                                 {"an argument register", convention->argument_registers},
                                 {"the jump register", {&convention->jump_register, 1}},
                                 {"the count of floats", {float_count, *float_count != NULL}}};
  for (size_t i = 0; i < DVT_LENGTH(at_call); i++) {
    if (!is_targets(convention, &at_call[i]))
      return false;
    for (size_t j = 0; j < i; j++)
      if (!are_apart(convention, &at_call[j], &at_call[i]))
        return false;
  }
  return is_targets(convention, &results) && are_apart(convention, &at_call[0], &results);
}

static bool check_jump_register(const struct dvt_convention *convention)
{
  const dvt_register *reg = convention->jump_register;
  if (!reg)
    return dvt_convention_fault(convention,
                                "has no register for a jump target; name one that carries no "
                                "argument and is not callee-saved");
  if (reg->register_class != DVT_CLASS_INTEGER ||
      dvt_register_bytes(reg) < dvt_scalar_types[DVT_PTR].size[convention->target->model])
    return dvt_convention_fault(convention,
                                "has %s as the jump register, which cannot hold an "
                                "address; name an integer register",
                                reg->name);
  return true;
}

static bool check_traits(const struct dvt_convention *convention)
{
  if (convention->returns_result_address && !convention->results_as_struct)
    return dvt_convention_fault(convention,
                                "returns the address of its results where one of several results "
                                "may be; set results_as_struct, or clear returns_result_address");
  const dvt_register *count = convention->float_count_register;
  if (count && count->register_class != DVT_CLASS_INTEGER)
    return dvt_convention_fault(convention, "counts floats in %s; name an integer register",
                                count->name);
  return true;
}

bool dvt_convention_check(const struct dvt_convention *convention)
{
  if (!check_jump_register(convention) || !check_roles(convention) || !check_traits(convention))
    return false;
  /* Exploring the automata is slow, so for the built-in conventions only the tests do it. */
  if (convention->built_in)
    return true;
  struct dvt_arena *arena = dvt_arena_new(convention->ctx);
  const bool sound = dvt_layout_check(arena, convention->layout, convention->arguments_below_sp,
                                      convention->name, convention->where) &&
                     dvt_convention_explore(arena, convention);
  dvt_arena_free(arena);
  return sound;
}
