/* Runs a convention's automata for one call, measures the stack that the call uses, and decides
   whether a callee can take its caller's place. */
#include "lowering/asm/lower/call_abi.h"

#include "lowering/asm/machine.h"

const struct dvt_type *dvt_call_abi_promoted(const struct dvt_type *type)
{
  if (type->kind == DVT_F32)
    return &dvt_scalar_types[DVT_F64];
  return type->kind < DVT_I32 ? &dvt_scalar_types[DVT_I32] : type;
}

static bool pops_result_address(const struct lir_call_abi *abi)
{
  return abi->convention->pops_result_address && abi->places.has_result_address &&
         !abi->places.result_address.pieces[0].reg;
}

/* A C caller promises no room past the last word of the arguments. */
static void measure(const struct dvt_machine *machine, struct lir_call_abi *abi,
                    uint64_t padded_size)
{
  const struct dvt_convention *convention = abi->convention;
  const int64_t block = (int64_t)abi->places.argument_block.block_size;
  const int64_t link = convention->above_frame ? 2 * machine->word : 0;
  const int64_t align = convention->c_symbols ? machine->word : machine->stack_align;
  const int64_t own_size = lir_round_up(block + link, align) - link;
  abi->size = (int64_t)padded_size > own_size ? (int64_t)padded_size : own_size;
  abi->pushed = convention->above_frame ? 0 : lir_pushed_by_call(machine);
  abi->base = convention->arguments_below_sp ? -abi->size : abi->pushed;
  abi->origin = abi->base + (abi->places.argument_block.growth == DVT_GROW_DOWN ? own_size : 0);
  abi->cfa = abi->pushed + (lir_moves_sp(convention) ? abi->size + link : 0);
  abi->sp_afterwards = abi->cfa + (pops_result_address(abi) ? machine->word : 0);
}

/* What the convention does to a piece that this machine cannot, or NULL. */
static const char *piece_fault(const struct lir_unit *unit, const dvt_piece *piece)
{
  const struct dvt_machine *machine = unit->machine;
  const bool extends = piece->extension == DVT_EXTEND_SIGN || piece->extension == DVT_EXTEND_ZERO;
  const bool converts = piece->extension == DVT_EXTEND_FLOAT;
  if (piece->reg && !(machine->allocatable & lir_bit((int)piece->reg->number)))
    return piece->hint == DVT_HINT_FLOAT && piece->extension != DVT_EXTEND_IMAGE && !extends
               ? NULL
               : "puts other bits in a register that holds only whole floats; choose by \"float\"";
  if ((extends && (piece->width > machine->word || !piece->size)) ||
      ((converts || piece->reg) && piece->width > 8))
    return "widens a value past the size of a register; pad it instead";
  if (!piece->reg && (extends || converts) &&
      !lir_is_aligned(unit, piece->block_offset, piece->width))
    return "widens a value into a misaligned slot; raise the overflow block's max_align";
  return NULL;
}

static const char *first_fault(const struct lir_unit *unit, const dvt_placement *placements,
                               uint32_t count)
{
  const char *fault = NULL;
  for (uint32_t i = 0; i < count; i++)
    for (uint32_t j = 0; j < placements[i].piece_count && !fault; j++)
      fault = piece_fault(unit, &placements[i].pieces[j]);
  return fault;
}

static bool place(const struct lir_unit *unit, struct dvt_arena *arena, struct lir_call_abi *abi,
                  const struct dvt_operand *extras, uint32_t extra_count, dvt_location where)
{
  const struct dvt_convention *convention = abi->convention;
  const struct dvt_signature *signature = abi->signature;
  struct dvt_formal *formals = DVT_ARRAY(arena, struct dvt_formal, (size_t)extra_count + 1);
  if (signature->variadic && convention->variadic == DVT_VARIADIC_C)
    for (uint32_t i = 0; i < extra_count; i++)
      formals[i].type = dvt_call_abi_promoted(extras[i].type);
  else if (signature->variadic) {
    if (convention->variadic == DVT_VARIADIC_NONE || !lir_moves_sp(convention) ||
        convention->above_frame) {
      dvt_error(
          unit->ctx, where,
          "convention \"%s\" cannot pass a variable number of arguments; use \"counted-args\", "
          "\"flipped-args\" or \"vector-args\"",
          convention->name);
      return false;
    }
    const int64_t slots = (int64_t)extra_count + (convention->variadic == DVT_VARIADIC_VECTOR);
    abi->has_extras = true;
    abi->extras_size = lir_round_up(slots * LIR_EXTRA_SIZE, unit->machine->stack_align);
    formals[0].type = &dvt_scalar_types[DVT_PTR];
    extra_count = 1;
  }
  abi->placed_count = signature->param_count + extra_count;
  if (!dvt_convention_place(arena, convention, signature, formals, extra_count, where,
                            &abi->places))
    return false;
  if (convention->built_in)
    return true;
  const char *fault = first_fault(unit, abi->places.arguments, abi->placed_count);
  if (!fault)
    fault = first_fault(unit, abi->places.results, lir_placed_results(abi));
  if (fault)
    dvt_error(unit->ctx, where, "convention \"%s\" %s", convention->name, fault);
  return !fault;
}

bool dvt_call_abi_of_function(const struct lir_unit *unit, struct dvt_arena *arena,
                              const struct dvt_function *function, struct lir_call_abi *abi)
{
  const struct lir_unit_function *known = &unit->functions[function->global.index];
  *abi = (struct lir_call_abi){.convention = known->convention, .signature = function->signature};
  if (function->signature->variadic && known->convention->variadic == DVT_VARIADIC_C) {
    dvt_error(unit->ctx, function->global.where,
              "a variadic function cannot be defined under convention \"%s\", which passes extra "
              "arguments as C does; use \"counted-args\"",
              known->convention->name);
    return false;
  }
  if (!place(unit, arena, abi, NULL, 0, function->global.where))
    return false;
  abi->extras_size = 0;
  measure(unit->machine, abi, known->padded_size);
  return true;
}

bool dvt_call_abi_of_call(const struct lir_unit *unit, struct dvt_arena *arena,
                          const struct dvt_instruction *call, struct lir_call_abi *abi)
{
  const struct dvt_function *named = dvt_operand_function(&call->args[0]);
  const struct lir_unit_function *known = named ? &unit->functions[named->global.index] : NULL;
  const uint32_t fixed = call->signature->param_count + 1;
  *abi = (struct lir_call_abi){.convention =
                                   known ? known->convention
                                         : dvt_unit_convention(unit, call->signature, call->where),
                               .signature = call->signature};
  if (!abi->convention ||
      !place(unit, arena, abi, call->args + fixed, call->arg_count - fixed, call->where))
    return false;
  measure(unit->machine, abi,
          !abi->convention->padded ? 0
          : known                  ? known->padded_size
                                   : unit->padded_pointer_size);
  return true;
}

/* A result's piece, with all that its convention's users count on. Where an i32 is kept
   sign-extended, any convention but C's returns it so, whatever its stages say. */
static dvt_piece as_promised(const struct lir_unit *unit, const struct lir_call_abi *abi,
                             uint32_t result, uint32_t index)
{
  dvt_piece piece = abi->places.results[result].pieces[index];
  if (unit->machine->sign_extends_i32 && !abi->convention->c_symbols && piece.reg &&
      piece.extension == DVT_EXTEND_NONE && piece.hint == DVT_HINT_INTEGER && piece.size == 4) {
    piece.extension = DVT_EXTEND_SIGN;
    piece.width = unit->machine->word;
  }
  if (piece.extension == DVT_EXTEND_IMAGE && piece.size == piece.width)
    piece.extension = DVT_EXTEND_NONE;
  return piece;
}

/* The low half of a register may have a name of its own. */
static bool start_together(const dvt_register *one, const dvt_register *other)
{
  return one == other ||
         (one && other && one->number == other->number && one->offset == other->offset);
}

/* Whether a result that the callee leaves in GIVEN will do for a caller's caller that expects it
   in WANTED. A plain scalar may be widened in any way. */
static bool piece_serves(dvt_piece wanted, dvt_piece given)
{
  if (wanted.offset != given.offset || wanted.size != given.size ||
      !start_together(wanted.reg, given.reg) ||
      (!wanted.reg && wanted.block_offset != given.block_offset))
    return false;
  return (wanted.extension == given.extension && wanted.width == given.width) ||
         (wanted.reg && wanted.extension == DVT_EXTEND_NONE &&
          (given.extension == DVT_EXTEND_SIGN || given.extension == DVT_EXTEND_ZERO));
}

static bool results_agree(const struct lir_unit *unit, const struct lir_call_abi *own,
                          const struct lir_call_abi *callee)
{
  const struct dvt_call_places *wanted = &own->places, *given = &callee->places;
  if (lir_placed_results(own) != lir_placed_results(callee) ||
      wanted->has_result_address != given->has_result_address ||
      (wanted->has_result_address && own->convention->returns_result_address &&
       own->convention != callee->convention))
    return false;
  for (uint32_t i = 0; i < lir_placed_results(own); i++) {
    if (wanted->results[i].piece_count != given->results[i].piece_count)
      return false;
    for (uint32_t j = 0; j < wanted->results[i].piece_count; j++)
      if (!piece_serves(as_promised(unit, own, i, j), as_promised(unit, callee, i, j)))
        return false;
  }
  return true;
}

/* Why the callee cannot take the caller's place, or NULL. */
static const char *objection(const struct lir_unit *unit, const struct lir_call_abi *own,
                             const struct lir_call_abi *callee)
{
  const struct dvt_convention *from = own->convention, *to = callee->convention;
  if (from != to) {
    if (from->above_frame != to->above_frame || from->arguments_below_sp != to->arguments_below_sp)
      return "the two conventions build their frames differently";
    if (dvt_unit_preserved(from) & ~dvt_unit_preserved(to))
      return "the callee may change registers that the caller has promised to preserve";
    if (unit->settings->frame_tables && to->c_symbols)
      return "a collector could not find the pointers that older frames keep in registers";
    if (own->has_extras && !lir_moves_sp(to))
      return "the callee would not pop the caller's extra arguments";
  }
  if (!results_agree(unit, own, callee))
    return "the callee does not return its results in the way that the caller must";
  for (uint32_t i = 0; i < callee->placed_count; i++)
    if (callee->places.arguments[i].by_reference)
      return "an argument is passed by reference, to a copy that would die with the caller's frame";
  if (callee->entry_sp + callee->base + callee->size + callee->extras_size >
          own->base + own->size ||
      (lir_moves_sp(from) && !lir_moves_sp(to) && callee->size))
    return "the callee needs more stack for its arguments than the caller can leave it, and does "
           "not pop them";
  if (callee->entry_sp % unit->machine->stack_align)
    return "the two would leave the stack pointer in different places";
  return NULL;
}

static bool passes_in_registers(const struct lir_call_abi *abi)
{
  for (uint32_t i = 0; i < abi->placed_count; i++)
    for (uint32_t j = 0; j < abi->places.arguments[i].piece_count; j++)
      if (!abi->places.arguments[i].pieces[j].reg)
        return false;
  return true;
}

bool dvt_call_abi_is_sibling(const struct lir_unit *unit, const struct lir_call_abi *own,
                             const struct lir_call_abi *callee)
{
  return passes_in_registers(callee) && !callee->has_extras && !own->has_extras &&
         !callee->places.has_result_address && own->sp_afterwards == callee->sp_afterwards &&
         !own->convention->above_frame && !own->convention->arguments_below_sp &&
         !objection(unit, own, callee);
}

bool dvt_call_abi_fit_tail(const struct lir_unit *unit, const struct lir_call_abi *own,
                           struct lir_call_abi *callee, dvt_location where)
{
  callee->entry_sp = own->sp_afterwards - callee->sp_afterwards - callee->extras_size;
  const char *reason = objection(unit, own, callee);
  if (reason)
    dvt_error(unit->ctx, where,
              "cannot guarantee this tail call from convention \"%s\" to \"%s\": %s; %s, or use "
              "`call` and then `ret`",
              own->convention->name, callee->convention->name, reason,
              own->convention == unit->tail && callee->convention == unit->tail
                  ? "let \"tail\" stand for another convention"
                  : "give both functions the \"tail\" convention");
  return !reason;
}
