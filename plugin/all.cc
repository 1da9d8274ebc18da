/* GCC's headers take far longer to compile than the plugin does, and there is a plugin for each
   compiler, so its files are compiled as one. */
/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "plugin/abi.cc"
#include "plugin/attribute.cc"
#include "plugin/builder.cc"
#include "plugin/forms.cc"
#include "plugin/inlining.cc"
#include "plugin/jump.cc"
#include "plugin/landing.cc"
#include "plugin/locals.cc"
#include "plugin/main.cc"
#include "plugin/overlap.cc"
#include "plugin/padding.cc"
#include "plugin/position.cc"
#include "plugin/rewrite.cc"
#include "plugin/statement.cc"
#include "plugin/trampoline.cc"
#include "plugin/versions.cc"
/* NOLINTEND(bugprone-suspicious-include) */
