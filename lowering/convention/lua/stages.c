/* The stages of dovetail/automaton.h, as Lua functions of the same names. */
#include "lowering/convention/lua/script.h"

enum { MAX_NESTING = 32 };

static dvt_context *context_of(lua_State *lua)
{
  return dvt_script_of(lua)->ctx;
}

static int push_stage(lua_State *lua, const dvt_stage *stage)
{
  return dvt_script_push(lua, DVT_SCRIPT_STAGE, stage);
}

/* Lists */

static const dvt_stage *stage_at(lua_State *lua, int index, const char *what, unsigned depth);

/* The sequence of the items of a list, from number FIRST on. */
static const dvt_stage *sequence_at(lua_State *lua, int index, size_t first, const char *what,
                                    unsigned depth)
{
  if (depth == MAX_NESTING)
    luaL_error(lua, "%s is a list of lists that nest too deeply", what);
  const size_t count = dvt_script_length(lua, index, what) + 1 - first;
  const dvt_stage **stages = lua_newuserdatauv(lua, count * sizeof *stages, 0);
  for (size_t i = 0; i < count; i++) {
    const char *item = lua_pushfstring(lua, "item %d of %s", (int)(first + i), what);
    lua_rawgeti(lua, index, (lua_Integer)first + (lua_Integer)i);
    stages[i] = stage_at(lua, lua_gettop(lua), item, depth + 1);
    lua_pop(lua, 2);
  }
  const dvt_stage *sequence = dvt_stage_sequence(context_of(lua), stages, count);
  dvt_script_require(lua, sequence != NULL);
  lua_pop(lua, 1);
  return sequence;
}

static const dvt_stage *stage_at(lua_State *lua, int index, const char *what, unsigned depth)
{
  if (lua_istable(lua, index))
    return sequence_at(lua, index, 1, what, depth);
  return dvt_script_object(lua, index, DVT_SCRIPT_STAGE, what);
}

const dvt_stage *dvt_script_stage(lua_State *lua, int index, const char *what)
{
  return stage_at(lua, lua_absindex(lua, index), what, 0);
}

/* Predicates */

/* A hint or a list of them, as a set. "any" is the set of all. */
static unsigned hints_at(lua_State *lua, int index)
{
  static const char *const names[] = {"integer",        "address", "float", "struct",
                                      "result_address", "any",     NULL};
  enum { ANY = 5 };
  const bool is_list = lua_istable(lua, index);
  const size_t count = is_list ? dvt_script_length(lua, index, "a list of hints") : 1;
  if (count == 0)
    luaL_error(lua, "a list of hints is empty; name at least one");
  unsigned hints = 0;
  for (size_t i = 1; i <= count; i++) {
    if (is_list)
      lua_rawgeti(lua, index, (lua_Integer)i);
    else
      lua_pushvalue(lua, index);
    const unsigned position = dvt_script_word(lua, -1, names, "a hint");
    hints |= position == ANY ? (1u << ANY) - 1 : 1u << position;
    lua_pop(lua, 1);
  }
  return hints;
}

/* A predicate can only require that something be so. Zero and false would mean nothing. */
static uint32_t bound_field(lua_State *lua, int table, const char *key)
{
  if (!dvt_script_field(lua, table, key))
    return 0;
  const uint32_t bound = dvt_script_number(lua, -1, key);
  if (bound == 0)
    luaL_error(lua, "%s should be above zero, or left out", key);
  lua_pop(lua, 1);
  return bound;
}

static bool condition_field(lua_State *lua, int table, const char *key)
{
  if (!dvt_script_field(lua, table, key))
    return false;
  if (!dvt_script_boolean(lua, -1, key))
    luaL_error(lua, "%s cannot be false; put an alternative where it is true before this one", key);
  lua_pop(lua, 1);
  return true;
}

static dvt_predicate predicate_at(lua_State *lua, int index)
{
  static const char *const keys[] = {"hint",       "bits",       "min_bits",   "max_bits",
                                     "max_fields", "field_hint", "min_floats", "float_bits",
                                     "signed",     "variadic",   "extra",      "block_empty",
                                     "counter",    "below",      NULL};
  if (lua_type(lua, index) == LUA_TSTRING)
    return (dvt_predicate){.hints = hints_at(lua, index)};
  dvt_script_check_keys(lua, index, keys, "a predicate");
  const int top = lua_gettop(lua);
  dvt_predicate when = {.min_bits = bound_field(lua, index, "min_bits"),
                        .max_bits = bound_field(lua, index, "max_bits"),
                        .max_fields = bound_field(lua, index, "max_fields"),
                        .min_floats = bound_field(lua, index, "min_floats"),
                        .float_bits = bound_field(lua, index, "float_bits"),
                        .block_empty = condition_field(lua, index, "block_empty"),
                        .below = bound_field(lua, index, "below")};
  const uint32_t bits = bound_field(lua, index, "bits");
  if (bits && (when.min_bits || when.max_bits))
    luaL_error(lua, "a predicate has both bits and a bound on them; keep one");
  if (bits)
    when.min_bits = when.max_bits = bits;
  when.flags = (condition_field(lua, index, "signed") ? DVT_REQUEST_SIGNED : 0) |
               (condition_field(lua, index, "variadic") ? DVT_REQUEST_VARIADIC : 0) |
               (condition_field(lua, index, "extra") ? DVT_REQUEST_EXTRA : 0);
  if (dvt_script_field(lua, index, "hint"))
    when.hints = hints_at(lua, lua_gettop(lua));
  if (dvt_script_field(lua, index, "field_hint"))
    when.field_hints = hints_at(lua, lua_gettop(lua));
  if (dvt_script_field(lua, index, "counter"))
    when.counter = dvt_script_object(lua, -1, DVT_SCRIPT_COUNTER, "a predicate's counter");
  lua_settop(lua, top);
  return when;
}

/* Constructors. Those of one shape share a function, which finds its entry in an upvalue. */

struct constructor {
  const char *name;
  lua_CFunction shape;
  int arity;
  union {
    const dvt_stage *(*of_number)(dvt_context *, uint32_t);
    const dvt_stage *(*of_counter)(dvt_context *, const dvt_counter *);
    const dvt_stage *(*of_registers)(dvt_context *, const dvt_counter *, const dvt_register_list *);
    const dvt_stage *(*of_growth)(dvt_context *, enum dvt_growth, uint32_t);
    const dvt_stage *(*of_alternatives)(dvt_context *, const dvt_alternative *, size_t);
  } make;
};

static const struct constructor *called(lua_State *lua)
{
  return lua_touserdata(lua, lua_upvalueindex(1));
}

/* What errors call argument NUMBER. */
static const char *argument(lua_State *lua, int number)
{
  return lua_pushfstring(lua, "argument %d of %s", number, called(lua)->name);
}

static uint32_t number_argument(lua_State *lua, int number)
{
  return dvt_script_number(lua, number, argument(lua, number));
}

static const dvt_counter *counter_argument(lua_State *lua)
{
  return dvt_script_object(lua, 1, DVT_SCRIPT_COUNTER, argument(lua, 1));
}

static int construct(lua_State *lua)
{
  const struct constructor *constructor = called(lua);
  if (lua_gettop(lua) != constructor->arity)
    luaL_error(lua, "%s takes %d argument%s, not %d", constructor->name, constructor->arity,
               constructor->arity == 1 ? "" : "s", lua_gettop(lua));
  return constructor->shape(lua);
}

static int from_number(lua_State *lua)
{
  return push_stage(lua, called(lua)->make.of_number(context_of(lua), number_argument(lua, 1)));
}

static int from_counter(lua_State *lua)
{
  return push_stage(lua, called(lua)->make.of_counter(context_of(lua), counter_argument(lua)));
}

static int from_registers(lua_State *lua)
{
  const dvt_counter *counter = counter_argument(lua);
  const dvt_register_list *registers = dvt_script_registers(lua, 2, argument(lua, 2));
  return push_stage(lua, called(lua)->make.of_registers(context_of(lua), counter, registers));
}

static int from_growth(lua_State *lua)
{
  static const char *const ways[] = {[DVT_GROW_UP] = "up", [DVT_GROW_DOWN] = "down", NULL};
  const enum dvt_growth growth = dvt_script_word(lua, 1, ways, argument(lua, 1));
  const uint32_t max_align = number_argument(lua, 2);
  return push_stage(lua, called(lua)->make.of_growth(context_of(lua), growth, max_align));
}

static int from_alternatives(lua_State *lua)
{
  const size_t count = dvt_script_length(lua, 1, argument(lua, 1));
  dvt_alternative *alternatives = lua_newuserdatauv(lua, count * sizeof *alternatives, 0);
  for (size_t i = 0; i < count; i++) {
    const char *what = lua_pushfstring(lua, "alternative %d", (int)i + 1);
    lua_rawgeti(lua, 1, (lua_Integer)i + 1);
    const int list = lua_gettop(lua);
    if (dvt_script_length(lua, list, what) == 0)
      luaL_error(lua, "%s is empty; it needs a predicate, and then its stages", what);
    lua_rawgeti(lua, list, 1);
    alternatives[i].when = predicate_at(lua, list + 1);
    alternatives[i].stage = sequence_at(lua, list, 2, what, 0);
    lua_pop(lua, 3);
  }
  return push_stage(lua, called(lua)->make.of_alternatives(context_of(lua), alternatives, count));
}

static int make_counter(lua_State *lua)
{
  return dvt_script_push(lua, DVT_SCRIPT_COUNTER, dvt_counter_new(context_of(lua)));
}

static int make_unit(lua_State *lua)
{
  return push_stage(lua, dvt_stage_unit(context_of(lua)));
}

static int make_all_or_nothing(lua_State *lua)
{
  const dvt_stage *inner = dvt_script_stage(lua, 1, argument(lua, 1));
  return push_stage(lua, dvt_stage_all_or_nothing(context_of(lua), inner));
}

static int make_use_regs(lua_State *lua)
{
  const dvt_register_list *registers = dvt_script_registers(lua, 1, argument(lua, 1));
  return push_stage(lua, dvt_stage_use_regs(context_of(lua), registers));
}

static int make_widths(lua_State *lua)
{
  const size_t count = dvt_script_length(lua, 1, argument(lua, 1));
  uint32_t *widths = lua_newuserdatauv(lua, count * sizeof *widths, 0);
  for (size_t i = 0; i < count; i++) {
    lua_rawgeti(lua, 1, (lua_Integer)i + 1);
    widths[i] = dvt_script_number(lua, -1, "a width");
    lua_pop(lua, 1);
  }
  return push_stage(lua, dvt_stage_widths(context_of(lua), widths, count));
}

static int make_extend(lua_State *lua)
{
  static const char *const names[] = {"sign", "zero", "signedness", NULL};
  static const enum dvt_extension ways[] = {DVT_EXTEND_SIGN, DVT_EXTEND_ZERO,
                                            DVT_EXTEND_BY_SIGNEDNESS};
  const uint32_t bits = number_argument(lua, 1);
  const enum dvt_extension how = ways[dvt_script_word(lua, 2, names, argument(lua, 2))];
  return push_stage(lua, dvt_stage_extend(context_of(lua), bits, how));
}

static const struct constructor constructors[] = {
    {"counter", make_counter, 0, {NULL}},
    {"unit", make_unit, 0, {NULL}},
    {"choice", from_alternatives, 1, {.of_alternatives = dvt_stage_choice_of}},
    {"first_choice", from_alternatives, 1, {.of_alternatives = dvt_stage_first_choice_of}},
    {"all_or_nothing", make_all_or_nothing, 1, {NULL}},
    {"overflow", from_growth, 2, {.of_growth = dvt_stage_overflow}},
    {"reserve", from_growth, 2, {.of_growth = dvt_stage_reserve}},
    {"least_block", from_number, 1, {dvt_stage_least_block}},
    {"widths", make_widths, 1, {NULL}},
    {"widen", from_number, 1, {dvt_stage_widen}},
    {"extend", make_extend, 2, {NULL}},
    {"pad", from_number, 1, {dvt_stage_pad}},
    {"align_to", from_number, 1, {dvt_stage_align_to}},
    {"count_bits", from_counter, 1, {.of_counter = dvt_stage_count_bits}},
    {"count_args", from_counter, 1, {.of_counter = dvt_stage_count_args}},
    {"align_counter", from_counter, 1, {.of_counter = dvt_stage_align_counter}},
    {"close", from_counter, 1, {.of_counter = dvt_stage_close}},
    {"regs_by_bits", from_registers, 2, {.of_registers = dvt_stage_regs_by_bits}},
    {"regs_by_args", from_registers, 2, {.of_registers = dvt_stage_regs_by_args}},
    {"back_fill", from_registers, 2, {.of_registers = dvt_stage_back_fill}},
    {"use_regs", make_use_regs, 1, {NULL}},
    {"flatten", from_number, 1, {dvt_stage_flatten}},
    {"classify", from_number, 1, {dvt_stage_classify}},
    {"by_reference", from_number, 1, {dvt_stage_by_reference}},
    /* Ramsey and Lindig's spellings. */
    {"bitcounter", from_counter, 1, {.of_counter = dvt_stage_count_bits}},
    {"argcounter", from_counter, 1, {.of_counter = dvt_stage_count_args}},
    {"useregs", make_use_regs, 1, {NULL}}};

void dvt_script_open_stages(lua_State *lua)
{
  for (size_t i = 0; i < DVT_LENGTH(constructors); i++) {
    lua_pushlightuserdata(lua, (void *)&constructors[i]);
    lua_pushcclosure(lua, construct, 1);
    lua_setglobal(lua, constructors[i].name);
  }
}
