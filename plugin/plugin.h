/* The stages of the plugin, in the order in which a marked call meets them.

     syntax/attribute.cc   tokens    the attribute becomes a statement that any parser accepts
     syntax/statement.cc   GENERIC   that statement becomes a marked scope
     syntax/position.cc    GIMPLE    the call is checked, marked, and moved out of every scope
     forms.cc              SSA       with the whole unit in view, each call gets its form
     trampoline/           SSA       after profiling and inlining, trampoline calls are expanded
     jump.cc               SSA       after optimisation, the sibling jumps are forced
     check.cc              RTL       a call that is still an ordinary one is an error

   marks.h shows what a call looks like from forms.cc until it gets its form. */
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

/* A marked scope declares this variable. No program can write a name with a space. */
constexpr char scope_variable[] = "musttail scope";

/* The plugin's attributes of functions. */
constexpr char has_musttail[] = "dovetail musttail";     /* its source has a marked call */
constexpr char has_tail_calls[] = "dovetail tail calls"; /* not all of those became loops */
constexpr char has_jumps[] = "dovetail jumps";
constexpr char has_bounces[] = "dovetail bounces"; /* it has expanded trampoline calls */
constexpr char has_landing[] = "dovetail landing"; /* it is a step; the value is its span */
constexpr char padded_from[] = "dovetail padded";  /* the value is the clone's entry */

/* syntax/words.cc */
void allow_macros_in_preprocessed_input();

/* syntax/attribute.cc */
void install_attribute();
void register_musttail();

/* syntax/statement.cc */
void mark_statements(tree function);

/* syntax/position.cc */
void extract_calls();

/* syntax/locals.cc: reports arguments that point into the current function's frame. */
void check_arguments(const std::vector<gcall *> &calls);

/* forms.cc */
void plan_unit(const options &chosen);

/* profile.cc */
void count_first_line(basic_block loop_head);
void before_profiling();
void after_profiling();

/* jump.cc */
void keep_frame_unpoisoned(tree function);
void drop_poison_marks();
bool current_pass_loses_results();
void force_jumps();
void rescan_jumps();

/* overlap.cc: these go round the expansion of a function that jumps. */
void suspend_overlap_watch();
void resume_overlap_watch();

/* dispatch.cc: the first two go round shrink-wrapping, and the third before the peepholes. */
void allow_copying_dispatch();
void restore_copy_limit();
void sink_target_loads();

/* check.cc */
void check_final_code();

} // namespace dovetail

#endif
