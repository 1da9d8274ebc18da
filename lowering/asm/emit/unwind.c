#include "lowering/asm/emit/unwind.h"

#include "lowering/convention/convention.h"
#include "lowering/target.h"

static int dwarf(const struct lir_emitter *emitter, int number)
{
  return emitter->machine->dwarf_numbers[number];
}

static void say_saved(struct lir_emitter *emitter, int column, int64_t offset)
{
  dvt_emit(emitter, "\t.cfi_offset %d, %l\n", column, offset - emitter->function->frame.cfa);
}

static struct lir_operand at_offset(int64_t offset)
{
  return (struct lir_operand){LIR_SLOT, LIR_I64, LIR_SLOT_VFP, offset};
}

void dvt_unwind_begin(struct lir_emitter *emitter)
{
  const struct lir_frame *frame = &emitter->function->frame;
  const int64_t pushed = lir_pushed_by_call(emitter->machine);
  dvt_emit(emitter, "\t.cfi_startproc\n");
  emitter->row = (struct lir_unwind_row){
      .sp_to_cfa = pushed, .return_address = pushed ? at_offset(frame->cfa - pushed) : lir_none()};
  if (emitter->function->convention->above_frame)
    say_saved(emitter, dwarf(emitter, emitter->machine->frame_pointer),
              frame->return_address - emitter->machine->word);
  if (frame->extras.kind != LIR_NONE)
    dvt_unwind_extras(emitter, frame->extras);
}

void dvt_unwind_enter(struct lir_emitter *emitter, bool framed, bool is_first)
{
  const struct lir_function *function = emitter->function;
  const struct lir_frame *frame = &function->frame;
  dvt_unwind_sp(emitter, framed ? frame->stable_sp : 0);
  dvt_unwind_saved(emitter, framed ? frame->saved : 0);
  dvt_unwind_top(emitter, !is_first && frame->kept_top.kind != LIR_NONE);
  if (!is_first && frame->kept_return_address.kind != LIR_NONE)
    dvt_unwind_return_address(emitter, frame->kept_return_address);
  else if (lir_pushed_by_call(emitter->machine) || function->convention->above_frame)
    dvt_unwind_return_address(emitter, at_offset(frame->return_address));
}

void dvt_unwind_sp(struct lir_emitter *emitter, int64_t sp)
{
  const int64_t distance = emitter->function->frame.cfa - sp;
  if (distance != emitter->row.sp_to_cfa)
    dvt_emit(emitter, "\t.cfi_def_cfa_offset %l\n", distance);
  emitter->row.sp_to_cfa = distance;
  emitter->sp = sp;
}

void dvt_unwind_saved(struct lir_emitter *emitter, lir_registers saved)
{
  const struct dvt_machine *machine = emitter->machine;
  for (lir_registers rest = saved ^ emitter->row.saved; rest; rest &= rest - 1) {
    const int number = lir_first(rest);
    const bool is_split = machine->dwarf_splits_floats && machine->floats & lir_bit(number);
    for (int half = 0; half <= is_split; half++) {
      const int into = is_split && half != emitter->unit->target->big_endian ? 4 : 0;
      if (saved & lir_bit(number))
        say_saved(emitter, dwarf(emitter, number) + half,
                  emitter->function->frame.saved_at[number] + into);
      else
        dvt_emit(emitter, "\t.cfi_restore %d\n", dwarf(emitter, number) + half);
    }
  }
  emitter->row.saved = saved;
}

void dvt_unwind_return_address(struct lir_emitter *emitter, struct lir_operand place)
{
  const int column = emitter->machine->dwarf_return_address;
  if (place.kind != LIR_REGISTER)
    place = at_offset(lir_slot_offset(emitter, place));
  if (lir_same(place, emitter->row.return_address))
    return;
  if (place.kind == LIR_REGISTER)
    dvt_emit(emitter, "\t.cfi_register %d, %d\n", column, dwarf(emitter, (int)place.number));
  else
    say_saved(emitter, column, place.constant);
  emitter->row.return_address = place;
}

/* A variadic function's CFA ignores its extra arguments, so the caller's stack pointer is
   described as a saved register. */
void dvt_unwind_top(struct lir_emitter *emitter, bool is_kept)
{
  const int column = dwarf(emitter, emitter->machine->stack_pointer);
  if (is_kept && !emitter->row.top_is_kept)
    say_saved(emitter, column, lir_slot_offset(emitter, emitter->function->frame.kept_top));
  else if (!is_kept && emitter->row.top_is_kept)
    dvt_emit(emitter, "\t.cfi_restore %d\n", column);
  emitter->row.top_is_kept = is_kept;
}

void dvt_emit_row_after_call(struct lir_emitter *emitter, const struct lir_instruction *call)
{
  dvt_unwind_sp(emitter, emitter->sp + call->transfer->popped);
}

/* DWARF's codes. */
enum { DEF_CFA_EXPRESSION = 0x0f, VAL_EXPRESSION = 0x16 };
enum { DEREF = 0x06, CONSTS = 0x11, DUP = 0x12, OVER = 0x14, AND = 0x1a, MINUS = 0x1c, MUL = 0x1e };
enum { PLUS = 0x22, EQ = 0x29, LIT0 = 0x30, BREG0 = 0x70, BREGX = 0x92 };

struct expression {
  uint8_t bytes[40];
  unsigned length;
};

static void put(struct expression *expression, int byte)
{
  expression->bytes[expression->length++] = (uint8_t)byte;
}

/* It serves for a value that is read as unsigned too. */
static void put_signed(struct expression *expression, int64_t value)
{
  for (; value >= 64 || value < -64; value = (value - (value & 127)) / 128)
    put(expression, (int)(value & 127) | 0x80);
  put(expression, (int)(value & 127));
}

static void apply(struct expression *expression, int operation, int64_t constant)
{
  put(expression, CONSTS);
  put_signed(expression, constant);
  put(expression, operation);
}

static void say_bytes(struct lir_emitter *emitter, const struct expression *expression)
{
  dvt_emit(emitter, ", %d", expression->length);
  for (unsigned i = 0; i < expression->length; i++)
    dvt_emit(emitter, ", %d", expression->bytes[i]);
  dvt_emit(emitter, "\n");
}

/* The caller's stack pointer, worked out as lower/variadic.c does. The CFA, which is the address of
   the lowest extra, is on the expression's stack to begin with. */
void dvt_unwind_extras(struct lir_emitter *emitter, struct lir_operand place)
{
  const struct lir_function *function = emitter->function;
  const enum dvt_variadic_style style = function->convention->variadic;
  const int64_t align = emitter->machine->stack_align, each = 8;
  struct expression expression = {0};
  if (place.kind == LIR_REGISTER) {
    put(&expression, BREGX);
    put_signed(&expression, dwarf(emitter, (int)place.number));
    put(&expression, 0);
  } else {
    put(&expression, DUP);
    apply(&expression, PLUS, lir_slot_offset(emitter, place) - function->frame.cfa);
    put(&expression, DEREF);
  }
  if (style == DVT_VARIADIC_VECTOR)
    put(&expression, DEREF);
  if (style == DVT_VARIADIC_FLIPPED) {
    put(&expression, OVER);
    put(&expression, MINUS);
  } else
    apply(&expression, MUL, each);
  apply(&expression, PLUS, (style == DVT_VARIADIC_COUNTED ? 0 : each) + align - 1);
  apply(&expression, AND, -align);
  put(&expression, PLUS);
  dvt_emit(emitter, "\t.cfi_escape %d, %d", VAL_EXPRESSION,
           dwarf(emitter, emitter->machine->stack_pointer));
  say_bytes(emitter, &expression);
}

/* One row must serve the call instruction before it runs, and the return address that it leaves;
   and the stack pointer differs by what the callee pops. The link register tells them apart:
   CFA = sp + distance + (link == 0) * popped. */
void dvt_unwind_before_linking(struct lir_emitter *emitter, int64_t popped)
{
  struct expression expression = {
      {(uint8_t)(BREG0 + dwarf(emitter, emitter->machine->link_register)), 0, LIT0, EQ, CONSTS}, 5};
  put_signed(&expression, popped);
  expression.bytes[expression.length++] = MUL;
  expression.bytes[expression.length++] =
      (uint8_t)(BREG0 + dwarf(emitter, emitter->machine->stack_pointer));
  put_signed(&expression, emitter->row.sp_to_cfa - popped);
  expression.bytes[expression.length++] = PLUS;

  dvt_emit(emitter, "\t.cfi_escape %d", DEF_CFA_EXPRESSION);
  say_bytes(emitter, &expression);
}

void dvt_unwind_after_linking(struct lir_emitter *emitter, int64_t popped)
{
  emitter->sp += popped;
  emitter->row.sp_to_cfa -= popped;
  dvt_emit(emitter, "\t.cfi_def_cfa %d, %l\n", dwarf(emitter, emitter->machine->stack_pointer),
           emitter->row.sp_to_cfa);
}
