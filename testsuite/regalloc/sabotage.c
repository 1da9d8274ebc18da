/* Breaks the allocator, the shuffle, the frame and shrink-wrapping in one way at a time, and sees
   that verify_passes refuses the result. The linker's --wrap puts the functions here between the
   library and its passes, so the library holds no code for this. */
#include "dovetail.h"
#include "lowering/asm/machine.h"
#include "lowering/asm/regalloc/shuffle.h"
#include "testsuite/lib/unit.h"

#include <stdlib.h>
#include <string.h>

enum fault {
  NO_FAULT,
  LOSE_A_SPILL,
  LOSE_A_RELOAD,
  SHARE_ONE_SLOT,
  SWAP_OPERANDS,
  WRONG_RESULT_REGISTER,
  IGNORE_CLOBBERS,
  LOSE_EDGE_MOVES,
  MOVE_HALF_A_DOUBLE,
  IGNORE_CYCLES,
  LOSE_AN_ARGUMENT,
  LOSE_THE_TARGET,
  LOSE_THE_RETURN_ADDRESS,
  SCRATCH_IN_AN_ARGUMENT,
  OVERLAP_SLOTS,
  SLOT_ON_AN_ARGUMENT,
  SAVE_TOO_FEW,
  LOSE_THE_PROLOGUE,
  FAULT_COUNT
};

static const struct {
  const char *name, *pass;
} faults[] = {
    [LOSE_A_SPILL] = {"a spill is not stored", "regalloc"},
    [LOSE_A_RELOAD] = {"a spill is not loaded", "regalloc"},
    [SHARE_ONE_SLOT] = {"all spills share a slot", "regalloc"},
    [SWAP_OPERANDS] = {"a subtraction's operands change places", "regalloc"},
    [WRONG_RESULT_REGISTER] = {"a result goes to another register", "regalloc"},
    [IGNORE_CLOBBERS] = {"calls are taken to clobber nothing", "regalloc"},
    [LOSE_EDGE_MOVES] = {"a loop's back edge has no shuffle", "regalloc"},
    [MOVE_HALF_A_DOUBLE] = {"half of a double is moved", "regalloc"},
    [IGNORE_CYCLES] = {"a tail call's moves are made as they come", "regalloc"},
    [LOSE_AN_ARGUMENT] = {"a tail call's last stack argument is not moved", "regalloc"},
    [LOSE_THE_TARGET] = {"a tail call's target is not moved", "regalloc"},
    [LOSE_THE_RETURN_ADDRESS] = {"the return address is not moved", "regalloc"},
    [SCRATCH_IN_AN_ARGUMENT] = {"an argument's register is used as scratch", "regalloc"},
    [OVERLAP_SLOTS] = {"two slots overlap", "frame"},
    [SLOT_ON_AN_ARGUMENT] = {"the spills lie where the arguments are", "frame"},
    [SAVE_TOO_FEW] = {"a preserved register is not saved", "frame"},
    [LOSE_THE_PROLOGUE] = {"a prologue is left out", "shrink-wrap"},
};

static enum fault fault;
static bool struck; /* the fault has found something to break */

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void __real_dvt_allocate_registers(struct lir_function *function);
void __wrap_dvt_allocate_registers(struct lir_function *function);
void __real_dvt_frame_lay_out(struct lir_function *function);
void __wrap_dvt_frame_lay_out(struct lir_function *function);
void __real_dvt_shrink_wrap(struct lir_function *function);
void __wrap_dvt_shrink_wrap(struct lir_function *function);
void __real_dvt_shuffle_emit(struct lir_function *function, struct lir_block *block,
                             const struct lir_shuffle *shuffle);
void __wrap_dvt_shuffle_emit(struct lir_function *function, struct lir_block *block,
                             const struct lir_shuffle *shuffle);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static bool is_spill(struct lir_operand operand)
{
  return operand.kind == LIR_SLOT && operand.number >= LIR_FIRST_FRAME_SLOT;
}

static void damage(const struct lir_function *function, struct lir_instruction *instruction)
{
  struct lir_operand *operands = instruction->operands;
  const bool is_move = instruction->op == LIR_MOVE;
  const bool subtracts = instruction->op == LIR_SUB && operands[0].kind == LIR_REGISTER &&
                         operands[1].kind == LIR_REGISTER && operands[2].kind == LIR_REGISTER;
  for (uint32_t i = 0; fault == SHARE_ONE_SLOT && i < instruction->operand_count; i++)
    if (is_spill(operands[i])) {
      struck |= operands[i].number != LIR_FIRST_FRAME_SLOT;
      operands[i].number = LIR_FIRST_FRAME_SLOT;
    }
  if (struck)
    return;
  struck = true;
  if (fault == LOSE_A_SPILL && is_move && is_spill(operands[0]))
    operands[0] = operands[1];
  else if (fault == LOSE_A_RELOAD && is_move && is_spill(operands[1]))
    operands[1] = operands[0];
  else if (fault == MOVE_HALF_A_DOUBLE && is_move && operands[0].type == LIR_F64)
    operands[0].type = operands[1].type = LIR_F32;
  else if (fault == SWAP_OPERANDS && subtracts) {
    const struct lir_operand first = operands[1];
    operands[1] = operands[2];
    operands[2] = first;
  } else if (fault == WRONG_RESULT_REGISTER && subtracts)
    operands[0].number =
        (uint32_t)lir_first(function->allocatable & ~lir_bit((int)operands[0].number));
  else
    struck = false;
}

static void set_clobbers(const struct lir_function *function, lir_registers clobbers)
{
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++)
      if (block->code.items[j].op == LIR_CALL) {
        block->code.items[j].transfer->clobbers = clobbers;
        struck = true;
      }
  }
}

void __wrap_dvt_allocate_registers(struct lir_function *function)
{
  if (fault == IGNORE_CLOBBERS)
    set_clobbers(function, 0);
  __real_dvt_allocate_registers(function);
  if (fault == IGNORE_CLOBBERS)
    set_clobbers(function, function->allocatable & ~function->preserved);
  for (uint32_t i = 0; i < function->blocks.count; i++)
    for (uint32_t j = 0; j < function->blocks.items[i]->code.count; j++)
      damage(function, &function->blocks.items[i]->code.items[j]);
}

static bool is_lost(const struct lir_block *block, const struct lir_shuffle *shuffle,
                    const struct lir_move *move)
{
  const bool is_tail = shuffle->tail && shuffle->tail->convention;
  if (lir_same(move->to, move->from))
    return false;
  if (fault == LOSE_EDGE_MOVES)
    return block->successors.count == 1 && block->successors.items[0].to->index <= block->index;
  return is_tail && ((fault == LOSE_THE_RETURN_ADDRESS && move->is_return_address) ||
                     (fault == LOSE_THE_TARGET && lir_same(move->to, shuffle->tail->callee)) ||
                     (fault == LOSE_AN_ARGUMENT && !struck && move->to.kind == LIR_SLOT &&
                      !move->is_return_address));
}

void __wrap_dvt_shuffle_emit(struct lir_function *function, struct lir_block *block,
                             const struct lir_shuffle *shuffle)
{
  struct lir_shuffle broken = *shuffle;
  broken.moves = DVT_ARRAY(function->arena, struct lir_move, shuffle->count);
  broken.count = 0;
  for (uint32_t i = 0; i < shuffle->count; i++)
    if (is_lost(block, shuffle, &shuffle->moves[i]))
      struck = true;
    else
      broken.moves[broken.count++] = shuffle->moves[i];

  if (fault == IGNORE_CYCLES && shuffle->tail) {
    broken.count = 1;
    for (uint32_t i = shuffle->count; i--;) {
      broken.moves = &shuffle->moves[i];
      __real_dvt_shuffle_emit(function, block, &broken);
    }
    struck = true;
    return;
  }
  __real_dvt_shuffle_emit(function, block, &broken);
  if (fault == SCRATCH_IN_AN_ARGUMENT && shuffle->tail && !struck) {
    const struct lir_operand first = shuffle->moves[0].to;
    dvt_lir_add(function, block, LIR_MOVE, 1, LIR_OPERANDS(first, lir_constant(first.type, 77)));
    struck = true;
  }
}

void __wrap_dvt_frame_lay_out(struct lir_function *function)
{
  __real_dvt_frame_lay_out(function);
  struct lir_frame *frame = &function->frame;
  struct lir_slot *slots = function->slots.items + LIR_FIRST_FRAME_SLOT;
  const uint32_t count = function->slots.count - LIR_FIRST_FRAME_SLOT;
  const lir_registers preserved = frame->saved & function->preserved;
  if (fault == OVERLAP_SLOTS && count > 1)
    slots[1].offset = slots[0].offset + (int64_t)slots[0].size - 4;
  else if (fault == SLOT_ON_AN_ARGUMENT && count)
    for (uint32_t i = 0; i < count; i++)
      slots[i].offset += frame->inbound - frame->areas[LIR_AREA_SPILLS].offset;
  else if (fault == SAVE_TOO_FEW && preserved)
    frame->saved &= ~lir_bit(lir_first(preserved));
  else
    return;
  struck = true;
}

void __wrap_dvt_shrink_wrap(struct lir_function *function)
{
  __real_dvt_shrink_wrap(function);
  for (uint32_t i = 0; fault == LOSE_THE_PROLOGUE && i < function->blocks.count; i++) {
    struck |= function->blocks.items[i]->has_prologue;
    function->blocks.items[i]->has_prologue = false;
  }
}

enum { WORDS = 40, MORE_WORDS = 48 };

/* Writes COUNT names after PREFIX, numbered from SHIFT and wrapping round at WORDS. */
static void write_list(FILE *text, const char *prefix, unsigned count, unsigned shift)
{
  for (unsigned i = 0; i < count; i++)
    fprintf(text, ", %s%u", prefix, (i + shift) % WORDS);
}

/* One function with more values than any target has registers, live across a call in a loop that
   permutes them, and then passed on in a larger tail call through a pointer. */
static char *write_program(size_t *length)
{
  char *bytes = NULL;
  FILE *text = open_memstream(&bytes, length);
  if (!text)
    exit(EXIT_FAILURE);
  fputs("sig wider(f64", text);
  for (unsigned i = 0; i < MORE_WORDS; i++)
    fputs(", i32", text);
  fputs(") -> i32\nextern func @more(i32) -> i32 cc \"c\"\n", text);
  fputs("export func @victim(ptr %next, f64 %real", text);
  write_list(text, "i32 %a", WORDS, 0);
  fputs(") -> i32 {\nstart:\n  jump again\nagain:\n", text);
  for (unsigned i = 0; i < WORDS; i++)
    fprintf(text, "  i32 %%a%u = sub %%a%u, %%a%u\n", i, i, (i + 7) % WORDS);
  fputs("  i32 %go = call @more(%a0)\n  br %go, turn, done\nturn:\n", text);
  fputs("  i32 %held = copy %a0\n  i32 %a0 = copy %a1\n  i32 %a1 = copy %held\n  jump again\n",
        text);
  fputs("done:\n  tail %next as wider(%real", text);
  write_list(text, "%a", MORE_WORDS, 1);
  fputs(")\n}\n", text);
  fclose(text);
  return bytes;
}

struct setting {
  const dvt_target *target;
  const char *convention, *shuffle;
};

/* Whether the program compiles with no fault, and is refused in the right words with one. */
static bool behaves(const struct setting *setting, const char *program, size_t length)
{
  dvt_context *ctx = dvt_context_new();
  dvt_options *options = dvt_options_new(ctx);
  dvt_options_set_backend(options, DVT_BACKEND_ASM);
  dvt_options_set_target(options, setting->target);
  dvt_options_set_convention(options, setting->convention);
  dvt_options_set_shuffle(options, setting->shuffle);
  dvt_options_set_verify_passes(options, true);
  struck = false;
  const dvt_code *code =
      dvt_module_compile(dvt_module_parse(ctx, "victim.dvt", program, length), options);
  const char *message = code ? "" : dvt_context_error_message(ctx, 0);
  char expected[80] = "";
  if (struck)
    snprintf(expected, sizeof expected,
             "internal error: after pass '%s', in @victim: ", faults[fault].pass);
  const bool is_right = struck ? strncmp(message, expected, strlen(expected)) == 0 : code != NULL;
  if (!is_right)
    printf("%s, %s, %s: %s\n", dvt_target_triple(setting->target), setting->convention,
           setting->shuffle, code ? "accepted" : message);
  dvt_context_release(ctx);
  return is_right;
}

static void try_sound_code(const dvt_target *target, const char *program, size_t length)
{
  static const char *const shuffles[] = {"optimal", "copy-args", "push-pop", "push-overlap"};
  dvt_context *ctx = dvt_context_new();
  bool all = true;
  for (const dvt_convention *convention = NULL;
       (convention = dvt_convention_next(ctx, target, convention));) {
    const char *name = dvt_convention_name(convention);
    /* C's cannot make a tail call that grows. */
    for (size_t i = 0; i < DVT_LENGTH(shuffles) && strcmp(name, "c") != 0; i++)
      all &= behaves(&(struct setting){target, name, shuffles[i]}, program, length);
  }
  CHECK(all, "%s: sound code passes under each convention and shuffle", dvt_target_triple(target));
  dvt_context_release(ctx);
}

int main(void)
{
  size_t length;
  char *program = write_program(&length);
  for (size_t i = 0; dvt_target_at(i); i++)
    try_sound_code(dvt_target_at(i), program, length);
  for (fault = NO_FAULT + 1; fault < FAULT_COUNT; fault++) {
    unsigned targets = 0, strikes = 0;
    bool all = true;
    for (; dvt_target_at(targets); targets++, strikes += struck)
      all &= behaves(&(struct setting){dvt_target_at(targets), "callee-pops", "optimal"}, program,
                     length);
    /* Only the two x86 targets have a return address on the stack. */
    CHECK(all && strikes == (fault == LOSE_THE_RETURN_ADDRESS ? 2 : targets),
          "caught on %u targets: %s", strikes, faults[fault].name);
  }
  free(program);
  return unit_status();
}
