# ARM.

libcore_la_SOURCES += \
  lowering/asm/targets/arm/arm.c lowering/asm/targets/arm/arm.h \
  lowering/asm/targets/arm/emit.c \
  lowering/asm/targets/arm/machine.c
