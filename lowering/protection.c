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

void dvt_protection_follow_target(dvt_options *options)
{
  const struct dvt_target *target = options->settings.target;
  if (!target)
    return;
  size_t i = 0;
  while (defaults[i].triple && strcmp(defaults[i].triple, target->triple) != 0)
    i++;
  const unsigned defences = options->protection[target->protection_option].is_given
                                ? options->protection[target->protection_option].defences
                                : defaults[i].defences;
  options->settings.protect_branches = defences & BRANCHES;
  options->settings.protect_returns = defences & RETURNS;
}

static bool choose(dvt_options *options, enum dvt_protection_option option, const char *name,
                   const char *choices)
{
  if (!options)
    return false;
  uint8_t defences = 0;
  while (name && defences < COMBINATIONS &&
         strcmp(name, strchr(gcc_options[option][defences], '=') + 1) != 0)
    defences++;
  if (defences == COMBINATIONS) {
    dvt_error(options->ctx, DVT_NOWHERE, "there is no protection '%s'; use %s", name, choices);
    options->is_spoilt = true;
    return false;
  }
  options->protection[option].is_given = name;
  options->protection[option].defences = defences;
  dvt_protection_follow_target(options);
  return true;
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

const char *dvt_protection_for_gcc(const struct dvt_settings *settings)
{
  return gcc_options[settings->target->protection_option]
                    [(settings->protect_branches ? BRANCHES : 0) |
                     (settings->protect_returns ? RETURNS : 0)];
}

bool dvt_protection_check(const dvt_options *options)
{
  const struct dvt_target *target = options->settings.target;
  for (unsigned option = 0; option < DVT_PROTECTION_OPTION_COUNT; option++) {
    if (option == target->protection_option || !options->protection[option].defences)
      continue;
    const char *given = gcc_options[option][0];
    const char *instead = gcc_options[target->protection_option][BRANCHES | RETURNS];
    dvt_error(options->ctx, DVT_NOWHERE, "%s has no %.*s; %s%s", target->triple,
              (int)strcspn(given, "="), given, instead ? "use " : "leave it out",
              instead ? instead : "");
    return false;
  }
  return true;
}
