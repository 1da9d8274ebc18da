/* Address sinking. An address at a constant offset from another, such as a field's, is worth no
   register of its own: a load or a store adds the offset for nothing, and a call's argument takes
   one instruction either way. So each such use gets the base instead, wherever the address was
   computed. */
#include "lowering/optimise/passes.h"
#include "lowering/optimise/scalar/simplify.h"

static bool is_offset(const struct value *value)
{
  return value->op == DVT_OP_INDEX && is_constant(value->args[1]);
}

static bool takes_copy(const struct value *user, uint32_t position)
{
  return user->op == DVT_OP_CALL || user->op == DVT_OP_TAIL || is_bulk_write(user) ||
         (position == 0 && user->op == DVT_OP_INDEX) || is_access(user);
}

/* An address's `number` counts the uses that could take a copy of it. One that has others stays in
   a register, and then its base might be kept alive for nothing. */
static bool is_worth_copying(const struct value *address)
{
  const struct value *base = address->args[0];
  return address->number == address->uses || base->op == OP_GLOBAL || base->op == DVT_OP_ALLOCA ||
         (base->op == OP_PARAM && base->block->index == 0);
}

static void copy_address(struct optimiser *opt, struct value *user, uint32_t position)
{
  struct value *address = user->args[position];
  if (!is_access(user) || position + 1 < user->arg_count || !dvt_opt_absorb_offset(user)) {
    if (address->block == user->block)
      return;
    struct value *copy =
        dvt_opt_insert(opt, user, DVT_OP_INDEX, address->type, address->args[0], address->args[1]);
    copy->element = address->element;
    copy->name = address->name;
    user->args[position] = copy;
  }
  address->args[0]->uses++;
  address->number--;
  if (--address->uses == 0) {
    address->args[0]->uses--;
    dvt_opt_unlink(address);
  }
}

void dvt_opt_sink_addresses(struct optimiser *opt, struct ssa_function *function)
{
  struct use {
    struct value *user;
    uint32_t position;
  };
  DVT_VECTOR(struct use) uses = {0};
  if (opt->moving || function->blocks.count == 1)
    return;
  EACH_BLOCK (block, function)
    EACH_VALUE (value, block) {
      value->number = 0;
      for (uint32_t i = 0; i < value->arg_count; i++)
        if (is_offset(value->args[i]) && takes_copy(value, i) && !is_offset(value)) {
          value->args[i]->number++;
          DVT_PUSH(opt->scratch, uses, (struct use){value, i});
        }
    }
  for (uint32_t i = 0; i < uses.count; i++) {
    const struct use use = uses.items[i];
    if (is_worth_copying(use.user->args[use.position]))
      copy_address(opt, use.user, use.position);
  }
}
