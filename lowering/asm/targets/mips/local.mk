# MIPS o32, in both byte orders.

libcore_la_SOURCES += \
  lowering/asm/targets/mips/delay_slots.c \
  lowering/asm/targets/mips/emit.c \
  lowering/asm/targets/mips/machine.c \
  lowering/asm/targets/mips/memory.c \
  lowering/asm/targets/mips/mips.c lowering/asm/targets/mips/mips.h \
  lowering/asm/targets/mips/relax.c

EXTRA_DIST += testsuite/asm/global-pointer.exp
