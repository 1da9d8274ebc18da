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
      .function_alias = ".equiv",
      .realigns_frames = true,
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
      .function_alias = ".equiv",
  };
  return &host;
#elif defined __riscv && defined __LP64__ && defined __riscv_float_abi_double
  static const struct dvt_gccjit_host host = {
      .triple = "riscv64-linux-gnu",
      .general_registers = 8,
      .floating_registers = 8,
      .variadic_floats_general = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_FLATTENED,
      .struct_result = 16,
      .general_result = 10,
      .floating_result = 42,
      .stack_pointer = "sp",
      .indirect_call = "jalr",
      .function_alias = ".equiv",
  };
  return &host;
#elif defined __arm__ && defined __ARM_PCS_VFP && __ARM_ARCH >= 7
  static const struct dvt_gccjit_host host = {
      .triple = "arm-linux-gnueabihf",
      .general_registers = 4,
      .floating_registers = 8,
      .variadic_floats_general = true,
      .struct_rule = DVT_GCCJIT_STRUCTS_UNCERTAIN,
      .struct_result = 0,
      .general_result = 0,
      .floating_result = 16,
      .stack_pointer = "sp",
      .indirect_call = "blx",
      .function_alias = ".equiv",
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
