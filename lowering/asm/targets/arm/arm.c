/* The registers, and the C convention of Arm's "Procedure Call Standard for the Arm Architecture",
   in its VFP variant. */
#include "lowering/asm/targets/arm/arm.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define R(n) {"r" #n, n, DVT_CLASS_INTEGER, 32, (n) * 4}
#define D(n) {"d" #n, ARM_D0 + (n), DVT_CLASS_FLOAT, 64, (n) * 8}
#define S(n) {"s" #n, ARM_D0 + (n) / 2, DVT_CLASS_FLOAT, 32, (n) * 4}

static const dvt_register registers[] = {
  R(0), R(1), R(2), R(3), R(4), R(5), R(6), R(7), R(8), R(9), R(10), R(11), R(12),
  D(0), D(1), D(2), D(3), D(4), D(5), D(6), D(7), D(8), D(9), D(10), D(11), D(12), D(13), D(14), D(15),
  S(0), S(1), S(2), S(3), S(4), S(5), S(6), S(7), S(8), S(9), S(10), S(11), S(12), S(13), S(14), S(15)};
/* clang-format on */

/* A variadic function keeps to the core registers. In any other, a float or a struct of up to four
   of one kind takes the VFP registers. */
static const dvt_stage *by_bank(dvt_context *ctx, const dvt_stage *core, const dvt_stage *singles,
                                const dvt_stage *doubles)
{
  return dvt_stages(ctx, dvt_stage_widen(ctx, 32),
                    dvt_stage_choice(ctx, {{.flags = DVT_REQUEST_VARIADIC}, core},
                                     {{.float_bits = 32, .max_fields = 4}, singles},
                                     {{.float_bits = 64, .max_fields = 4}, doubles},
                                     {DVT_IS_ANY, core}));
}

/* Floats fill the gaps that earlier ones left, until one overflows. A value in core registers
   starts in an even one if it is aligned to 8, and may be split only with an empty stack. */
static const dvt_stage *arguments(dvt_context *ctx, const dvt_target *target)
{
  const dvt_counter *core = dvt_counter_new(ctx), *vfp = dvt_counter_new(ctx);
  const dvt_stage *words =
      dvt_stage_regs_by_bits(ctx, core, dvt_register_list_named(ctx, target, "r0-r3"));
  const dvt_stage *in_core =
      dvt_stages(ctx, dvt_stage_align_counter(ctx, core),
                 dvt_stage_choice(ctx, {{.block_empty = true}, words},
                                  {DVT_IS_ANY, dvt_stage_all_or_nothing(ctx, words)}),
                 dvt_stage_close(ctx, core));
  const dvt_stage *singles =
      dvt_stage_back_fill(ctx, vfp, dvt_register_list_named(ctx, target, "s0-s15"));
  const dvt_stage *doubles =
      dvt_stage_back_fill(ctx, vfp, dvt_register_list_named(ctx, target, "d0-d7"));
  const dvt_stage *close = dvt_stage_close(ctx, vfp);
  return dvt_stages(
      ctx, by_bank(ctx, in_core, dvt_stages(ctx, singles, close), dvt_stages(ctx, doubles, close)),
      dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

static const dvt_stage *results(dvt_context *ctx, const dvt_target *target)
{
  const dvt_stage *in_core = dvt_stage_choice(
      ctx, {{.hints = DVT_HINT_STRUCT, .min_bits = 33}, dvt_stage_by_reference(ctx, 32)},
      {DVT_IS_ANY, dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "r0 r1"))});
  return by_bank(ctx, in_core,
                 dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "s0-s3")),
                 dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "d0-d3")));
}

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {.word_bits = 32,
                                                  .integer_arguments = "r0-r3",
                                                  .float_arguments = "d0-d6",
                                                  .integer_results = "r0-r3",
                                                  .float_results = "d0-d6",
                                                  .preserved = "r4-r11 d8-d15",
                                                  .jump = "r12",
                                                  .all_integers = "r0-r11",
                                                  .all_floats = "d0-d15",
                                                  .fixed_integers = "r0-r3",
                                                  .fixed_floats = "d0-d3"};
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(c, arguments(ctx, target));
  dvt_convention_set_results(c, results(ctx, target));
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

const struct dvt_target dvt_arm_target = {.triple = "arm-linux-gnueabihf",
                                          .qemu = "qemu-arm",
                                          .libc_package = "libc6-dev-armhf-cross",
                                          .model = DVT_MODEL_ILP32,
                                          .registers = registers,
                                          .register_count = DVT_LENGTH(registers),
                                          .add_conventions = add_conventions,
                                          .machine = &dvt_arm_machine};
