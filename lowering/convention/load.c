/* Loading conventions from Lua: all that a file defines, or none. A build without Lua keeps these
   functions, and they say so. */
#include "config.h"

#include "lowering/convention/convention.h"
#include "support/environment.h"
#include "support/source.h"

#ifdef HAVE_LUA
#include "lowering/convention/lua/script.h"
#endif

static bool load(dvt_context *ctx, const dvt_target *target, const struct dvt_source *source)
{
  if (!source || !dvt_conventions_prepare(ctx, target))
    return false;
#ifdef HAVE_LUA
  dvt_convention *const before = ctx->conventions;
  /* Lua runs outside any guard, and its numbers and character classes follow the thread's state. */
  struct dvt_environment callers;
  dvt_environment_enter(&callers);
  const bool ran = dvt_script_run(ctx, target, source);
  dvt_environment_leave(&callers);
  if (ran)
    return true;
  ctx->conventions = before;
#else
  dvt_error(ctx, DVT_NOWHERE,
            "cannot load '%s': this Dovetail was built without Lua; install liblua5.4-dev, and "
            "configure it again without --without-lua",
            source->name);
#endif
  return false;
}

bool dvt_conventions_load_file(dvt_context *ctx, const dvt_target *target, const char *path)
{
  return ctx && target && path && load(ctx, target, dvt_source_from_file(ctx, path));
}

bool dvt_conventions_load(dvt_context *ctx, const dvt_target *target, const char *name,
                          const char *text, size_t length)
{
  return ctx && target && text &&
         load(ctx, target, dvt_source_from_bytes(ctx, name ? name : "<lua>", text, length));
}
