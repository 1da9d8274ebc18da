/* The landing's instructions, the stack layout behind them, and the code that reads both. All of
   this is ABI: objects built by different releases of the plugin meet in one chain. */
#include "plugin/landing.h"

#include "plugin/rewrite.h"

namespace dovetail
{
namespace
{

/* A four-byte instruction with room for a byte that has no effect. */
struct idle_instruction {
  uint32_t bits;
  unsigned payload_shift;
};

struct landing_form {
  const char *architecture; /* a prefix of the triple */
  unsigned alignment;       /* of return addresses, without a mode bit */
  unsigned offset;          /* from the return address */
  bool either_order;        /* big-endian programs have big-endian instructions */
  idle_instruction even;
  idle_instruction odd; /* for a second instruction set, whose return addresses are odd */
};

/* clang-format off */
constexpr landing_form forms[] = {
    {"x86_64",   1, 0, false, {0x00401f0f, 24}, {}},           /* nopl byte(%rax) */
    {"i686",     1, 0, false, {0x00401f0f, 24}, {}},
    {"arm-",     2, 0, false, {0xe33d0000, 0},  {0xe000, 16}}, /* teq sp, #byte; b over the byte */
    {"aarch64-", 4, 0, false, {0xd280001f, 5},  {}},           /* mov xzr, #byte */
    {"mips",     4, 0, true,  {0x34000000, 0},  {}},           /* ori $0, $0, byte */
    {"alpha",    4, 8, false, {0x23ff0000, 0},  {}},           /* lda $31, byte($31), after ldgp */
    {"riscv",    2, 0, false, {0x00000037, 12}, {}},           /* lui x0, byte */
};
/* clang-format on */

constexpr unsigned signature = 0xc0; /* the first payload; the second is this plus N */
constexpr unsigned most_span_bits = 31;
constexpr unsigned instruction_bytes = 4;
constexpr char landing_directive[] = ".4byte";

/* Kept free below the slot, and allowed for above the arguments. These cover the rounding of two
   allocas, and targets whose frame base leaves out the arguments that the callee spills. */
constexpr HOST_WIDE_INT margin_bytes = 32, slack_bytes = 320;

const landing_form *target_form()
{
  for (const landing_form &form : forms)
    if (startswith(DVT_PLUGIN_TRIPLE, form.architecture))
      return &form;
  return nullptr;
}

uint32_t encode(const idle_instruction &instruction, unsigned payload)
{
  return instruction.bits | payload << instruction.payload_shift;
}

const idle_instruction &current_instruction()
{
#ifdef TARGET_THUMB
  if (TARGET_THUMB)
    return target_form()->odd;
#endif
  return target_form()->even;
}

/* Returns N, or jumps to ABSENT. The second word is read only behind a matching first. */
tree read_landing(builder &code, tree address, const idle_instruction &instruction, tree absent)
{
  const landing_form &form = *target_form();
  tree type = uint32_type_node;
  const auto read = [&](unsigned offset) {
    return code.copy(type, builder::memory(type, address, form.offset + offset, form.alignment));
  };
  tree first = build_int_cst(type, encode(instruction, signature));
  code.jump_if(NE_EXPR, read(0), first, absent);
  /* Rotating leaves a small number only if the words differ in the payload alone. */
  tree span_bits = code.compute(BIT_XOR_EXPR, read(instruction_bytes), first);
  if (instruction.payload_shift)
    span_bits =
        code.compute(RROTATE_EXPR, span_bits, build_int_cst(type, instruction.payload_shift));
  code.jump_if(GT_EXPR, span_bits, build_int_cst(type, most_span_bits), absent);
  return span_bits;
}

tree read_any_landing(builder &code, tree return_address, tree absent)
{
  const landing_form &form = *target_form();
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

/* A call and its delay slot are one sequence. */
bool is_call_or_its_sequence(const rtx_insn *instruction)
{
  const auto *sequence =
      INSN_P(instruction) ? dyn_cast<rtx_sequence *>(PATTERN(instruction)) : nullptr;
  return CALL_P(sequence ? sequence->insn(0) : instruction);
}

} // namespace

bool can_land()
{
  /* A split stack has its own return addresses, and takes alloca's memory from the heap. */
  return target_form() && !flag_split_stack && (target_form()->either_order || !BYTES_BIG_ENDIAN);
}

const char *instruction_set(tree function)
{
  for (const char *name : {"mips16", "nomips16", "micromips", "nomicromips"})
    if (has_attribute(function, name))
      return name;
  return nullptr;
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
  const unsigned span_bits = ceil_log2(stack_bytes + slack_bytes);
  add_attribute(cfun->decl, has_landing, builder::constant(HOST_WIDE_INT_1 << span_bits));
  tree word_bytes = builder::constant(POINTER_SIZE_UNITS);
  tree top = code.allocate(word_bytes);
  tree slot = code.compute(BIT_AND_EXPR, code.compute(MINUS_EXPR, top, word_bytes),
                           builder::constant(-(HOST_WIDE_INT_1 << span_bits)));
  tree distance = code.compute(MINUS_EXPR, top, slot);
  code.allocate(code.compute(PLUS_EXPR, distance, builder::constant(margin_bytes)));
  tree place = slot_at(code, slot);
  TREE_THIS_VOLATILE(place) = true;
  code.add(gimple_build_assign(place, record));
  return span_bits;
}

void add_landing(builder &code, unsigned span_bits)
{
  const idle_instruction &instruction = current_instruction();
  char *text = xasprintf("%s %#x\n\t%s %#x", landing_directive, encode(instruction, signature),
                         landing_directive, encode(instruction, signature + span_bits));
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
  tree span = TREE_VALUE(lookup_attribute(has_landing, DECL_ATTRIBUTES(cfun->decl)));
  current_function_has_unbounded_dynamic_stack_size = false;
  current_function_dynamic_stack_size += tree_to_shwi(span) + slack_bytes;
}

/* Moves each landing up past whatever GCC has put between it and its call. */
void place_landings()
{
  for (rtx_insn *landing = get_insns(), *next = nullptr; landing; landing = next) {
    next = NEXT_INSN(landing);
    if (!is_landing(landing))
      continue;
    rtx_insn *call = PREV_INSN(landing);
    while (call && !is_call_or_its_sequence(call) && !BARRIER_P(call))
      call = PREV_INSN(call);
    if (!call || BARRIER_P(call))
      sorry_at(DECL_SOURCE_LOCATION(cfun->decl), "cannot build the trampoline with these options");
    else if (call != PREV_INSN(landing))
      reorder_insns_nobb(landing, landing, call);
  }
}

/* One pass would warn the program of our allocas. Where a call is followed by fixed instructions,
   the other would split them off or drop them. */
bool current_pass_disturbs_landing()
{
  if (!cfun || !current_pass || !has_attribute(cfun->decl, has_landing))
    return false;
  return !strcmp(current_pass->name, "walloca") ||
         (!strcmp(current_pass->name, "peephole2") && target_form()->offset);
}

} // namespace dovetail
