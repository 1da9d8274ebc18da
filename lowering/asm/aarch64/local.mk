# AArch64.

libcore_la_SOURCES += \
  lowering/asm/aarch64/aarch64.h \
  lowering/asm/aarch64/conventions.c \
  lowering/asm/aarch64/machine.c
