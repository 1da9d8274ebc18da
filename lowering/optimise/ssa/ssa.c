/* Making and linking values and blocks, and the questions that many passes ask of a value. */
#include "lowering/optimise/ssa/ssa.h"

struct value *dvt_opt_value(struct dvt_arena *arena, unsigned op, const struct dvt_type *type,
                            uint32_t arg_count, const struct value *like)
{
  struct value *value =
      dvt_arena_alloc(arena, 1, sizeof *value + arg_count * sizeof(struct value *));
  value->op = op;
  value->type = type;
  value->arg_count = arg_count;
  if (like)
    value->where = like->where;
  return value;
}

struct value *dvt_opt_insert(struct optimiser *opt, struct value *anchor, unsigned op,
                             const struct dvt_type *type, struct value *left, struct value *right)
{
  struct value *value = dvt_opt_value(opt->arena, op, type, right ? 2 : 1, anchor);
  value->args[0] = left;
  if (right)
    value->args[1] = right;
  value->uses = 1;
  if (anchor->type)
    value->name = anchor->name;
  dvt_opt_insert_before(anchor, value);
  return value;
}

struct value *dvt_opt_insert_load(struct optimiser *opt, struct value *anchor,
                                  const struct dvt_type *type, struct value *address,
                                  int64_t offset, enum dvt_access access)
{
  struct value *load = dvt_opt_insert(opt, anchor, DVT_OP_LOAD, type, address, NULL);
  load->offset = offset;
  load->access = access;
  return load;
}

struct value *dvt_opt_insert_store(struct optimiser *opt, struct value *anchor,
                                   struct value *content, struct value *address, int64_t offset,
                                   enum dvt_access access)
{
  struct value *store = dvt_opt_insert(opt, anchor, DVT_OP_STORE, NULL, content, address);
  store->offset = offset;
  store->access = access;
  return store;
}

struct value *dvt_opt_insert_by(struct optimiser *opt, struct value *anchor, unsigned op,
                                struct value *left, uint64_t bits)
{
  return dvt_opt_insert(opt, anchor, op, left->type, left, dvt_opt_constant(opt, left->type, bits));
}

struct value *dvt_opt_resize(struct optimiser *opt, struct value *anchor, struct value *integer,
                             const struct dvt_type *type)
{
  if (integer->type == type)
    return integer;
  const unsigned op = type->kind < integer->type->kind ? DVT_OP_TRUNC : DVT_OP_ZEXT;
  return dvt_opt_insert(opt, anchor, op, type, integer, NULL);
}

const struct dvt_type *dvt_opt_integer_type(uint64_t size)
{
  if (size != 1 && size != 2 && size != 4 && size != 8)
    return NULL;
  return &dvt_scalar_types[DVT_I8 + __builtin_ctzll(size)];
}

/* A slot has its constant's hash, so that a search seldom reads a constant in vain. */
static struct constant_slot *find_constant(const struct constants *table, uint32_t hash,
                                           const struct dvt_type *type, uint64_t bits)
{
  for (uint32_t i = hash;; i++) {
    struct constant_slot *slot = &table->slots[i & (table->capacity - 1)];
    if (!slot->value ||
        (slot->hash == hash && slot->value->bits == bits && slot->value->type == type))
      return slot;
  }
}

static void grow_constants(struct optimiser *opt)
{
  struct constants *table = &opt->constants;
  const struct constants old = *table;
  table->capacity = old.capacity ? old.capacity * 4 : 256;
  table->slots = DVT_ARRAY(opt->arena, struct constant_slot, table->capacity);
  for (uint32_t i = 0; i < old.capacity; i++)
    if (old.slots[i].value) /* no constant lacks a type, so this finds a free slot */
      *find_constant(table, old.slots[i].hash, NULL, 0) = old.slots[i];
}

struct value *dvt_opt_constant(struct optimiser *opt, const struct dvt_type *type, uint64_t bits)
{
  struct constants *table = &opt->constants;
  if (table->count >= table->capacity / 2)
    grow_constants(opt);
  if (dvt_type_is_integer(type))
    bits &= mask_of(type);
  const uint32_t hash = (bits ^ (bits >> 32) ^ ((uintptr_t)type << 17)) * 0x9e3779b97f4a7c15 >> 32;
  struct constant_slot *slot = find_constant(table, hash, type, bits);
  if (!slot->value) {
    *slot = (struct constant_slot){dvt_opt_value(opt->arena, OP_CONSTANT, type, 0, NULL), hash};
    slot->value->bits = bits;
    table->count++;
  }
  return slot->value;
}

struct value *dvt_opt_address(struct optimiser *opt, const struct dvt_global *global)
{
  struct value **slot =
      &(global->is_function ? opt->function_addresses : opt->data_addresses)[global->index];
  if (!*slot) {
    *slot = dvt_opt_value(opt->arena, OP_GLOBAL, &dvt_scalar_types[DVT_PTR], 0, NULL);
    (*slot)->global = global;
  }
  return *slot;
}

void dvt_opt_append(struct block *block, struct value *value)
{
  value->block = block;
  value->previous = block->last;
  value->next = NULL;
  *(block->last ? &block->last->next : &block->first) = value;
  block->last = value;
}

void dvt_opt_insert_before(struct value *anchor, struct value *value)
{
  value->block = anchor->block;
  value->previous = anchor->previous;
  value->next = anchor;
  *(anchor->previous ? &anchor->previous->next : &anchor->block->first) = value;
  anchor->previous = value;
}

void dvt_opt_unlink(struct value *value)
{
  *(value->previous ? &value->previous->next : &value->block->first) = value->next;
  *(value->next ? &value->next->previous : &value->block->last) = value->previous;
}

struct block *dvt_opt_block(struct optimiser *opt, struct ssa_function *function,
                            const struct block *like)
{
  struct block *block = DVT_NEW(opt->arena, struct block);
  block->origin = like ? like->origin : function->source;
  block->label = like ? like->label : NULL;
  block->index = function->blocks.count;
  DVT_PUSH(opt->arena, function->blocks, block);
  function->ordered = false;
  return block;
}

struct value *dvt_opt_param(struct optimiser *opt, struct block *block, const struct dvt_type *type,
                            const char *name)
{
  struct value *param = dvt_opt_value(opt->arena, OP_PARAM, type, 0, NULL);
  param->block = block;
  param->name = name;
  DVT_PUSH(opt->arena, block->params, param);
  return param;
}

void dvt_opt_make_edges(struct optimiser *opt, struct block *block, uint32_t count)
{
  block->edges = DVT_ARRAY(opt->arena, struct edge, count);
  block->edge_count = count;
  EACH_EDGE (edge, block)
    edge->from = block;
}

void dvt_opt_jump(struct optimiser *opt, struct block *block, struct block *target,
                  struct value **args, const struct value *like)
{
  dvt_opt_append(block, dvt_opt_value(opt->arena, DVT_OP_JUMP, NULL, 0, like));
  dvt_opt_make_edges(opt, block, 1);
  block->edges->to = target;
  block->edges->args = args;
}

bool dvt_opt_same_types(const struct dvt_formal *left, const struct dvt_formal *right,
                        uint32_t count)
{
  for (uint32_t i = 0; i < count; i++)
    if (left[i].type != right[i].type)
      return false;
  return true;
}

struct ssa_function *dvt_opt_callee(const struct optimiser *opt, const struct value *call)
{
  const struct value *target = call->args[0];
  if (target->op != OP_GLOBAL || !target->global->is_function ||
      target->global->linkage == DVT_LINKAGE_EXTERN)
    return NULL;
  struct ssa_function *callee = &opt->functions[target->global->index];
  return call->signature == callee->signature ? callee : NULL;
}

bool dvt_opt_is_gc_sensitive(const struct optimiser *opt, const struct value *value)
{
  if (!opt->moving_gc)
    return false;
  for (uint32_t i = 0; i < value->arg_count; i++)
    if (value->args[i]->type->kind >= DVT_PTR)
      return true;
  return value->type && value->type->kind >= DVT_PTR;
}

bool dvt_opt_can_speculate(const struct optimiser *opt, const struct value *value)
{
  if (!is_arithmetic(value) || dvt_opt_is_gc_sensitive(opt, value))
    return false;
  if (value->op == DVT_OP_FTOSI || value->op == DVT_OP_FTOUI)
    return false; /* undefined when out of range, and some machines trap */
  if (!is_division(value) || value->op == DVT_OP_DIV)
    return true;
  const struct value *divisor = value->args[1];
  return is_constant(divisor) && divisor->bits != 0 && signed_value(divisor) != -1;
}

uint32_t dvt_opt_block_cost(const struct block *block)
{
  uint32_t cost = 0;
  EACH_VALUE (value, block)
    cost += dvt_opt_cost(value);
  return cost;
}

uint32_t dvt_opt_latency(const struct value *value)
{
  switch (value->op) {
  case DVT_OP_MUL:
  case DVT_OP_SMULH:
  case DVT_OP_UMULH:
  case DVT_OP_SMUL_OVERFLOW:
  case DVT_OP_UMUL_OVERFLOW:
  case DVT_OP_LOAD:
    return 3;
  case DVT_OP_CLZ:
  case DVT_OP_CTZ:
    return 4;
  case DVT_OP_POPCOUNT:
  case DVT_OP_SQRT:
  case DVT_OP_FLOOR:
  case DVT_OP_CEIL:
  case DVT_OP_CALL:
    return 10;
  default:
    return is_division(value) ? 10 : 1;
  }
}

bool dvt_opt_has_call(const struct block *block)
{
  EACH_VALUE (value, block)
    if (value->op == DVT_OP_CALL)
      return true;
  return false;
}
