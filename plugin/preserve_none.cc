/* A preserve_none function saves no register but the frame pointer. Its first integer and pointer
   arguments come in registers that C functions do save, here called the extra registers, so an
   interpreter's state stays in place across its ordinary calls. The other arguments, and the
   result, go where C would put them if those first ones were absent. So does Clang.

   The convention is laid over the target's own in three places:

     arguments   the hooks that place an argument hand out the extra registers first
     callers     each call clobbers the registers that C would have preserved
     callees     the function's own ABI, which its prologue consults, preserves none of them */
#include "plugin/preserve_none.h"

#include "plugin/rewrite.h"
#include "plugin/versions.h"

namespace dovetail
{
namespace
{

constexpr char convention_name[] = "preserve_none";

/* Each target gives its extra registers, the narrowest argument that goes in one, and a place
 * in CUMULATIVE_ARGS to count those in use. */
#if defined GCC_AARCH64_H

bool target_has_convention()
{
  return true;
}

const std::vector<unsigned> extra_registers = {R20_REGNUM, R21_REGNUM, R22_REGNUM,
                                               R23_REGNUM, R24_REGNUM, R25_REGNUM,
                                               R26_REGNUM, R27_REGNUM, R28_REGNUM};

constexpr unsigned least_extra_bytes = 4;

/* Only va_start reads the size of the stack arguments, so its high bits are free. */
constexpr int count_unit = 1 << 26;

int &counter_of(CUMULATIVE_ARGS &state)
{
  return state.aapcs_stack_size;
}

#elif defined R15_REG && defined TARGET_64BIT_MS_ABI

bool target_has_convention()
{
  return TARGET_64BIT && ix86_abi == SYSV_ABI;
}

const std::vector<unsigned> extra_registers = {R12_REG, R13_REG, R14_REG, R15_REG};

constexpr unsigned least_extra_bytes = 1;

/* Only 32-bit code has fastcall. */
constexpr int count_unit = 1;

int &counter_of(CUMULATIVE_ARGS &state)
{
  return state.fastcall;
}

/* Where a frame that realigns the stack keeps its arguments' address. GCC might choose r13. */
#define DVT_REALIGNMENT_REGISTER BX_REG

#else

bool target_has_convention()
{
  return false;
}

const std::vector<unsigned> extra_registers;
constexpr unsigned least_extra_bytes = 1;
constexpr int count_unit = 1;

int &counter_of(CUMULATIVE_ARGS &)
{
  gcc_unreachable();
}

#endif

/* Target hooks carry no data, so what they need has to be kept here. */
bool is_installed;
gcc_target *stock; /* the target's own hooks */

/* The hooks that place an argument are not told the function's type. GCC asks how to promote each
   scalar argument just before it places it, though, and that hook is told. This is the type of the
   argument in hand, if it may go in an extra register. */
const_tree eligible_type;

predefined_function_abi own_abi;
std::vector<unsigned> unsaved_registers; /* of the current function */

bool has_convention(const_tree function_type)
{
  return is_installed && function_type && preserves_none(function_type);
}

machine_mode note_argument(const_tree type, machine_mode mode, int *is_unsigned,
                           const_tree function_type, int for_return)
{
  if (!for_return) {
    const bool is_word = type && !SCALAR_FLOAT_TYPE_P(type) && SCALAR_INT_MODE_P(mode) &&
                         known_ge(GET_MODE_SIZE(mode), least_extra_bytes) &&
                         known_le(GET_MODE_SIZE(mode), UNITS_PER_WORD);
    const bool is_eligible = is_word && has_convention(function_type) && !stdarg_p(function_type);
    eligible_type = is_eligible ? type : NULL_TREE;
  }
  return stock->calls.promote_function_mode(type, mode, is_unsigned, function_type, for_return);
}

CUMULATIVE_ARGS &unpacked(cumulative_args_t so_far)
{
  return *static_cast<CUMULATIVE_ARGS *>(so_far.p);
}

/* INVALID_REGNUM if the argument goes where C puts it. */
unsigned extra_register(cumulative_args_t so_far, const function_arg_info &argument)
{
  if (!eligible_type || argument.type != eligible_type)
    return INVALID_REGNUM;
  const size_t used = counter_of(unpacked(so_far)) / count_unit;
  return used < extra_registers.size() ? extra_registers[used] : INVALID_REGNUM;
}

rtx place_argument(cumulative_args_t so_far, const function_arg_info &argument)
{
  const unsigned number = extra_register(so_far, argument);
  return number == INVALID_REGNUM ? stock->calls.function_arg(so_far, argument)
                                  : gen_rtx_REG(argument.mode, number);
}

void pass_argument(cumulative_args_t so_far, const function_arg_info &argument)
{
  if (extra_register(so_far, argument) == INVALID_REGNUM)
    stock->calls.function_arg_advance(so_far, argument);
  else
    counter_of(unpacked(so_far)) += count_unit;
  eligible_type = NULL_TREE;
}

/* Without this, data-flow analysis would take the extra registers to hold nothing on entry. */
void add_live_on_entry(bitmap registers)
{
  stock->extra_live_on_entry(registers);
  if (has_convention(TREE_TYPE(cfun->decl)))
    for (const unsigned number : extra_registers)
      bitmap_set_bit(registers, static_cast<int>(number));
}

bool may_jump(tree callee, tree call)
{
  tree type = callee ? TREE_TYPE(callee) : TREE_TYPE(TREE_TYPE(CALL_EXPR_FN(call)));
  return (!has_convention(type) || has_convention(TREE_TYPE(cfun->decl))) &&
         stock->function_ok_for_sibcall(callee, call);
}

int compare_types(const_tree one, const_tree other)
{
  return has_convention(one) == has_convention(other) ? stock->comp_type_attributes(one, other) : 0;
}

/* A thunk in assembly would look for `this` where C puts it. */
bool can_write_thunk(const_tree thunk, HOST_WIDE_INT offset, HOST_WIDE_INT virtual_offset,
                     const_tree function)
{
  return !has_convention(TREE_TYPE(function)) &&
         stock->asm_out.can_output_mi_thunk(thunk, offset, virtual_offset, function);
}

#ifdef DVT_REALIGNMENT_REGISTER
rtx choose_realignment_register()
{
  rtx pointer = stock->calls.get_drap_rtx();
  if (pointer && has_convention(TREE_TYPE(cfun->decl)))
    SET_REGNO(crtl->drap_reg, DVT_REALIGNMENT_REGISTER);
  return pointer;
}
#endif

void install_hooks()
{
  stock = new gcc_target(targetm);
  targetm.calls.promote_function_mode = note_argument;
  targetm.calls.function_arg = targetm.calls.function_incoming_arg = place_argument;
  targetm.calls.function_arg_advance = pass_argument;
  targetm.extra_live_on_entry = add_live_on_entry;
  targetm.function_ok_for_sibcall = may_jump;
  targetm.comp_type_attributes = compare_types;
  targetm.asm_out.can_output_mi_thunk = can_write_thunk;
#ifdef DVT_REALIGNMENT_REGISTER
  targetm.calls.get_drap_rtx = choose_realignment_register;
#endif
  is_installed = true;
}

/* Whether C functions preserve some of the register, and preserve_none ones do not. */
bool is_given_up(unsigned number)
{
  return !fixed_regs[number] && number != HARD_FRAME_POINTER_REGNUM &&
         !default_function_abi.clobbers_full_reg_p(number);
}

void clobber_at(rtx_insn *call)
{
  for (unsigned number = 0; number < FIRST_PSEUDO_REGISTER; number++)
    if (is_given_up(number))
      clobber_reg(&CALL_INSN_FUNCTION_USAGE(call), gen_rtx_REG(word_mode, number));
}

/* Some targets' prologues ask the function's ABI, and others the table of call-used registers. */
void stop_saving()
{
  own_abi = *crtl->abi;
  crtl->abi = &own_abi;
  for (unsigned number = 0; number < FIRST_PSEUDO_REGISTER; number++)
    if (is_given_up(number)) {
      own_abi.add_full_reg_clobber(number);
      if (!this_target_hard_regs->x_call_used_regs[number])
        unsaved_registers.push_back(number);
      this_target_hard_regs->x_call_used_regs[number] = true;
    }
}

void check_usable(const_tree function_type)
{
  const location_t where = DECL_SOURCE_LOCATION(cfun->decl);
  if (lookup_attribute("ms_abi", TYPE_ATTRIBUTES(function_type)))
    error_at(where, "%qs and %qs attributes are not compatible", convention_name, "ms_abi");
  else if (flag_split_stack)
    error_at(where, "%qs cannot be used with %<-fsplit-stack%>", convention_name);
#ifdef ix86_cmodel
  /* In that model a call through the PLT takes the address of the GOT in r15. */
  if (ix86_cmodel == CM_LARGE_PIC)
    error_at(where, "%qs cannot be used with %<-mcmodel=large%> in position-independent code",
             convention_name);
#endif
  for (const unsigned number : extra_registers)
    if (fixed_regs[number])
      error_at(where, "%qs passes arguments in %qs, which this file reserves", convention_name,
               reg_names[number]);
}

tree find_convention_call(gimple_stmt_iterator *at, bool *is_done, walk_stmt_info *)
{
  auto *call = dyn_cast<gcall *>(gsi_stmt(*at));
  *is_done = call && has_convention(gimple_call_fntype(call));
  return *is_done ? gimple_call_fntype(call) : NULL_TREE;
}

} // namespace

bool preserves_none(const_tree function_type)
{
  return lookup_attribute(convention_name, TYPE_ATTRIBUTES(function_type));
}

void register_preserve_none()
{
  const attribute_spec attribute = {convention_name, 0,      0, false, true, true, true,
                                    nullptr,         nullptr};
  if (!target_has_convention())
    return;
  if (add_missing_attribute("gnu", attribute))
    install_hooks();
  add_missing_attribute("clang", attribute);
}

void keep_convention_from_lto()
{
  if (!is_installed)
    return;
  walk_stmt_info found = {};
  walk_gimple_seq(gimple_body(cfun->decl), find_convention_call, nullptr, &found);
  tree type = has_convention(TREE_TYPE(cfun->decl)) ? TREE_TYPE(cfun->decl) : found.callback_result;
  if (!type)
    return;
  check_usable(type);
  leave_lto();
}

void apply_convention()
{
  if (!is_installed)
    return;
  for (rtx_insn *instruction = get_insns(); instruction; instruction = NEXT_INSN(instruction)) {
    tree callee = CALL_P(instruction) ? called_expression(instruction) : NULL_TREE;
    if (callee && has_convention(TREE_TYPE(callee)) && !SIBLING_CALL_P(instruction))
      clobber_at(instruction);
  }
  if (has_convention(TREE_TYPE(cfun->decl)))
    stop_saving();
}

void finish_convention()
{
  for (const unsigned number : unsaved_registers)
    this_target_hard_regs->x_call_used_regs[number] = false;
  unsaved_registers.clear();
}

} // namespace dovetail
