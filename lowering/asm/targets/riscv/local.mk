# RISC-V.

libcore_la_SOURCES += \
  lowering/asm/targets/riscv/machine.c \
  lowering/asm/targets/riscv/riscv.c lowering/asm/targets/riscv/riscv.h
