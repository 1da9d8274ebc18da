# The passes over the low IR.

libcore_la_SOURCES += \
  lowering/asm/passes/block_placement.c \
  lowering/asm/passes/callee_folding.c \
  lowering/asm/passes/cfg.c lowering/asm/passes/cfg.h \
  lowering/asm/passes/demotion.c \
  lowering/asm/passes/frame.c lowering/asm/passes/frame.h \
  lowering/asm/passes/frequency.c \
  lowering/asm/passes/got.c \
  lowering/asm/passes/hoist.c \
  lowering/asm/passes/liveness.c lowering/asm/passes/liveness.h \
  lowering/asm/passes/print.c lowering/asm/passes/print.h \
  lowering/asm/passes/renumber.c \
  lowering/asm/passes/select.c lowering/asm/passes/select.h \
  lowering/asm/passes/shrink_wrap.c \
  lowering/asm/passes/tail_duplication.c

libcore_la_SOURCES += \
  lowering/asm/passes/select/addresses.c \
  lowering/asm/passes/select/extensions.c \
  lowering/asm/passes/select/memory.c \
  lowering/asm/passes/select/selector.h
