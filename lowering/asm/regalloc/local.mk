# Register allocation.

libcore_la_SOURCES += \
  lowering/asm/regalloc/allocate.c lowering/asm/regalloc/allocate.h \
  lowering/asm/regalloc/assign.c \
  lowering/asm/regalloc/cells.c lowering/asm/regalloc/cells.h \
  lowering/asm/regalloc/check.c lowering/asm/regalloc/check.h \
  lowering/asm/regalloc/coalesce.c \
  lowering/asm/regalloc/edges.c lowering/asm/regalloc/edges.h \
  lowering/asm/regalloc/intervals.c lowering/asm/regalloc/intervals.h \
  lowering/asm/regalloc/occupancy.c lowering/asm/regalloc/occupancy.h \
  lowering/asm/regalloc/reference.c lowering/asm/regalloc/reference.h \
  lowering/asm/regalloc/rewrite.c lowering/asm/regalloc/rewrite.h \
  lowering/asm/regalloc/shuffle.c lowering/asm/regalloc/shuffle.h \
  lowering/asm/regalloc/state.c lowering/asm/regalloc/state.h \
  lowering/asm/regalloc/transfer.c
include testsuite/regalloc/local.mk
