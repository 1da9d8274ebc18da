/* The checker runs the reference code and the allocated code side by side, by forward abstract
   interpretation on the symbolic machine of cells.h.

   The allocator may add, drop and reorder moves, and nothing else. So between two other
   instructions the reference's moves change the values, and the allocated moves change the
   registers and the stack. Then each operand's location must hold what its value does:

     reference         allocated          afterwards
     v2 = move v1                         v2 and v1 hold symbol A, as rdi did already
                       rax = move rdi     so does rax
     v3 = neg v2       rax = neg rax      rax held v2's symbol, as it must; v3 and rax now hold B

   The return address and each saved register's contents on entry are values too, which every tail
   call and return uses. Blocks are visited again until what is known at their starts is stable.
   Knowledge only shrinks, so a fault that is seen on the way is a real one. */
#include "lowering/asm/regalloc/check.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/passes/print.h"
#include "lowering/asm/regalloc/allocate.h"
#include "lowering/asm/regalloc/cells.h"
#include "lowering/convention/convention.h"

#include <inttypes.h>
#include <stdlib.h>

/* A loop that rotates N equal values needs N sweeps to tell them all apart. The limit keeps the
   time linear, at the risk of missing a fault in such a loop. */
enum { MOST_SWEEPS = 24 };
enum { CELL = 4 };

/* What was stored in a cell for a callee to find. */
struct stored_argument {
  uint32_t cell, symbol;
};

struct block_facts {
  struct lir_partition known;
  bool reached, pending;
  bool framed; /* on the edges that come in */
};

struct checker {
  const struct lir_function *function;
  const struct dvt_machine *machine;
  const struct lir_reference *reference;
  enum lir_check_stage stage;
  struct dvt_arena *arena;
  struct lir_cells cells;
  struct block_facts *facts; /* by block */
  /* The registers whose contents on entry are followed. The stack pointer stands for a return
     address that is on the stack. */
  lir_registers followed;
  const char *fault;

  const struct lir_block *block;
  const struct lir_instruction *instruction; /* of the reference, or NULL */
  bool framed;
  int constants_added; /* since the flags were set; making a constant may change them */
  int64_t lowered;     /* how far the stack pointer is below its stable place */
  DVT_VECTOR(struct stored_argument) stored;
  DVT_VECTOR(uint32_t) list;
};

/* BLOCK as it was; or NULL if it has been put on an edge since. */
static const struct lir_block *original_of(const struct checker *checker,
                                           const struct lir_block *block)
{
  const struct lir_reference *reference = checker->reference;
  const uint32_t label = block->label - reference->first_label;
  return label < reference->label_count && reference->by_label[label]
             ? &reference->blocks[reference->by_label[label] - 1]
             : NULL;
}

/* Keeps the first fault, and says where it is. */
DVT_PRINTF(2, 3) static void fail(struct checker *checker, const char *format, ...)
{
  if (checker->fault)
    return;
  struct dvt_text text = {.arena = checker->function->arena};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&text, format, arguments);
  va_end(arguments);
  if (checker->instruction && checker->instruction->operand_count <= 8) {
    dvt_text_add(&text, ", at `");
    dvt_lir_print_instruction(&text, checker->function, checker->instruction);
    dvt_text_add_char(&text, '`');
  }
  if (checker->block) {
    dvt_text_add(&text, " in block ");
    dvt_lir_write_label(&text, checker->block->label, checker->block->name);
  }
  checker->fault = text.bytes;
}

static const char *name_of(const struct checker *checker, struct lir_operand operand)
{
  struct dvt_text text = {.arena = checker->arena};
  dvt_lir_print_operand(&text, checker->function, operand);
  return text.bytes;
}

/* Operands as cells. */

static uint32_t cell_count(struct lir_operand operand)
{
  return lir_size(operand.type) / CELL;
}

static uint32_t stack_cell(struct checker *checker, uint32_t slot, int64_t offset)
{
  const struct lir_function *function = checker->function;
  if (slot == LIR_SLOT_SP)
    offset -= checker->lowered;
  if (checker->stage != LIR_CHECK_REGISTERS) {
    offset += slot == LIR_SLOT_SP ? function->frame.stable_sp : function->slots.items[slot].offset;
    slot = LIR_SLOT_VFP;
  }
  return dvt_cells_find(&checker->cells, (struct lir_cell_key){LIR_SLOT, slot, offset & -CELL});
}

/* HALF is 1 for the second four bytes of an operand that has eight. */
static uint32_t cell_of(struct checker *checker, struct lir_operand operand, uint32_t half)
{
  struct lir_cell_key key = {operand.kind, operand.number * 2 + half, operand.constant};
  if (operand.kind == LIR_VALUE)
    return 2 * operand.number + half;
  if (operand.kind == LIR_REGISTER)
    return checker->cells.first_register + 2 * operand.number + half;
  if (operand.kind == LIR_SLOT)
    return stack_cell(checker, operand.number, operand.constant + (int64_t)half * CELL);
  if (operand.kind == LIR_CONSTANT)
    key =
        (struct lir_cell_key){LIR_CONSTANT, 0, (uint32_t)((uint64_t)operand.constant >> half * 32)};
  return dvt_cells_find(&checker->cells, key);
}

/* The symbols of an operand. */
struct contents {
  uint32_t symbols[2], count;
};

static struct contents load(struct checker *checker, struct lir_operand operand)
{
  struct contents contents = {.count = cell_count(operand)};
  for (uint32_t half = 0; half < contents.count; half++)
    contents.symbols[half] = dvt_cells_read(&checker->cells, cell_of(checker, operand, half));
  return contents;
}

static void store(struct checker *checker, struct lir_operand operand, struct contents contents)
{
  for (uint32_t half = 0; half < contents.count; half++)
    dvt_cells_write(&checker->cells, cell_of(checker, operand, half), contents.symbols[half]);
  if (contents.count == 1 && operand.kind != LIR_SLOT)
    lir_forget_cell(&checker->cells, cell_of(checker, operand, 1));
}

static void copy(struct checker *checker, struct lir_operand to, struct lir_operand from)
{
  store(checker, to, load(checker, from));
}

static void forget(struct checker *checker, struct lir_operand operand)
{
  for (uint32_t half = 0; half < 2; half++)
    lir_forget_cell(&checker->cells, cell_of(checker, operand, half));
}

static bool holds(struct checker *checker, struct lir_operand location, struct lir_operand value)
{
  const struct contents wanted = load(checker, value);
  const struct contents found = load(checker, lir_as(value.type, location));
  return wanted.symbols[0] == found.symbols[0] && wanted.symbols[1] == found.symbols[1];
}

/* The value that register NUMBER had on entry. */
static struct lir_operand entry_value(const struct checker *checker, int number)
{
  return (struct lir_operand){LIR_VALUE, lir_whole_register(checker->machine, number).type,
                              checker->reference->value_count + (uint32_t)number, 0};
}

static struct lir_operand in_frame(enum lir_type type, int64_t offset)
{
  return (struct lir_operand){LIR_SLOT, type, LIR_SLOT_VFP, offset};
}

/* What any allocated instruction must respect. */

static void need_frame(struct checker *checker, const char *what)
{
  if (!checker->framed)
    fail(checker, "%s with no frame", what);
}

static void change_registers(struct checker *checker, lir_registers changed)
{
  const struct lir_function *function = checker->function;
  const lir_registers unsaved =
      changed & function->preserved & ~(checker->framed ? function->frame.saved : 0);
  if (unsaved && checker->stage != LIR_CHECK_REGISTERS)
    fail(checker, "the preserved register %s is changed without being saved",
         checker->machine->register_names[lir_first(unsaved)]);
  for (; changed; changed &= changed - 1)
    forget(checker, lir_register(LIR_I64, lir_first(changed)));
}

static void check_location(struct checker *checker, struct lir_operand location)
{
  const struct lir_function *function = checker->function;
  if (location.kind == LIR_VALUE)
    fail(checker, "%s has no location", name_of(checker, location));
  else if (location.kind == LIR_REGISTER &&
           !(lir_bit((int)location.number) & checker->machine->allocatable &
             lir_class(checker->machine, location.type)))
    fail(checker, "%s is not a register for its type", name_of(checker, location));
  else if (location.kind == LIR_SLOT_ADDRESS && location.number != LIR_SLOT_VFP)
    need_frame(checker, "a slot is used");
  else if (location.kind == LIR_SLOT && location.number >= LIR_FIRST_FRAME_SLOT) {
    need_frame(checker, "a slot is used");
    if (location.constant < 0 || (uint64_t)location.constant + lir_size(location.type) >
                                     function->slots.items[location.number].size)
      fail(checker, "%s reaches outside its slot", name_of(checker, location));
  }
}

static void define(struct checker *checker, struct lir_operand location, struct contents contents)
{
  check_location(checker, location);
  if (location.kind == LIR_REGISTER)
    change_registers(checker, lir_bit((int)location.number));
  store(checker, location, contents);
}

/* Moves. */

static void run_reference_move(struct checker *checker, const struct lir_instruction *move)
{
  checker->constants_added -= move->operands[1].kind == LIR_CONSTANT;
  copy(checker, move->operands[0], lir_as(move->operands[0].type, move->operands[1]));
}

static void run_allocated_move(struct checker *checker, const struct lir_instruction *move)
{
  const struct lir_operand *operands = move->operands;
  const enum lir_type type = operands[operands[0].kind == LIR_SLOT].type;
  const struct lir_operand to = lir_as(type, operands[0]), from = lir_as(type, operands[1]);
  if (lir_same(to, from))
    return;
  check_location(checker, from);
  if (to.kind == LIR_SLOT && from.kind != LIR_REGISTER && from.kind != LIR_CONSTANT)
    fail(checker, "a move to %s needs a register", name_of(checker, to));
  checker->constants_added += from.kind == LIR_CONSTANT;
  const struct contents moved = load(checker, from);
  if (move->op == LIR_EXCHANGE)
    define(checker, from, load(checker, to));
  define(checker, to, moved);
}

static bool is_move(const struct checker *checker, const struct lir_instruction *instruction)
{
  return instruction->op == LIR_MOVE || instruction->op == LIR_EXCHANGE ||
         lir_is_constant(checker->machine, instruction);
}

static void run_parallel_copy(struct checker *checker, const struct lir_instruction *jump)
{
  const uint32_t count = jump->def_count;
  struct contents *sources = DVT_ARRAY(checker->arena, struct contents, count);
  for (uint32_t i = 0; i < count; i++)
    sources[i] = load(checker, lir_as(jump->operands[i].type, jump->operands[count + i]));
  for (uint32_t i = 0; i < count; i++)
    store(checker, jump->operands[i], sources[i]);
}

/* Ordinary instructions. */

static bool matches(struct checker *checker, struct lir_operand wanted, struct lir_operand given)
{
  if (wanted.kind != LIR_VALUE)
    return lir_same(wanted, given);
  if (given.kind == LIR_REGISTER)
    return given.constant == wanted.constant && holds(checker, given, wanted);
  return given.kind == LIR_SLOT && holds(checker, given, wanted);
}

static lir_registers register_of(struct lir_operand operand)
{
  return operand.kind == LIR_REGISTER ? lir_bit((int)operand.number) : 0;
}

static void check_constraints(struct checker *checker, const struct lir_instruction *wanted,
                              const struct lir_instruction *given,
                              const struct lir_constraints *constraints)
{
  const struct lir_operand *operands = given->operands;
  const lir_registers result = given->def_count ? register_of(operands[0]) : 0;
  const bool in_place = given->def_count && operands[0].kind == LIR_SLOT;
  const bool shares_first = constraints->tie == LIR_TIED && !(constraints->early_clobbered & 2) &&
                            result == register_of(operands[1]);
  bool fits = !in_place || (constraints->updates_memory && lir_same(operands[0], operands[1]));
  lir_registers named = 0;
  unsigned in_memory = 0;
  for (uint32_t i = 0; i < given->operand_count; i++) {
    const lir_registers reg = register_of(operands[i]);
    if (i >= wanted->operand_count)
      fits &= !(reg & (named | constraints->clobbers));
    else if (wanted->operands[i].kind != LIR_VALUE)
      continue;
    else if (!reg && i >= given->def_count)
      fits &= !in_memory++ && (in_place || constraints->may_be_memory >> i & 1);
    check_location(checker, operands[i]);
    named |= reg;
    fits &= !(constraints->bytes >> i & 1 && reg & ~checker->machine->byte_registers) &&
            !(constraints->unclobbered >> i & 1 && reg & constraints->clobbers) &&
            !(constraints->early_clobbered >> i & 1 && reg & result && !shares_first);
  }
  if (!fits || given->operand_count !=
                   wanted->operand_count + constraints->temporaries + constraints->scratch_slot)
    fail(checker, "the locations of the operands break the machine's constraints");
}

static bool is_in_slot(const struct lir_instruction *access)
{
  return access->operands[1].kind == LIR_SLOT_ADDRESS && access->operands[2].kind == LIR_NONE;
}

/* A store to a known place may overwrite a spill, move the return address, or pass an argument. */
static void run_store(struct checker *checker, const struct lir_instruction *wanted)
{
  const struct lir_operand value = wanted->operands[0], address = wanted->operands[1];
  const bool is_whole = wanted->width == lir_size(value.type) && address.constant % CELL == 0;
  if (is_whole)
    copy(checker, lir_content(address, value.type), value);
  for (int64_t at = address.constant & -CELL; at < address.constant + wanted->width; at += CELL) {
    const uint32_t cell = stack_cell(checker, address.number, at);
    if (!is_whole)
      lir_forget_cell(&checker->cells, cell);
    if (address.number < LIR_FIRST_FRAME_SLOT)
      DVT_PUSH(checker->arena, checker->stored,
               (struct stored_argument){cell, dvt_cells_read(&checker->cells, cell)});
  }
}

static void run_instruction(struct checker *checker, struct lir_instruction wanted,
                            const struct lir_instruction *given)
{
  struct lir_operand commuted[3];
  if (lir_is_commutative(wanted.op) && wanted.operands[2].kind == LIR_VALUE &&
      !(matches(checker, wanted.operands[1], given->operands[1]) &&
        matches(checker, wanted.operands[2], given->operands[2]))) {
    commuted[0] = wanted.operands[0];
    commuted[1] = wanted.operands[2];
    commuted[2] = wanted.operands[1];
    wanted.operands = commuted;
  }
  const struct lir_operand *operands = wanted.operands;
  for (uint32_t i = wanted.def_count; i < wanted.operand_count; i++) {
    if (!matches(checker, operands[i], given->operands[i]))
      fail(checker, "%s does not hold %s", name_of(checker, given->operands[i]),
           name_of(checker, operands[i]));
    if (operands[i].kind == LIR_SLOT_ADDRESS)
      check_location(checker, operands[i]);
  }
  if (checker->constants_added > 0 && (wanted.op == LIR_ADD_HIGH || wanted.op == LIR_SUB_HIGH ||
                                       (wanted.op >= LIR_SET && lir_reads_flags(wanted.condition))))
    fail(checker, "a constant is made while the flags are live");
  if (lir_sets_flags(&wanted))
    checker->constants_added = 0;
  struct lir_constraints constraints;
  dvt_lir_constrain(checker->machine, &wanted, &constraints);
  check_constraints(checker, &wanted, given, &constraints);
  lir_registers changed = constraints.clobbers;
  for (uint32_t i = wanted.operand_count; i < given->operand_count; i++)
    if (given->operands[i].kind == LIR_SLOT)
      forget(checker, given->operands[i]);
    else
      changed |= register_of(given->operands[i]);
  change_registers(checker, changed);

  for (uint32_t i = 0; i < wanted.def_count; i++) {
    forget(checker, operands[i]);
    if (wanted.op == LIR_LOAD && is_in_slot(&wanted) && operands[1].number == LIR_SLOT_VFP &&
        wanted.width == lir_size(operands[0].type) && operands[1].constant % CELL == 0)
      copy(checker, operands[0], lir_content(operands[1], operands[0].type));
    /* A narrow result sets the whole of its register, which selection may count on. */
    const enum lir_type type = given->operands[i].kind == LIR_REGISTER
                                   ? checker->reference->values[operands[i].number].type
                                   : operands[i].type;
    define(checker, given->operands[i], load(checker, lir_as(type, operands[i])));
  }
  if (wanted.op == LIR_STORE && is_in_slot(&wanted))
    run_store(checker, &wanted);
  if (wanted.op == LIR_LOWER_STACK)
    checker->lowered += operands[0].constant;
}

/* Entries, calls and exits. */

static void save_or_restore(struct checker *checker, bool saves)
{
  const struct lir_frame *frame = &checker->function->frame;
  for (lir_registers rest = frame->saved; rest; rest &= rest - 1) {
    const struct lir_operand reg = lir_whole_register(checker->machine, lir_first(rest));
    const struct lir_operand slot = in_frame(reg.type, frame->saved_at[reg.number]);
    copy(checker, saves ? slot : reg, saves ? reg : slot);
  }
  checker->framed = saves;
}

static void receive(struct checker *checker, const struct lir_instruction *wanted)
{
  for (uint32_t i = 0; i < wanted->def_count; i++)
    copy(checker, wanted->operands[i],
         lir_as(wanted->operands[i].type, wanted->transfer->places[i]));
}

static void check_arguments(struct checker *checker, const struct lir_instruction *wanted)
{
  const struct lir_transfer *transfer = wanted->transfer;
  for (uint32_t i = wanted->def_count; i < wanted->operand_count; i++)
    if (transfer->return_address_operand != i + 1 &&
        !holds(checker, transfer->places[i], wanted->operands[i]))
      fail(checker, "%s does not hold %s (%s)", name_of(checker, transfer->places[i]),
           name_of(checker, wanted->operands[i]),
           transfer->carries[i] ? transfer->carries[i] : "an operand");

  /* Only the last store to a cell counts, so a cell is forgotten once it has been checked. */
  for (uint32_t i = checker->stored.count; i--;) {
    const struct stored_argument *stored = &checker->stored.items[i];
    struct lir_cell *cell = &checker->cells.cells.items[stored->cell];
    if (cell->visit == checker->cells.visit && cell->symbol != stored->symbol)
      fail(checker, "an argument that was stored on the stack has been overwritten");
    cell->visit = 0;
  }
  checker->stored.count = 0;
}

static void run_call(struct checker *checker, const struct lir_instruction *wanted)
{
  need_frame(checker, "a call is made");
  check_arguments(checker, wanted);
  change_registers(checker, wanted->transfer->clobbers | lir_bit(checker->machine->link_register));
  checker->lowered = 0;
  receive(checker, wanted);
}

static void check_exit(struct checker *checker, const struct lir_instruction *wanted)
{
  const struct lir_function *function = checker->function;
  const struct dvt_machine *machine = checker->machine;
  const struct lir_operand exit_sp = wanted->transfer->exit_sp;
  if (checker->framed)
    save_or_restore(checker, false);
  for (lir_registers rest = checker->followed; rest; rest &= rest - 1) {
    const int number = lir_first(rest);
    struct lir_operand location = lir_whole_register(machine, number);
    if (number == machine->stack_pointer) {
      /* A variadic function stores its return address through a pointer. */
      if (exit_sp.kind != LIR_SLOT_ADDRESS)
        continue;
      location =
          in_frame(location.type, function->convention->above_frame ? function->frame.return_address
                                                                    : exit_sp.constant);
    }
    if (!holds(checker, location, entry_value(checker, number)))
      fail(checker, "%s does not hold %s", name_of(checker, location),
           function->preserved & lir_bit(number) ? "what it must preserve" : "the return address");
  }
  check_arguments(checker, wanted);
}

static void run_entry(struct checker *checker, const struct lir_instruction *entry)
{
  for (lir_registers rest = checker->followed; rest; rest &= rest - 1) {
    const int number = lir_first(rest);
    const struct lir_operand reg = lir_whole_register(checker->machine, number);
    copy(checker, entry_value(checker, number),
         number == checker->machine->stack_pointer
             ? in_frame(reg.type, checker->function->frame.return_address)
             : reg);
  }
  receive(checker, entry);
}

/* Blocks and edges. */

static void run_code(struct checker *checker, const struct lir_block *original)
{
  const struct lir_instruction *given = checker->block->code.items;
  const struct lir_instruction jump = {.op = LIR_JUMP};
  const struct lir_instruction *wanted = original ? original->code.items : &jump;
  wanted += wanted->op == LIR_ENTRY;
  for (; given <= lir_last(checker->block) && !checker->fault; wanted++, given++) {
    for (; is_move(checker, wanted); wanted++)
      run_reference_move(checker, wanted);
    checker->instruction = wanted;
    for (; is_move(checker, given); given++)
      run_allocated_move(checker, given);
    if (given->op != wanted->op || given->condition != wanted->condition ||
        (lir_is_transfer(wanted->op) ? given->transfer != wanted->transfer
                                     : given->operand_count < wanted->operand_count))
      fail(checker, "an instruction is missing or has changed");
    else if (wanted->op == LIR_JUMP)
      run_parallel_copy(checker, wanted);
    else if (wanted->op == LIR_CALL)
      run_call(checker, wanted);
    else if (wanted->op == LIR_TAIL || wanted->op == LIR_RETURN)
      check_exit(checker, wanted);
    else
      run_instruction(checker, *wanted, given);
  }
  checker->instruction = NULL;
}

/* The block that an edge led to before other blocks were put on it. */
static const struct lir_block *destination_of(const struct checker *checker,
                                              const struct lir_block *block)
{
  while (!original_of(checker, block))
    block = block->successors.items[0].to;
  return block;
}

static void list_cells(struct checker *checker, struct lir_operand value)
{
  for (uint32_t half = 0; half < cell_count(value); half++)
    DVT_PUSH(checker->arena, checker->list, cell_of(checker, value, half));
}

static void flow_into(struct checker *checker, const struct lir_block *next)
{
  struct block_facts *facts = &checker->facts[next->index];
  if (facts->reached) {
    facts->pending |= dvt_cells_meet(&checker->cells, facts->known);
    if (facts->framed != checker->framed)
      fail(checker, "paths with a frame and without one meet after a jump");
    return;
  }
  const struct lir_block *original = original_of(checker, destination_of(checker, next));
  checker->list.count = 0;
  for (uint32_t i = 0; i < original->live_in.count; i++) {
    const uint32_t value = original->live_in.items[i];
    list_cells(checker,
               (struct lir_operand){LIR_VALUE, checker->reference->values[value].type, value, 0});
  }
  for (lir_registers rest = checker->followed; rest; rest &= rest - 1)
    list_cells(checker, entry_value(checker, lir_first(rest)));
  *facts = (struct block_facts){
      dvt_cells_capture(&checker->cells, checker->list.items, checker->list.count), true, true,
      checker->framed};
}

/* A cut keeps no register, so a continuation can count only on what the entry put in the frame. */
static void flow_into_continuations(struct checker *checker)
{
  const struct lir_function *function = checker->function;
  change_registers(checker, function->allocatable | lir_bit(checker->machine->link_register));
  for (uint32_t i = 1; i < function->blocks.count; i++)
    if (function->blocks.items[i]->is_continuation)
      flow_into(checker, function->blocks.items[i]);
}

static void visit(struct checker *checker, const struct lir_block *block)
{
  struct block_facts *facts = &checker->facts[block->index];
  const struct lir_block *original = original_of(checker, block);
  const bool is_wrapped = checker->stage == LIR_CHECK_PROLOGUES;
  facts->pending = false;
  checker->block = block;
  checker->framed = facts->framed;
  checker->stored.count = 0;
  dvt_cells_enter(&checker->cells, facts->known);
  if (block->index == 0)
    run_entry(checker, &original->code.items[0]);
  if (is_wrapped ? block->has_prologue || block->has_epilogue : block->index == 0) {
    if (checker->framed != block->has_epilogue)
      fail(checker, "the frame is made or unmade twice");
    save_or_restore(checker, !block->has_epilogue);
  }
  if (is_wrapped && checker->framed != block->framed)
    fail(checker, "a prologue or an epilogue is missing");
  run_code(checker, original);

  if (block->successors.count != (original ? original->successors.count : 1))
    fail(checker, "the number of edges has changed");
  for (uint32_t i = 0; i < block->successors.count && !checker->fault; i++) {
    const struct lir_block *next = block->successors.items[i].to;
    if (original && destination_of(checker, next) != original->successors.items[i].to)
      fail(checker, "an edge leads to the wrong block");
    flow_into(checker, next);
  }
  if (block->index == 0 && checker->function->has_continuations)
    flow_into_continuations(checker);
}

/* Visits the pending blocks in the reference's order, each with the blocks on its edges. Returns
   whether there were any. */
static bool sweep(struct checker *checker, const struct lir_block *const *in_order)
{
  bool any = false;
  for (uint32_t i = 0; i < checker->reference->block_count && !checker->fault; i++) {
    const struct lir_block *block = in_order[i];
    if (!block || !checker->facts[block->index].pending)
      continue;
    any = true;
    visit(checker, block);
    for (uint32_t edge = 0; edge < block->successors.count; edge++)
      for (const struct lir_block *next = block->successors.items[edge].to;
           !original_of(checker, next) && checker->facts[next->index].pending;
           next = next->successors.items[0].to)
        visit(checker, next);
  }
  return any;
}

/* The layout of the frame. */

static int lowest_first(const void *one, const void *other)
{
  const int64_t left = ((const struct lir_slot *)one)->offset;
  const int64_t right = ((const struct lir_slot *)other)->offset;
  return (left > right) - (left < right);
}

/* Slots whose addresses are taken are written unseen, and so is all that is below the stack
   pointer. So nothing in the frame may overlap, whatever the code does. */
static void check_layout(struct checker *checker)
{
  const struct lir_function *function = checker->function;
  const struct lir_frame *frame = &function->frame;
  struct lir_slot *parts =
      DVT_ARRAY(checker->arena, struct lir_slot, function->slots.count + LIR_MAX_REGISTERS);
  uint32_t count = 0;
  for (uint32_t i = LIR_FIRST_FRAME_SLOT; i < function->slots.count; i++)
    if (function->slots.items[i].size)
      parts[count++] = function->slots.items[i];
  for (lir_registers rest = frame->saved; rest; rest &= rest - 1)
    parts[count++] = (struct lir_slot){
        .size = lir_size(lir_whole_register(checker->machine, lir_first(rest)).type),
        .offset = frame->saved_at[lir_first(rest)]};
  qsort(parts, count, sizeof *parts, lowest_first);

  int64_t free_from = frame->stable_sp + (int64_t)frame->outbound_size;
  if (!frame->makes_calls)
    free_from = function->convention->arguments_below_sp
                    ? frame->low_end
                    : frame->stable_sp - checker->machine->red_zone;
  for (uint32_t i = 0; i < count; i++) {
    if (parts[i].offset < free_from)
      fail(checker, "the slot at vfp%+" PRId64 " overlaps another, or is not in the frame",
           parts[i].offset);
    free_from = parts[i].offset + (int64_t)parts[i].size;
  }
}

const char *dvt_check_allocation(const struct lir_function *function,
                                 const struct lir_reference *reference, enum lir_check_stage stage)
{
  const struct dvt_machine *machine = function->machine;
  struct dvt_arena *arena = dvt_arena_new(dvt_arena_context(function->arena));
  struct checker checker = {.function = function,
                            .machine = machine,
                            .reference = reference,
                            .stage = stage,
                            .arena = arena,
                            .facts = DVT_ARRAY(arena, struct block_facts, function->blocks.count)};
  dvt_cells_start(&checker.cells, arena, reference->value_count + LIR_MAX_REGISTERS);
  if (function->convention->above_frame || machine->link_register == LIR_NO_REGISTER)
    checker.followed = lir_bit(machine->stack_pointer);
  else if (stage != LIR_CHECK_REGISTERS)
    checker.followed = lir_bit(machine->link_register);
  if (stage != LIR_CHECK_REGISTERS)
    checker.followed |= function->frame.saved & function->preserved;
  if (stage == LIR_CHECK_FRAME)
    check_layout(&checker);

  const struct lir_block **in_order =
      DVT_ARRAY(arena, const struct lir_block *, reference->block_count);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct lir_block *original = original_of(&checker, function->blocks.items[i]);
    if (original)
      in_order[original - reference->blocks] = function->blocks.items[i];
  }
  checker.facts[0].pending = true;
  for (unsigned sweeps = 0; sweeps < MOST_SWEEPS && sweep(&checker, in_order); sweeps++)
    ;
  dvt_arena_free(arena);
  return checker.fault;
}
