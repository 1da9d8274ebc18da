/* Keeps coverage and profiles true to the source. These run just before and just after the pass
   that instruments each function, or reads its counts. Trampoline calls are expanded later than
   that pass, so it sees each marked call as one plain call, whatever its form. */
#include "plugin/inlining.h"
#include "plugin/marks.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

constexpr char first_line_text[] = "\t  \t"; /* of an asm that is there only to be counted */

/* The counts of a padded function belong to its clone, which has the body. So that gcov reports
   them under the name that the program wrote, the two go by each other's name during the pass. */
void exchange_name_with_entry(tree clone)
{
  tree entry = attribute_value(clone, padded_from);
  if (!entry)
    return;
  tree name = DECL_ASSEMBLER_NAME(entry);
  symtab->change_decl_assembler_name(entry, DECL_ASSEMBLER_NAME(clone));
  symtab->change_decl_assembler_name(clone, name);
}

/* From the commonest target of an indirect call, GCC would make a direct call and inline it. */
void forget_call_targets(tree function)
{
  const inside_function inside(function);
  for (gcall *call : marked_calls())
    gimple_remove_stmt_histograms(cfun, call);
}

void drop_first_line_counters()
{
  cgraph_node *node = nullptr;
  FOR_EACH_FUNCTION_WITH_GIMPLE_BODY (node) {
    basic_block block = nullptr;
    FOR_EACH_BB_FN (block, node->get_fun())
      for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at);) {
        const auto *statement = dyn_cast<gasm *>(gsi_stmt(at));
        if (statement && !strcmp(gimple_asm_string(statement), first_line_text)) {
          const inside_function inside(node->decl);
          gsi_remove(&at, true);
        } else {
          gsi_next(&at);
        }
      }
  }
}

bool is_profiling()
{
  return profile_arc_flag || flag_test_coverage || flag_branch_probabilities;
}

void for_each_caller(void (*action)(tree))
{
  cgraph_node *node = nullptr;
  FOR_EACH_FUNCTION_WITH_GIMPLE_BODY (node)
    if (has_attribute(node->decl, has_tail_calls))
      action(node->decl);
}

} // namespace

/* A call that becomes a loop would have run the function's first line again. The profiler ends a
   block at a volatile asm, and gcov then credits that block to the asm's line. */
void count_first_line(basic_block loop_head)
{
  if (!is_profiling())
    return;
  gasm *statement = build_asm(first_line_text, NULL_TREE, NULL_TREE, false);
  gimple_set_location(statement, DECL_SOURCE_LOCATION(cfun->decl));
  gimple_stmt_iterator at = gsi_after_labels(loop_head);
  gsi_insert_before(&at, statement, GSI_SAME_STMT);
}

/* A copy that the early inliner has left would take some of its original's counts. */
void before_profiling()
{
  if (!is_profiling())
    return;
  withdraw_ordinary_copies();
  for_each_caller(exchange_name_with_entry);
}

void after_profiling()
{
  if (!is_profiling())
    return;
  for_each_caller(exchange_name_with_entry);
  for_each_caller(forget_call_targets);
  drop_first_line_counters();
}

} // namespace dovetail
