/* All that differs between the versions of GCC.

   GCC 15 and later have a musttail of their own, and judge, move or clear the must-tail flag of a
   call in several passes. That needs no code here, because attribute.cc rewrites the attribute
   before the parser sees it, and the plugin sets that flag only after the last of those passes. */
#include "plugin/versions.h"

#include "plugin-version.h"

namespace dovetail
{
namespace
{

static_assert(GCCPLUGIN_VERSION_MAJOR >= oldest_gcc, "this GCC is too old for the plugin");

/* The arguments of GCC's configure, but for those that name a folder: a relocatable package, such
   as conda-forge's, rewrites those in the headers and not in the compiler. */
std::string without_paths(const char *arguments)
{
  std::string kept;
  while (*arguments) {
    const size_t length = strcspn(arguments, " ");
    if (!memchr(arguments, '/', length))
      kept.append(arguments, length).push_back(' ');
    arguments += length + strspn(arguments + length, " ");
  }
  return kept;
}

} // namespace

bool is_our_compiler(const plugin_gcc_version &running)
{
  const bool same_version = !strcmp(running.basever, gcc_version.basever);
  if (same_version && !strcmp(running.datestamp, gcc_version.datestamp) &&
      !strcmp(running.devphase, gcc_version.devphase) &&
      !strcmp(running.revision, gcc_version.revision) &&
      without_paths(running.configuration_arguments) ==
          without_paths(gcc_version.configuration_arguments))
    return true;
  error("the Dovetail plugin was built for GCC %s targeting %s, but this is %sGCC %s; "
        "use a plugin built for this compiler",
        gcc_version.basever, DVT_PLUGIN_TRIPLE, same_version ? "another build of " : "",
        running.basever);
  return false;
}

void warn_if_untested()
{
  if (GCCPLUGIN_VERSION_MAJOR > newest_gcc)
    warning_at(UNKNOWN_LOCATION, 0,
               "the Dovetail plugin has been tested only up to GCC %d, and this is GCC %s",
               newest_gcc, gcc_version.basever);
}

/* GCC keeps pointers into the table, so it is never freed. */
bool add_missing_attribute(const char *space, const attribute_spec &attribute)
{
  if (lookup_attribute_spec(build_tree_list(get_identifier(space), get_identifier(attribute.name))))
    return false;
  const auto *table = new attribute_spec[2]{attribute, {}};
#if GCCPLUGIN_VERSION_MAJOR >= 14
  register_scoped_attributes(scoped_attribute_specs{space, {table, 1}});
#else
  register_scoped_attributes(table, space);
#endif
  return true;
}

bool is_scrubbed(tree function)
{
  for (tree list : {DECL_ATTRIBUTES(function), TYPE_ATTRIBUTES(TREE_TYPE(function))})
    if (tree attribute = lookup_attribute("strub", list)) {
      tree mode = TREE_VALUE(attribute);
      if (mode && TREE_CODE(mode) == TREE_LIST)
        mode = TREE_VALUE(mode);
      if (!mode)
        return true;
      const char *name =
          TREE_CODE(mode) == STRING_CST ? TREE_STRING_POINTER(mode) : IDENTIFIER_POINTER(mode);
      return strcmp(name, "disabled") != 0 && strcmp(name, "callable") != 0;
    }
  return false;
}

/* The C++ parser does not look into a switch when it decides that a lambda is constexpr. GCC 16
   checks that decision after statement.cc has taken the switch away, and would warn. */
#if GCCPLUGIN_VERSION_MAJOR >= 16
static int suspended_warning;

void suspend_constexpr_warning()
{
  suspended_warning |= std::exchange(warn_invalid_constexpr, 0);
}

void resume_constexpr_warning()
{
  warn_invalid_constexpr |= std::exchange(suspended_warning, 0);
}
#else
void suspend_constexpr_warning()
{
}

void resume_constexpr_warning()
{
}
#endif

bool has_sibcall_epilogue()
{
#if GCCPLUGIN_VERSION_MAJOR >= 14
  if (targetm.emit_epilogue_for_sibcall)
    return true;
#endif
  return targetm.have_sibcall_epilogue();
}

} // namespace dovetail
