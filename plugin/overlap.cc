/* Turns off GCC's check for overlapping argument slots while it expands our jumps.

   While it stores a jump's arguments, GCC watches for any access that might touch a slot already
   stored, and gives up if it sees one. It takes every address that it cannot follow for such an
   access, so whether a struct can be passed depends on how the target likes to copy that many
   bytes, which cannot be predicted. jump.cc has read all the arguments out of those slots by then,
   so the watch is not needed for our calls, and this file turns it off.

   GCC watches addresses made from crtl->args.internal_arg_pointer, and stores the arguments at
   that plus the size of the pretend arguments. Moving a constant from the second to the first
   leaves the sum as it was, in a form that GCC no longer recognises. */
#include "plugin/plugin.h"

namespace dovetail
{
namespace
{

constexpr HOST_WIDE_INT disguise_bytes = 256;

/* A target hook carries no data, so what it needs has to be kept here. */
bool (*target_allows_jump)(tree, tree);
bool disguised;

void set_disguise(bool wanted)
{
  if (wanted == disguised)
    return;
  disguised = wanted;
  const HOST_WIDE_INT bytes = wanted ? disguise_bytes : -disguise_bytes;
  crtl->args.pretend_args_size -= bytes;
  crtl->args.size -= bytes;
  /* At the end of expansion, a frame that realigns the stack gets a new pointer. */
  rtx &pointer = crtl->args.internal_arg_pointer;
  if (wanted || GET_CODE(pointer) == PLUS)
    pointer = plus_constant(Pmode, pointer, bytes);
}

bool passes_block(tree call)
{
  for (int i = 0; i < call_expr_nargs(call); i++) {
    tree type = TREE_TYPE(CALL_EXPR_ARG(call, i));
    if (!is_gimple_reg_type(type) || TYPE_MODE(type) == BLKmode)
      return true;
  }
  return false;
}

/* Expansion asks this of each sibling call just before it builds it, ours or not. */
bool prepare_jump(tree callee, tree call)
{
  set_disguise(false);
  const bool allowed = target_allows_jump(callee, call);
  set_disguise(allowed && CALL_EXPR_MUST_TAIL_CALL(call) && passes_block(call));
  return allowed;
}

} // namespace

void suspend_overlap_watch()
{
  target_allows_jump = targetm.function_ok_for_sibcall;
  targetm.function_ok_for_sibcall = prepare_jump;
}

void resume_overlap_watch()
{
  set_disguise(false);
  targetm.function_ok_for_sibcall = target_allows_jump;
}

} // namespace dovetail
