/* The code that emits a landing, the stack layout behind it, and the code that reads both. */
#include "plugin/trampoline/landing.h"

#include "lowering/trampoline.h"
#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

constexpr char landing_directive[] = ".4byte";

const dvt_landing_form *target_form()
{
  return dvt_landing_form_of(DVT_PLUGIN_TRIPLE);
}

const dvt_idle_instruction &current_instruction()
{
#ifdef TARGET_THUMB
  if (TARGET_THUMB)
    return target_form()->odd;
#endif
  return target_form()->even;
}

/* Returns N, or jumps to ABSENT. The second word is read only behind a matching first. */
tree read_landing(builder &code, tree address, const dvt_idle_instruction &instruction, tree absent)
{
  const dvt_landing_form &form = *target_form();
  tree type = uint32_type_node;
  const auto read = [&](unsigned offset) {
    return code.copy(type, builder::memory(type, address, form.offset + offset, form.alignment));
  };
  tree first = build_int_cst(type, dvt_landing_word(instruction, 0));
  code.jump_if(NE_EXPR, read(0), first, absent);
  /* Rotating leaves a small number only if the words differ in the payload alone. */
  tree span_bits = code.compute(BIT_XOR_EXPR, read(DVT_LANDING_INSTRUCTION_BYTES), first);
  if (instruction.payload_shift)
    span_bits =
        code.compute(RROTATE_EXPR, span_bits, build_int_cst(type, instruction.payload_shift));
  code.jump_if(GT_EXPR, span_bits, build_int_cst(type, DVT_LANDING_MAX_SPAN_BITS), absent);
  return span_bits;
}

tree read_any_landing(builder &code, tree return_address, tree absent)
{
  const dvt_landing_form &form = *target_form();
  tree bits = code.convert(builder::word(), return_address);
  code.jump_if(EQ_EXPR, bits, builder::constant(0), absent); /* the root of a coroutine */
  tree aligned =
      code.compute(BIT_AND_EXPR, bits, builder::constant(-HOST_WIDE_INT{form.alignment}));
  tree address = code.convert(ptr_type_node, aligned);
  if (!form.odd.bits)
    return read_landing(code, address, form.even, absent);

  tree span_bits = code.variable(uint32_type_node);
  tree odd = builder::new_label(), done = builder::new_label();
  code.jump_if(NE_EXPR, bits, aligned, odd);
  code.add(gimple_build_assign(span_bits, read_landing(code, address, form.even, absent)));
  code.add(gimple_build_goto(done));
  code.place(odd);
  code.add(gimple_build_assign(span_bits, read_landing(code, address, form.odd, absent)));
  code.place(done);
  return span_bits;
}

tree slot_at(builder &code, tree address)
{
  return builder::memory(ptr_type_node, code.convert(ptr_type_node, address), 0,
                         POINTER_SIZE_UNITS);
}

bool is_landing(const rtx_insn *instruction)
{
  if (!NONJUMP_INSN_P(instruction))
    return false;
  rtx operands = extract_asm_operands(PATTERN(instruction));
  return operands && startswith(ASM_OPERANDS_TEMPLATE(operands), landing_directive);
}

void report_no_landing()
{
  sorry_at(DECL_SOURCE_LOCATION(cfun->decl), "cannot build the trampoline with these options");
}

} // namespace

bool can_land()
{
  /* A split stack has its own return addresses, and takes alloca's memory from the heap. */
  return target_form() && !flag_split_stack && (target_form()->either_order || !BYTES_BIG_ENDIAN);
}

void allow_landing(tree function)
{
  /* MIPS's compressed instruction sets have no landing, and need none to call each other. */
  for (const char *name : {"nomips16", "nomicromips"})
    if (lookup_attribute_spec(get_identifier(name)))
      add_attribute(function, name);
}

/* Moves the stack pointer to just below a multiple of 2^N, whatever GCC put in the frame:

     | frame ... | top | unused | slot | margin | outgoing arguments |
                                ^ a multiple of 2^N                  ^ less than 2^N below it */
unsigned publish_record(builder &code, tree record, HOST_WIDE_INT stack_bytes)
{
  const unsigned span_bits = ceil_log2(stack_bytes + DVT_LANDING_SLACK_BYTES);
  add_attribute(cfun->decl, has_landing, builder::constant(HOST_WIDE_INT_1 << span_bits));
  tree word_bytes = builder::constant(POINTER_SIZE_UNITS);
  tree top = code.allocate(word_bytes);
  tree slot = code.compute(BIT_AND_EXPR, code.compute(MINUS_EXPR, top, word_bytes),
                           builder::constant(-(HOST_WIDE_INT_1 << span_bits)));
  tree distance = code.compute(MINUS_EXPR, top, slot);
  code.allocate(code.compute(PLUS_EXPR, distance, builder::constant(DVT_LANDING_MARGIN_BYTES)));
  tree place = slot_at(code, slot);
  TREE_THIS_VOLATILE(place) = true;
  code.add(gimple_build_assign(place, record));
  return span_bits;
}

void add_landing(builder &code, unsigned span_bits)
{
  const dvt_idle_instruction &instruction = current_instruction();
  char *text = xasprintf("%s %#x\n\t%s %#x", landing_directive, dvt_landing_word(instruction, 0),
                         landing_directive, dvt_landing_word(instruction, span_bits));
  code.add(build_asm(text, NULL_TREE, NULL_TREE, true));
  free(text);
}

tree find_record(builder &code, tree return_address, tree frame_base, tree absent)
{
  tree span_bits = read_any_landing(code, return_address, absent);
  tree span = code.compute(LSHIFT_EXPR, builder::constant(1), span_bits);
  tree mask = code.compute(MINUS_EXPR, span, builder::constant(1));
  tree below = code.compute(BIT_IOR_EXPR, code.convert(builder::word(), frame_base), mask);
  tree slot = code.compute(PLUS_EXPR, below, builder::constant(1));
  return code.copy(ptr_type_node, slot_at(code, slot));
}

/* In a frame that realigns the stack, __builtin_dwarf_cfa gives the aligned copy of the frame's
   top. The address of the incoming arguments is still the true one. */
void correct_frame_base()
{
  if (!stack_realign_drap)
    return;
  for (rtx_insn *instruction = get_insns(); instruction; instruction = NEXT_INSN(instruction))
    if (INSN_P(instruction))
      PATTERN(instruction) =
          replace_rtx(PATTERN(instruction), virtual_cfa_rtx, virtual_incoming_args_rtx);
}

/* Tells -Wstack-usage and -fstack-usage how much publish_record can allocate. */
void bound_stack_usage()
{
  if (!flag_stack_usage_info)
    return;
  tree span = attribute_value(cfun->decl, has_landing);
  current_function_has_unbounded_dynamic_stack_size = false;
  current_function_dynamic_stack_size += tree_to_shwi(span) + DVT_LANDING_SLACK_BYTES;
}

/* Expansion may copy the call's result by calling memcpy, and the landing would then follow that
   call. The step's own call is its only indirect one. */
void hoist_landings()
{
  rtx_insn *own_call = nullptr, *last_call = nullptr;
  for (rtx_insn *instruction = get_insns(), *next = nullptr; instruction; instruction = next) {
    next = NEXT_INSN(instruction);
    if (CALL_P(instruction)) {
      tree callee = called_expression(instruction);
      last_call = instruction;
      own_call = callee && !DECL_P(callee) ? instruction : own_call;
    } else if (is_landing(instruction)) {
      if (!own_call)
        report_no_landing();
      else if (own_call != last_call)
        reorder_insns(instruction, instruction, own_call);
      own_call = nullptr;
    }
  }
}

/* Moves each landing up past whatever GCC has put between it and its call. */
void place_landings()
{
  for (rtx_insn *landing = get_insns(), *next = nullptr; landing; landing = next) {
    next = NEXT_INSN(landing);
    if (!is_landing(landing))
      continue;
    rtx_insn *call = PREV_INSN(landing);
    while (call && !CALL_P(without_delay_slots(call)) && !BARRIER_P(call))
      call = PREV_INSN(call);
    if (!call || BARRIER_P(call))
      report_no_landing();
    else if (call != PREV_INSN(landing))
      reorder_insns_nobb(landing, landing, call);
  }
}

/* The pass walloca would warn the program of our allocas. Where a call is followed by fixed
   instructions, peephole2 would split those instructions off or drop them. */
bool current_pass_disturbs_landing()
{
  if (!cfun || !current_pass || !has_attribute(cfun->decl, has_landing))
    return false;
  return !strcmp(current_pass->name, "walloca") ||
         (!strcmp(current_pass->name, "peephole2") && target_form()->offset);
}

} // namespace dovetail
