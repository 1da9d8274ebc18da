/* All that differs between the versions of GCC. No other file tests a version number. */
#ifndef DVT_PLUGIN_VERSIONS_H
#define DVT_PLUGIN_VERSIONS_H

#include "plugin/plugin.h"

namespace dovetail
{

/* The versions that the tests have been run on. plugin.m4 reads these two lines. */
constexpr int oldest_gcc = 12;
constexpr int newest_gcc = 16;

/* Whether RUNNING is the build of GCC whose headers the plugin was compiled with. Reports it if
   not. This calls nothing that any version lacks. */
bool is_our_compiler(const plugin_gcc_version &running);

/* Warns, if this GCC is newer than any that was tested. */
void warn_if_untested();

/* Adds an attribute to a namespace, unless GCC has its own there. True if it was added. */
bool add_missing_attribute(const char *space, const attribute_spec &attribute);

/* Whether the function has GCC 14's `strub`, which clears its stack when it has returned. */
bool is_scrubbed(tree function);

/* These go round the end of a function with marked calls, from its parse tree being rewritten. */
void suspend_constexpr_warning();
void resume_constexpr_warning();

/* Whether the target has the epilogue that a sibling call needs. */
bool has_sibcall_epilogue();

} // namespace dovetail

#endif
