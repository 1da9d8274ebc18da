/* IEEE 754 arithmetic done in integers (soft float), rounding to nearest, ties to even. The host's
   own floats will not do for folding: the program that loaded this library may have changed the
   rounding mode, flushed subnormals to zero or unmasked traps, and an x87 rounds twice. */
#ifndef DVT_LOWERING_OPTIMISE_SCALAR_SOFT_FLOAT_H
#define DVT_LOWERING_OPTIMISE_SCALAR_SOFT_FLOAT_H

#include "ir/ir.h"

enum soft_class { SOFT_ZERO, SOFT_FINITE, SOFT_INFINITE, SOFT_NAN };

/* A finite number is significand * 2^exponent, with the significand's top bit set. A result is not
   yet rounded: if it is inexact, one of its lowest bits is set to say so (a sticky bit). */
struct soft_float {
  enum soft_class kind;
  bool negative;
  int exponent;
  uint64_t significand;
};

/* From and to the encoding of TYPE, which is f32 or f64. Packing rounds, and takes no NaN. */
struct soft_float dvt_soft_unpack(const struct dvt_type *type, uint64_t bits);
uint64_t dvt_soft_pack(const struct dvt_type *type, struct soft_float number);

struct soft_float dvt_soft_from_integer(bool negative, uint64_t magnitude);
/* The magnitude of NUMBER without its fraction; false if that does not fit in 64 bits. */
bool dvt_soft_truncate(struct soft_float number, uint64_t *magnitude);

/* These take numbers that were unpacked and are not NaNs. */
struct soft_float dvt_soft_add(struct soft_float left, struct soft_float right);
struct soft_float dvt_soft_multiply(struct soft_float left, struct soft_float right);
struct soft_float dvt_soft_divide(struct soft_float left, struct soft_float right);
struct soft_float dvt_soft_sqrt(struct soft_float number);
/* The nearest whole number downwards (floor), or else upwards (ceil). */
struct soft_float dvt_soft_round(struct soft_float number, bool downwards);

/* The upper half of the 128-bit product. */
uint64_t dvt_multiply_high(uint64_t left, uint64_t right);

#endif
