/* The attribute is part of the function's type. */
/* { dg-do compile } */
/* { dg-options "-pedantic-errors" } */
/* clang-format off */
#define NONE __attribute__((preserve_none))
long plain(long);
NONE long none(long);

long (*to_plain)(long) = none; /* { dg-error "incompatible pointer type" } */
NONE long (*to_none)(long) = plain; /* { dg-error "incompatible pointer type" } */
NONE long (*agrees)(long) = none;
