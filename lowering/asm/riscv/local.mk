# RISC-V.

libcore_la_SOURCES += \
  lowering/asm/riscv/riscv.h \
  lowering/asm/riscv/conventions.c \
  lowering/asm/riscv/machine.c
