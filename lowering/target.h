/* What the whole library knows of a target. The assembly back end's part hangs from it. */
#ifndef DVT_LOWERING_TARGET_H
#define DVT_LOWERING_TARGET_H

#include "ir/ir.h"

struct dvt_machine;
struct dvt_register;

/* Which of GCC's options asks for control-flow protection on a target. */
enum dvt_protection_option {
  DVT_NO_PROTECTION_OPTION,
  DVT_CF_PROTECTION,    /* -fcf-protection */
  DVT_BRANCH_PROTECTION /* -mbranch-protection */
};
enum { DVT_PROTECTION_OPTION_COUNT = DVT_BRANCH_PROTECTION + 1 };

struct dvt_target {
  const char *triple;
  const char *qemu;                     /* the emulator's name: "qemu-arm" */
  const char *libc_package;             /* Debian's, with the C library for cross compilers */
  const char *const *assembler_options; /* for TRIPLE-as, ending in NULL; or NULL */
  const char *static_link_option;       /* for TRIPLE-gcc, to go with -static; or NULL */
  enum dvt_data_model model;
  bool big_endian;
  enum dvt_protection_option protection_option;
  /* Its PLT entries, or lazy binding, overwrite registers in which "tail" functions take arguments.
   */
  bool plt_clobbers_arguments;

  const struct dvt_register *registers; /* those that a convention may name */
  uint32_t register_count;
  /* Registers the built-in conventions, with the public constructors. */
  void (*add_conventions)(dvt_context *ctx, const struct dvt_target *target);
  const struct dvt_machine *machine;
};

/* The one table of targets. It ends in NULL. */
extern const struct dvt_target *const dvt_targets[];

#endif
