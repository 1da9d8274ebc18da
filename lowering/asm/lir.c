/* Making and querying the low IR's blocks, values, slots and instructions. */
#include "lowering/asm/lir.h"

#include "lowering/asm/machine.h"
#include "lowering/asm/unit.h"

struct lir_block *dvt_lir_new_block(struct lir_function *function, const char *name)
{
  /* Few blocks have more edges than fit beside them, where a walk finds them in the cache. */
  enum { USUAL_EDGES = 2 };
  struct {
    struct lir_block block;
    struct lir_edge successors[USUAL_EDGES];
    struct lir_block *predecessors[USUAL_EDGES];
  } *room = dvt_arena_alloc(function->arena, 1, sizeof *room);
  struct lir_block *block = &room->block;
  block->successors.items = room->successors;
  block->predecessors.items = room->predecessors;
  block->successors.capacity = block->predecessors.capacity = USUAL_EDGES;
  block->name = name;
  block->label = function->unit->labels++;
  block->index = function->blocks.count;
  DVT_PUSH(function->arena, function->blocks, block);
  return block;
}

void dvt_lir_add_edge(struct lir_function *function, struct lir_block *from, struct lir_block *to)
{
  DVT_PUSH(function->arena, from->successors, (struct lir_edge){.to = to});
}

struct lir_block *dvt_lir_split_edge(struct lir_function *function, struct lir_block *from,
                                     uint32_t edge)
{
  struct lir_edge *cut = &from->successors.items[edge];
  struct lir_block *between = dvt_lir_new_block(function, NULL);
  between->frequency = cut->frequency;
  between->loop_depth =
      from->loop_depth < cut->to->loop_depth ? from->loop_depth : cut->to->loop_depth;
  DVT_PUSH(function->arena, between->successors, *cut);
  cut->to = between;
  return between;
}

struct lir_operand dvt_lir_new_value(struct lir_function *function, enum lir_type type)
{
  DVT_PUSH(function->arena, function->values, (struct lir_value){.type = type});
  return (struct lir_operand){LIR_VALUE, type, function->values.count - 1, 0};
}

struct lir_operand dvt_lir_new_slot(struct lir_function *function, enum lir_area area,
                                    uint64_t size, uint32_t align)
{
  DVT_PUSH(function->arena, function->slots, (struct lir_slot){area, align, size, 0});
  return (struct lir_operand){LIR_SLOT_ADDRESS, lir_word(function->machine),
                              function->slots.count - 1, 0};
}

struct lir_operand dvt_lir_shared_slot(struct lir_function *function, struct lir_operand *slot,
                                       uint64_t size, uint32_t align)
{
  if (slot->kind == LIR_NONE)
    *slot = dvt_lir_new_slot(function, LIR_AREA_SPILLS, size, align);
  struct lir_slot *shared = &function->slots.items[slot->number];
  shared->size = size > shared->size ? size : shared->size;
  shared->align = align > shared->align ? align : shared->align;
  return *slot;
}

struct lir_operand *dvt_lir_new_operands(struct lir_function *function, uint32_t count)
{
  enum { LARGEST_POOL = 4096 };
  if (count >= function->spare_operand_count) {
    const uint32_t pool =
        function->values.count < LARGEST_POOL ? function->values.count : LARGEST_POOL;
    function->spare_operand_count = count + pool;
    function->spare_operands = DVT_ARRAY(function->arena, struct lir_operand, count + pool);
  }
  function->spare_operand_count -= count;
  function->spare_operands += count;
  return function->spare_operands - count;
}

struct lir_instruction *dvt_lir_add(struct lir_function *function, struct lir_block *block,
                                    enum lir_op op, uint32_t def_count,
                                    const struct lir_operand *operands, uint32_t count)
{
  struct lir_operand *copy = dvt_lir_new_operands(function, count);
  /* The caller has just stored these field by field, and a wider load may stall on them. */
  for (uint32_t i = 0; i < count; i++)
    copy[i] = (struct lir_operand){operands[i].kind, operands[i].type, operands[i].number,
                                   operands[i].constant};
  DVT_PUSH(function->arena, block->code,
           (struct lir_instruction){
               .op = op, .def_count = def_count, .operand_count = count, .operands = copy});
  return lir_last(block);
}

void dvt_lir_write_label(struct dvt_text *text, uint32_t label, const char *name)
{
  char safe[40] = "_";
  size_t length = 1;
  for (; name && *name && length < sizeof safe; name++) {
    const char letter = (char)(*name | 0x20);
    const bool is_word = (letter >= 'a' && letter <= 'z') || (*name >= '0' && *name <= '9');
    safe[length++] = (char)(is_word ? *name : '_');
  }
  dvt_text_add_bytes(text, ".L", 2);
  dvt_text_add_int(text, label);
  if (length > 1)
    dvt_text_add_bytes(text, safe, length);
}

enum lir_condition dvt_lir_mirror(enum lir_condition condition)
{
  switch (condition) {
  case LIR_SLT:
    return LIR_SGT;
  case LIR_SGT:
    return LIR_SLT;
  case LIR_SLE:
    return LIR_SGE;
  case LIR_SGE:
    return LIR_SLE;
  case LIR_ULT:
    return LIR_UGT;
  case LIR_UGT:
    return LIR_ULT;
  case LIR_ULE:
    return LIR_UGE;
  case LIR_UGE:
    return LIR_ULE;
  default:
    return condition;
  }
}

void dvt_lir_constrain(const struct dvt_machine *machine, const struct lir_instruction *instruction,
                       struct lir_constraints *constraints)
{
  *constraints = (struct lir_constraints){0};
  if (instruction->op == LIR_MOVE)
    constraints->may_be_memory = 1 << 1;
  else if (instruction->op == LIR_COPY_BYTES) {
    /* What is carried, how far it has got, and an address. */
    constraints->temporaries = 3;
    constraints->bytes = instruction->width == 1 ? 1 << 3 : 0;
  } else if (instruction->op == LIR_LOWER_STACK)
    constraints->temporaries = instruction->operands[0].constant >= LIR_PAGE;
  else if (instruction->op <= LIR_WRITE_SPECIAL || instruction->op == LIR_BRANCH) {
    if (machine->constrain)
      machine->constrain(instruction, constraints);
  }
}

lir_registers dvt_lir_touched(const struct dvt_machine *machine,
                              const struct lir_instruction *instruction)
{
  struct lir_constraints constraints;
  dvt_lir_constrain(machine, instruction, &constraints);
  lir_registers touched = constraints.clobbers;
  for (uint32_t i = 0; i < instruction->operand_count; i++)
    if (instruction->operands[i].kind == LIR_REGISTER)
      touched |= lir_bit((int)instruction->operands[i].number);
  return touched;
}
