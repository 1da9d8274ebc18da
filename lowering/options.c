/* What a user may choose about a compilation, and which choices go together. */
#include "lowering/options.h"

#include "config.h"
#include "dovetail/version.h"
#include "lowering/asm/asm.h"
#include "lowering/gccjit/layer/host.h"
#include "lowering/optimise/optimise.h"
#include "lowering/target.h"

#include <string.h>

unsigned dvt_version_number(void)
{
  return DVT_VERSION;
}

const char *dvt_version_string(void)
{
  return DVT_VERSION_STRING;
}

/* Why BACKEND cannot be used, in a sentence; or NULL. */
static const char *backend_refusal(dvt_backend backend)
{
  if (backend == DVT_BACKEND_DEFAULT || backend == DVT_BACKEND_ASM)
    return NULL;
  if (backend != DVT_BACKEND_GCCJIT)
    return "there is no such back end; use --backend=asm";
#ifdef HAVE_GCCJIT
  return dvt_gccjit_refusal();
#else
  return "this Dovetail was built without libgccjit; use --backend=asm";
#endif
}

bool dvt_backend_is_available(dvt_backend backend)
{
  return !backend_refusal(backend);
}

dvt_options *dvt_options_new(dvt_context *ctx)
{
  dvt_options *options = ctx ? dvt_arena_try(ctx->arena, 1, sizeof *options) : NULL;
  if (!options)
    return NULL;
  *options = (dvt_options){.ctx = ctx, .settings = {.target = dvt_target_host(), .level = 2}};
  dvt_protection_follow_target(options);
  return options;
}

/* Compiling with a default in place of what was asked for would be a silent mistake. */
static bool spoil(dvt_options *options)
{
  options->is_spoilt = true;
  return false;
}

bool dvt_options_set_target(dvt_options *options, const dvt_target *target)
{
  if (!options)
    return false;
  if (!target)
    return spoil(options);
  options->settings.target = target;
  dvt_protection_follow_target(options);
  return true;
}

bool dvt_options_set_backend(dvt_options *options, dvt_backend backend)
{
  if (!options)
    return false;
  const char *refusal = backend_refusal(backend);
  if (refusal) {
    dvt_error(options->ctx, DVT_NOWHERE, "%s", refusal);
    return spoil(options);
  }
  options->backend = backend;
  return true;
}

bool dvt_options_set_level(dvt_options *options, unsigned level)
{
  if (!options)
    return false;
  if (level > 3) {
    dvt_error(options->ctx, DVT_NOWHERE, "there is no optimisation level %u; use 0 to 3", level);
    return spoil(options);
  }
  options->settings.level = level;
  return true;
}

bool dvt_options_set_debug(dvt_options *options, bool debug)
{
  if (options)
    options->settings.debug = debug;
  return options;
}

bool dvt_options_set_executable_only(dvt_options *options, bool executable_only)
{
  if (options)
    options->settings.code_model = executable_only ? DVT_CODE_EXECUTABLE : DVT_CODE_SHARED;
  return options;
}

bool dvt_options_set_explain(dvt_options *options, bool explain)
{
  if (options)
    options->explain = explain;
  return options;
}

bool dvt_options_set_verify_passes(dvt_options *options, bool verify)
{
  if (options)
    options->settings.verify_passes = verify;
  return options;
}

bool dvt_options_set_source_comments(dvt_options *options, bool source_comments)
{
  if (options)
    options->settings.source_comments = source_comments;
  return options;
}

bool dvt_options_set_frame_tables(dvt_options *options, bool frame_tables)
{
  if (options)
    options->settings.frame_tables = frame_tables;
  return options;
}

bool dvt_options_set_trace(dvt_options *options, FILE *stream)
{
  if (options)
    options->trace = stream;
  return options;
}

bool dvt_options_set_tool_messages(dvt_options *options, FILE *stream)
{
  if (options)
    options->tool_messages = stream;
  return options;
}

static bool keep_string(dvt_options *options, const char **setting, const char *value)
{
  char *copy = value ? dvt_arena_try(options->ctx->arena, strlen(value) + 1, 1) : NULL;
  if (value && !copy)
    return spoil(options);
  *setting = copy ? memcpy(copy, value, strlen(value) + 1) : NULL;
  return true;
}

bool dvt_options_set_dump_after(dvt_options *options, const char *name)
{
  if (!options)
    return false;
  if (name && !dvt_optimise_has_pass(name) && !dvt_asm_has_pass(name)) {
    dvt_error(options->ctx, DVT_NOWHERE, "there is no pass '%s'; 'all' shows each under its name",
              name);
    return spoil(options);
  }
  return keep_string(options, &options->settings.dump_after, name);
}

bool dvt_options_set_convention(dvt_options *options, const char *name)
{
  return options && keep_string(options, &options->settings.tail_convention, name);
}

bool dvt_options_set_shuffle(dvt_options *options, const char *name)
{
  static const char *const names[] = {
      [DVT_SHUFFLE_OPTIMAL] = "optimal",
      [DVT_SHUFFLE_COPY_ARGS] = "copy-args",
      [DVT_SHUFFLE_PUSH_POP] = "push-pop",
      [DVT_SHUFFLE_PUSH_OVERLAP] = "push-overlap",
  };
  if (!options)
    return false;
  for (size_t i = 0; i < DVT_LENGTH(names); i++)
    if (!name || strcmp(name, names[i]) == 0) {
      options->settings.shuffle = (enum dvt_shuffle_strategy)i;
      return true;
    }
  dvt_error(options->ctx, DVT_NOWHERE,
            "there is no shuffle strategy '%s'; use optimal, copy-args, push-pop or push-overlap",
            name);
  return spoil(options);
}

dvt_backend dvt_options_backend(const dvt_options *options)
{
  if (!options)
    return DVT_BACKEND_DEFAULT;
  if (options->backend != DVT_BACKEND_DEFAULT)
    return options->backend;
  const bool is_host = options->settings.target == dvt_target_host();
  return is_host && dvt_backend_is_available(DVT_BACKEND_GCCJIT) ? DVT_BACKEND_GCCJIT
                                                                 : DVT_BACKEND_ASM;
}

/* What SETTINGS ask for that libgccjit cannot give, or NULL. */
static const char *beyond_gccjit(const struct dvt_settings *settings)
{
  if (settings->target != dvt_target_host())
    return "compile for another target";
  if (settings->tail_convention && strcmp(settings->tail_convention, "all-registers") != 0)
    return "let \"tail\" stand for any convention but all-registers";
  if (settings->shuffle != DVT_SHUFFLE_OPTIMAL)
    return "choose a shuffle strategy";
  if (settings->frame_tables)
    return "write frame tables";
  return NULL;
}

bool dvt_options_check(const dvt_options *options)
{
  if (!options || options->is_spoilt)
    return false;
  if (!options->settings.target) {
    dvt_error(options->ctx, DVT_NOWHERE,
              "this machine, " DVT_HOST_TRIPLE ", is not a target; choose one with --target");
    return false;
  }
  const char *wish = beyond_gccjit(&options->settings);
  if (wish && dvt_options_backend(options) == DVT_BACKEND_GCCJIT) {
    dvt_error(options->ctx, DVT_NOWHERE, "the libgccjit back end cannot %s; --backend=asm can",
              wish);
    return false;
  }
  return dvt_protection_check(options);
}
