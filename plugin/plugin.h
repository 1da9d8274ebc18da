/* The stages of the plugin, in the order in which a call meets them.

     attribute.cc   tokens    the attribute becomes a statement that any parser accepts
     statement.cc   GENERIC   that statement becomes a marked scope
     position.cc    GIMPLE    the call is checked, flagged, and moved out of every scope
     forms.cc       SSA       with the whole unit in view, each call gets its form
     jump.cc        SSA       after optimisation, the sibling jumps are forced
     landing.cc     RTL       a trampoline's mark is put at its return address

   From the plan until jump.cc, a marked call goes through a pointer that has passed an empty asm.
   The optimisers therefore cannot inline it, fold it, move it or change its callee's signature,
   and what was predicted of it still holds when it is expanded. */
#ifndef DVT_PLUGIN_PLUGIN_H
#define DVT_PLUGIN_PLUGIN_H

#include "plugin/gcc.h"

namespace dovetail
{

struct options {
  bool explain, strict;
};

using trees = std::vector<tree>;

/* The attribute is rewritten to `switch (statement_key) default:`. */
constexpr int statement_key = 0x6d757374;

/* Names with a space, which no program can write. */
constexpr char scope_variable[] = "musttail scope";  /* declared by a marked scope */
constexpr char has_musttail[] = "dovetail musttail"; /* these are attributes of functions */
constexpr char has_jumps[] = "dovetail jumps";
constexpr char has_bounces[] = "dovetail bounces";
constexpr char has_landing[] = "dovetail landing";

/* attribute.cc */
void allow_macros_in_preprocessed_input();
void install_attribute();
void register_attributes();

/* statement.cc */
void mark_statements(tree function);

/* position.cc */
void extract_calls();

/* locals.cc: reports arguments that point into the current function's frame. */
void check_arguments(const std::vector<gcall *> &calls);

/* forms.cc */
void plan_unit(const options &chosen);

/* jump.cc */
void keep_frame_unpoisoned(tree function);
void drop_poison_marks();
void force_jumps();

/* overlap.cc: these go round the expansion of a function that jumps. */
void suspend_overlap_watch();
void resume_overlap_watch();

} // namespace dovetail

#endif
