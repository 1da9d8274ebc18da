/* What the back end must know of the machine that libgccjit compiles for, beyond the registers
   that the layer knows. */
#ifndef DVT_LOWERING_GCCJIT_MODULE_HOST_H
#define DVT_LOWERING_GCCJIT_MODULE_HOST_H

#include <stddef.h>

/* Templates for `asm` statements that replace operand 0, or NULL where the baseline has no such
   instruction. */
struct dvt_gccjit_float_instructions {
  const char *constraint, *sqrt, *floor, *ceil;
};

struct dvt_gccjit_module_host {
  struct dvt_gccjit_float_instructions f32, f64;
  /* GCC's options, or NULLs. Most of the places that a tail call jumps to run for only a few dozen
     bytes, so it may pay to align them more than GCC would. */
  const char *alignments[3];
};

static const struct dvt_gccjit_module_host dvt_gccjit_module_host = {
#if defined __x86_64__
    .f32 = {"+x", "sqrtss\t%0, %0", NULL, NULL},
    .f64 = {"+x", "sqrtsd\t%0, %0", NULL, NULL},
    .alignments = {"-falign-functions=32", "-falign-jumps=32:16:8", "-falign-loops=32:16:8"},
#elif defined __aarch64__
    .f32 = {"+w", "fsqrt\t%s0, %s0", "frintm\t%s0, %s0", "frintp\t%s0, %s0"},
    .f64 = {"+w", "fsqrt\t%d0, %d0", "frintm\t%d0, %d0", "frintp\t%d0, %d0"},
#elif defined __riscv
    .f32 = {"+f", "fsqrt.s\t%0, %0", NULL, NULL},
    .f64 = {"+f", "fsqrt.d\t%0, %0", NULL, NULL},
#elif defined __arm__
    .f32 = {"+t", "vsqrt.f32\t%0, %0", NULL, NULL},
    .f64 = {"+w", "vsqrt.f64\t%P0, %P0", NULL, NULL},
#else
    .f32 = {NULL, NULL, NULL, NULL}, /* the layer refuses any other host */
#endif
};

#endif
