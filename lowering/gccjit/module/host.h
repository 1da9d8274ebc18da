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
  /* Where GCC does not probe large frames: an `asm` template that reads each page from operand 0,
     which it may change, down to the stack pointer. */
  const char *probe;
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
    .probe = "1:\tlb\tzero, -1(%0)\n\taddi\t%0, %0, -2048\n\tbgtu\t%0, sp, 1b\n\tlb\tzero, 0(sp)",
#elif defined __arm__
    .f32 = {"+t", "vsqrt.f32\t%0, %0", NULL, NULL},
    .f64 = {"+w", "vsqrt.f64\t%P0, %P0", NULL, NULL},
#else
    .f32 = {NULL, NULL, NULL, NULL}, /* the layer refuses any other host */
#endif
};

#endif
