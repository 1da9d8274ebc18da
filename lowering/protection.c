/* The options for control-flow protection. x86 and AArch64 have the same two defences under
   different names, so both options come down to `protect_branches` and `protect_returns`. */
#include "config.h"
#include "lowering/options.h"

#include <string.h>

/* The bits are those of GCC's macro __CET__. */
enum { BRANCHES = 1, RETURNS = 2, COMBINATIONS = 4 };

/* By option, and then by the set of defences. */
static const char *const gcc_options[][COMBINATIONS] = {
    [DVT_CF_PROTECTION] = {"-fcf-protection=none", "-fcf-protection=branch",
                           "-fcf-protection=return", "-fcf-protection=full"},
    [DVT_BRANCH_PROTECTION] = {"-mbranch-protection=none", "-mbranch-protection=bti",
                               "-mbranch-protection=pac-ret", "-mbranch-protection=standard"},
};

/* What configure found each target's GCC to do by default. The last entry has no triple. */
static const struct {
  const char *triple;
  unsigned defences;
} defaults[] = {DVT_DEFAULT_PROTECTIONS};

static void set_defences(dvt_options *options, unsigned defences)
{
  options->settings.protect_branches = defences & BRANCHES;
  options->settings.protect_returns = defences & RETURNS;
}

void dvt_protection_follow_target(dvt_options *options)
{
  const struct dvt_target *target = options->settings.target;
  if (options->protection_option != DVT_NO_PROTECTION_OPTION)
    return;
  size_t i = 0;
  while (defaults[i].triple && !(target && strcmp(defaults[i].triple, target->triple) == 0))
    i++;
  set_defences(options, defaults[i].defences);
}

static bool choose(dvt_options *options, enum dvt_protection_option option, const char *name,
                   const char *choices)
{
  if (!options)
    return false;
  options->protection_option = name ? option : DVT_NO_PROTECTION_OPTION;
  dvt_protection_follow_target(options);
  if (!name)
    return true;
  for (unsigned defences = 0; defences < COMBINATIONS; defences++)
    if (strcmp(name, strchr(gcc_options[option][defences], '=') + 1) == 0) {
      set_defences(options, defences);
      return true;
    }
  dvt_error(options->ctx, DVT_NOWHERE, "there is no protection '%s'; use %s", name, choices);
  options->is_spoilt = true;
  return false;
}

bool dvt_options_set_cf_protection(dvt_options *options, const char *name)
{
  return choose(options, DVT_CF_PROTECTION, name, "full, branch, return or none");
}

bool dvt_options_set_branch_protection(dvt_options *options, const char *name)
{
  const bool is_both =
      name && (strcmp(name, "bti+pac-ret") == 0 || strcmp(name, "pac-ret+bti") == 0);
  return choose(options, DVT_BRANCH_PROTECTION, is_both ? "standard" : name,
                "standard, bti, pac-ret or none");
}

const char *dvt_protection_for_gcc(const dvt_options *options)
{
  const struct dvt_settings *settings = &options->settings;
  if (options->protection_option != settings->target->protection_option)
    return NULL;
  return gcc_options[options->protection_option][(settings->protect_branches ? BRANCHES : 0) |
                                                 (settings->protect_returns ? RETURNS : 0)];
}

bool dvt_protection_check(const dvt_options *options)
{
  const struct dvt_settings *settings = &options->settings;
  const enum dvt_protection_option own = settings->target->protection_option;
  if (options->protection_option == DVT_NO_PROTECTION_OPTION || options->protection_option == own ||
      !(settings->protect_branches || settings->protect_returns))
    return true;
  const char *given = gcc_options[options->protection_option][0];
  const char *instead = gcc_options[own][BRANCHES | RETURNS];
  dvt_error(options->ctx, DVT_NOWHERE, "%s has no %.*s; %s%s", settings->target->triple,
            (int)strcspn(given, "="), given, instead ? "use " : "leave it out",
            instead ? instead : "");
  return false;
}
