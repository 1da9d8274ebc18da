/* The registers, and the LP64D convention of the "RISC-V ABIs Specification". */
#include "lowering/asm/targets/riscv/riscv.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define X(name, n) {#name, n, DVT_CLASS_INTEGER, 64, (n) * 8}
#define F(name, n) {#name, RISCV_F0 + (n), DVT_CLASS_FLOAT, 64, (n) * 8}

static const dvt_register registers[] = {
  X(t0, 5), X(t2, 7), X(s0, 8), X(s1, 9), X(a0, 10), X(a1, 11), X(a2, 12), X(a3, 13), X(a4, 14),
  X(a5, 15), X(a6, 16), X(a7, 17), X(s2, 18), X(s3, 19), X(s4, 20), X(s5, 21), X(s6, 22),
  X(s7, 23), X(s8, 24), X(s9, 25), X(s10, 26), X(s11, 27), X(t3, 28), X(t4, 29), X(t5, 30),
  X(t6, 31),
  F(ft0, 0), F(ft1, 1), F(ft2, 2), F(ft3, 3), F(ft4, 4), F(ft5, 5), F(ft6, 6), F(ft7, 7), F(fs0, 8),
  F(fs1, 9), F(fa0, 10), F(fa1, 11), F(fa2, 12), F(fa3, 13), F(fa4, 14), F(fa5, 15), F(fa6, 16),
  F(fa7, 17), F(fs2, 18), F(fs3, 19), F(fs4, 20), F(fs5, 21), F(fs6, 22), F(fs7, 23), F(fs8, 24),
  F(fs9, 25), F(fs10, 26), F(fs11, 27), F(ft8, 28), F(ft9, 29), F(ft10, 30), F(ft11, 31)};
/* clang-format on */

/* One or two scalars, with a float and no pointer among them, go field by field if all of them
   fit. Everything else follows the rules for integers, as does any variadic extra: up to two
   words in registers or split with the stack, and more by reference. */
static const dvt_stage *in_registers(dvt_context *ctx, const dvt_target *target,
                                     const char *integer_names, const char *float_names)
{
  const dvt_stage *integers =
      dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, integer_names));
  const dvt_stage *floats =
      dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, float_names));
  const dvt_stage *by_field =
      dvt_stages(ctx, dvt_stage_flatten(ctx, 2),
                 dvt_stage_choice(ctx, {DVT_IS_FLOAT, floats}, {DVT_IS_ANY, integers}));
  const dvt_predicate has_a_float = {
      .max_fields = 2, .min_floats = 1, .field_hints = DVT_HINT_FLOAT | DVT_HINT_INTEGER};
  const dvt_stage *onwards = dvt_stage_unit(ctx);
  return dvt_stages(ctx,
                    dvt_stage_choice(ctx, {{.flags = DVT_REQUEST_EXTRA}, onwards},
                                     {has_a_float, dvt_stage_all_or_nothing(ctx, by_field)},
                                     {DVT_IS_ANY, onwards}),
                    dvt_stage_choice(ctx, {{.min_bits = 129}, dvt_stage_by_reference(ctx, 64)},
                                     {DVT_IS_ANY, onwards}),
                    dvt_stage_extend(ctx, 32, DVT_EXTEND_BY_SIGNEDNESS),
                    dvt_stage_extend(ctx, 64, DVT_EXTEND_SIGN), integers);
}

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {.word_bits = 64,
                                                  .integer_arguments = "a0-a7 t3-t5",
                                                  .float_arguments = "fa0-fa7 ft0-ft7",
                                                  .integer_results = "a0-a7 t3-t5",
                                                  .float_results = "fa0-fa7",
                                                  .preserved = "s0-s11 fs0-fs11",
                                                  .jump = "t2",
                                                  .all_integers = "a0-a7 t3-t6 t0 s0-s11",
                                                  .all_floats = "fa0-fa7 ft0-ft11 fs0-fs11"};
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(c, dvt_stages(ctx, in_registers(ctx, target, "a0-a7", "fa0-fa7"),
                                             dvt_stage_overflow(ctx, DVT_GROW_UP, 8)));
  dvt_convention_set_results(c, in_registers(ctx, target, "a0 a1", "fa0 fa1"));
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

static const char *const assembler_options[] = {"-march=rv64gc", "-mabi=lp64d", NULL};

const struct dvt_target dvt_riscv64_target = {.triple = "riscv64-linux-gnu",
                                              .qemu = "qemu-riscv64",
                                              .libc_package = "libc6-dev-riscv64-cross",
                                              .assembler_options = assembler_options,
                                              .plt_clobbers_arguments = true,
                                              .model = DVT_MODEL_LP64,
                                              .registers = registers,
                                              .register_count = DVT_LENGTH(registers),
                                              .add_conventions = add_conventions,
                                              .machine = &dvt_riscv64_machine};
