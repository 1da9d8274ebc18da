/* MIPS addresses, loads and stores. An instruction with a relocation for half an address is marked
   unique, because the linker pairs it with the one for the other half. */
#include "lowering/asm/targets/mips/mips.h"
#include "lowering/target.h"

typedef const struct lir_operand operand;

/* _gp_disp is the distance to the GOT pointer from the lui, which ra is one instruction past. */
void dvt_mips_find_got(struct lir_emitter *emitter, operand *to)
{
  const bool link_is_saved = emitter->row.saved & lir_bit(MIPS_RA);
  dvt_mips_begin_reading_pc(emitter, link_is_saved);
  dvt_listing_add(emitter, "lui %w, %%hi(_gp_disp-4)", to)->is_unique = true;
  dvt_listing_add(emitter, "addiu %w, %o, %%lo(_gp_disp-4)", to, to)->is_unique = true;
  dvt_listing_add(emitter, "addu %w, %o, %o", to, to, &dvt_mips_link);
  dvt_mips_end_reading_pc(emitter, link_is_saved);
}

/* Loads a global symbol's address, or another's page. The linker can give each object a GOT of its
   own, but 16 bits reach only 16,384 entries of one. */
static void load_from_got(struct lir_emitter *emitter, operand *to, operand *symbol)
{
  const struct dvt_module *module = emitter->unit->module;
  const uint32_t many = 12000;
  operand *got = symbol + 1, *at = &dvt_mips_scratch;
  struct lir_line *load;
  if (module->functions.count + module->data.count < many ||
      !lir_symbol_of(emitter->unit, *symbol)->is_global)
    load = dvt_listing_add(emitter, "lw %w, %%got(%y)(%o)", to, symbol, got);
  else {
    dvt_listing_add(emitter, "lui %w, %%got_hi(%y)", at, symbol)->is_unique = true;
    dvt_listing_add(emitter, "addu %w, %o, %o", at, at, got);
    load = dvt_listing_add(emitter, "lw %w, %%got_lo(%y)(%o)", to, symbol, at);
  }
  load->reads |= lir_bit(MIPS_MEMORY);
  load->is_unique = true;
}

void dvt_mips_take_address(struct lir_emitter *emitter, operand *to, operand *base)
{
  if (base->kind != LIR_SYMBOL) {
    dvt_mips_add(emitter, to, base, base->constant);
    return;
  }
  load_from_got(emitter, to, base);
  if (!lir_symbol_of(emitter->unit, *base)->is_global)
    dvt_listing_add(emitter, "addiu %w, %o, %%lo(%y)", to, to, base)->is_unique = true;
}

static const char *access_name(const struct lir_instruction *access)
{
  static const char *const loads[][2] = {{"lbu", "lb"}, {"lhu", "lh"}, {"lw", "lw"}};
  static const char *const stores[] = {"sb", "sh", "sw"};
  static const char *const floats[][2] = {{"swc1", "lwc1"}, {"sdc1", "ldc1"}};
  const enum lir_type type = access->operands[0].type;
  if (lir_is_float(type))
    return floats[type == LIR_F64][access->op == LIR_LOAD];
  return access->op == LIR_LOAD ? loads[access->width / 2][access->is_signed]
                                : stores[access->width / 2];
}

/* A volatile load counts as a write, so that no other access passes it. */
static void touch_memory(struct lir_line *line, const struct lir_instruction *access)
{
  const bool only_reads = access->op == LIR_LOAD && !access->is_volatile;
  *(only_reads ? &line->reads : &line->writes) |= lir_bit(MIPS_MEMORY);
}

/* One instruction of ACCESS. Some loads keep part of their register, so a load that is one of
   several also reads VALUE. */
static void access_at(struct lir_emitter *emitter, const struct lir_instruction *access,
                      const char *name, operand *value, operand *base, int64_t displacement)
{
  const char *format = access->op == LIR_STORE ? "%s %o, %l(%o)"
                       : access->is_unaligned  ? "%s %u, %l(%o)"
                                               : "%s %w, %l(%o)";
  touch_memory(dvt_listing_add(emitter, format, name, value, displacement, base), access);
}

/* A word is reached by its two ends, and a halfword by its two bytes. */
static void access_unaligned(struct lir_emitter *emitter, const struct lir_instruction *access)
{
  operand *value = &access->operands[0], *spare = &dvt_mips_second_scratch;
  struct lir_operand base = access->operands[1];
  const bool loads = access->op == LIR_LOAD;
  const int last = access->width - 1;
  if (!mips_is_short(base.constant) || !mips_is_short(base.constant + last)) {
    dvt_mips_add(emitter, &dvt_mips_scratch, &base, base.constant);
    base = dvt_mips_scratch;
  }
  const int64_t high = base.constant + (emitter->unit->target->big_endian ? 0 : last);
  const int64_t low = 2 * base.constant + last - high;
  if (access->width == 4) {
    operand *part = loads && value->number == base.number ? spare : value;
    access_at(emitter, access, loads ? "lwl" : "swl", part, &base, high);
    access_at(emitter, access, loads ? "lwr" : "swr", part, &base, low);
    if (part != value)
      dvt_listing_add(emitter, "move %w, %o", value, part);
  } else if (loads) {
    access_at(emitter, access, access->is_signed ? "lb" : "lbu", spare, &base, high);
    access_at(emitter, access, "lbu", value, &base, low);
    dvt_listing_add(emitter, "ins %u, %o, 8, 24", value, spare);
  } else {
    dvt_listing_add(emitter, "srl %w, %o, 8", spare, value);
    access_at(emitter, access, "sb", spare, &base, high);
    access_at(emitter, access, "sb", value, &base, low);
  }
}

void dvt_mips_access(struct lir_emitter *emitter, const struct lir_instruction *access)
{
  operand *value = &access->operands[0], *base = &access->operands[1];
  const int16_t low = (int16_t)base->constant;
  if (access->is_unaligned && access->width > 1)
    access_unaligned(emitter, access);
  else if (base->kind == LIR_SYMBOL) {
    load_from_got(emitter, &dvt_mips_scratch, base);
    const char *format = access->op == LIR_LOAD ? "%s %w, %%lo(%y)(%o)" : "%s %o, %%lo(%y)(%o)";
    struct lir_line *line =
        dvt_listing_add(emitter, format, access_name(access), value, base, &dvt_mips_scratch);
    touch_memory(line, access);
    line->is_unique = true;
  } else if (base->constant == low)
    access_at(emitter, access, access_name(access), value, base, low);
  else {
    dvt_mips_add(emitter, &dvt_mips_scratch, base, base->constant - low);
    access_at(emitter, access, access_name(access), value, &dvt_mips_scratch, low);
  }
}
