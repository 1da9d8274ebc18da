/* Finding a target by its triple. */
#include "dovetail/compile.h"
#include "lowering/target.h"

#include <string.h>
#include <strings.h>

const dvt_target *dvt_target_at(size_t index)
{
  for (size_t i = 0; i < index; i++)
    if (!dvt_targets[i])
      return NULL;
  return dvt_targets[index];
}

const char *dvt_target_triple(const dvt_target *target)
{
  return target ? target->triple : NULL;
}

enum dvt_data_model dvt_target_data_model(const dvt_target *target)
{
  return target ? target->model : DVT_MODEL_LP64;
}

const char *dvt_target_emulator(const dvt_target *target)
{
  return target ? target->qemu : NULL;
}

/* Whether GIVEN is TRIPLE, perhaps with a vendor after its first word. */
static bool names_triple(const char *given, const char *triple)
{
  const size_t machine = strcspn(triple, "-") + 1;
  if (strncmp(given, triple, machine) != 0)
    return false;
  const char *after_vendor = strchr(given + machine, '-');
  return strcmp(given, triple) == 0 ||
         (after_vendor && strcmp(after_vendor + 1, triple + machine) == 0);
}

static const dvt_target *look_up(const char *triple)
{
  const dvt_target *target;
  for (size_t i = 0; (target = dvt_target_at(i)); i++)
    if (names_triple(triple, target->triple))
      break;
  return target;
}

const dvt_target *dvt_target_host(void)
{
  return look_up(DVT_HOST_TRIPLE);
}

/* The target whose triple starts most like GIVEN, or NULL if none starts like it. */
static const dvt_target *nearest(const char *given)
{
  const dvt_target *best = NULL, *target;
  size_t longest = 2;
  for (size_t i = 0; (target = dvt_target_at(i)); i++) {
    size_t shared = 0;
    while (given[shared] && strncasecmp(given, target->triple, shared + 1) == 0)
      shared++;
    if (!given[shared] && target->triple[shared] == '-')
      shared++;
    if (shared > longest) {
      longest = shared;
      best = target;
    }
  }
  return best;
}

static void report_unknown(dvt_context *ctx, const char *triple)
{
  struct dvt_text advice = {.arena = dvt_arena_new(ctx)};
  const dvt_target *target = nearest(triple);
  if (target)
    dvt_text_printf(&advice, "did you mean '%s'? The", target->triple);
  else
    dvt_text_add(&advice, "the");
  for (size_t i = 0; (target = dvt_target_at(i)); i++)
    dvt_text_printf(&advice, "%s %s", i ? "," : " targets are", target->triple);
  dvt_error(ctx, DVT_NOWHERE, "there is no target '%s'; %s", triple, dvt_text_string(&advice));
  dvt_arena_free(advice.arena);
}

const dvt_target *dvt_target_find(dvt_context *ctx, const char *triple)
{
  if (!ctx || !triple)
    return NULL;
  const dvt_target *target = look_up(triple);
  if (target)
    return target;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  report_unknown(ctx, triple);
  dvt_guard_end(&guard);
  return NULL;
}
