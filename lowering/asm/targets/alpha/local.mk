# The Alpha.

libcore_la_SOURCES += \
  lowering/asm/targets/alpha/alpha.c lowering/asm/targets/alpha/alpha.h \
  lowering/asm/targets/alpha/emit.c \
  lowering/asm/targets/alpha/floats.c \
  lowering/asm/targets/alpha/machine.c \
  lowering/asm/targets/alpha/memory.c
