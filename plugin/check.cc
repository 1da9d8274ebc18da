/* The last check, on the final RTL of every function. It relies on nothing that the planning
   stages decided, and turns any loss of the guarantee into an error:

   - A tripwire that is still there follows a marked call that became neither a jump nor a
     trampoline call.
   - A forwarder that still calls a function with tail calls would keep a frame each time that a
     chain passed through it. */
#include "plugin/forwarders.h"
#include "plugin/marks.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

void check_asm(const rtx_insn *instruction)
{
  rtx operands = extract_asm_operands(PATTERN(instruction));
  if (operands && is_tripwire(ASM_OPERANDS_TEMPLATE(operands)))
    refuse(ASM_OPERANDS_SOURCE_LOCATION(operands), "GCC has left it an ordinary call");
}

/* The function that CALL names, or null. A MIPS call goes through a register, and once it has been
   split the function is only a symbol elsewhere in its pattern. */
tree named_callee(const rtx_insn *call)
{
  if (tree callee = called_expression(call))
    return callee;
  subrtx_iterator::array_type array;
  FOR_EACH_SUBRTX (part, array, PATTERN(call), ALL)
    if (GET_CODE(*part) == SYMBOL_REF && SYMBOL_REF_DECL(*part) &&
        TREE_CODE(SYMBOL_REF_DECL(*part)) == FUNCTION_DECL)
      return SYMBOL_REF_DECL(*part);
  return NULL_TREE;
}

void check_forwarding(const rtx_insn *call)
{
  tree callee = named_callee(call);
  cgraph_node *node = callee && DECL_P(callee) ? cgraph_node::get(callee) : nullptr;
  if (!node || SIBLING_CALL_P(call))
    return;
  tree function = node->function_symbol()->decl;
  if (has_attribute(function, has_tail_calls))
    error_at(DECL_SOURCE_LOCATION(function),
             "cannot tail-call: %qD is entered through a thunk that keeps a frame, such as one "
             "for a covariant result",
             function);
}

} // namespace

void check_final_code()
{
  const bool forwards = is_forwarder(cfun->decl);
  for (rtx_insn *instruction = get_insns(); instruction; instruction = NEXT_INSN(instruction)) {
    const rtx_insn *first = without_delay_slots(instruction);
    if (NONJUMP_INSN_P(first))
      check_asm(first);
    else if (forwards && CALL_P(first))
      check_forwarding(first);
  }
}

} // namespace dovetail
