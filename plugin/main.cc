/* The plugin's entry: checks that this is the GCC it was built for, reads its arguments, and hooks
   the stages that plugin.h lists into the compiler. */
#include "plugin/inlining.h"
#include "plugin/plugin.h"
#include "plugin/preserve_none.h"
#include "plugin/rewrite.h"
#include "plugin/trampoline/landing.h"
#include "plugin/trampoline/trampoline.h"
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

/* Runs an action once, on the whole unit. */
class unit_pass : public simple_ipa_opt_pass
{
public:
  unit_pass(const char *name, std::function<void()> action)
      : simple_ipa_opt_pass(describe_pass(SIMPLE_IPA_PASS, name), g), action(std::move(action))
  {
  }

  unsigned execute(function *) override
  {
    if (!seen_error())
      action();
    return 0;
  }

private:
  std::function<void()> action;
};

/* In the order in which they run. A name with a star has no dump. */
void add_passes(const char *plugin, const options &chosen)
{
  const auto add = [plugin](pass_positioning_ops where, const char *beside, opt_pass *pass) {
    register_pass_info info = {pass, beside, 1, where};
    register_callback(plugin, PLUGIN_PASS_MANAGER_SETUP, nullptr, &info);
  };
  const auto on_gimple = [](const char *name, const char *attribute, void (*action)()) {
    return new function_pass(GIMPLE_PASS, name, attribute, action);
  };
  const auto on_rtl = [](const char *name, const char *attribute, void (*action)()) {
    return new function_pass(RTL_PASS, name, attribute, action);
  };
  constexpr pass_positioning_ops before = PASS_POS_INSERT_BEFORE, after = PASS_POS_INSERT_AFTER;

  add(before, "omplower", on_gimple("*dovetail_lto", nullptr, keep_convention_from_lto));
  add(before, "omplower", on_gimple("dovetail_position", nullptr, extract_calls));
  add(after, "build_ssa_passes", new unit_pass("dovetail_plan", [chosen] { plan_unit(chosen); }));
  add(before, "profile", new unit_pass("*dovetail_unprofiled", before_profiling));
  add(after, "profile", new unit_pass("*dovetail_profiled", after_profiling));
  add(before, "simdclone", new unit_pass("*dovetail_withdraw", withdraw_ordinary_copies));
  add(after, "adjust_alignment",
      on_gimple("dovetail_bounce", has_tail_calls, expand_trampoline_calls));
  add(before, "sanopt", on_gimple("*dovetail_poison", has_jumps, drop_poison_marks));
  add(after, "optimized", on_gimple("dovetail_jump", has_jumps, force_jumps));
  add(after, "expand", on_rtl("*dovetail_overlap", has_jumps, resume_overlap_watch));
  add(before, "vregs", on_rtl("*dovetail_convention", nullptr, apply_convention));
  add(before, "vregs", on_rtl("*dovetail_frame", has_bounces, correct_frame_base));
  add(before, "vregs", on_rtl("*dovetail_usage", has_landing, bound_stack_usage));
  add(before, "vregs", on_rtl("*dovetail_hoist", has_landing, hoist_landings));
  add(before, "pro_and_epilogue", on_rtl("*dovetail_copy", has_jumps, allow_copying_dispatch));
  add(after, "pro_and_epilogue", on_rtl("*dovetail_copied", has_jumps, restore_copy_limit));
  add(before, "peephole2", on_rtl("*dovetail_sink", has_jumps, sink_target_loads));
  add(before, "*free_cfg", on_rtl("*dovetail_rescan", has_jumps, rescan_jumps));
  add(before, "shorten", on_rtl("*dovetail_landing", has_landing, place_landings));
  add(before, "final", on_rtl("*dovetail_check", nullptr, check_final_code));
  add(before, "*clean_state", on_rtl("*dovetail_finish", nullptr, finish_convention));
}

/* -fharden-control-flow-redundancy puts calls in an exception region, from which none can jump. */
bool current_pass_adds_cleanups()
{
  return cfun && current_pass && strcmp(current_pass->name, "hardcfr") == 0 &&
         (has_attribute(cfun->decl, has_tail_calls) || has_attribute(cfun->decl, has_landing));
}

void add_callbacks(const char *plugin)
{
  register_callback(
      plugin, PLUGIN_PRAGMAS, [](void *, void *) { install_attribute(); }, nullptr);
  register_callback(
      plugin, PLUGIN_ATTRIBUTES,
      [](void *, void *) {
        register_musttail();
        register_preserve_none();
      },
      nullptr);
  register_callback(
      plugin, PLUGIN_PRE_GENERICIZE,
      [](void *function, void *) { mark_statements(static_cast<tree>(function)); }, nullptr);
  register_callback(
      plugin, PLUGIN_FINISH_PARSE_FUNCTION, [](void *, void *) { resume_constexpr_warning(); },
      nullptr);
  register_callback(
      plugin, PLUGIN_OVERRIDE_GATE,
      [](void *runs, void *) {
        if (current_pass_disturbs_landing() || current_pass_loses_results() ||
            current_pass_adds_cleanups())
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
