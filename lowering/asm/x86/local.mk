# x86-64 and i686.

libcore_la_SOURCES += \
  lowering/asm/x86/conventions.c \
  lowering/asm/x86/emit.c \
  lowering/asm/x86/machine.c \
  lowering/asm/x86/x86.h
