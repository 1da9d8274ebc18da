# ARM.

libcore_la_SOURCES += \
  lowering/asm/arm/arm.h \
  lowering/asm/arm/conventions.c \
  lowering/asm/arm/emit.c \
  lowering/asm/arm/machine.c
