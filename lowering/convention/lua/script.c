/* Running a Lua file from start to end, and turning whatever stops it into an error at a line. */
#include "lowering/convention/lua/script.h"

#include "support/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SOURCE = 1 << 20, READ_SIZE = 256, MAX_MESSAGE = 600 };

/* What Lua calls the file in its messages, so that the line is easy to find in them. */
#define CHUNK "script"

int dvt_script_line(lua_State *lua)
{
  lua_Debug frame;
  for (int level = 0; lua_getstack(lua, level, &frame); level++)
    if (lua_getinfo(lua, "l", &frame) && frame.currentline > 0)
      return frame.currentline;
  return 0;
}

/* The start of LINE, or of the last line if there are too few. *LINE becomes its number. */
static const char *find_line(const struct dvt_source *source, int *line)
{
  const char *text = source->text, *const end = text + source->length;
  int number = 1;
  for (const char *newline;
       number < *line && (newline = memchr(text, '\n', end - text)) && newline + 1 < end; number++)
    text = newline + 1;
  *line = number;
  return text;
}

dvt_location dvt_script_location(const struct dvt_script *script, int line)
{
  const char *text = find_line(script->source, &line);
  return (dvt_location){script->source->name, line, 1 + strspn(text, " \t")};
}

static const char *read_some(lua_State *lua, void *data, size_t *size)
{
  struct dvt_script *script = data;
  (void)lua;
  const char *text = script->source->text + script->read;
  const size_t left = dvt_sandbox_out_of_time(script) ? 0 : script->source->length - script->read;
  *size = left < READ_SIZE ? left : READ_SIZE;
  script->read += *size;
  return text;
}

static int calling_function(lua_State *lua)
{
  lua_Debug frame;
  return lua_getstack(lua, 1, &frame) && lua_getinfo(lua, "S", &frame) ? frame.linedefined : -1;
}

/* Reading a global that has no value gives nil, as ever; but if an error follows, the name is a
   good guess at its cause. */
static int note_undefined(lua_State *lua)
{
  struct dvt_script *script = dvt_script_of(lua);
  if (lua_type(lua, 2) == LUA_TSTRING) {
    snprintf(script->undefined, sizeof script->undefined, "%s", lua_tostring(lua, 2));
    script->undefined_line = dvt_script_line(lua);
    script->undefined_function = calling_function(lua);
  }
  return 0;
}

/* Lua gives a call the line on which it starts. So an undefined global was among its arguments if
   the same function read it on that line or a later one. */
bool dvt_script_call_read_undefined(lua_State *lua)
{
  const struct dvt_script *script = dvt_script_of(lua);
  return script->undefined[0] && script->undefined_function == calling_function(lua) &&
         script->undefined_line >= dvt_script_line(lua);
}

static bool is_withheld(const char *name)
{
  static const char *const withheld[] = {
      "io",     "os",     "require",        "package",      "dofile",       "loadfile", "load",
      "debug",  "print",  "coroutine",      "setmetatable", "getmetatable", "xpcall",   "utf8",
      "rawget", "rawset", "collectgarbage", "rawequal",     "rawlen",       "warn"};
  for (size_t i = 0; i < DVT_LENGTH(withheld); i++)
    if (strcmp(name, withheld[i]) == 0)
      return true;
  return false;
}

/* Pushes what there is to say of the undefined global NAME. */
static void push_advice(lua_State *lua, const char *name)
{
  if (is_withheld(name)) {
    lua_pushfstring(lua, "; a file of conventions runs in a sandbox, which has no '%s'", name);
    return;
  }
  struct dvt_speller speller = {.word = name};
  lua_pushglobaltable(lua);
  for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1))
    if (lua_type(lua, -2) == LUA_TSTRING && lua_rawlen(lua, -2) <= 2 * strlen(name) + 2)
      dvt_speller_consider(&speller, lua_tostring(lua, -2));
  lua_pop(lua, 1);
  if (speller.best)
    lua_pushfstring(lua, "; '%s' is not defined: did you mean '%s'?", name, speller.best);
  else
    lua_pushfstring(lua, "; '%s' is not defined", name);
}

static int on_error(lua_State *lua)
{
  const struct dvt_script *script = dvt_script_of(lua);
  if (script->undefined[0] && lua_type(lua, 1) == LUA_TSTRING &&
      strstr(lua_tostring(lua, 1), "nil")) {
    push_advice(lua, script->undefined);
    lua_concat(lua, 2);
  }
  return 1;
}

/* Loads and runs the script. Sets the script's status, and leaves any error on Lua's stack. */
static int run(lua_State *lua)
{
  struct dvt_script *script = dvt_script_of(lua);
  dvt_sandbox_open_library(lua);
  dvt_script_open_stages(lua);
  dvt_script_open_records(lua);
  lua_pushglobaltable(lua);
  lua_newtable(lua);
  lua_pushcfunction(lua, note_undefined);
  lua_setfield(lua, -2, "__index");
  lua_setmetatable(lua, -2);

  /* As in Lua's own interpreter, a first line may name a program. */
  if (script->source->text[0] == '#')
    script->read = strcspn(script->source->text, "\n");
  lua_pushcfunction(lua, on_error);
  script->status = lua_load(lua, read_some, script, "=" CHUNK, "t");
  if (script->status == LUA_OK && !script->over_time)
    script->status = lua_pcall(lua, 0, 0, -2);
  return 1;
}

/* The first character on WHERE's line that is an escape or not ASCII, and not in a string. Moves
   WHERE to it. */
static const char *find_stray(const struct dvt_script *script, dvt_location *where)
{
  int line = (int)where->line;
  const char *const start = find_line(script->source, &line);
  char quote = '\0';
  uint32_t column = 1;
  for (const char *text = start; *text && *text != '\n'; text++) {
    if (!quote && ((unsigned char)*text >= 0x80 || *text == LUA_SIGNATURE[0])) {
      where->column = column;
      return text;
    }
    if (*text == quote && text[-1] != '\\')
      quote = '\0';
    else if (!quote && (*text == '"' || *text == '\''))
      quote = *text;
    column += ((unsigned char)*text & 0xc0) != 0x80;
  }
  return NULL;
}

/* Records Lua's MESSAGE, which the script may have written. */
static void report_message(const struct dvt_script *script, const char *message)
{
  dvt_context *ctx = script->ctx;
  long line = script->line;
  if (strncmp(message, CHUNK ":", sizeof CHUNK) == 0) {
    char *end;
    const long given = strtol(message + sizeof CHUNK, &end, 10);
    if (strncmp(end, ": ", 2) == 0 && given > 0 && given <= MAX_SOURCE) {
      line = given;
      message = end + 2;
    }
  }
  dvt_location where = dvt_script_location(script, (int)line);
  /* Lua takes any file that starts with an escape, as a colour code does, for compiled code. */
  const bool is_coloured = strncmp(script->source->text, "\033[", 2) == 0;
  const bool near_stray =
      script->status == LUA_ERRSYNTAX && (is_coloured || strstr(message, "near '<\\"));
  const char *stray = near_stray ? find_stray(script, &where) : NULL;
  if (stray)
    message = dvt_describe_stray(ctx->arena, stray);
  char printable[MAX_MESSAGE];
  snprintf(printable, sizeof printable, "%s", message);
  for (char *each = printable; *each; each++)
    if ((unsigned char)*each < ' ')
      *each = ' ';
  dvt_error(ctx, where, "%s", printable);
}

static void report(const struct dvt_script *script, const char *message)
{
  dvt_context *ctx = script->ctx;
  const dvt_location where = dvt_script_location(script, script->line);
  if (script->over_time)
    dvt_error(ctx, where,
              "the file has passed its time limit of %d seconds; look for an endless loop",
              DVT_SCRIPT_SECONDS);
  else if (script->over_memory || (script->status == LUA_ERRMEM && script->refused_memory))
    dvt_error(ctx, where, "the file has passed its memory limit of %d MiB; make it build less",
              DVT_SCRIPT_MEGABYTES);
  else if (script->starved || script->status == LUA_ERRMEM)
    dvt_error_out_of_memory(ctx);
  else
    report_message(script, message ? message : "the file raised an error that is not a string");
}

static void report_under_guard(const struct dvt_script *script, const char *message)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(script->ctx, &guard)->landing))
    return;
  report(script, message);
  dvt_guard_end(&guard);
}

bool dvt_script_run(dvt_context *ctx, const dvt_target *target, const struct dvt_source *source)
{
  struct dvt_script script = {
      .ctx = ctx, .target = target, .source = source, .first_error = dvt_context_error_count(ctx)};
  if (source->length > MAX_SOURCE) {
    dvt_error(ctx, dvt_script_location(&script, 1),
              "a file of conventions may have at most 1 MiB; split this one");
    return false;
  }
  lua_State *lua = dvt_sandbox_new(&script);
  if (!lua) {
    dvt_error_out_of_memory(ctx);
    return false;
  }
  lua_pushcfunction(lua, run);
  const int status = lua_pcall(lua, 0, 1, 0);
  if (status != LUA_OK)
    script.status = status;
  if (script.status != LUA_OK || script.over_time || script.over_memory || script.starved)
    report_under_guard(&script, lua_type(lua, -1) == LUA_TSTRING ? lua_tostring(lua, -1) : NULL);
  lua_close(lua);
  return dvt_context_error_count(ctx) == script.first_error;
}
