// A plugin that switches off the pass named by its argument, to show what the last check catches.
// clang-format off
#include "gcc-plugin.h"
#include "tree-pass.h"
// clang-format on

int plugin_is_GPL_compatible;

static void skip(void *runs, void *name)
{
  if (!strcmp(current_pass->name, static_cast<const char *>(name)))
    *static_cast<bool *>(runs) = false;
}

int plugin_init(plugin_name_args *plugin, plugin_gcc_version *)
{
  register_callback(plugin->base_name, PLUGIN_OVERRIDE_GATE, skip, plugin->argv[0].key);
  return 0;
}
