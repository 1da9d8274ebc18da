/* The plugin's entry: checks that this is the GCC it was built for, reads its arguments, and hooks
   the stages that plugin.h lists into the compiler. */
#include "plugin/landing.h"
#include "plugin/plugin.h"
#include "plugin/rewrite.h"
#include "plugin/versions.h"

#define DVT_EXPORT __attribute__((visibility("default")))

DVT_EXPORT int plugin_is_GPL_compatible;

namespace dovetail
{
namespace
{

pass_data describe_pass(opt_pass_type type, const char *name)
{
  return {type, name, OPTGROUP_NONE, TV_PLUGIN_RUN, 0, 0, 0, 0, 0};
}

/* Runs an action on each function that has an attribute, or on all of them. */
class function_pass : public opt_pass
{
public:
  function_pass(opt_pass_type type, const char *name, const char *attribute, void (*action)())
      : opt_pass(describe_pass(type, name), g), attribute(attribute), action(action)
  {
  }

  bool gate(function *body) override
  {
    return !attribute || has_attribute(body->decl, attribute);
  }

  unsigned execute(function *) override
  {
    action();
    return 0;
  }

private:
  const char *attribute;
  void (*action)();
};

class plan_pass : public simple_ipa_opt_pass
{
public:
  explicit plan_pass(const options &chosen)
      : simple_ipa_opt_pass(describe_pass(SIMPLE_IPA_PASS, "dovetail_plan"), g), chosen(chosen)
  {
  }

  unsigned execute(function *) override
  {
    if (!seen_error())
      plan_unit(chosen);
    return 0;
  }

private:
  options chosen;
};

void add_pass(const char *plugin, opt_pass *pass, pass_positioning_ops where, const char *beside)
{
  register_pass_info info = {pass, beside, 1, where};
  register_callback(plugin, PLUGIN_PASS_MANAGER_SETUP, nullptr, &info);
}

void add_passes(const char *plugin, const options &chosen)
{
  add_pass(plugin, new function_pass(GIMPLE_PASS, "dovetail_position", nullptr, extract_calls),
           PASS_POS_INSERT_BEFORE, "omplower");
  add_pass(plugin, new plan_pass(chosen), PASS_POS_INSERT_AFTER, "build_ssa_passes");
  add_pass(plugin, new function_pass(GIMPLE_PASS, "*dovetail_poison", has_jumps, drop_poison_marks),
           PASS_POS_INSERT_BEFORE, "sanopt");
  add_pass(plugin, new function_pass(GIMPLE_PASS, "dovetail_jump", has_jumps, force_jumps),
           PASS_POS_INSERT_AFTER, "optimized");
  add_pass(plugin,
           new function_pass(RTL_PASS, "*dovetail_overlap", has_jumps, resume_overlap_watch),
           PASS_POS_INSERT_AFTER, "expand");
  add_pass(plugin, new function_pass(RTL_PASS, "*dovetail_frame", has_bounces, correct_frame_base),
           PASS_POS_INSERT_BEFORE, "vregs");
  add_pass(plugin, new function_pass(RTL_PASS, "*dovetail_usage", has_landing, bound_stack_usage),
           PASS_POS_INSERT_BEFORE, "vregs");
  add_pass(plugin, new function_pass(RTL_PASS, "*dovetail_landing", has_landing, place_landings),
           PASS_POS_INSERT_BEFORE, "shorten");
}

void add_callbacks(const char *plugin)
{
  register_callback(
      plugin, PLUGIN_PRAGMAS, [](void *, void *) { install_attribute(); }, nullptr);
  register_callback(
      plugin, PLUGIN_ATTRIBUTES, [](void *, void *) { register_attributes(); }, nullptr);
  register_callback(
      plugin, PLUGIN_PRE_GENERICIZE,
      [](void *function, void *) { mark_statements(static_cast<tree>(function)); }, nullptr);
  register_callback(
      plugin, PLUGIN_OVERRIDE_GATE,
      [](void *runs, void *) {
        if (current_pass_disturbs_landing())
          *static_cast<bool *>(runs) = false;
      },
      nullptr);
}

bool read_arguments(const plugin_name_args &plugin, options &chosen)
{
  for (int i = 0; i < plugin.argc; i++) {
    const plugin_argument &argument = plugin.argv[i];
    bool *flag = !strcmp(argument.key, "explain")  ? &chosen.explain
                 : !strcmp(argument.key, "strict") ? &chosen.strict
                                                   : nullptr;
    if (!flag) {
      error("the Dovetail plugin has no argument %qs; it has %<explain%> and %<strict%>",
            argument.key);
      return false;
    }
    if (argument.value) {
      error("the argument %qs of the Dovetail plugin takes no value", argument.key);
      return false;
    }
    *flag = true;
  }
  return true;
}

} // namespace
} // namespace dovetail

DVT_EXPORT int plugin_init(plugin_name_args *plugin, plugin_gcc_version *version)
{
  /* Every reference to GCC is weak, so that any GCC can load the plugin and get this far. */
  dovetail::options chosen = {};
  if (!dovetail::is_our_compiler(*version) || !dovetail::read_arguments(*plugin, chosen))
    return 1;

  static const plugin_info info = {
      DVT_PLUGIN_VERSION, "Guarantees musttail calls. Arguments: explain (note each call's form), "
                          "strict (make the trampoline an error)."};
  register_callback(plugin->base_name, PLUGIN_INFO, nullptr, const_cast<plugin_info *>(&info));

  /* The link-time optimiser and the other languages have no C parser, and nothing for us to do. */
  cpp_reader **volatile parser = &parse_in;
  if (!parser)
    return 0;
  dovetail::allow_macros_in_preprocessed_input();
  dovetail::add_callbacks(plugin->base_name);
  dovetail::add_passes(plugin->base_name, chosen);
  return 0;
}
