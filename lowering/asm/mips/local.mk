# MIPS o32, in both byte orders.

libcore_la_SOURCES += \
  lowering/asm/mips/branches.c \
  lowering/asm/mips/conventions.c \
  lowering/asm/mips/delay.c \
  lowering/asm/mips/emit.c \
  lowering/asm/mips/machine.c \
  lowering/asm/mips/mips.h

EXTRA_DIST += testsuite/asm/global-pointer.exp
