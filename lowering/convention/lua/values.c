/* Between Lua's values and the library's. Nothing is converted or ignored in silence: a misspelt
   key or a hole in a list would otherwise be a convention that is not the one its author meant. */
#include "lowering/convention/lua/script.h"

#include "lowering/convention/automaton/stage.h"
#include "support/spelling.h"

#include <string.h>

/* What the context keeps for an object, and for each element of a list that went into one. */
enum { OBJECT_BYTES = 256, ELEMENT_BYTES = 128, MAX_NESTING = 32 };

static const char *const kind_names[] = {
    [DVT_SCRIPT_STAGE] = "stage", [DVT_SCRIPT_COUNTER] = "counter", [DVT_SCRIPT_BLOCK] = "block"};

/* Lua may catch the error, so the error is moved from the context to Lua. */
void dvt_script_require(lua_State *lua, bool succeeded)
{
  const struct dvt_script *script = dvt_script_of(lua);
  dvt_context *ctx = script->ctx;
  const char *message = "out of memory";
  if (ctx->errors.count > script->first_error) {
    message = ctx->errors.items[script->first_error].message;
    ctx->errors.count = (uint32_t)script->first_error;
    succeeded = false;
  }
  dvt_sandbox_check(lua, OBJECT_BYTES + (succeeded ? 0 : strlen(message)));
  if (!succeeded)
    luaL_error(lua, "%s", message);
}

int dvt_script_push(lua_State *lua, enum dvt_script_kind kind, const void *object)
{
  dvt_script_require(lua, object != NULL);
  *(const void **)lua_newuserdatauv(lua, sizeof object, 0) = object;
  luaL_newmetatable(lua, kind_names[kind]);
  lua_setmetatable(lua, -2);
  return 1;
}

static int mismatch(lua_State *lua, int index, const char *what, const char *wanted)
{
  const char *found = lua_isnone(lua, index) ? "missing" : luaL_typename(lua, index);
  for (size_t kind = 0; kind < DVT_LENGTH(kind_names); kind++)
    if (luaL_testudata(lua, index, kind_names[kind]))
      found = kind_names[kind];
  return luaL_error(lua, "%s should be %s, but is %s%s%s", what, wanted,
                    lua_isnoneornil(lua, index) ? "" : "a ", found,
                    lua_isfunction(lua, index) ? "; call it" : "");
}

const void *dvt_script_object(lua_State *lua, int index, enum dvt_script_kind kind,
                              const char *what)
{
  static const char *const wanted[] = {[DVT_SCRIPT_STAGE] = "a stage",
                                       [DVT_SCRIPT_COUNTER] = "a counter",
                                       [DVT_SCRIPT_BLOCK] = "a block"};
  if (!luaL_testudata(lua, index, kind_names[kind]))
    mismatch(lua, index, what, wanted[kind]);
  return *(const void **)lua_touserdata(lua, index);
}

uint32_t dvt_script_number(lua_State *lua, int index, const char *what)
{
  if (lua_type(lua, index) != LUA_TNUMBER)
    mismatch(lua, index, what, "a number");
  int is_whole;
  const lua_Integer number = lua_tointegerx(lua, index, &is_whole);
  if (!is_whole || number < 0 || number > INT32_MAX)
    luaL_error(lua, "%s should be a whole number from 0 to %d", what, INT32_MAX);
  return (uint32_t)number;
}

bool dvt_script_boolean(lua_State *lua, int index, const char *what)
{
  if (!lua_isboolean(lua, index))
    mismatch(lua, index, what, "true or false");
  return lua_toboolean(lua, index);
}

const char *dvt_script_string(lua_State *lua, int index, const char *what)
{
  enum { MAX_LENGTH = 4096 };
  if (lua_type(lua, index) != LUA_TSTRING)
    mismatch(lua, index, what, "a string");
  size_t length;
  const char *text = lua_tolstring(lua, index, &length);
  if (length > MAX_LENGTH || strlen(text) != length)
    luaL_error(lua, "%s should have at most %d bytes, and no NUL", what, MAX_LENGTH);
  return text;
}

/* Raises an error if WORD is not among WORDS: "WHAT COMPLAINT 'WORD'". */
static unsigned position_of(lua_State *lua, const char *word, const char *const *words,
                            const char *what, const char *complaint)
{
  struct dvt_speller speller = {.word = word};
  for (unsigned i = 0; words[i]; i++)
    if (strcmp(word, words[i]) == 0)
      return i;
  for (unsigned i = 0; words[i]; i++)
    dvt_speller_consider(&speller, words[i]);
  if (speller.best)
    luaL_error(lua, "%s %s '%s'; did you mean '%s'?", what, complaint, word, speller.best);
  lua_pushstring(lua, words[0]);
  for (unsigned i = 1; words[i]; i++) {
    lua_pushfstring(lua, ", %s", words[i]);
    lua_concat(lua, 2);
  }
  return luaL_error(lua, "%s %s '%s'; use one of: %s", what, complaint, word,
                    lua_tostring(lua, -1));
}

unsigned dvt_script_word(lua_State *lua, int index, const char *const *words, const char *what)
{
  return position_of(lua, dvt_script_string(lua, index, what), words, what, "cannot be");
}

size_t dvt_script_length(lua_State *lua, int index, const char *what)
{
  index = lua_absindex(lua, index);
  if (!lua_istable(lua, index))
    mismatch(lua, index, what, "a list");
  luaL_checkstack(lua, LUA_MINSTACK, NULL);
  lua_Integer length = 0;
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1)) {
    const lua_Integer key = lua_isinteger(lua, -2) ? lua_tointeger(lua, -2) : 0;
    if (key < 1 || key > DVT_MAX_STAGES)
      luaL_error(lua, "%s should be a plain list, of at most %d items", what, DVT_MAX_STAGES);
    if (length < key)
      length = key;
  }
  for (lua_Integer i = 1; i <= length; i++) {
    if (lua_rawgeti(lua, index, i) == LUA_TNIL)
      luaL_error(lua, "item %d of %s is nil", (int)i, what);
    lua_pop(lua, 1);
  }
  dvt_sandbox_check(lua, ELEMENT_BYTES * (size_t)length);
  return (size_t)length;
}

void dvt_script_check_keys(lua_State *lua, int index, const char *const *keys, const char *what)
{
  index = lua_absindex(lua, index);
  if (!lua_istable(lua, index))
    mismatch(lua, index, what, "a table");
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1)) {
    if (lua_type(lua, -2) != LUA_TSTRING)
      luaL_error(lua, "%s should have only named fields, such as '%s'", what, keys[0]);
    position_of(lua, dvt_script_string(lua, -2, "the name of a field"), keys, what, "has no field");
  }
}

bool dvt_script_field(lua_State *lua, int index, const char *key)
{
  if (lua_getfield(lua, index, key) != LUA_TNIL)
    return true;
  lua_pop(lua, 1);
  return false;
}

struct gathered {
  const dvt_register *registers[DVT_MAX_LIST_REGISTERS];
  size_t count;
};

static void gather(lua_State *lua, int index, const char *what, unsigned depth,
                   struct gathered *gathered)
{
  const struct dvt_script *script = dvt_script_of(lua);
  if (lua_istable(lua, index)) {
    if (depth == MAX_NESTING)
      luaL_error(lua, "%s is a list of lists that nest too deeply", what);
    const size_t length = dvt_script_length(lua, index, what);
    for (size_t i = 1; i <= length; i++) {
      lua_rawgeti(lua, index, (lua_Integer)i);
      gather(lua, lua_gettop(lua), what, depth + 1, gathered);
      lua_pop(lua, 1);
    }
    return;
  }
  const dvt_register_list *list =
      dvt_register_list_named(script->ctx, script->target, dvt_script_string(lua, index, what));
  dvt_script_require(lua, list != NULL);
  if (list->count > DVT_MAX_LIST_REGISTERS - gathered->count)
    luaL_error(lua, "%s has over %d registers", what, DVT_MAX_LIST_REGISTERS);
  dvt_sandbox_check(lua, 2 * list->count * sizeof *list->items);
  for (uint32_t i = 0; i < list->count; i++)
    gathered->registers[gathered->count++] = list->items[i];
}

const dvt_register_list *dvt_script_registers(lua_State *lua, int index, const char *what)
{
  struct gathered gathered = {0};
  gather(lua, lua_absindex(lua, index), what, 0, &gathered);
  const dvt_register_list *list =
      dvt_register_list_new(dvt_script_of(lua)->ctx, gathered.registers, gathered.count);
  dvt_script_require(lua, list != NULL);
  return list;
}
