/* Alpha constants, addresses, loads and stores. */
#include "lowering/asm/targets/alpha/alpha.h"

/* An ldah and an lda each add 16 signed bits. */
static bool is_two_halves(int64_t constant)
{
  return constant >= (int64_t)INT32_MIN + INT16_MIN && constant <= INT32_MAX + INT16_MIN;
}

static void add_halves(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                       int64_t constant)
{
  const int16_t low = (int16_t)constant;
  if (constant != low) {
    dvt_listing_add(emitter, "ldah %o, %l(%o)", to, (constant - low) / 0x10000, from);
    from = to;
  }
  if (low || from->number != to->number)
    dvt_listing_add(emitter, "lda %o, %d(%o)", to, low, from);
}

/* A wide constant is a narrower one shifted left, plus what two halves can add. */
static void load_constant(struct lir_emitter *emitter, alpha_operand *to, int64_t constant)
{
  if (is_two_halves(constant)) {
    add_halves(emitter, to, &dvt_alpha_zero, constant);
    return;
  }
  const int kept = dvt_alpha_whole_bytes(constant);
  if (kept >= 0 || (constant == (uint32_t)constant && is_two_halves((int32_t)constant))) {
    add_halves(emitter, to, &dvt_alpha_zero, kept >= 0 ? -1 : (int32_t)constant);
    dvt_listing_add(emitter, "zapnot %o, %d, %o", to, kept >= 0 ? kept : 15, to);
    return;
  }
  const bool is_shifted = is_two_halves(constant >> __builtin_ctzll((uint64_t)constant));
  const int64_t low = (int16_t)constant;
  const int64_t added = is_shifted ? 0 : (int32_t)((uint64_t)constant - (uint64_t)low) + low;
  const uint64_t rest = (uint64_t)constant - (uint64_t)added;
  const int shift = __builtin_ctzll(rest);
  load_constant(emitter, to, (int64_t)rest >> shift);
  dvt_listing_add(emitter, "sll %o, %d, %o", to, shift, to);
  add_halves(emitter, to, to, added);
}

void dvt_alpha_add(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *from,
                   int64_t constant)
{
  const bool takes_one_step = alpha_is_short(constant) || (int16_t)constant == 0;
  if (from->kind == LIR_CONSTANT || from->number == ALPHA_ZERO)
    load_constant(emitter, to, constant);
  else if (is_two_halves(constant) && (takes_one_step || to->number != ALPHA_SP))
    add_halves(emitter, to, from, constant);
  else {
    load_constant(emitter, &dvt_alpha_second_scratch, constant);
    dvt_listing_add(emitter, "addq %o, $29, %o", from, to);
  }
}

/* The branch gives the address of the ldah. The linker makes the ldah and the lda add the distance
   from there to the GOT pointer. */
void dvt_alpha_find_got(struct lir_emitter *emitter, alpha_operand *to)
{
  const int pair = (int)dvt_emit_new_label(emitter).number + 1;
  dvt_listing_add(emitter, "br %o, .+4", to);
  dvt_listing_add(emitter, "ldah %o, 0(%o) !gpdisp!%d", to, to, pair);
  dvt_listing_add(emitter, "lda %o, 0(%o) !gpdisp!%d", to, to, pair);
}

static void reach_from_got(struct lir_emitter *emitter, const char *name, alpha_operand *value,
                           alpha_operand *symbol, alpha_operand *got)
{
  dvt_listing_add(emitter, "ldah $28, %y(%o) !gprelhigh", symbol, got);
  dvt_listing_add(emitter, "%s %o, %y($28) !gprellow", name, value, symbol);
}

/* The linker can give each object a GOT of its own, but none of over 8,192 entries. A module that
   might need more keeps addresses in its data. */
static void take_symbol(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *symbol)
{
  const struct dvt_module *module = emitter->unit->module;
  const uint32_t many = 8000;
  alpha_operand *got = symbol + 1;
  if (lir_symbol_of(emitter->unit, *symbol)->is_local)
    reach_from_got(emitter, "lda", to, symbol, got);
  else if (module->functions.count + module->data.count < many)
    dvt_listing_add(emitter, "ldq %o, %y(%o) !literal", to, symbol, got);
  else {
    alpha_operand entry = dvt_emit_new_label(emitter);
    dvt_emit(emitter, "\t.pushsection\t.data.rel.ro,\"aw\"\n\t.balign\t8\n");
    dvt_emit(emitter, "%y:\n\t.8byte\t%y\n\t.popsection\n", &entry, symbol);
    reach_from_got(emitter, "ldq", to, &entry, got);
  }
}

static void take_address(struct lir_emitter *emitter, alpha_operand *to, alpha_operand *base)
{
  alpha_operand *index = base + 1;
  if (base->kind == LIR_SYMBOL)
    take_symbol(emitter, to, base);
  else if (index->kind == LIR_NONE)
    dvt_alpha_add(emitter, to, base, base->constant);
  else
    dvt_listing_add(emitter, "s%dadd%s %o, %o, %o", 1 << index->constant,
                    to->type == LIR_I32 ? "l" : "q", index, base, to);
}

/* Bytes are picked out of their quadword by the low three bits of a register. Returns a register
   whose low bits are those of the address. */
static alpha_operand *low_bits_of(struct lir_emitter *emitter, alpha_operand *base,
                                  int displacement)
{
  if (displacement % 8 == 0)
    return base;
  dvt_listing_add(emitter, "lda $28, %d(%o)", displacement & 7, base);
  return &dvt_alpha_scratch;
}

static void load_narrow(struct lir_emitter *emitter, const struct lir_instruction *load,
                        alpha_operand *base, int displacement)
{
  alpha_operand *to = &load->operands[0];
  dvt_listing_add(emitter, "ldq_u $29, %d(%o)", displacement, base);
  if (!load->is_signed) {
    dvt_listing_add(emitter, "ext%sl $29, %o, %o", load->width == 1 ? "b" : "w",
                    low_bits_of(emitter, base, displacement), to);
    return;
  }
  /* extqh shifts the bytes below an address to the top of the register, for sra to extend. */
  dvt_listing_add(emitter, "extqh $29, %o, %o",
                  low_bits_of(emitter, base, displacement + load->width), to);
  dvt_listing_add(emitter, "sra %o, %d, %o", to, 64 - 8 * load->width, to);
}

/* BASE may be the scratch register, which is then made again for the store. */
static void store_narrow(struct lir_emitter *emitter, const struct lir_instruction *store,
                         alpha_operand *base, int displacement)
{
  alpha_operand *value = &store->operands[0], *given = &store->operands[1];
  const char *size = store->width == 1 ? "b" : "w";
  dvt_listing_add(emitter, "ldq_u $29, %d(%o)", displacement, base);
  alpha_operand *position = low_bits_of(emitter, base, displacement);
  dvt_listing_add(emitter, "msk%sl $29, %o, $29", size, position);
  if (value->kind == LIR_REGISTER) {
    dvt_listing_add(emitter, "ins%sl %o, %o, $28", size, value, position);
    dvt_listing_add(emitter, "bis $29, $28, $29");
  }
  if (base != given)
    add_halves(emitter, base, given, given->constant - displacement);
  dvt_listing_add(emitter, "stq_u $29, %d(%o)", displacement, base);
}

/* An unaligned value lies in one quadword or in two neighbours: those that hold its first byte and
   its last. The instructions that end in l handle the part in the first, and those in h the rest.
 */
static void access_unaligned(struct lir_emitter *emitter, const struct lir_instruction *access)
{
  alpha_operand *value = &access->operands[0], *base = &access->operands[1];
  const char *size = access->width == 2 ? "w" : access->width == 4 ? "l" : "q";
  const int last = access->width - 1;
  dvt_alpha_add(emitter, &dvt_alpha_scratch, base, base->constant);
  if (access->op == LIR_LOAD) {
    dvt_listing_add(emitter, "ldq_u $29, 0($28)");
    dvt_listing_add(emitter, "ldq_u %o, %d($28)", value, last);
    dvt_listing_add(emitter, "ext%sl $29, $28, $29", size);
    dvt_listing_add(emitter, "ext%sh %o, $28, %o", size, value, value);
    dvt_listing_add(emitter, "bis %o, $29, %o", value, value);
    if (access->width < 8 && (access->is_signed || access->width == lir_size(value->type)))
      dvt_alpha_extend(emitter, value, value, access->width, true);
    return;
  }
  alpha_operand *part = &access->operands[3];
  for (int is_first = 0; is_first < 2; is_first++) {
    const char *end = is_first ? "l" : "h";
    dvt_listing_add(emitter, "ldq_u $29, %d($28)", is_first ? 0 : last);
    dvt_listing_add(emitter, "ins%s%s %o, $28, %o", size, end, value, part);
    dvt_listing_add(emitter, "msk%s%s $29, $28, $29", size, end);
    dvt_listing_add(emitter, "bis $29, %o, $29", part);
    dvt_listing_add(emitter, "stq_u $29, %d($28)", is_first ? 0 : last);
  }
}

static const char *access_name(const struct lir_instruction *access)
{
  static const char *const names[][2] = {
      {"stl", "ldl"}, {"stq", "ldq"}, {"sts", "lds"}, {"stt", "ldt"}};
  return names[lir_is_float(access->operands[0].type) * 2 + access->width / 8]
              [access->op == LIR_LOAD];
}

void dvt_alpha_access(struct lir_emitter *emitter, const struct lir_instruction *access)
{
  alpha_operand *value = &access->operands[0], *base = &access->operands[1];
  const bool loads = access->op == LIR_LOAD;
  const int16_t low = (int16_t)base->constant;
  if (access->op == LIR_ADDRESS) {
    take_address(emitter, value, base);
    return;
  }
  if (alpha_is_unaligned(access)) {
    access_unaligned(emitter, access);
    return;
  }
  if (base->constant != low) {
    dvt_alpha_add(emitter, &dvt_alpha_scratch, base, base->constant - low);
    base = &dvt_alpha_scratch;
  }
  if (base->kind == LIR_SYMBOL)
    reach_from_got(emitter, access_name(access), value, base, base + 1);
  else if (access->width < 4)
    (loads ? load_narrow : store_narrow)(emitter, access, base, low);
  else
    dvt_listing_add(emitter, "%s %o, %d(%o)", access_name(access), value, low, base);
  if (loads && access->width == 4 && value->type == LIR_I64 && !access->is_signed)
    dvt_alpha_extend(emitter, value, value, 4, false);
}
