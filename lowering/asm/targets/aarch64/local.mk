# AArch64.

libcore_la_SOURCES += \
  lowering/asm/targets/aarch64/aarch64.c lowering/asm/targets/aarch64/aarch64.h \
  lowering/asm/targets/aarch64/emit.c \
  lowering/asm/targets/aarch64/machine.c \
  lowering/asm/targets/aarch64/memory.c
