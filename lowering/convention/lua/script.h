/* One run of a Lua file.

   Lua's errors are long jumps, as are those of our guards, and the two must never cross. So code
   that Lua calls uses only the library's public constructors, whose guards end before they return.
 */
#ifndef DVT_LOWERING_CONVENTION_LUA_SCRIPT_H
#define DVT_LOWERING_CONVENTION_LUA_SCRIPT_H

#include "dovetail/convention.h"
#include "support/source.h"

#include <lauxlib.h>
#include <lua.h>

struct dvt_script {
  dvt_context *ctx;
  const dvt_target *target;
  const struct dvt_source *source;

  size_t memory;                        /* Lua's, and what the script has made the context keep */
  bool refused_memory;                  /* at least once, for the limit's sake */
  bool over_memory, over_time, starved; /* each ends the script; the last is malloc's doing */
  double cpu_start, wall_start;

  size_t first_error; /* the context's errors from this one on are the script's */
  size_t read;        /* how much of the source the parser has had */
  int status;         /* of loading or running it */
  int line;           /* the last that is known to have run, or 0 */
  char undefined[48]; /* the last global that was read and had no value */
  int undefined_line, undefined_function; /* where: a function is known by its first line */
};

/* script.c */

/* False after an error. */
bool dvt_script_run(dvt_context *ctx, const dvt_target *target, const struct dvt_source *source);

static inline struct dvt_script *dvt_script_of(lua_State *lua)
{
  return *(struct dvt_script **)lua_getextraspace(lua);
}

/* The line of the innermost function that is written in Lua, or 0. */
int dvt_script_line(lua_State *lua);

/* Whether an undefined global was read in the arguments of the call that is running. */
bool dvt_script_call_read_undefined(lua_State *lua);
/* The start of the text on LINE. */
dvt_location dvt_script_location(const struct dvt_script *script, int line);

/* sandbox.c */

enum { DVT_SCRIPT_SECONDS = 2, DVT_SCRIPT_MEGABYTES = 32 };

/* A state with no globals, whose use of time and memory is limited. NULL if memory runs out. */
lua_State *dvt_sandbox_new(struct dvt_script *script);
/* Gives it those parts of Lua's library that cannot escape the limits. */
void dvt_sandbox_open_library(lua_State *lua);
/* Raises an error if a limit has been passed, after counting BYTES more memory. */
void dvt_sandbox_check(lua_State *lua, size_t bytes);
bool dvt_sandbox_out_of_time(struct dvt_script *script);

/* values.c. These raise Lua errors, which call the value at fault WHAT. */

enum dvt_script_kind { DVT_SCRIPT_STAGE, DVT_SCRIPT_COUNTER, DVT_SCRIPT_BLOCK };

/* Raises the error that a constructor has just recorded, unless it SUCCEEDED. */
void dvt_script_require(lua_State *lua, bool succeeded);
/* Pushes what a constructor has returned, and returns 1. */
int dvt_script_push(lua_State *lua, enum dvt_script_kind kind, const void *object);
const void *dvt_script_object(lua_State *lua, int index, enum dvt_script_kind kind,
                              const char *what);
uint32_t dvt_script_number(lua_State *lua, int index, const char *what);
bool dvt_script_boolean(lua_State *lua, int index, const char *what);
const char *dvt_script_string(lua_State *lua, int index, const char *what);
/* The position of a string among WORDS, which end in NULL. */
unsigned dvt_script_word(lua_State *lua, int index, const char *const *words, const char *what);
/* The length of a table that is a list, with no holes and no other keys. */
size_t dvt_script_length(lua_State *lua, int index, const char *what);
/* Requires a table with no keys but KEYS, which end in NULL. */
void dvt_script_check_keys(lua_State *lua, int index, const char *const *keys, const char *what);
/* Pushes a field and returns true; or, if it is nil, pushes nothing. */
bool dvt_script_field(lua_State *lua, int index, const char *key);
/* A string of names and ranges, or a list of such. */
const dvt_register_list *dvt_script_registers(lua_State *lua, int index, const char *what);

/* stages.c */

void dvt_script_open_stages(lua_State *lua);
/* A stage, or a list of stages and of such lists. */
const dvt_stage *dvt_script_stage(lua_State *lua, int index, const char *what);

/* records.c */

void dvt_script_open_records(lua_State *lua);

#endif
