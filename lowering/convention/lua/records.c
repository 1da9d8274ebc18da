/* What a Lua file sees besides stages: the target, frame blocks, and convention records. */
#include "lowering/convention/lua/script.h"

#include "lowering/convention/automaton/stage.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

#include <string.h>

/* Blocks */

static int push_block(lua_State *lua, const dvt_layout *layout)
{
  return dvt_script_push(lua, DVT_SCRIPT_BLOCK, layout);
}

/* The list of blocks at INDEX, as an array that lives on Lua's stack. */
static const dvt_layout *const *blocks_at(lua_State *lua, int index, const char *what,
                                          size_t *count)
{
  index = lua_absindex(lua, index);
  *count = dvt_script_length(lua, index, what);
  const dvt_layout **blocks = lua_newuserdatauv(lua, *count * sizeof *blocks, 0);
  for (size_t i = 0; i < *count; i++) {
    const char *item = lua_pushfstring(lua, "item %d of %s", (int)i + 1, what);
    lua_rawgeti(lua, index, (lua_Integer)i + 1);
    blocks[i] = dvt_script_object(lua, -1, DVT_SCRIPT_BLOCK, item);
    lua_pop(lua, 2);
  }
  return blocks;
}

static const dvt_layout *cat_at(lua_State *lua, int index, const char *what)
{
  size_t count;
  const dvt_layout *const *blocks = blocks_at(lua, index, what, &count);
  return dvt_layout_cat(dvt_script_of(lua)->ctx, blocks, count);
}

static int block_cat(lua_State *lua)
{
  return push_block(lua, cat_at(lua, 1, "the argument of block.cat"));
}

static int block_overlap(lua_State *lua)
{
  static const char *const ends[] = {[DVT_END_LOW] = "low", [DVT_END_HIGH] = "high", NULL};
  const enum dvt_end end = dvt_script_word(lua, 1, ends, "argument 1 of block.overlap");
  size_t count;
  const dvt_layout *const *blocks = blocks_at(lua, 2, "argument 2 of block.overlap", &count);
  return push_block(lua, dvt_layout_overlap(dvt_script_of(lua)->ctx, end, blocks, count));
}

static int block_reserved(lua_State *lua)
{
  const char *name = dvt_script_string(lua, 1, "the name of a block");
  const uint32_t size = dvt_script_number(lua, 2, "the size of a block");
  const uint32_t align = dvt_script_number(lua, 3, "the alignment of a block");
  return push_block(lua, dvt_layout_reserved(dvt_script_of(lua)->ctx, name, size, align));
}

static int block_missing(lua_State *lua)
{
  const char *names[DVT_PART_COUNT + 4] = {[DVT_PART_COUNT] = "cat", "overlap", "reserved"};
  for (unsigned part = 0; part < DVT_PART_COUNT; part++)
    names[part] = dvt_frame_part_name(part);
  dvt_script_word(lua, 2, names, "a member of 'block'");
  return 0;
}

static void open_blocks(lua_State *lua)
{
  static const luaL_Reg functions[] = {
      {"cat", block_cat}, {"overlap", block_overlap}, {"reserved", block_reserved}, {NULL, NULL}};
  luaL_newlib(lua, functions);
  for (unsigned part = 0; part < DVT_PART_COUNT; part++) {
    push_block(lua, dvt_layout_part(dvt_script_of(lua)->ctx, part));
    lua_setfield(lua, -2, dvt_frame_part_name(part));
  }
  lua_newtable(lua);
  lua_pushcfunction(lua, block_missing);
  lua_setfield(lua, -2, "__index");
  lua_setmetatable(lua, -2);
  lua_setglobal(lua, "block");
}

/* The target */

static void set_string(lua_State *lua, const char *key, const char *value)
{
  lua_pushstring(lua, value);
  lua_setfield(lua, -2, key);
}

static void append_name(lua_State *lua, const dvt_register *reg)
{
  lua_pushstring(lua, reg->name);
  lua_rawseti(lua, -2, (lua_Integer)lua_rawlen(lua, -2) + 1);
}

static void set_class(lua_State *lua, const char *key, enum dvt_register_class register_class)
{
  const dvt_target *target = dvt_script_of(lua)->target;
  lua_newtable(lua);
  for (uint32_t i = 0; i < target->register_count; i++)
    if (target->registers[i].register_class == register_class)
      append_name(lua, &target->registers[i]);
  lua_setfield(lua, -2, key);
}

static void open_target(lua_State *lua)
{
  const dvt_target *target = dvt_script_of(lua)->target;
  lua_newtable(lua);
  set_string(lua, "triple", target->triple);
  lua_pushlstring(lua, target->triple, strcspn(target->triple, "-"));
  lua_setfield(lua, -2, "arch");
  lua_pushinteger(lua, 8 * (lua_Integer)dvt_scalar_types[DVT_PTR].size[target->model]);
  lua_setfield(lua, -2, "bits");
  lua_pushboolean(lua, target->big_endian);
  lua_setfield(lua, -2, "big_endian");
  set_class(lua, "integer_registers", DVT_CLASS_INTEGER);
  set_class(lua, "float_registers", DVT_CLASS_FLOAT);
  lua_setglobal(lua, "target");
}

/* Conventions */

/* The traits come first, in the order of their enumeration. */
enum { TRAIT_COUNT = DVT_C_SYMBOLS + 1 };
static const char *const keys[] = {"callee_pops",
                                   "arguments_below_sp",
                                   "above_frame",
                                   "padded",
                                   "results_as_struct",
                                   "returns_result_address",
                                   "pops_result_address",
                                   "c_symbols",
                                   "name",
                                   "from",
                                   "summary",
                                   "arguments",
                                   "results",
                                   "preserved",
                                   "jump_register",
                                   "layout",
                                   "variadic",
                                   "float_count_register",
                                   NULL};

static const char *const styles[] = {
    [DVT_VARIADIC_NONE] = "none",       [DVT_VARIADIC_C] = "c",
    [DVT_VARIADIC_FLIPPED] = "flipped", [DVT_VARIADIC_COUNTED] = "counted",
    [DVT_VARIADIC_VECTOR] = "vector",   NULL};

static const dvt_convention *convention_at(lua_State *lua, int index, const char *what)
{
  const struct dvt_script *script = dvt_script_of(lua);
  const dvt_convention *convention =
      dvt_convention_find(script->ctx, script->target, dvt_script_string(lua, index, what));
  dvt_script_require(lua, convention != NULL);
  return convention;
}

static const dvt_register *register_at(lua_State *lua, int index, const char *what)
{
  const struct dvt_script *script = dvt_script_of(lua);
  const dvt_register *reg =
      dvt_register_named(script->ctx, script->target, dvt_script_string(lua, index, what));
  dvt_script_require(lua, reg != NULL);
  return reg;
}

static dvt_convention *start_convention(lua_State *lua)
{
  const struct dvt_script *script = dvt_script_of(lua);
  lua_getfield(lua, 1, "name");
  const char *name = dvt_script_string(lua, -1, "the name of a convention");
  dvt_convention *convention = dvt_script_field(lua, 1, "from")
                                   ? dvt_convention_copy(convention_at(lua, -1, "from"), name)
                                   : dvt_convention_new(script->ctx, script->target, name);
  dvt_script_require(lua, convention != NULL);
  return convention;
}

/* A style other than C's does not inherit the register for the count of floats. */
static void set_variadic(lua_State *lua, dvt_convention *convention)
{
  enum dvt_variadic_style style = convention->variadic;
  if (dvt_script_field(lua, 1, "variadic"))
    style = dvt_script_word(lua, -1, styles, "variadic");
  const dvt_register *count = style == DVT_VARIADIC_C ? convention->float_count_register : NULL;
  if (dvt_script_field(lua, 1, "float_count_register"))
    count = lua_toboolean(lua, -1) ? register_at(lua, -1, "float_count_register") : NULL;
  dvt_convention_set_variadic(convention, style, count);
}

static void set_fields(lua_State *lua, dvt_convention *convention)
{
  if (dvt_script_field(lua, 1, "summary"))
    dvt_convention_set_summary(convention, dvt_script_string(lua, -1, "summary"));
  if (dvt_script_field(lua, 1, "arguments"))
    dvt_convention_set_arguments(convention, dvt_script_stage(lua, -1, "arguments"));
  if (dvt_script_field(lua, 1, "results"))
    dvt_convention_set_results(convention, dvt_script_stage(lua, -1, "results"));
  if (dvt_script_field(lua, 1, "preserved"))
    dvt_convention_set_preserved(convention, dvt_script_registers(lua, -1, "preserved"));
  if (dvt_script_field(lua, 1, "jump_register"))
    dvt_convention_set_jump_register(convention, register_at(lua, -1, "jump_register"));
  if (dvt_script_field(lua, 1, "layout"))
    dvt_convention_set_layout(
        convention, lua_istable(lua, -1) ? cat_at(lua, -1, "layout")
                                         : dvt_script_object(lua, -1, DVT_SCRIPT_BLOCK, "layout"));
  for (unsigned trait = 0; trait < TRAIT_COUNT; trait++)
    if (dvt_script_field(lua, 1, keys[trait]))
      dvt_convention_set_trait(convention, trait, dvt_script_boolean(lua, -1, keys[trait]));
  set_variadic(lua, convention);
  dvt_script_require(lua, !convention->spoilt);
}

static int define_convention(lua_State *lua)
{
  enum { NODE_BYTES = 256 };
  dvt_script_check_keys(lua, 1, keys, "a convention");
  /* A misspelt variable leaves a field out of the table, which nothing else would notice. */
  if (dvt_script_call_read_undefined(lua))
    luaL_error(lua, "a value in this convention is nil");
  luaL_checkstack(lua, (int)DVT_LENGTH(keys) + LUA_MINSTACK, NULL);
  dvt_convention *convention = start_convention(lua);
  set_fields(lua, convention);
  if (convention->argument_stages && convention->result_stages)
    dvt_sandbox_check(lua, (size_t)NODE_BYTES * (convention->argument_stages->weight +
                                                 convention->result_stages->weight));
  const dvt_location where = dvt_script_location(dvt_script_of(lua), dvt_script_line(lua));
  dvt_script_require(lua, dvt_convention_register(convention, where));
  return 0;
}

static void set_registers(lua_State *lua, const char *key, const struct dvt_register_list *list)
{
  lua_newtable(lua);
  for (uint32_t i = 0; i < list->count; i++)
    append_name(lua, list->items[i]);
  lua_setfield(lua, -2, key);
}

static int look_up(lua_State *lua)
{
  const dvt_convention *convention = convention_at(lua, 1, "the argument of lookup");
  lua_newtable(lua);
  dvt_script_push(lua, DVT_SCRIPT_STAGE, convention->argument_stages);
  lua_setfield(lua, -2, "arguments");
  dvt_script_push(lua, DVT_SCRIPT_STAGE, convention->result_stages);
  lua_setfield(lua, -2, "results");
  push_block(lua, convention->layout);
  lua_setfield(lua, -2, "layout");
  set_registers(lua, "preserved", &convention->preserved);
  set_registers(lua, "argument_registers", &convention->argument_registers);
  set_registers(lua, "result_registers", &convention->result_registers);
  set_string(lua, "jump_register", convention->jump_register->name);
  return 1;
}

void dvt_script_open_records(lua_State *lua)
{
  open_blocks(lua);
  open_target(lua);
  lua_register(lua, "convention", define_convention);
  lua_register(lua, "lookup", look_up);
}
