# The assembly back end and its targets.

pkginclude_HEADERS += include/dovetail/walk.h

libcore_la_SOURCES += \
  lowering/asm/asm.c lowering/asm/asm.h \
  lowering/asm/conventions.c lowering/asm/conventions.h \
  lowering/asm/explain.c lowering/asm/explain.h \
  lowering/asm/lir.c lowering/asm/lir.h \
  lowering/asm/machine.h \
  lowering/asm/padding.c lowering/asm/padding.h \
  lowering/asm/unit.c lowering/asm/unit.h

include lowering/asm/emit/local.mk
include lowering/asm/lower/local.mk
include lowering/asm/passes/local.mk
include lowering/asm/regalloc/local.mk
include lowering/asm/targets/aarch64/local.mk
include lowering/asm/targets/alpha/local.mk
include lowering/asm/targets/arm/local.mk
include lowering/asm/targets/mips/local.mk
include lowering/asm/targets/riscv/local.mk
include lowering/asm/targets/x86/local.mk
