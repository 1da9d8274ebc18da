/* Two improvements to the way that a function ends in a jump. An interpreter's handlers are so
   short that one instruction there is several percent of its time.

   Shrink-wrapping spares a handler's fast path the frame that only its slow path needs, but the two
   paths share the dispatch code, and GCC copies only a few bytes in order to part them.

   x86 can jump through a table in one instruction, but GCC uses that only if it finds the load
   right before the jump, where it usually puts the arguments instead. */
#include "plugin/plugin.h"

namespace dovetail
{
namespace
{

/* In units of a jump's length, as GCC measures what it copies. */
constexpr int dispatch_size = 32;

int usual_copy_limit;

/* The load that gives a jump its target, if nothing else in the block uses what it loads. */
rtx_insn *target_load(rtx_insn *jump)
{
  rtx target = XEXP(XEXP(get_call_rtx_from(jump), 0), 0);
  if (!REG_P(target))
    return nullptr;
  for (rtx_insn *load = jump; load != BB_HEAD(BLOCK_FOR_INSN(jump));) {
    load = PREV_INSN(load);
    if (!NONDEBUG_INSN_P(load))
      continue;
    rtx set = PATTERN(load);
    if (!NONJUMP_INSN_P(load) || (RTX_FRAME_RELATED_P(load) && reg_set_p(target, load)))
      return nullptr;
    if (GET_CODE(set) == SET && rtx_equal_p(SET_DEST(set), target) && MEM_P(SET_SRC(set)))
      return load;
    if (reg_overlap_mentioned_p(target, set))
      return nullptr;
  }
  return nullptr;
}

/* Past the epilogue, only a constant table is sure not to be in the frame. */
bool can_sink(const rtx_insn *load, const rtx_insn *jump)
{
  rtx source = SET_SRC(PATTERN(load));
  return !side_effects_p(source) && !modified_between_p(source, load, jump) &&
         (MEM_READONLY_P(source) || !reg_set_between_p(stack_pointer_rtx, load, jump));
}

} // namespace

void allow_copying_dispatch()
{
  usual_copy_limit = param_max_grow_copy_bb_insns;
  if (optimize_function_for_speed_p(cfun) && !global_options_set.x_param_max_grow_copy_bb_insns)
    param_max_grow_copy_bb_insns = dispatch_size;
}

void restore_copy_limit()
{
  param_max_grow_copy_bb_insns = usual_copy_limit;
}

void sink_target_loads()
{
  if (!optimize || cfun->can_throw_non_call_exceptions || !startswith(DVT_PLUGIN_TRIPLE, "x86_64"))
    return;
  basic_block block = nullptr;
  FOR_EACH_BB_FN (block, cfun) {
    rtx_insn *jump = BB_END(block);
    rtx_insn *load = CALL_P(jump) && SIBLING_CALL_P(jump) ? target_load(jump) : nullptr;
    if (load && load != PREV_INSN(jump) && can_sink(load, jump)) {
      reorder_insns(load, load, PREV_INSN(jump));
      df_set_bb_dirty(block);
    }
  }
}

} // namespace dovetail
