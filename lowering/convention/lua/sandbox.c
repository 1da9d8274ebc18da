/* The limits on a Lua file, and the library that it sees.

   Memory is counted by the allocator. Time is checked by a hook, on every call and every few
   instructions, and a script that has passed a limit stays past it, so pcall gains it nothing. That
   leaves the places where no hook runs:

   - finalizers, error handlers and other threads, so there is no setmetatable, xpcall or coroutine;
   - loops inside the library's C functions, so each that can be long is vetted before it starts;
   - the parser, so it is fed a little at a time (script.c). */
#include "lowering/convention/lua/script.h"

#include "lowering/convention/lua/pattern.h"

#include <lualib.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { HOOK_INTERVAL = 16, MAX_TABLE_LOOP = 1 << 20 };
#define MAX_MEMORY ((size_t)DVT_SCRIPT_MEGABYTES << 20)
#define MAX_PATTERN_STEPS 1e8

static double seconds(clockid_t clock)
{
  struct timespec now = {0};
  clock_gettime(clock, &now);
  return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* The limit is on processor time, which a busy machine does not inflate. That clock is slow to
   read, but cannot be ahead of the wall's. */
bool dvt_sandbox_out_of_time(struct dvt_script *script)
{
  if (!script->over_time && seconds(CLOCK_MONOTONIC) - script->wall_start > DVT_SCRIPT_SECONDS)
    script->over_time = seconds(CLOCK_THREAD_CPUTIME_ID) - script->cpu_start > DVT_SCRIPT_SECONDS;
  return script->over_time;
}

void dvt_sandbox_check(lua_State *lua, size_t bytes)
{
  struct dvt_script *script = dvt_script_of(lua);
  if (bytes > MAX_MEMORY - script->memory)
    script->over_memory = true;
  else
    script->memory += bytes;
  if (script->over_memory || script->starved || dvt_sandbox_out_of_time(script)) {
    lua_pushnil(lua);
    lua_error(lua);
  }
}

/* It also notes the line, since Lua says nothing of where it ran out of memory. */
static void hook(lua_State *lua, lua_Debug *event)
{
  (void)event;
  const int line = dvt_script_line(lua);
  if (line)
    dvt_script_of(lua)->line = line;
  dvt_sandbox_check(lua, 0);
}

/* A refusal is not yet a failure: Lua may collect its garbage, and ask again. */
static void *reallocate(void *data, void *old, size_t old_size, size_t size)
{
  struct dvt_script *script = data;
  const size_t others = script->memory - (old ? old_size : 0);
  if (size == 0) {
    free(old);
    script->memory = others;
    return NULL;
  }
  if (size > MAX_MEMORY - others) {
    script->refused_memory = true;
    return NULL;
  }
  void *block = realloc(old, size);
  if (block)
    script->memory = others + size;
  else
    script->starved = true;
  return block;
}

lua_State *dvt_sandbox_new(struct dvt_script *script)
{
  script->cpu_start = seconds(CLOCK_THREAD_CPUTIME_ID);
  script->wall_start = seconds(CLOCK_MONOTONIC);
  lua_State *lua = lua_newstate(reallocate, script);
  if (lua) {
    *(struct dvt_script **)lua_getextraspace(lua) = script;
    lua_sethook(lua, hook, LUA_MASKCALL | LUA_MASKCOUNT, HOOK_INTERVAL);
  }
  return lua;
}

/* Vetted functions. Each has the library's own as its upvalue. */

static int call_original(lua_State *lua)
{
  return lua_tocfunction(lua, lua_upvalueindex(1))(lua);
}

/* REPLACEMENT is the length of what gsub puts in the place of each match. */
static void vet_search(lua_State *lua, enum dvt_search search, size_t replacement)
{
  size_t subject, length;
  luaL_checklstring(lua, 1, &subject);
  const char *pattern = luaL_checklstring(lua, 2, &length);
  const double steps = dvt_pattern_steps(pattern, length, subject, search) +
                       (double)(subject + 1) * (double)replacement;
  if (steps > MAX_PATTERN_STEPS)
    luaL_error(lua, "this pattern could take too long on a string of this length; use fewer "
                    "repetitions, or a shorter string");
}

static int vetted_find(lua_State *lua)
{
  vet_search(lua, lua_toboolean(lua, 4) ? DVT_SEARCH_PLAIN : DVT_SEARCH_PATTERN, 0);
  return call_original(lua);
}

static int vetted_match(lua_State *lua)
{
  vet_search(lua, DVT_SEARCH_PATTERN, 0);
  return call_original(lua);
}

static int vetted_gmatch(lua_State *lua)
{
  vet_search(lua, DVT_SEARCH_UNANCHORED, 0);
  return call_original(lua);
}

static int vetted_gsub(lua_State *lua)
{
  vet_search(lua, DVT_SEARCH_PATTERN, lua_type(lua, 3) == LUA_TSTRING ? lua_rawlen(lua, 3) : 0);
  return call_original(lua);
}

/* Copies of an empty string take time but no memory. */
static int vetted_rep(lua_State *lua)
{
  if (luaL_checkinteger(lua, 2) > (lua_Integer)MAX_MEMORY)
    dvt_sandbox_check(lua, SIZE_MAX);
  return call_original(lua);
}

/* A sparse table can claim any length, and insert and remove would shift it all. */
static int vetted_shift(lua_State *lua)
{
  luaL_checktype(lua, 1, LUA_TTABLE);
  luaL_argcheck(lua, lua_rawlen(lua, 1) <= MAX_TABLE_LOOP, 1, "the list is too long");
  return call_original(lua);
}

static int vetted_move(lua_State *lua)
{
  const lua_Integer first = luaL_checkinteger(lua, 2), last = luaL_checkinteger(lua, 3);
  luaL_argcheck(lua, last < first || (lua_Unsigned)last - (lua_Unsigned)first <= MAX_TABLE_LOOP, 3,
                "too many elements to move");
  return call_original(lua);
}

static int less_than(lua_State *lua)
{
  lua_pushboolean(lua, lua_compare(lua, 1, 2, LUA_OPLT));
  return 1;
}

/* With a function to compare by, each comparison is a call, which the hook sees. */
static int vetted_sort(lua_State *lua)
{
  if (lua_isnoneornil(lua, 2)) {
    lua_settop(lua, 1);
    lua_pushcfunction(lua, less_than);
  }
  return call_original(lua);
}

/* The library. A function with no wrapper is kept as it is; one that is not listed is dropped. */

static const luaL_Reg base_functions[] = {{"assert", NULL},   {"error", NULL},    {"ipairs", NULL},
                                          {"next", NULL},     {"pairs", NULL},    {"pcall", NULL},
                                          {"select", NULL},   {"tonumber", NULL}, {"type", NULL},
                                          {"tostring", NULL}, {"_VERSION", NULL}, {NULL, NULL}};

static const luaL_Reg string_functions[] = {{"byte", NULL},
                                            {"char", NULL},
                                            {"find", vetted_find},
                                            {"format", NULL},
                                            {"gmatch", vetted_gmatch},
                                            {"gsub", vetted_gsub},
                                            {"len", NULL},
                                            {"lower", NULL},
                                            {"match", vetted_match},
                                            {"rep", vetted_rep},
                                            {"reverse", NULL},
                                            {"sub", NULL},
                                            {"upper", NULL},
                                            {NULL, NULL}};

static const luaL_Reg table_functions[] = {
    {"concat", NULL},         {"insert", vetted_shift}, {"move", vetted_move}, {"pack", NULL},
    {"remove", vetted_shift}, {"sort", vetted_sort},    {"unpack", NULL},      {NULL, NULL}};

static const luaL_Reg math_functions[] = {
    {"abs", NULL},        {"ceil", NULL},       {"floor", NULL},     {"fmod", NULL}, {"huge", NULL},
    {"log", NULL},        {"max", NULL},        {"min", NULL},       {"sqrt", NULL}, {"type", NULL},
    {"maxinteger", NULL}, {"mininteger", NULL}, {"tointeger", NULL}, {NULL, NULL}};

/* Opens a library, and leaves its table on the stack with only the KEPT members. It is changed in
   place, since strings find their methods in the same table. */
static void open_pruned(lua_State *lua, lua_CFunction open, const luaL_Reg *kept)
{
  lua_pushcfunction(lua, open);
  lua_call(lua, 0, 1);
  const int table = lua_gettop(lua);
  for (lua_pushnil(lua); lua_next(lua, table); lua_settop(lua, table + 1)) {
    const char *name = lua_tostring(lua, table + 1);
    const luaL_Reg *entry = kept;
    while (entry->name && strcmp(entry->name, name) != 0)
      entry++;
    if (!entry->name)
      lua_pushnil(lua);
    else if (entry->func)
      lua_pushcclosure(lua, entry->func, 1);
    lua_setfield(lua, table, name);
  }
}

void dvt_sandbox_open_library(lua_State *lua)
{
  open_pruned(lua, luaopen_base, base_functions);
  lua_setglobal(lua, "_G");
  open_pruned(lua, luaopen_string, string_functions);
  lua_setglobal(lua, "string");
  open_pruned(lua, luaopen_table, table_functions);
  lua_setglobal(lua, "table");
  open_pruned(lua, luaopen_math, math_functions);
  lua_setglobal(lua, "math");
}
