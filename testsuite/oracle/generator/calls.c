/* Calls, tail calls and cuts, and the functions that make them. */
#include "testsuite/oracle/generator/plan.h"

#include <inttypes.h>

enum {
  CALL_BUDGET = 4000,   /* instructions, for a call in a function */
  ENTRY_BUDGET = 30000, /* and for one in the entry */
  LEAK_TRIPS = 17000,   /* 16 bytes lost on each overflow a stack of 256 KiB */
  MAX_LONG_FUEL = 140000
};

/* How a call's arguments relate to the caller's own parameters. */
enum passing { PASS_UNCHANGED, PASS_SHIFTED, PASS_PERMUTED, PASS_ANYTHING, PASSING_COUNT };

static bool is_plain_parameter(const struct function *function, unsigned index)
{
  return index < function->params.count && (int)index != function->fuel_at &&
         (int)index != function->handler_at;
}

/* The first parameter of SHAPE from START on, and round again, that is not yet TAKEN. */
static const char *take_parameter(struct plan *plan, const struct shape *shape, unsigned start,
                                  bool *taken)
{
  const struct function *caller = plan->body.function;
  for (unsigned i = 0; i < caller->params.count; i++) {
    unsigned index = (start + i) % caller->params.count;
    if (!taken[index] && is_plain_parameter(caller, index) &&
        caller->params.items[index] == shape) {
      taken[index] = true;
      return FORMAT(plan, "%%a%u", index);
    }
  }
  return NULL;
}

/* Now and then, one i64 is passed several times and at several widths, so that the moves of a call
   or a return read one register in different ways. Returns that local, or NULL. */
static const char *choose_repeated(struct plan *plan)
{
  return chance(plan, 25) ? local_operand(plan, SCALAR(plan, DVT_I64)) : NULL;
}

/* REPEATED as a value of SHAPE, or NULL if something else is to be passed. */
static const char *repeat(struct plan *plan, const char *repeated, const struct shape *shape)
{
  if (!repeated || !is_integer(shape) || chance(plan, 55))
    return NULL;
  return shape->kind == DVT_I64 ? repeated : compute(plan, shape, "trunc %s", repeated);
}

static const char *arguments_for(struct plan *plan, const struct function *callee, const char *fuel,
                                 const char *handler)
{
  const struct function *caller = plan->body.function;
  enum passing passing = caller ? below(plan, PASSING_COUNT) : PASS_ANYTHING;
  unsigned own = caller ? caller->params.count : 0;
  unsigned shift = passing != PASS_SHIFTED ? 0 : chance(plan, 50) ? 1 : own - 1;
  bool *taken = DVT_ARRAY(plan->arena, bool, own + 1);
  const char *repeated = choose_repeated(plan);
  struct dvt_text text = {.arena = plan->arena};
  for (unsigned i = 0; i < callee->params.count; i++) {
    const struct shape *shape = callee->params.items[i];
    const char *argument = NULL;
    if ((int)i == callee->fuel_at)
      argument = fuel;
    else if ((int)i == callee->handler_at)
      argument = handler;
    else
      argument = repeat(plan, repeated, shape);
    if (!argument && passing != PASS_ANYTHING && chance(plan, 90))
      argument = take_parameter(plan, shape,
                                passing == PASS_PERMUTED ? below(plan, own) : i + shift, taken);
    /* Constants are distinct, so they show a mix-up that a few repeated variables would hide. */
    if (!argument && shape->kind < DVT_PTR && chance(plan, 35))
      argument = edge_literal(plan, shape);
    dvt_text_printf(&text, "%s%s", i ? ", " : "", argument ? argument : operand(plan, shape));
  }
  unsigned extras = callee->extras.count ? below(plan, chance(plan, 70) ? 5 : 24) : 0;
  for (unsigned i = 0; i < extras; i++)
    dvt_text_printf(&text, "%s%s", text.length ? ", " : "",
                    typed_operand(plan, callee->extras.items[i % callee->extras.count]));
  return dvt_text_string(&text);
}

static struct symbol *table_for(struct plan *plan, struct function *function)
{
  if (!function->table) {
    function->table = new_data(plan, "table", chance(plan, 50));
    function->symbol->users |= 1U << function->table->home;
    function->twin->symbol->users |= 1U << function->table->home;
    dvt_text_printf(&function->table->definition, "ptr %s, ptr %s }\n", function->symbol->name,
                    function->twin->symbol->name);
  }
  return function->table;
}

/* What stands between `call` or `tail` and the arguments. */
static const char *callee_text(struct plan *plan, struct function *callee)
{
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const char *target = NULL;
  unsigned way = below(plan, 100);
  if (way < 62)
    return use(plan, callee->symbol);
  if (way < 67) {
    target = compute(plan, pointer, "copy %s", use(plan, callee->symbol));
  } else if (way < 77) {
    target = compute(plan, pointer, "select %s, %s, %s", hash_below(plan, 2),
                     use(plan, callee->symbol), use(plan, callee->twin->symbol));
  } else {
    target = use(plan, table_for(plan, callee));
    if (way < 84) { /* a function has one address, in whichever module it is taken */
      target = compute(plan, pointer, "load %s", target);
      trap_if(plan,
              compute(plan, SCALAR(plan, DVT_I32), "ne %s, %s", target, use(plan, callee->symbol)));
    } else {
      target = compute(plan, pointer, "index %s, %s, ptr", target, hash_below(plan, 2));
      target = compute(plan, pointer, "load %s", target);
    }
  }
  return FORMAT(plan, "%s as %s", target, use(plan, callee->signature));
}

static unsigned fuel_offset(const struct web *web)
{
  return 8 + 4 * web->index;
}

/* Assigns SHAPES from RIGHT, a call or a `receive`, and absorbs them. */
static void take_values(struct plan *plan, struct shapes shapes, const char *right)
{
  const char *list = NULL;
  const struct variable *values = destinations(plan, shapes, &list);
  emit(plan, "%s%s", list, right);
  for (unsigned i = 0; i < shapes.count; i++)
    if (chance(plan, 92))
      absorb(plan, values[i].shape, values[i].name);
}

static void write_cut(struct plan *plan, const char *handler)
{
  struct dvt_text text = {.arena = plan->arena};
  for (unsigned i = 0; i < plan->thrown.count; i++)
    dvt_text_printf(&text, "%s%s", i ? ", " : "", typed_operand(plan, plan->thrown.items[i]));
  emit(plan, "cut %s(%s)", handler, dvt_text_string(&text));
}

/* Returns the new continuation, whose block is to be written at LANDING. */
static const char *write_continuation(struct plan *plan, const char *landing)
{
  const char *handler = compute(plan, SCALAR(plan, DVT_PTR), "continuation %s", landing);
  write_statements(plan, below(plan, 2)); /* the landing must see what these assign */
  if (chance(plan, 15)) {
    const char *own = new_label(plan);
    const char *onward = new_label(plan);
    branch(plan, condition(plan), own, onward);
    begin_block(plan, own);
    write_cut(plan, handler);
    begin_block(plan, onward);
  }
  return handler;
}

static void call_web(struct plan *plan, const struct web *web, const char *fuel)
{
  const struct function *caller = plan->body.function;
  struct function *callee = web->functions.items[below(plan, web->functions.count)];
  const char *landing = NULL;
  const char *handler = "%handler";
  if (web->has_handler && !(caller && caller->web->has_handler && chance(plan, 50))) {
    landing = new_label(plan);
    handler = write_continuation(plan, landing);
  }
  if (web->fuel == FUEL_GLOBAL)
    emit(plan, "store i32 %s, %s, %u", fuel, use(plan, plan->state), fuel_offset(web));
  const char *arguments = arguments_for(plan, callee, fuel, handler);
  const char *call = FORMAT(plan, "call %s(%s)", callee_text(plan, callee), arguments);
  take_values(plan, chance(plan, 90) ? web->results : (struct shapes){0}, call);
  if (landing) {
    const char *after = new_label(plan);
    emit(plan, "jump %s", after);
    begin_block(plan, landing);
    take_values(plan, plan->thrown, "receive");
    emit(plan, "jump %s", after);
    begin_block(plan, after);
  }
}

void write_call(struct plan *plan)
{
  struct body *body = &plan->body;
  const struct web *web = body->callable ? plan->webs.items[below(plan, body->callable)] : NULL;
  unsigned affordable = web ? CALL_BUDGET / body->weight / web->cost : 0;
  if (!affordable) {
    const struct shape *wide = SCALAR(plan, DVT_I64);
    emit(plan, "call %s(%s, %s)", use(plan, plan->poke), operand(plan, wide),
         use(plan, plan->memory));
    return;
  }
  unsigned fuel = below(plan, affordable < 6 ? affordable : 6);
  body->cost += body->weight * (fuel + 1) * web->cost;
  call_web(plan, web, FORMAT(plan, "%u", fuel));
}

/* Where an extra argument lies depends on its index, so read them all in a loop. */
static void absorb_extras(struct plan *plan, struct shapes extras)
{
  const struct shape *word = SCALAR(plan, DVT_I32);
  const char *head = new_label(plan);
  const char *after = new_label(plan);
  const char *count = compute(plan, word, "vacount");
  const char *index = compute(plan, word, "copy 0");
  absorb(plan, word, count);
  emit(plan, "jump %s", head);
  begin_block(plan, head);
  plan->body.weight *= 8;
  for (unsigned i = 0; i < extras.count; i++) {
    const char *read = new_label(plan);
    branch(plan, compute(plan, word, "slt %s, %s", index, count), read, after);
    begin_block(plan, read);
    const char *value = destination(plan, extras.items[i]);
    emit(plan, "%s %s = vaarg %s", extras.items[i]->name, value, index);
    absorb(plan, extras.items[i], value);
    if (chance(plan, 25))
      assign(plan, extras.items[0], "vaarg 0");
    emit(plan, "i32 %s = add %s, 1", index, index);
  }
  plan->body.weight /= 8;
  emit(plan, "jump %s", head);
  begin_block(plan, after);
}

static void absorb_parameters(struct plan *plan, const struct function *function, uint64_t which)
{
  for (unsigned i = 0; i < function->params.count; i++)
    if (is_plain_parameter(function, i) && which >> i % 64 & 1)
      absorb(plan, function->params.items[i], FORMAT(plan, "%%a%u", i));
  if (function->extras.count && which & 1)
    absorb_extras(plan, function->extras);
}

/* With 1 or 2 units of fuel left, an ordinary call back into the web. */
static void write_recursion(struct plan *plan, const struct web *web)
{
  const char *recurse = new_label(plan);
  const char *after = new_label(plan);
  const char *less = compute(plan, SCALAR(plan, DVT_I32), "sub %%fuel, 1");
  branch(plan, compute(plan, SCALAR(plan, DVT_I32), "ult %s, 2", less), recurse, after);
  begin_block(plan, recurse);
  call_web(plan, web, less);
  emit(plan, "jump %s", after);
  begin_block(plan, after);
}

static void commit_hash(struct plan *plan)
{
  const char *state = use(plan, plan->state);
  emit(plan, "i64 %%hash = add %%hash, %s", compute(plan, SCALAR(plan, DVT_I64), "load %s", state));
  stir(plan);
  emit(plan, "store i64 %%hash, %s", state);
}

static void write_work(struct plan *plan, const struct function *function, bool restarts)
{
  const struct web *web = function->web;
  uint64_t early = chance(plan, 50) ? UINT64_MAX : random_bits(&plan->random);
  if (chance(plan, 15))
    write_frame_slot(plan);
  absorb_parameters(plan, function, early);
  write_statements(plan, chance(plan, 20) ? 0 : between(plan, 1, plan->options->small ? 2 : 6));
  if (web->is_recursive && chance(plan, 60))
    write_recursion(plan, web);
  absorb_parameters(plan, function, ~early);
  if (restarts) {
    emit(plan, "i16 %%again = xor %%again, 256");
    emit(plan, "br %%again, start, onward");
    begin_block(plan, "onward");
    plan->body.cost *= 2;
  }
  /* A function that has results may be pure. */
  if (web->fuel != FUEL_NONE || !web->results.count || chance(plan, 50))
    commit_hash(plan);
}

static void write_return(struct plan *plan, const struct web *web)
{
  if (web->has_handler && chance(plan, 75)) {
    emit(plan, "br %s, throw, return", hash_below(plan, 3));
    begin_block(plan, "throw");
    write_cut(plan, "%handler");
    begin_block(plan, "return");
  }
  const char *repeated = choose_repeated(plan);
  struct dvt_text text = {.arena = plan->arena};
  for (unsigned i = 0; i < web->results.count; i++) {
    const struct shape *shape = web->results.items[i];
    const char *result = repeat(plan, repeated, shape);
    if (!result)
      result = chance(plan, i ? 20 : 60) ? from_hash(plan, shape) : operand(plan, shape);
    dvt_text_printf(&text, "%s%s", i ? ", " : " ", result);
  }
  emit(plan, "ret%s", dvt_text_string(&text));
}

static void write_tails(struct plan *plan, const struct function *function)
{
  struct web *web = function->web;
  unsigned position = 0;
  while (web->functions.items[position] != function)
    position++;
  emit(plan, "i32 %%fuel = sub %%fuel, 1");
  if (web->fuel == FUEL_GLOBAL)
    emit(plan, "store i32 %%fuel, %s, %u", use(plan, plan->state), fuel_offset(web));
  unsigned count = between(plan, 1, 3);
  if (count == 2)
    emit(plan, "br %s, exit0, exit1", hash_below(plan, 2));
  if (count == 3)
    emit(plan, "switch %s, exit0, 1: exit1, 2: exit2", hash_below(plan, 4));
  unsigned known = plan->body.variables.count;
  for (unsigned i = 0; i < count; i++) {
    unsigned next = i ? below(plan, web->functions.count) : (position + 1) % web->functions.count;
    struct function *callee = web->functions.items[next];
    if (count > 1)
      begin_block(plan, FORMAT(plan, "exit%u", i));
    const char *arguments = arguments_for(plan, callee, "%fuel", "%handler");
    emit(plan, "tail %s(%s)", callee_text(plan, callee), arguments);
    plan->body.variables.count = known;
  }
  web->tail_sites += count;
}

/* A local has no type until something assigns it, so this block does, though it never runs. */
static void declare_unassigned(struct plan *plan)
{
  if (!plan->body.unassigned.count)
    return;
  begin_block(plan, "unreached");
  for (unsigned i = 0; i < plan->body.unassigned.count; i++) {
    const struct variable *variable = &plan->body.unassigned.items[i];
    emit(plan, "%s %s = load %s", variable->shape->name, variable->name, use(plan, plan->memory));
  }
  emit(plan, "trap");
}

void write_function(struct plan *plan, struct function *function)
{
  struct web *web = function->web;
  begin_body(plan, function->symbol, signature_text(plan, function, true));
  plan->body.function = function;
  plan->body.callable = web->index;
  for (unsigned i = 0; i < function->params.count; i++)
    if (is_plain_parameter(function, i))
      add_variable(plan, function->params.items[i], FORMAT(plan, "%%a%u", i));

  /* A thin function only hands its arguments on, so it needs no frame. */
  bool is_thin = web->functions.items[0] != function && chance(plan, 25);
  bool restarts = !is_thin && chance(plan, 12);
  if (restarts)
    begin_block(plan, "start");
  if (web->fuel == FUEL_GLOBAL)
    emit(plan, "i32 %%fuel = load %s, %u", use(plan, plan->state), fuel_offset(web));
  if (web->fuel == FUEL_NONE) {
    emit(plan, "i64 %%hash = add %%hash, %u", below(plan, 100000));
  } else {
    const char *fuel = compute(plan, SCALAR(plan, DVT_I64), "zext %%fuel");
    emit(plan, "i64 %%hash = %s %s", restarts || chance(plan, 25) ? "add %hash," : "copy", fuel);
    emit(plan, "i64 %%hash = mul %%hash, %" PRIu64, random_bits(&plan->random) | 1);
  }

  bool hurries = web->is_long && !is_thin;
  if (hurries) {
    emit(plan, "br %s, more, work",
         compute(plan, SCALAR(plan, DVT_I32), "ugt %%fuel, %u", SHORT_FUEL));
    begin_block(plan, "work");
  }
  if (!is_thin)
    write_work(plan, function, restarts);
  if (web->fuel != FUEL_NONE) {
    emit(plan, "br %%fuel, more, done");
    begin_block(plan, "more");
    write_tails(plan, function);
    begin_block(plan, "done");
  }
  write_return(plan, web);
  declare_unassigned(plan);
  end_body(plan);

  unsigned cost = plan->body.cost * (web->is_recursive ? 3 : 1);
  if (cost > web->cost)
    web->cost = cost;
}

void write_entry(struct plan *plan, struct symbol *entry, uint64_t seed)
{
  bool is_small = plan->options->small;
  struct symbol *format = new_data(plan, "line", true);
  dvt_text_printf(&format->definition, "\"%" PRIu64 " %%016llx\\n\", i8 0 }\n", seed);
  begin_body(plan, entry, "() cc \"c\"");
  plan->body.callable = plan->webs.count;
  emit(plan, "i64 %%hash = copy %" PRIu64, random_bits(&plan->random));
  for (unsigned i = 0; i < plan->webs.count; i++) {
    const struct web *web = plan->webs.items[i];
    unsigned fuel = ENTRY_BUDGET / 2 / web->cost + web->functions.count;
    if (fuel > SHORT_FUEL)
      fuel = SHORT_FUEL - below(plan, 8);
    struct loop loop = is_small ? (struct loop){0} : begin_loop(plan, 2);
    call_web(plan, web, FORMAT(plan, "%u", fuel));
    if (loop.trips)
      end_loop(plan, loop);
    if (web->is_long) {
      fuel = LEAK_TRIPS * (web->tail_sites + 1);
      call_web(plan, web, FORMAT(plan, "%u", fuel < MAX_LONG_FUEL ? fuel : MAX_LONG_FUEL));
    }
    write_statements(plan, is_small ? 0 : below(plan, 2));
  }
  for (unsigned sweeps = is_small ? below(plan, 2) : 2; sweeps > 0; sweeps--)
    write_sweep(plan);
  if (!is_small || chance(plan, 20))
    absorb_memory(plan);
  commit_hash(plan);
  emit(plan, "call @printf(%s, %%hash)", use(plan, format));
  emit(plan, "ret");
  end_body(plan);
}
