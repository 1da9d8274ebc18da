/* The two targets' registers and C convention, from the System V ABI's MIPS supplement. */
#include "lowering/asm/targets/mips/mips.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define INTEGER(letter, first, n) \
  {#letter #n, (first) + (n), DVT_CLASS_INTEGER, 32, ((first) + (n)) * 4}
#define V(n) INTEGER(v, MIPS_V0, n)
#define A(n) INTEGER(a, MIPS_A0, n)
#define T(n) INTEGER(t, MIPS_T0, n)
#define S(n) INTEGER(s, MIPS_S0, n)
#define F(n) {"f" #n, MIPS_F0 + (n) / 2, DVT_CLASS_FLOAT, 64, (n) * 4}

static const dvt_register registers[] = {
  V(0), V(1), A(0), A(1), A(2), A(3),
  T(0), T(1), T(2), T(3), T(4), T(5), T(6), T(7), T(8), T(9),
  S(0), S(1), S(2), S(3), S(4), S(5), S(6), S(7), S(8),
  F(0), F(2), F(4), F(6), F(8), F(10), F(12), F(14),
  F(16), F(18), F(20), F(22), F(24), F(26), F(28), F(30)};
/* clang-format on */

#define SAVED_FLOATS "f20 f22 f24 f26 f28 f30"

/* Arguments are laid out as a struct, whose first 16 bytes always exist and travel in a0-a3. The
   first two go in f12 and f14 instead while all so far are floats, unless the function is
   variadic. A hidden result pointer counts as the first. */
static const dvt_stage *c_arguments(dvt_context *ctx, const dvt_target *target)
{
  const dvt_counter *bits = dvt_counter_new(ctx), *leading = dvt_counter_new(ctx);
  const dvt_register_list *floats = dvt_register_list_named(ctx, target, "f12 f14");
  return dvt_stages(
      ctx, dvt_stage_least_block(ctx, 16), dvt_stage_widen(ctx, 32),
      dvt_stage_reserve(ctx, DVT_GROW_UP, 8), dvt_stage_align_counter(ctx, bits),
      dvt_stage_count_bits(ctx, bits),
      dvt_stage_choice(ctx, {{.flags = DVT_REQUEST_VARIADIC}, dvt_stage_unit(ctx)},
                       {DVT_IS_FLOAT, dvt_stage_regs_by_args(ctx, leading, floats)},
                       {DVT_IS_ANY, dvt_stage_close(ctx, leading)}),
      dvt_stage_regs_by_bits(ctx, bits, dvt_register_list_named(ctx, target, "a0-a3")),
      dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

static const dvt_stage *c_results(dvt_context *ctx, const dvt_target *target)
{
  const dvt_stage *in_words =
      dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "v0 v1"));
  return dvt_stage_choice(
      ctx, {DVT_IS_FLOAT, dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "f0"))},
      {DVT_IS_STRUCT, dvt_stage_by_reference(ctx, 32)},
      {DVT_IS_ANY, dvt_stages(ctx, dvt_stage_widen(ctx, 32), in_words)});
}

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {
      .word_bits = 32,
      .integer_arguments = "a0-a3 t0-t7",
      .float_arguments = "f12 f14 f4 f6 f8 f10 f0 f2",
      .integer_results = "v0 v1 a0-a3 t0-t3",
      .float_results = "f0 f2 f4 f6 f8 f10",
      .preserved = "s0-s8 " SAVED_FLOATS,
      .jump = "t9",
      .all_integers = "a0-a3 t0-t8 v0 v1 s0-s8",
      .all_floats = "f12 f14 f4 f6 f8 f10 f0 f2 f16 f18 " SAVED_FLOATS};
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(c, c_arguments(ctx, target));
  dvt_convention_set_results(c, c_results(ctx, target));
  dvt_convention_set_trait(c, DVT_RETURNS_RESULT_ADDRESS, true);
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

#define SHARED_BY_BOTH                                                                             \
  .model = DVT_MODEL_ILP32, .registers = registers, .register_count = DVT_LENGTH(registers),       \
  .add_conventions = add_conventions, .machine = &dvt_mips_machine

const struct dvt_target dvt_mipsel_target = {SHARED_BY_BOTH, .triple = "mipsel-linux-gnu",
                                             .qemu = "qemu-mipsel",
                                             .libc_package = "libc6-dev-mipsel-cross"};

const struct dvt_target dvt_mips_target = {
    SHARED_BY_BOTH, .triple = "mips-linux-gnu", .qemu = "qemu-mips",
    .libc_package = "libc6-dev-mips-cross", .big_endian = true};
