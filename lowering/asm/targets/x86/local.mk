# x86-64 and i686.

libcore_la_SOURCES += \
  lowering/asm/targets/x86/arithmetic.c \
  lowering/asm/targets/x86/conditions.c \
  lowering/asm/targets/x86/emit.c lowering/asm/targets/x86/emit.h \
  lowering/asm/targets/x86/machine.c \
  lowering/asm/targets/x86/operands.c \
  lowering/asm/targets/x86/x86.c lowering/asm/targets/x86/x86.h
