/* Statements that hold other statements, and the choice among all kinds. */
#include "testsuite/oracle/generator/plan.h"

enum { MAX_DEPTH = 2, MAX_CASES = 40, MAX_MAZE = 5 };

/* Statements that may not run. As a rule their variables are then forgotten; those that are not
   may be read before they are assigned. */
static void write_arm(struct plan *plan, const char *label, unsigned count)
{
  unsigned known = plan->body.variables.count;
  begin_block(plan, label);
  write_statements(plan, count);
  if (chance(plan, 70))
    plan->body.variables.count = known;
}

static void write_branch(struct plan *plan)
{
  const char *taken = new_label(plan);
  const char *after = new_label(plan);
  const char *other = chance(plan, 50) ? new_label(plan) : chance(plan, 95) ? after : taken;
  const char *test = condition(plan);
  if (chance(plan, 20)) /* between a comparison and its branch, its operands may change */
    write_integer_operation(plan);
  if (chance(plan, 50))
    branch(plan, test, taken, other);
  else
    branch(plan, test, other, taken);
  write_arm(plan, taken, between(plan, 1, 2));
  emit(plan, "jump %s", after);
  if (other != after && other != taken) {
    write_arm(plan, other, below(plan, 3));
    emit(plan, "jump %s", after);
  }
  begin_block(plan, after);
}

static void write_loop(struct plan *plan)
{
  struct loop loop = begin_loop(plan, between(plan, 2, plan->body.weight > 1 ? 3 : 9));
  write_statements(plan, between(plan, 1, 3));
  end_loop(plan, loop);
}

/* Blocks that jump to each other at random, with two ways in: irreducible, more often than not. */
static void write_maze(struct plan *plan)
{
  const char *rooms[MAX_MAZE];
  unsigned count = between(plan, 2, MAX_MAZE - 1);
  unsigned steps = between(plan, 2, 7);
  const char *after = new_label(plan);
  for (unsigned i = 0; i < MAX_MAZE; i++)
    rooms[i] = new_label(plan);
  const char *left = compute(plan, SCALAR(plan, DVT_I8), "copy %u", steps);
  branch(plan, condition(plan), rooms[0], rooms[1]);
  plan->body.weight *= steps;
  for (unsigned i = 0; i < count; i++) {
    const char *onward = new_label(plan);
    write_arm(plan, rooms[i], 1);
    emit(plan, "i8 %s = sub %s, 1", left, left);
    branch(plan, left, onward, after);
    begin_block(plan, onward);
    const char *test = condition(plan);
    branch(plan, test, rooms[(i + 1) % count], rooms[below(plan, count)]);
  }
  plan->body.weight /= steps;
  begin_block(plan, after);
}

/* Runs of neighbouring values, each from an edge. Returns how many are distinct. */
static unsigned choose_cases(struct plan *plan, const struct shape *shape, uint64_t *cases)
{
  static const unsigned leaps[] = {0, 0, 15, 100};
  unsigned wanted = below(plan, chance(plan, 75) ? 10 : MAX_CASES + 1);
  unsigned leap = PICK(plan, leaps);
  uint64_t value = chance(plan, 35) ? 0 : edge_bits(plan, shape) - wanted / 2;
  unsigned count = 0;
  for (unsigned i = 0; i < wanted; i++) {
    bool is_new = true;
    value &= mask_of(shape);
    for (unsigned j = 0; j < count; j++)
      is_new &= cases[j] != value;
    if (is_new)
      cases[count++] = value;
    if (chance(plan, leap))
      value = edge_bits(plan, shape);
    else
      value += chance(plan, 85) ? 1 : 2;
  }
  return count;
}

/* A value that hits a case or just misses one. */
static const char *switch_value(struct plan *plan, const struct shape *shape, const uint64_t *cases,
                                unsigned count)
{
  if (!count || chance(plan, 8))
    return typed_operand(plan, shape);
  uint64_t tries[EDGE_TABLE_LENGTH] = {cases[0], cases[0] - 1, cases[count - 1],
                                       cases[count - 1] + 1};
  for (unsigned i = 4; i < EDGE_TABLE_LENGTH; i++) {
    tries[i] = cases[below(plan, count)];
    if (chance(plan, 25))
      tries[i] ^= (uint64_t)1 << between(plan, 4 * shape->size, 8 * shape->size - 1);
  }
  const struct shape *stored = chance(plan, 50) ? shape : SCALAR(plan, DVT_I64);
  for (unsigned i = 0; i < EDGE_TABLE_LENGTH; i++)
    tries[i] ^= random_bits(&plan->random) & ~mask_of(shape);
  const char *value =
      hidden_choice(plan, stored, hide(plan, stored, tries, EDGE_TABLE_LENGTH), EDGE_TABLE_LENGTH);
  return stored == shape ? value : compute(plan, shape, "trunc %s", value);
}

static void write_switch(struct plan *plan)
{
  enum { MAX_ARMS = 6 };
  const struct shape *shape = any_integer(plan);
  uint64_t cases[MAX_CASES];
  unsigned count = choose_cases(plan, shape, cases);
  const char *arms[MAX_ARMS];
  unsigned arm_count = between(plan, 2, MAX_ARMS);
  for (unsigned i = 0; i < MAX_ARMS; i++)
    arms[i] = new_label(plan);

  struct loop loop = {0};
  if (plan->body.weight == 1)
    loop = begin_loop(plan, 8);
  const char *value = switch_value(plan, shape, cases, count);
  struct dvt_text list = {.arena = plan->arena};
  unsigned start = below(plan, count); /* cases need not be in order */
  for (unsigned i = 0; i < count; i++) {
    const char *arm = arms[below(plan, arm_count)];
    dvt_text_printf(&list, ", %s: %s", literal(plan, shape, cases[(start + i) % count]), arm);
  }
  emit(plan, "switch %s, %s%s", value, arms[below(plan, arm_count)], dvt_text_string(&list));
  for (unsigned i = 0; i + 1 < arm_count; i++) {
    write_arm(plan, arms[i], chance(plan, 25));
    emit(plan, "i64 %%hash = add %%hash, %u", between(plan, 1, 1000));
    emit(plan, "jump %s", arms[chance(plan, 80) ? arm_count - 1 : i + 1]);
  }
  begin_block(plan, arms[arm_count - 1]);
  if (loop.trips)
    end_loop(plan, loop);
}

/* More values than there are registers, all live across a call or a loop. */
static void write_pressure(struct plan *plan)
{
  enum { MOST = 36 };
  struct variable held[MOST];
  unsigned count = between(plan, 5, chance(plan, 70) ? 14 : MOST);
  const struct shape *only = chance(plan, 60) ? any_scalar(plan) : NULL;
  for (unsigned i = 0; i < count; i++) {
    const struct shape *shape = only && only->kind != DVT_PTR ? only : any_scalar(plan);
    /* A load from writable memory cannot be put off until after a call. */
    const char *name = compute(plan, shape, "load %s, %u", use(plan, plan->memory),
                               region_of(shape) + i % CELLS * shape->size);
    if (shape->kind != DVT_PTR)
      emit(plan, "%s %s = add %s, %u%s", shape->name, name, name, i, is_float(shape) ? ".5" : "");
    held[i] = (struct variable){add_variable(plan, shape, name), shape};
  }
  emit(plan, "store i64 %s, %s", from_hash(plan, SCALAR(plan, DVT_I64)), use(plan, plan->memory));
  if (chance(plan, 70))
    write_call(plan);
  if (chance(plan, 50))
    write_loop(plan);
  write_statements(plan, 1);
  for (unsigned i = 0; i < count; i++) {
    if (i + 1 < count && held[i].shape == held[i + 1].shape && is_integer(held[i].shape) && i % 4)
      emit(plan, "%s %s = sub %s, %s", held[i].shape->name, held[i + 1].name, held[i + 1].name,
           held[i].name);
    else
      absorb(plan, held[i].shape, held[i].name);
  }
}

/* Those that may use the extensions come last. */
static const struct statement {
  void (*write)(struct plan *plan);
  unsigned share;
  bool nests;
  bool is_extension;
} statements[] = {
    {write_integer_operation, 22, .nests = false},
    {write_division, 7, .nests = false},
    {write_float_operation, 9, .nests = false},
    {write_comparison, 7, .nests = false},
    {write_conversion, 14, .nests = false},
    {write_selection, 5, .nests = false},
    {write_parallel_copy, 2, .nests = false},
    {write_access, 7, .nests = false},
    {write_pointer_operation, 3, .nests = false},
    {write_punning, 2, .nests = false},
    {write_struct_operation, 5, .nests = false},
    {write_library_call, 1, .nests = false},
    {write_call, 7, .nests = true},
    {write_alloca, 3, .nests = true},
    {write_branch, 8, .nests = true},
    {write_loop, 7, .nests = true},
    {write_maze, 2, .nests = true},
    {write_switch, 4, .nests = true},
    {write_pressure, 2, .nests = true},
    {write_bit_operation, 12, .is_extension = true},
    {write_overflow_check, 9, .is_extension = true},
    {write_float_function, 5, .is_extension = true},
    {write_block_move, 4, .is_extension = true},
    {write_unaligned_access, 3, .is_extension = true},
    {write_expression, 10, .is_extension = true},
    {write_compound_branch, 4, .is_extension = true},
    {write_bit_idiom, 3, .is_extension = true},
    {write_array_loop, 3, .is_extension = true},
    {write_union, 3, .is_extension = true},
};

static void write_location(struct plan *plan)
{
  static const char *const files[] = {"a.scm", "lib/b c.ml", "\\\"q\\\\\\n", "\xc3\xa9#;.x", ""};
  static const unsigned limits[] = {3, 300, 70000, 0x7fffffff};
  const char *file = PICK(plan, files);
  const unsigned line = below(plan, PICK(plan, limits));
  emit(plan, "loc \"%s\", %u, %u", file, line, below(plan, PICK(plan, limits)));
}

void write_statements(struct plan *plan, unsigned count)
{
  unsigned total = 0;
  for (unsigned i = 0; i < DVT_LENGTH(statements); i++)
    total += plan->options->extensions || !statements[i].is_extension ? statements[i].share : 0;
  plan->body.depth++;
  while (count > 0) {
    const struct statement *statement = statements;
    for (unsigned ticket = below(plan, total); ticket >= statement->share; statement++)
      ticket -= statement->share;
    if (statement->nests && plan->body.depth > MAX_DEPTH)
      continue;
    if (plan->options->locations && chance(plan, 30))
      write_location(plan);
    statement->write(plan);
    count--;
  }
  plan->body.depth--;
}
