/* The target's registers and C convention, as GCC has it on Linux. */
#include "lowering/asm/targets/alpha/alpha.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define R(n) {"r" #n, (n) < 9 ? (n) : (n) < 16 ? ALPHA_R9 - 9 + (n) : ALPHA_R16 - 16 + (n), \
              DVT_CLASS_INTEGER, 64, (n) * 8}
#define F(n) {"f" #n, ((n) < 2 ? ALPHA_F0 : (n) < 10 ? ALPHA_F2 - 2 : ALPHA_F10 - 10) + (n), \
              DVT_CLASS_FLOAT, 64, (n) * 8}

static const dvt_register registers[] = {
  R(0), R(1), R(2), R(3), R(4), R(5), R(6), R(7), R(8), R(9), R(10), R(11), R(12), R(13), R(14),
  R(15), R(16), R(17), R(18), R(19), R(20), R(21), R(22), R(23), R(24), R(25),
  {"r27", ALPHA_PV, DVT_CLASS_INTEGER, 64, 27 * 8},
  F(0), F(1), F(2), F(3), F(4), F(5), F(6), F(7), F(8), F(9), F(10), F(11), F(12), F(13), F(14),
  F(15), F(16), F(17), F(18), F(19), F(20), F(21), F(22), F(23), F(24), F(25), F(26), F(27), F(28),
  F(29)};
/* clang-format on */

/* A 32-bit integer is kept sign-extended, whether or not it is signed. */
static const dvt_stage *as_quadwords(dvt_context *ctx)
{
  return dvt_stages(ctx, dvt_stage_extend(ctx, 32, DVT_EXTEND_BY_SIGNEDNESS),
                    dvt_stage_extend(ctx, 64, DVT_EXTEND_SIGN));
}

/* Six quadwords go in registers, chosen by position, and a struct may straddle the last. An extra
   argument that is a struct of one f32 goes by reference, since va_arg could not read it. */
static const dvt_stage *c_arguments(dvt_context *ctx, const dvt_target *target)
{
  const dvt_counter *used = dvt_counter_new(ctx);
  const dvt_register_list *floats = dvt_register_list_named(ctx, target, "f16-f21");
  const dvt_register_list *integers = dvt_register_list_named(ctx, target, "r16-r21");
  const dvt_predicate lone_float = {
      .hints = DVT_HINT_STRUCT, .flags = DVT_REQUEST_EXTRA, .float_bits = 32, .max_fields = 1};
  return dvt_stages(ctx,
                    dvt_stage_choice(ctx, {lone_float, dvt_stage_by_reference(ctx, 64)},
                                     {DVT_IS_ANY, dvt_stage_unit(ctx)}),
                    as_quadwords(ctx),
                    dvt_stage_choice(ctx, {DVT_IS_FLOAT, dvt_stage_regs_by_bits(ctx, used, floats)},
                                     {DVT_IS_ANY, dvt_stage_regs_by_bits(ctx, used, integers)}),
                    dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

static const dvt_stage *c_results(dvt_context *ctx, const dvt_target *target)
{
  const dvt_stage *in_r0 = dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "r0"));
  return dvt_stage_choice(
      ctx, {DVT_IS_FLOAT, dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "f0"))},
      {DVT_IS_STRUCT, dvt_stage_by_reference(ctx, 64)},
      {DVT_IS_ANY, dvt_stages(ctx, as_quadwords(ctx), in_r0)});
}

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {
      .word_bits = 64,
      .integer_arguments = "r16-r21 r1-r8 r22 r0",
      .float_arguments = "f16-f29 f10 f11",
      .integer_results = "r0-r7",
      .float_results = "f0 f1 f10-f15",
      .preserved = "r9-r15 f2-f9",
      .jump = "r27",
      .all_integers = "r16-r21 r1-r8 r22 r0 r23-r25 r9-r15",
      .all_floats = "f16-f29 f10-f15 f0-f9",
  };
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(c, c_arguments(ctx, target));
  dvt_convention_set_results(c, c_results(ctx, target));
  dvt_convention_set_trait(c, DVT_RETURNS_RESULT_ADDRESS, true);
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

/* With the relaxation of binutils 2.40, even a static C program faults before it reaches main. */
const struct dvt_target dvt_alpha_target = {.triple = "alpha-linux-gnu",
                                            .qemu = "qemu-alpha",
                                            .libc_package = "libc6.1-dev-alpha-cross",
                                            .static_link_option = "-Wl,--no-relax",
                                            .model = DVT_MODEL_LP64,
                                            .registers = registers,
                                            .register_count = DVT_LENGTH(registers),
                                            .add_conventions = add_conventions,
                                            .machine = &dvt_alpha_machine};
