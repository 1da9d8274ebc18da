/* The preserve_none calling convention, for the x86-64 and AArch64 compilers that lack it. */
#ifndef DVT_PLUGIN_PRESERVE_NONE_H
#define DVT_PLUGIN_PRESERVE_NONE_H

#include "plugin/plugin.h"

namespace dovetail
{

/* Whether a function type has the attribute, be it the plugin's or GCC's own. */
bool preserves_none(const_tree function_type);

void register_preserve_none();

/* A pass over each function as it is lowered. */
void keep_convention_from_lto();

/* Passes over the RTL of each function: the first after expansion, the second when all is done. */
void apply_convention();
void finish_convention();

} // namespace dovetail

#endif
