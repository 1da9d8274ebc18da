/* The two targets' registers and C conventions, from the System V ABI's AMD64 and Intel386
   supplements. */
#include "lowering/asm/targets/x86/x86.h"
#include "lowering/asm/conventions.h"
#include "lowering/target.h"

/* clang-format off */
#define INTEGER(name, number, bits) {name, number, DVT_CLASS_INTEGER, bits, (number) * 8}
#define XMM(n) {"xmm" #n, X86_XMM0 + (n), DVT_CLASS_FLOAT, 64, (n) * 8}

static const dvt_register x86_64_registers[] = {
  INTEGER("rax", X86_AX, 64), INTEGER("rcx", X86_CX, 64), INTEGER("rdx", X86_DX, 64),
  INTEGER("rbx", X86_BX, 64), INTEGER("rbp", X86_BP, 64), INTEGER("rsi", X86_SI, 64),
  INTEGER("rdi", X86_DI, 64), INTEGER("r8", X86_R8, 64), INTEGER("r9", X86_R8 + 1, 64),
  INTEGER("r10", X86_R8 + 2, 64), INTEGER("r11", X86_R11, 64), INTEGER("r12", X86_R12, 64),
  INTEGER("r13", X86_R12 + 1, 64), INTEGER("r14", X86_R12 + 2, 64), INTEGER("r15", X86_R12 + 3, 64),
  XMM(0), XMM(1), XMM(2), XMM(3), XMM(4), XMM(5), XMM(6), XMM(7),
  XMM(8), XMM(9), XMM(10), XMM(11), XMM(12), XMM(13), XMM(14), XMM(15)};

static const dvt_register i686_registers[] = {
  INTEGER("eax", X86_AX, 32), INTEGER("ecx", X86_CX, 32), INTEGER("edx", X86_DX, 32),
  INTEGER("ebx", X86_BX, 32), INTEGER("ebp", X86_BP, 32), INTEGER("esi", X86_SI, 32),
  INTEGER("edi", X86_DI, 32),
  XMM(0), XMM(1), XMM(2), XMM(3), XMM(4), XMM(5), XMM(6), XMM(7),
  {"st0", X86_ST0, DVT_CLASS_FLOAT, 80, 128}};
/* clang-format on */

static const dvt_stage *in_named(dvt_context *ctx, const dvt_target *target, const char *names)
{
  return dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, names));
}

/* A value of up to two eightbytes goes in registers, if there are enough for all of it. */
static const dvt_stage *by_eightbytes(dvt_context *ctx, const dvt_target *target,
                                      const char *integers, const char *floats)
{
  const dvt_stage *classified =
      dvt_stages(ctx, dvt_stage_classify(ctx, 64),
                 dvt_stage_choice(ctx, {DVT_IS_FLOAT, in_named(ctx, target, floats)},
                                  {DVT_IS_ANY, in_named(ctx, target, integers)}));
  return dvt_stages(ctx, dvt_stage_extend(ctx, 32, DVT_EXTEND_BY_SIGNEDNESS),
                    dvt_stage_choice(ctx,
                                     {{.max_bits = 128}, dvt_stage_all_or_nothing(ctx, classified)},
                                     {DVT_IS_ANY, dvt_stage_unit(ctx)}));
}

static void add_x86_64_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {
      .word_bits = 64,
      .integer_arguments = "rdi rsi rdx rcx r8 r9 rax r10",
      .float_arguments = "xmm0-xmm13",
      .integer_results = "rax rdx rcx rsi rdi r8 r9",
      .float_results = "xmm0-xmm7",
      .preserved = "rbx rbp r12-r15",
      .jump = "r11",
      .all_integers = "rdi rsi rdx rcx r8 r9 rax r10 rbx rbp r12-r15",
      .all_floats = "xmm0-xmm15",
      .fixed_integers = "rdi rsi rdx rcx",
      .fixed_floats = "xmm0-xmm3"};
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  dvt_convention_set_arguments(
      c, dvt_stages(ctx, by_eightbytes(ctx, target, "rdi rsi rdx rcx r8 r9", "xmm0-xmm7"),
                    dvt_stage_pad(ctx, 64), dvt_stage_overflow(ctx, DVT_GROW_UP, 8)));
  dvt_convention_set_results(c, dvt_stages(ctx, by_eightbytes(ctx, target, "rax rdx", "xmm0 xmm1"),
                                           dvt_stage_by_reference(ctx, 64)));
  dvt_convention_set_trait(c, DVT_RETURNS_RESULT_ADDRESS, true);
  dvt_convention_set_variadic(c, DVT_VARIADIC_C, dvt_register_named(ctx, target, "rax"));
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

static void add_i686_conventions(dvt_context *ctx, const dvt_target *target)
{
  static const struct lir_register_roles roles = {.word_bits = 32,
                                                  .integer_arguments = "eax edx",
                                                  .float_arguments = "xmm0-xmm5",
                                                  .integer_results = "eax edx",
                                                  .float_results = "xmm0-xmm5",
                                                  .preserved = "ebx ebp esi edi",
                                                  .jump = "ecx",
                                                  .all_integers = "eax edx ebx esi edi ebp",
                                                  .all_floats = "xmm0-xmm7"};
  dvt_convention *c = dvt_conventions_begin_c(ctx, target, &roles);
  const dvt_stage *words = dvt_stage_widen(ctx, 32);
  dvt_convention_set_arguments(c, dvt_stages(ctx, words, dvt_stage_overflow(ctx, DVT_GROW_UP, 4)));
  dvt_convention_set_results(
      c, dvt_stage_choice(ctx,
                          {DVT_IS_FLOAT,
                           dvt_stages(ctx, dvt_stage_widen(ctx, 80), in_named(ctx, target, "st0"))},
                          {DVT_IS_STRUCT, dvt_stage_by_reference(ctx, 32)},
                          {DVT_IS_ANY, dvt_stages(ctx, words, in_named(ctx, target, "eax edx"))}));
  dvt_convention_set_trait(c, DVT_RETURNS_RESULT_ADDRESS, true);
  dvt_convention_set_trait(c, DVT_POPS_RESULT_ADDRESS, true);
  dvt_convention_register(c, DVT_NOWHERE);
  dvt_conventions_add_shared(ctx, target, &roles);
}

const struct dvt_target dvt_x86_64_target = {.triple = "x86_64-linux-gnu",
                                             .qemu = "qemu-x86_64",
                                             .libc_package = "libc6-dev-amd64-cross",
                                             .model = DVT_MODEL_LP64,
                                             .registers = x86_64_registers,
                                             .register_count = DVT_LENGTH(x86_64_registers),
                                             .protection_option = DVT_CF_PROTECTION,
                                             .plt_clobbers_arguments = true,
                                             .add_conventions = add_x86_64_conventions,
                                             .machine = &dvt_x86_64_machine};

const struct dvt_target dvt_i686_target = {.triple = "i686-linux-gnu",
                                           .qemu = "qemu-i386",
                                           .libc_package = "libc6-dev-i386-cross",
                                           .model = DVT_MODEL_ILP32_ALIGN4,
                                           .registers = i686_registers,
                                           .register_count = DVT_LENGTH(i686_registers),
                                           .protection_option = DVT_CF_PROTECTION,
                                           .add_conventions = add_i686_conventions,
                                           .machine = &dvt_i686_machine};
