/* The table of hosts, and the versions of libgccjit. A row is part of the object ABI on its host.
 */
#include "lowering/gccjit/layer/host.h"

#include <stddef.h>

enum { OLDEST_TESTED = 12, NEWEST_TESTED = 14, FIRST_WITH_MUSTTAIL = 15 };

const struct dvt_gccjit_host *dvt_gccjit_host(void)
{
#if !defined __linux__ || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
  return NULL;
#elif defined __x86_64__ && defined __LP64__
  static const struct dvt_gccjit_host host = {
      .triple = "x86_64-linux-gnu",
      .general_registers = 6,
      .floating_registers = 8,
      .has_vectors = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_BY_WORD,
      .struct_result = 16,
      .general_result = 0,
      .floating_result = 20,
      .stack_pointer = "rsp",
      .indirect_call = "call",
      .realigns_frames = true,
      .pinned_count = 5,
      .pinned = {"rbx", "r12", "r13", "r14", "r15"},
      /* Or GCC keeps the top of a realigned frame in r13, pinned though it is. */
      .pinned_option = "-maccumulate-outgoing-args",
      .pinned_entry = "endbr64\n"
                      ".irp r, rbx, r12, r13, r14, r15\n"
                      "pushq %\\r\n"
                      ".cfi_adjust_cfa_offset 8\n"
                      ".cfi_rel_offset \\r, 0\n"
                      ".endr\n"
                      "movq 56(%rsp), %rbx\n"
                      "movq 64(%rsp), %r12\n"
                      "movq 72(%rsp), %r13\n"
                      "movq 80(%rsp), %r14\n"
                      "movq 88(%rsp), %r15\n"
                      "call *48(%rsp)\n"
                      ".irp r, r15, r14, r13, r12, rbx\n"
                      "popq %\\r\n"
                      ".cfi_adjust_cfa_offset -8\n"
                      ".cfi_restore \\r\n"
                      ".endr\n"
                      "ret\n",
  };
  return &host;
#elif defined __aarch64__ && defined __LP64__
  static const struct dvt_gccjit_host host = {
      .triple = "aarch64-linux-gnu",
      .general_registers = 8,
      .floating_registers = 8,
      .has_vectors = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_HOMOGENEOUS,
      .struct_result = 16,
      .general_result = 0,
      .floating_result = 32,
      .stack_pointer = "sp",
      .indirect_call = "blr",
      .needs_function_sections = true,
      .pinned_count = 6,
      .pinned = {"x19", "x20", "x21", "x22", "x23", "x24"},
      .pinned_entry = "hint 25\n" /* paciasp, which is also a target for BTI */
                      ".cfi_negate_ra_state\n"
                      "sub sp, sp, 64\n"
                      ".cfi_def_cfa_offset 64\n"
                      ".irp n, 19, 20, 21, 22, 23, 24\n"
                      "str x\\n, [sp, 8 * (\\n - 18)]\n"
                      ".cfi_rel_offset \\n, 8 * (\\n - 18)\n"
                      "ldr x\\n, [sp, 64 + 8 * (\\n - 18)]\n"
                      ".endr\n"
                      "str x30, [sp]\n"
                      ".cfi_rel_offset 30, 0\n"
                      "ldr x9, [sp, 64]\n"
                      "blr x9\n"
                      ".irp n, 19, 20, 21, 22, 23, 24\n"
                      "ldr x\\n, [sp, 8 * (\\n - 18)]\n"
                      ".cfi_restore \\n\n"
                      ".endr\n"
                      "ldr x30, [sp], 64\n"
                      ".cfi_restore 30\n"
                      ".cfi_def_cfa_offset 0\n"
                      "hint 29\n" /* autiasp */
                      ".cfi_negate_ra_state\n"
                      "ret\n",
  };
  return &host;
#elif defined __riscv && defined __LP64__ && defined __riscv_float_abi_double
  static const struct dvt_gccjit_host host = {
      .triple = "riscv64-linux-gnu",
      .general_registers = 8,
      .floating_registers = 8,
      .variadic_floats_general = true,
      .extends_narrow = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_FLATTENED,
      .struct_result = 16,
      .general_result = 10,
      .floating_result = 42,
      .stack_pointer = "sp",
      .indirect_call = "jalr",
      .pinned_count = 6,
      .pinned = {"s2", "s3", "s4", "s5", "s6", "s7"},
      .pinned_entry = "addi sp, sp, -64\n"
                      ".cfi_def_cfa_offset 64\n"
                      ".irp n, 2, 3, 4, 5, 6, 7\n"
                      "sd s\\n, 8 * (\\n - 1)(sp)\n"
                      ".cfi_rel_offset s\\n, 8 * (\\n - 1)\n"
                      "ld s\\n, 64 + 8 * (\\n - 1)(sp)\n"
                      ".endr\n"
                      "sd ra, 0(sp)\n"
                      ".cfi_rel_offset ra, 0\n"
                      "ld t1, 64(sp)\n"
                      "jalr t1\n"
                      ".irp n, 2, 3, 4, 5, 6, 7\n"
                      "ld s\\n, 8 * (\\n - 1)(sp)\n"
                      ".cfi_restore s\\n\n"
                      ".endr\n"
                      "ld ra, 0(sp)\n"
                      ".cfi_restore ra\n"
                      "addi sp, sp, 64\n"
                      ".cfi_def_cfa_offset 0\n"
                      "ret\n",
  };
  return &host;
#elif defined __arm__ && defined __ARM_PCS_VFP && __ARM_ARCH >= 7
  static const struct dvt_gccjit_host host = {
      .triple = "arm-linux-gnueabihf",
      .general_registers = 4,
      .floating_registers = 8,
      .variadic_floats_general = true,
      .extends_narrow = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_UNCERTAIN,
      .struct_result = 0,
      .general_result = 0,
      .floating_result = 16,
      .stack_pointer = "sp",
      .indirect_call = "blx",
  };
  return &host;
#else
  return NULL;
#endif
}

const char *dvt_gccjit_refusal(void)
{
  if (dvt_gccjit_host())
    return NULL;
  return "tail calls through libgccjit are certain only on x86-64, arm64, riscv64 and armhf Linux "
         "hosts, and this is none of them; use the assembly back end";
}

const char *dvt_gccjit_caveat(int version)
{
  if (version >= OLDEST_TESTED && version <= NEWEST_TESTED)
    return NULL;
  return "Dovetail has been tested with libgccjit 12, 13 and 14, and this is another version";
}

bool dvt_gccjit_checks_tail_position(int version)
{
  return version >= FIRST_WITH_MUSTTAIL;
}
