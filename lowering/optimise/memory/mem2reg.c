/* Promotion of stack slots to SSA values (mem2reg), with scalar replacement of aggregates (SROA).

   A slot is promoted if its address goes only to loads, stores and small bulk writes, at constant
   offsets. It is divided into cells, and each cell becomes a variable:

   1. An access to a struct, and a memcpy, memmove or memset, is cut into scalar accesses, along the
      cells that the slot's other accesses have made.
   2. Accesses that overlap share a cell. If they disagree on its extent, the cell is an integer,
   and they shift and mask their part of it. If only on its type, they cast. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"
#include "lowering/target.h"

enum {
  MOST_CELLS_IN_SLOT = 32,
  LARGEST_CUT = 96,          /* bytes in a copy or a fill that is cut into pieces */
  STEPS_PER_INSTRUCTION = 32 /* promoting a slot may take a step for each block */
};

struct slot_cell {
  int64_t offset;
  const struct dvt_type *type;
  bool has_parts; /* some access covers only part of it, so its type is an integer */
  struct variable *variable;
};

struct slot {
  bool stays; /* in memory */
  const struct value *alloca;
  uint32_t count;
  struct slot_cell cells[MOST_CELLS_IN_SLOT]; /* disjoint, in no order */
};

/* An address that an instruction uses, and where it lies in a slot, if it does. */
struct location {
  struct value *address;
  int64_t displacement; /* that the instruction adds to ADDRESS */
  struct slot *slot;    /* or NULL */
  int64_t offset;       /* in the slot */
};

struct promoter {
  struct optimiser *opt;
  DVT_VECTOR(struct value *) accesses, aggregates; /* those to slots: whole, and yet to be cut */
};

static int64_t size_of(const struct promoter *promoter, const struct dvt_type *type)
{
  return type->size[promoter->opt->model];
}

static const struct dvt_type *accessed_type(const struct value *access)
{
  return access->op == DVT_OP_LOAD ? access->type : access->args[0]->type;
}

static bool is_slot_offset(const struct value *value)
{
  return value->op == DVT_OP_INDEX && value->args[0]->op == DVT_OP_ALLOCA &&
         is_constant(value->args[1]) && value->element->kind == DVT_I8;
}

static struct location locate(struct value *address, int64_t displacement)
{
  struct location location = {address, displacement, NULL, displacement};
  if (is_slot_offset(address)) {
    location.offset = (int64_t)((uint64_t)displacement + signed_value(address->args[1]));
    address = address->args[0];
  }
  if (address->op == DVT_OP_ALLOCA && !address->cells->stays)
    location.slot = address->cells;
  return location;
}

static struct location locate_access(const struct value *access)
{
  return locate(access->args[access->arg_count - 1], access->offset);
}

static void keep_in_memory(struct value *const *values, uint32_t count)
{
  for (uint32_t i = 0; i < count; i++) {
    const struct value *base = is_slot_offset(values[i]) ? values[i]->args[0] : values[i];
    if (base->op == DVT_OP_ALLOCA)
      base->cells->stays = true;
  }
}

/* Whether LOCATION starts SIZE bytes of a slot that may yet be promoted. */
static bool is_in_slot(struct location location, int64_t size)
{
  if (!location.slot)
    return false;
  location.slot->stays |=
      location.offset < 0 || location.offset > location.slot->alloca->slot.size - size;
  return !location.slot->stays;
}

/* Gives ACCESS a cell, by merging those that it overlaps; or else keeps its slot in memory. */
static void add_access(struct promoter *promoter, struct value *access)
{
  const struct location location = locate_access(access);
  struct slot_cell added = {location.offset, accessed_type(access), false, NULL};
  if (!is_in_slot(location, size_of(promoter, added.type)))
    return;
  struct slot *slot = location.slot;
  /* A collector would trace a pointer in a local, where it did not trace the slot. */
  slot->stays = promoter->opt->moving_gc && added.type->kind >= DVT_PTR;
  for (uint32_t i = slot->count; i-- > 0 && !slot->stays;) {
    const struct slot_cell *cell = &slot->cells[i];
    const int64_t end = added.offset + size_of(promoter, added.type);
    const int64_t cell_end = cell->offset + size_of(promoter, cell->type);
    if (cell_end <= added.offset || end <= cell->offset)
      continue;
    added.has_parts |= cell->has_parts || cell->offset != added.offset || cell_end != end;
    added.offset = cell->offset < added.offset ? cell->offset : added.offset;
    if (!dvt_type_is_scalar(cell->type) || !dvt_type_is_scalar(added.type))
      added.type = cell->type == added.type && !added.has_parts ? added.type : NULL;
    else if (added.has_parts)
      added.type = dvt_opt_integer_type((end > cell_end ? end : cell_end) - added.offset);
    else if (!dvt_type_is_integer(cell->type))
      added.type = cell->type;
    slot->stays = !added.type;
    slot->cells[i] = slot->cells[--slot->count];
  }
  slot->stays |= slot->count == MOST_CELLS_IN_SLOT;
  if (slot->stays)
    return;
  slot->cells[slot->count++] = added;
  DVT_PUSH(promoter->opt->scratch, promoter->accesses, access);
}

/* Finds the slots whose addresses escape, and the accesses to the others. */
static void examine(struct promoter *promoter, struct value *value)
{
  struct optimiser *opt = promoter->opt;
  if (is_access(value) && !is_volatile(value)) {
    keep_in_memory(value->args, value->arg_count - 1);
    if (dvt_type_is_scalar(accessed_type(value)))
      add_access(promoter, value);
    else if (locate_access(value).slot)
      DVT_PUSH(opt->scratch, promoter->aggregates, value);
    if (value->op == DVT_OP_STORE && value->args[0]->op == DVT_OP_LOAD)
      value->args[0]->copy = value;
  } else if (is_bulk_write(value) && is_constant(value->args[2]) &&
             value->args[2]->bits <= LARGEST_CUT && !opt->moving_gc) {
    DVT_PUSH(opt->scratch, promoter->aggregates, value);
  } else if (!is_slot_offset(value)) {
    keep_in_memory(value->args, value->arg_count);
  }
}

/* A copy of SIZE bytes, or a fill. The bytes are read at READER, and written at WRITER. */
struct transfer {
  struct value *reader, *writer;
  struct location from, to;
  struct value *fill; /* or NULL */
  int64_t size;
  uint32_t align; /* of both addresses */
};

/* How many of MOST bytes, at AT from LOCATION, lie before the next edge of a cell. */
static int64_t room_at(const struct promoter *promoter, struct location location, int64_t at,
                       int64_t most)
{
  for (uint32_t i = 0; location.slot && i < location.slot->count; i++) {
    const struct slot_cell *cell = &location.slot->cells[i];
    int64_t distance = cell->offset - location.offset - at;
    if (distance <= 0)
      distance += size_of(promoter, cell->type);
    if (distance > 0 && distance < most)
      most = distance;
  }
  return most;
}

/* Every piece is read before any is written, since the two sides may overlap. Returns whether the
   transfer was cut: it is not, if neither side can be promoted. */
static bool cut_transfer(struct promoter *promoter, const struct transfer *transfer)
{
  struct optimiser *opt = promoter->opt;
  struct location from = transfer->from, to = transfer->to;
  from.slot = is_in_slot(from, transfer->size) ? from.slot : NULL;
  to.slot = is_in_slot(to, transfer->size) ? to.slot : NULL;
  if (!from.slot && !to.slot)
    return false;
  struct value *pieces[LARGEST_CUT];
  uint32_t count = 0;
  for (int64_t at = 0, size; at < transfer->size; at += size) {
    const int64_t room =
        room_at(promoter, to, at, room_at(promoter, from, at, transfer->size - at));
    for (size = size_of(promoter, opt->word); size > room;)
      size /= 2;
    const struct dvt_type *type = dvt_opt_integer_type(size);
    const bool aligned = size <= transfer->align && at % size == 0;
    pieces[count++] =
        transfer->fill
            ? dvt_opt_repeat_byte(opt, transfer->reader, transfer->fill, type)
            : dvt_opt_insert_load(opt, transfer->reader, type, from.address, from.displacement + at,
                                  aligned ? DVT_ACCESS_PLAIN : DVT_ACCESS_UNALIGNED);
  }
  for (int64_t i = 0, at = 0; i < count; at += size_of(promoter, pieces[i++]->type)) {
    const int64_t size = size_of(promoter, pieces[i]->type);
    const bool aligned = size <= transfer->align && at % size == 0;
    if (!transfer->fill)
      add_access(promoter, pieces[i]);
    add_access(promoter, dvt_opt_insert_store(opt, transfer->writer, pieces[i], to.address,
                                              to.displacement + at,
                                              aligned ? DVT_ACCESS_PLAIN : DVT_ACCESS_UNALIGNED));
  }
  dvt_opt_unlink(transfer->writer);
  if (transfer->reader != transfer->writer)
    dvt_opt_unlink(transfer->reader);
  transfer->reader->marked = transfer->writer->marked = true;
  return true;
}

static void cut_bulk_write(struct promoter *promoter, struct value *write)
{
  struct transfer transfer = {write, write, .to = locate(write->args[0], 0),
                              .size = (int64_t)write->args[2]->bits, .align = 1};
  if (write->op == DVT_OP_MEMSET)
    transfer.fill = write->args[1];
  else
    transfer.from = locate(write->args[1], 0);
  cut_transfer(promoter, &transfer);
}

/* A struct that is loaded only to be stored is a copy, whatever its fields are. */
static bool cut_struct_copy(struct promoter *promoter, struct value *access)
{
  struct value *load = access->op == DVT_OP_LOAD ? access : access->args[0];
  if (load->op != DVT_OP_LOAD || load->uses != 1 || !load->copy || promoter->opt->moving_gc ||
      size_of(promoter, load->type) > LARGEST_CUT)
    return false;
  const struct transfer transfer = {load,
                                    load->copy,
                                    locate_access(load),
                                    locate_access(load->copy),
                                    .size = size_of(promoter, load->type),
                                    .align = load->type->align[promoter->opt->model]};
  const int64_t reach = INT32_MAX - LARGEST_CUT;
  return transfer.from.displacement < reach && transfer.to.displacement < reach &&
         cut_transfer(promoter, &transfer);
}

/* Replaces ACCESS by one to each field, if it is to a small struct, and adds what results. */
static void cut_into_fields(struct promoter *promoter, struct value *access)
{
  struct optimiser *opt = promoter->opt;
  const struct dvt_type *type = accessed_type(access);
  const struct location location = locate_access(access);
  if (!is_in_slot(location, size_of(promoter, type)))
    return;
  if (!dvt_opt_is_small_struct(type) || opt->moving_gc) {
    add_access(promoter, access);
    return;
  }
  struct value *made = dvt_opt_value(opt->arena, DVT_OP_MAKE, type, type->count, access);
  for (uint32_t i = 0; i < type->count; i++) {
    const int64_t offset = access->offset + type->fields[i].offset[opt->model];
    if (access->op == DVT_OP_LOAD)
      made->args[i] = dvt_opt_insert_load(opt, access, type->fields[i].type, location.address,
                                          offset, DVT_ACCESS_PLAIN);
    else
      dvt_opt_insert_store(opt, access, dvt_opt_extract(opt, access, access->args[0], i),
                           location.address, offset, DVT_ACCESS_PLAIN);
    struct value *part = access->previous;
    cut_into_fields(promoter, part);
  }
  if (access->op == DVT_OP_LOAD) {
    made->name = access->name;
    dvt_opt_insert_before(access, made);
    access->same = made;
  }
  dvt_opt_unlink(access);
}

/* VALUE's bits as TYPE, a scalar of the same size. */
static struct value *cast(const struct promoter *promoter, struct value *anchor,
                          struct value *value, const struct dvt_type *type)
{
  if (value->type == type)
    return value;
  if (!dvt_type_is_integer(value->type)) {
    const unsigned op = value->type->kind == DVT_PTR ? DVT_OP_PTRTOINT : DVT_OP_BITCAST;
    const struct dvt_type *integer = dvt_opt_integer_type(size_of(promoter, type));
    return cast(promoter, anchor, dvt_opt_insert(promoter->opt, anchor, op, integer, value, NULL),
                type);
  }
  const unsigned op = type->kind == DVT_PTR ? DVT_OP_INTTOPTR : DVT_OP_BITCAST;
  return dvt_opt_insert(promoter->opt, anchor, op, type, value, NULL);
}

static struct value *get_cell(struct optimiser *opt, struct value *anchor,
                              const struct slot_cell *cell)
{
  struct value *get = dvt_opt_get(opt, cell->variable);
  dvt_opt_insert_before(anchor, get);
  return get;
}

/* ACCESS covers part of CELL, an integer, from bit SHIFT up. Returns what a load reads, or what the
   whole cell holds after a store. */
static struct value *access_part(const struct promoter *promoter, struct value *access,
                                 const struct slot_cell *cell, unsigned shift)
{
  struct optimiser *opt = promoter->opt;
  const struct dvt_type *part = dvt_opt_integer_type(size_of(promoter, accessed_type(access)));
  struct value *whole = get_cell(opt, access, cell);
  if (access->op == DVT_OP_LOAD) {
    struct value *shifted = dvt_opt_insert_by(opt, access, DVT_OP_LSHR, whole, shift);
    return cast(promoter, access, dvt_opt_resize(opt, access, shifted, part), access->type);
  }
  struct value *wide =
      dvt_opt_resize(opt, access, cast(promoter, access, access->args[0], part), cell->type);
  struct value *placed = dvt_opt_insert_by(opt, access, DVT_OP_SHL, wide, shift);
  struct value *rest = dvt_opt_insert_by(opt, access, DVT_OP_AND, whole, ~(mask_of(part) << shift));
  return dvt_opt_insert(opt, access, DVT_OP_OR, cell->type, rest, placed);
}

static void replace_access(const struct promoter *promoter, struct value *access,
                           struct location location)
{
  struct optimiser *opt = promoter->opt;
  struct slot_cell *cell = location.slot->cells;
  while (location.offset < cell->offset ||
         location.offset >= cell->offset + size_of(promoter, cell->type))
    cell++;
  if (!cell->variable)
    cell->variable = dvt_opt_variable(opt, cell->type, location.slot->alloca->name);
  const int64_t spare = size_of(promoter, cell->type) - size_of(promoter, accessed_type(access));
  const int64_t before = location.offset - cell->offset;
  struct value *result;
  if (spare > 0)
    result = access_part(promoter, access, cell,
                         8 * (opt->settings->target->big_endian ? spare - before : before));
  else if (access->op == DVT_OP_LOAD)
    result = cast(promoter, access, get_cell(opt, access, cell), access->type);
  else
    result = cast(promoter, access, access->args[0], cell->type);
  if (access->op == DVT_OP_LOAD)
    access->same = result;
  else
    dvt_opt_insert_before(access, dvt_opt_set(opt, cell->variable, result));
  dvt_opt_unlink(access);
}

static void examine_function(struct promoter *promoter, const struct ssa_function *function)
{
  struct dvt_arena *scratch = promoter->opt->scratch;
  struct slot *staying = DVT_NEW(scratch, struct slot);
  staying->stays = true;
  int64_t steps = (int64_t)STEPS_PER_INSTRUCTION * function->size;
  EACH_BLOCK (block, function) {
    EACH_VALUE (value, block) {
      value->copy = NULL; /* of a load: a store of what it read */
      if (value->op == DVT_OP_ALLOCA) {
        steps -= function->blocks.count;
        value->cells = steps < 0 ? staying : DVT_NEW(scratch, struct slot);
        value->cells->alloca = value;
      }
      examine(promoter, value);
    }
    EACH_EDGE (edge, block)
      keep_in_memory(edge->args, edge->to->params.count);
  }
}

bool dvt_opt_mem2reg(struct optimiser *opt, struct ssa_function *function)
{
  if (function->blocks.count > MOST_BLOCKS_TO_PROMOTE || function->calls_setjmp)
    return false;
  struct promoter promoter = {.opt = opt};
  examine_function(&promoter, function);
  bool changed = false;
  for (uint32_t i = 0; i < promoter.aggregates.count; i++) {
    struct value *value = promoter.aggregates.items[i];
    struct value *const before = value->previous;
    if (value->marked) /* it was cut with the other half of its copy */
      continue;
    if (is_bulk_write(value))
      cut_bulk_write(&promoter, value);
    else if (!cut_struct_copy(&promoter, value))
      cut_into_fields(&promoter, value);
    changed |= value->marked || value->previous != before;
  }
  for (uint32_t i = 0; i < promoter.accesses.count; i++) {
    const struct location location = locate_access(promoter.accesses.items[i]);
    if (location.slot)
      replace_access(&promoter, promoter.accesses.items[i], location);
    changed |= location.slot != NULL;
  }
  return changed && dvt_opt_promote(opt, function, UINT64_MAX);
}
