/* How large a program may be. doc/reference/limits.md states these; sizes are those of the 64-bit
 * targets. */
#ifndef DVT_IR_LIMITS_H
#define DVT_IR_LIMITS_H

enum {
  DVT_MAX_TYPE_SIZE = 1 << 30,
  DVT_MAX_TYPE_DEPTH = 256,
  DVT_MAX_VALUE_SIZE = 1 << 20,      /* of a struct in a local, an argument or a result */
  DVT_MAX_ARGUMENTS = 65535,         /* of one call; and as many results */
  DVT_MAX_ARGUMENTS_SIZE = 16 << 20, /* of all of them */
  DVT_MAX_FRAME_SIZE = 1 << 30,      /* of a function's allocas and locals */
  DVT_MAX_DATA_SIZE = 1 << 30,       /* of all a module's data */
  DVT_MAX_LINE = 0x7fffffff,         /* and column, of a location */
  DVT_MAX_ALIGNMENT = 1 << 16,
  DVT_DEFAULT_ALIGNMENT = 16 /* of data */
};

/* GCC's register allocator takes time quadratic in the values that are live at once, so on
   libgccjit a function's parameters past this number are kept in memory. None is refused. */
enum { DVT_GCCJIT_NEAR_PARAMS = 128 };

#endif
