# The Alpha.

libcore_la_SOURCES += \
  lowering/asm/alpha/alpha.h \
  lowering/asm/alpha/conventions.c \
  lowering/asm/alpha/emit.c \
  lowering/asm/alpha/floats.c \
  lowering/asm/alpha/machine.c \
  lowering/asm/alpha/memory.c
