/* The registers, and the C convention of Arm's "Procedure Call Standard for the Arm 64-bit
   Architecture". Linux passes variadic arguments like any others. */
#include "lowering/asm/targets/aarch64/aarch64.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define X(n) {"x" #n, n, DVT_CLASS_INTEGER, 64, (n) * 8}
#define V(n) {"v" #n, AARCH64_V0 + (n), DVT_CLASS_FLOAT, 64, (n) * 8}

static const dvt_register registers[] = {
  X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7), X(8), X(9), X(10), X(11), X(12), X(13), X(14),
  X(15), X(18), X(19), X(20), X(21), X(22), X(23), X(24), X(25), X(26), X(27), X(28), X(29),
  V(0), V(1), V(2), V(3), V(4), V(5), V(6), V(7), V(8), V(9), V(10), V(11), V(12), V(13), V(14),
  V(15), V(16), V(17), V(18), V(19), V(20), V(21), V(22), V(23), V(24), V(25), V(26), V(27), V(28),
  V(29), V(30), V(31)};
/* clang-format on */

/* A float, or a struct of up to four of one kind, takes a register for each. Any other struct of
   over 16 bytes goes by reference. What does not fit whole closes its bank. */
static const dvt_stage *in_registers(dvt_context *ctx, const dvt_target *target)
{
  const dvt_counter *general = dvt_counter_new(ctx), *vector = dvt_counter_new(ctx);
  const dvt_stage *floats = dvt_stages(
      ctx, dvt_stage_flatten(ctx, 4),
      dvt_stage_regs_by_args(ctx, vector, dvt_register_list_named(ctx, target, "v0-v7")));
  const dvt_stage *words =
      dvt_stage_regs_by_bits(ctx, general, dvt_register_list_named(ctx, target, "x0-x7"));
  const dvt_stage *homogeneous =
      dvt_stages(ctx, dvt_stage_all_or_nothing(ctx, floats), dvt_stage_close(ctx, vector));
  const dvt_stage *in_general =
      dvt_stages(ctx, dvt_stage_extend(ctx, 32, DVT_EXTEND_BY_SIGNEDNESS),
                 dvt_stage_all_or_nothing(ctx, words), dvt_stage_close(ctx, general));
  return dvt_stage_choice(
      ctx, {{.float_bits = 32, .max_fields = 4}, homogeneous},
      {{.float_bits = 64, .max_fields = 4}, homogeneous},
      {{.min_bits = 129}, dvt_stages(ctx, dvt_stage_by_reference(ctx, 64), in_general)},
      {DVT_IS_ANY, in_general});
}

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {.word_bits = 64,
                                                  .integer_arguments = "x0-x12",
                                                  .float_arguments = "v0-v7 v16-v27",
                                                  .integer_results = "x0-x11",
                                                  .float_results = "v0-v7",
                                                  .preserved = "x19-x29 v8-v15",
                                                  .jump = "x15",
                                                  .all_integers = "x0-x14 x18-x29",
                                                  .all_floats = "v0-v7 v16-v31 v8-v15"};
  const dvt_stage *value = in_registers(ctx, target);
  const dvt_stage *in_x8 = dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "x8"));
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(
      c, dvt_stages(ctx,
                    dvt_stage_choice(ctx, {{.hints = DVT_HINT_RESULT_ADDRESS}, in_x8},
                                     {DVT_IS_ANY, value}),
                    dvt_stage_pad(ctx, 64), dvt_stage_overflow(ctx, DVT_GROW_UP, 8)));
  dvt_convention_set_results(c, value);
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

const struct dvt_target dvt_aarch64_target = {.triple = "aarch64-linux-gnu",
                                              .qemu = "qemu-aarch64",
                                              .libc_package = "libc6-dev-arm64-cross",
                                              .protection_option = DVT_BRANCH_PROTECTION,
                                              .plt_clobbers_arguments = true,
                                              .model = DVT_MODEL_LP64,
                                              .registers = registers,
                                              .register_count = DVT_LENGTH(registers),
                                              .add_conventions = add_conventions,
                                              .machine = &dvt_aarch64_machine};
