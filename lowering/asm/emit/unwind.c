/* Writing DWARF call frame information. Each function compares the row that should hold with the
   emitter's, and writes the directives that make up the difference. */
#include "lowering/asm/emit/unwind.h"

#include "lowering/asm/emit/expression.h"
#include "lowering/asm/emit/listing.h"
#include "lowering/asm/emit/protection.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

/* A register's column in the table. */
static int column_of(const struct lir_emitter *emitter, int number)
{
  return emitter->machine->dwarf_numbers[number];
}

static void apply(struct lir_expression *expression, enum lir_dwarf_operation operation,
                  int64_t constant)
{
  lir_expression_with(expression, DW_OP_consts, constant);
  lir_expression_add(expression, operation);
}

enum expression_rule {
  DW_CFA_def_cfa_expression = 0x0f, /* gives the CFA, and has no column */
  DW_CFA_expression = 0x10,         /* gives the address at which a register is saved */
  DW_CFA_val_expression = 0x16      /* gives a register's value */
};

/* No directive takes an expression, so the rule is given as bytes. COLUMN is below 128. */
static void say_expression(struct lir_emitter *emitter, enum expression_rule rule, int column,
                           const struct lir_expression *expression)
{
  const size_t start = emitter->out->length;
  dvt_emit(emitter, "\t.cfi_escape %d, ", rule);
  if (rule != DW_CFA_def_cfa_expression)
    dvt_emit(emitter, "%d, ", column);
  dvt_emit(emitter, "%d, ", expression->length);
  lir_expression_write(emitter, expression);
  dvt_listing_record(emitter, LIR_LINE_UNWIND, start);
}

static bool row_loads_cfa(const struct lir_emitter *emitter)
{
  return emitter->row.top_is_kept && lir_loads_cfa(emitter);
}

/* The address OFFSET bytes from the vfp, by way of the row's base. */
static struct lir_expression address_of(const struct lir_emitter *emitter, int64_t offset)
{
  struct lir_expression address = {0};
  lir_expression_register(&address, column_of(emitter, emitter->row.base),
                          offset - emitter->function->frame.cfa + emitter->row.sp_to_cfa);
  return address;
}

static void say_saved(struct lir_emitter *emitter, int column, int64_t offset)
{
  if (row_loads_cfa(emitter)) {
    const struct lir_expression address = address_of(emitter, offset);
    say_expression(emitter, DW_CFA_expression, column, &address);
  } else
    dvt_emit_cfi(emitter, "offset %d, %l", column, offset - emitter->function->frame.cfa);
}

/* Says of each of REGISTERS that it is in its slot, or that it no longer is. A float register that
   C does not preserve is left out: no handler of an exception can want it, and both libunwinds
   refuse a table that names one of x86's. */
static void say_registers(struct lir_emitter *emitter, lir_registers registers, bool are_saved)
{
  const struct dvt_machine *machine = emitter->machine;
  if (registers & machine->floats)
    registers &= ~machine->floats | dvt_unit_preserved(emitter->unit->c);
  for (; registers; registers &= registers - 1) {
    const int number = lir_first(registers);
    const bool is_split = machine->dwarf_splits_floats && machine->floats & lir_bit(number);
    for (int half = 0; half <= is_split; half++) {
      const int into = is_split && half != emitter->unit->target->big_endian ? 4 : 0;
      if (are_saved)
        say_saved(emitter, column_of(emitter, number) + half,
                  emitter->function->frame.saved_at[number] + into);
      else
        dvt_emit_cfi(emitter, "restore %d", column_of(emitter, number) + half);
    }
  }
}

/* Says afresh where the CFA is, and all that a function which lir_loads_cfa counts from it or from
   the row's base. */
static void say_cfa(struct lir_emitter *emitter)
{
  const struct lir_unwind_row *row = &emitter->row;
  if (row_loads_cfa(emitter)) {
    struct lir_expression top =
        address_of(emitter, lir_slot_offset(emitter, emitter->function->frame.kept_top));
    lir_expression_add(&top, DW_OP_deref);
    say_expression(emitter, DW_CFA_def_cfa_expression, 0, &top);
  } else
    dvt_emit_cfi(emitter, "def_cfa %d, %l", column_of(emitter, row->base), row->sp_to_cfa);
  if (!lir_loads_cfa(emitter))
    return;
  say_registers(emitter, row->saved, true);
  if (row->return_address.kind == LIR_SLOT)
    say_saved(emitter, emitter->machine->dwarf_return_address, row->return_address.constant);
}

static struct lir_operand at_offset(int64_t offset)
{
  return (struct lir_operand){LIR_SLOT, LIR_I64, LIR_SLOT_VFP, offset};
}

void dvt_unwind_begin(struct lir_emitter *emitter)
{
  const struct lir_frame *frame = &emitter->function->frame;
  const int64_t pushed = lir_pushed_by_call(emitter->machine);
  dvt_emit_line(emitter, ".cfi_startproc");
  emitter->row = (struct lir_unwind_row){.base = emitter->machine->stack_pointer,
                                         .sp_to_cfa = pushed,
                                         .return_address =
                                             pushed ? at_offset(frame->cfa - pushed) : lir_none()};
  if (emitter->function->convention->above_frame)
    say_saved(emitter, column_of(emitter, emitter->machine->frame_pointer),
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
  dvt_unwind_signed(emitter, framed && lir_signs_link(emitter));
  dvt_unwind_top(emitter, !is_first && frame->kept_top.kind != LIR_NONE);
  if (!is_first && frame->kept_return_address.kind != LIR_NONE)
    dvt_unwind_return_address(emitter, frame->kept_return_address);
  else if (lir_pushed_by_call(emitter->machine) || function->convention->above_frame)
    dvt_unwind_return_address(emitter, at_offset(frame->return_address));
}

void dvt_unwind_base(struct lir_emitter *emitter, int base, int64_t offset)
{
  const int64_t distance = emitter->function->frame.cfa - offset;
  const bool is_same_base = base == emitter->row.base;
  if (is_same_base && distance == emitter->row.sp_to_cfa)
    return;
  emitter->row.base = base;
  emitter->row.sp_to_cfa = distance;
  if (is_same_base && !row_loads_cfa(emitter))
    dvt_emit_cfi(emitter, "def_cfa_offset %l", distance);
  else
    say_cfa(emitter);
}

void dvt_unwind_sp(struct lir_emitter *emitter, int64_t sp)
{
  emitter->sp = sp;
  dvt_unwind_base(emitter, emitter->machine->stack_pointer, sp);
}

void dvt_unwind_saved(struct lir_emitter *emitter, lir_registers saved)
{
  if (saved == emitter->row.saved)
    return;
  say_registers(emitter, saved & ~emitter->row.saved, true);
  say_registers(emitter, emitter->row.saved & ~saved, false);
  emitter->row.saved = saved;
}

void dvt_unwind_signed(struct lir_emitter *emitter, bool is_signed)
{
  if (is_signed != emitter->row.return_is_signed)
    dvt_emit_cfi(emitter, "%s", emitter->machine->protection->signing_directive);
  emitter->row.return_is_signed = is_signed;
}

void dvt_unwind_return_address(struct lir_emitter *emitter, struct lir_operand place)
{
  const int column = emitter->machine->dwarf_return_address;
  if (place.kind != LIR_REGISTER)
    place = at_offset(lir_slot_offset(emitter, place));
  if (lir_same(place, emitter->row.return_address))
    return;
  if (place.kind == LIR_REGISTER)
    dvt_emit_cfi(emitter, "register %d, %d", column, column_of(emitter, (int)place.number));
  else
    say_saved(emitter, column, place.constant);
  emitter->row.return_address = place;
}

/* A variadic function's CFA ignores its extra arguments, so the caller's stack pointer is described
   as a saved register; unless the function lir_loads_cfa. */
void dvt_unwind_top(struct lir_emitter *emitter, bool is_kept)
{
  const int column = column_of(emitter, emitter->machine->stack_pointer);
  if (is_kept == emitter->row.top_is_kept)
    return;
  emitter->row.top_is_kept = is_kept;
  if (is_kept && !lir_loads_cfa(emitter))
    say_saved(emitter, column, lir_slot_offset(emitter, emitter->function->frame.kept_top));
  else
    dvt_emit_cfi(emitter, "restore %d", column);
  if (lir_loads_cfa(emitter))
    say_cfa(emitter);
}

void dvt_emit_row_after_push(struct lir_emitter *emitter, int64_t bytes)
{
  dvt_unwind_sp(emitter, emitter->sp - bytes);
}

void dvt_emit_row_after_call(struct lir_emitter *emitter, const struct lir_instruction *call)
{
  dvt_unwind_sp(emitter, emitter->sp + call->transfer->popped);
}

/* The caller's stack pointer, worked out as lower/variadic.c does. The CFA, which is the address of
   the lowest extra, is on the expression's stack to begin with. */
void dvt_unwind_extras(struct lir_emitter *emitter, struct lir_operand place)
{
  const struct lir_function *function = emitter->function;
  const enum dvt_variadic_style style = function->convention->variadic;
  const int64_t align = emitter->machine->stack_align, each = 8;
  struct lir_expression expression = {0};
  if (place.kind == LIR_REGISTER)
    lir_expression_register(&expression, column_of(emitter, (int)place.number), 0);
  else {
    lir_expression_add(&expression, DW_OP_dup);
    apply(&expression, DW_OP_plus, lir_slot_offset(emitter, place) - function->frame.cfa);
    lir_expression_add(&expression, DW_OP_deref);
  }
  if (style == DVT_VARIADIC_VECTOR)
    lir_expression_add(&expression, DW_OP_deref);
  if (style == DVT_VARIADIC_FLIPPED) {
    lir_expression_add(&expression, DW_OP_over);
    lir_expression_add(&expression, DW_OP_minus);
  } else
    apply(&expression, DW_OP_mul, each);
  apply(&expression, DW_OP_plus, (style == DVT_VARIADIC_COUNTED ? 0 : each) + align - 1);
  apply(&expression, DW_OP_and, -align);
  lir_expression_add(&expression, DW_OP_plus);
  say_expression(emitter, DW_CFA_val_expression,
                 column_of(emitter, emitter->machine->stack_pointer), &expression);
}

/* One row must serve the call instruction before it runs, and the return address that it leaves;
   and the stack pointer differs by what the callee pops. The link register tells them apart:
   CFA = sp + distance + (link == 0) * popped. */
void dvt_unwind_before_linking(struct lir_emitter *emitter, int64_t popped)
{
  struct lir_expression expression = {0};
  lir_expression_register(&expression, column_of(emitter, emitter->machine->link_register), 0);
  lir_expression_add(&expression, DW_OP_lit0);
  lir_expression_add(&expression, DW_OP_eq);
  apply(&expression, DW_OP_mul, popped);
  lir_expression_register(&expression, column_of(emitter, emitter->machine->stack_pointer),
                          emitter->row.sp_to_cfa - popped);
  lir_expression_add(&expression, DW_OP_plus);
  say_expression(emitter, DW_CFA_def_cfa_expression, 0, &expression);
}

void dvt_unwind_after_linking(struct lir_emitter *emitter, int64_t popped)
{
  emitter->sp += popped;
  emitter->row.sp_to_cfa -= popped;
  say_cfa(emitter);
}
