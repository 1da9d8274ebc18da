/* Where landing pads and signatures go, and what the object may then claim.

   The linker keeps a feature only if every object claims it. An object claims landing pads whenever
   it was asked for them. It claims a shadow stack only if each of its returns matches a call, which
   a cut and an above-frame call do not. */
#include "lowering/asm/emit/protection.h"

#include "lowering/asm/emit/unwind.h"

enum { NT_GNU_PROPERTY_TYPE_0 = 5, CLAIMS_LANDING_PADS = 1, CLAIMS_GUARDED_RETURNS = 2 };

bool dvt_protection_lands(const struct lir_emitter *emitter)
{
  return emitter->machine->protection && emitter->unit->settings->protect_branches;
}

bool dvt_protection_signs(const struct lir_emitter *emitter)
{
  const struct lir_protection *protection = emitter->machine->protection;
  return protection && protection->write_signing && emitter->unit->settings->protect_returns;
}

static void note_address(bool *taken, const struct dvt_operand *operand)
{
  const struct dvt_function *function = dvt_operand_function(operand);
  if (function)
    taken[function->global.index] = true;
}

static bool *find_addresses_in_data(const struct lir_unit *unit)
{
  const struct dvt_module *module = unit->module;
  bool *taken = DVT_ARRAY(unit->arena, bool, module->functions.count);
  for (uint32_t i = 0; i < module->data.count; i++)
    for (uint32_t j = 0; j < module->data.items[i]->items.count; j++)
      if (module->data.items[i]->items.items[j].kind == DVT_DATUM_SCALAR)
        note_address(taken, &module->data.items[i]->items.items[j].scalar);
  return taken;
}

void dvt_protection_note_addresses(struct lir_emitter *emitter, const struct dvt_function *function)
{
  if (!emitter->address_taken)
    emitter->address_taken = find_addresses_in_data(emitter->unit);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_block *block = function->blocks.items[i];
    for (uint32_t j = 0; j < block->code.count; j++) {
      const struct dvt_instruction *instruction = &block->code.items[j];
      const bool calls = instruction->op == DVT_OP_CALL || instruction->op == DVT_OP_TAIL;
      for (uint32_t arg = calls; arg < instruction->arg_count; arg++)
        note_address(emitter->address_taken, &instruction->args[arg]);
    }
  }
}

void dvt_protection_enter_function(struct lir_emitter *emitter)
{
  if (!dvt_protection_lands(emitter))
    return;
  const struct dvt_global *global = &emitter->function->source->global;
  if (global->linkage == DVT_LINKAGE_EXPORT || emitter->address_taken[global->index])
    emitter->machine->protection->write_landing_pad(emitter, LIR_LANDING_CALL);
}

void dvt_protection_land_jump(struct lir_emitter *emitter)
{
  if (dvt_protection_lands(emitter))
    emitter->machine->protection->write_landing_pad(emitter, LIR_LANDING_JUMP);
}

void dvt_protection_sign(struct lir_emitter *emitter, bool is_signed)
{
  if (!lir_signs_link(emitter))
    return;
  emitter->machine->protection->write_signing(emitter, !is_signed,
                                              emitter->function->frame.cfa - emitter->sp);
  emitter->previous = NULL;
  dvt_unwind_signed(emitter, is_signed);
}

void dvt_protection_write_note(struct lir_emitter *emitter)
{
  const struct lir_protection *protection = emitter->machine->protection;
  if (!protection)
    return;
  const bool guards_returns = emitter->unit->settings->protect_returns &&
                              (protection->write_signing || !emitter->defeats_shadow_stack);
  const int claims = (dvt_protection_lands(emitter) ? CLAIMS_LANDING_PADS : 0) |
                     (guards_returns ? CLAIMS_GUARDED_RETURNS : 0);
  if (!claims)
    return;
  /* The note holds one property of three 32-bit words, padded to the machine's word. */
  const int word = emitter->machine->word;
  dvt_emit(emitter, "\n\t.section\t.note.gnu.property,\"a\",%%note\n\t.balign\t%d\n", word);
  dvt_emit_line(emitter, ".4byte 4, %l, %d", lir_round_up(12, word), NT_GNU_PROPERTY_TYPE_0);
  dvt_emit_line(emitter, ".asciz \"GNU\"");
  dvt_emit_line(emitter, ".4byte %l, 4, %d", (int64_t)protection->property, claims);
  dvt_emit_line(emitter, ".balign %d", word);
}
