# The assembly back end and its targets.

pkginclude_HEADERS += include/dovetail/walk.h

libcore_la_SOURCES += \
  lowering/asm/allocate/allocate.c lowering/asm/allocate/allocate.h \
  lowering/asm/allocate/assign.c lowering/asm/allocate/assign.h \
  lowering/asm/allocate/coalesce.c \
  lowering/asm/allocate/holdings.c lowering/asm/allocate/holdings.h \
  lowering/asm/allocate/homes.c \
  lowering/asm/allocate/lives.c lowering/asm/allocate/lives.h \
  lowering/asm/allocate/occupancy.c lowering/asm/allocate/occupancy.h \
  lowering/asm/allocate/shuffle.c lowering/asm/allocate/shuffle.h \
  lowering/asm/allocate/transfer.c \
  lowering/asm/arrange.c \
  lowering/asm/asm.c \
  lowering/asm/conventions.c lowering/asm/conventions.h \
  lowering/asm/emit.c lowering/asm/emit.h \
  lowering/asm/emitter.c lowering/asm/emitter.h \
  lowering/asm/explain.c lowering/asm/explain.h \
  lowering/asm/flow.c lowering/asm/flow.h \
  lowering/asm/frame.c lowering/asm/frame.h \
  lowering/asm/frame_table.c lowering/asm/frame_table.h \
  lowering/asm/got.c \
  lowering/asm/lir.c lowering/asm/lir.h \
  lowering/asm/listing.c lowering/asm/listing.h \
  lowering/asm/liveness.c lowering/asm/liveness.h \
  lowering/asm/lower/arguments.c lowering/asm/lower/arguments.h \
  lowering/asm/lower/arithmetic.c \
  lowering/asm/lower/builder.c lowering/asm/lower/builder.h \
  lowering/asm/lower/call.c \
  lowering/asm/lower/constants.c \
  lowering/asm/lower/conversion.c \
  lowering/asm/lower/crossing.c lowering/asm/lower/crossing.h \
  lowering/asm/lower/cut.c \
  lowering/asm/lower/entry.c \
  lowering/asm/lower/exit.c \
  lowering/asm/lower/instructions.h \
  lowering/asm/lower/lower.c lowering/asm/lower/lower.h \
  lowering/asm/lower/movement.c \
  lowering/asm/lower/object.c lowering/asm/lower/object.h \
  lowering/asm/lower/plan.c lowering/asm/lower/plan.h \
  lowering/asm/lower/switch.c \
  lowering/asm/lower/variadic.c \
  lowering/asm/lower/wide.c \
  lowering/asm/machine.h \
  lowering/asm/padding.c lowering/asm/padding.h \
  lowering/asm/sections.c \
  lowering/asm/select.c lowering/asm/select.h \
  lowering/asm/sequences.c lowering/asm/sequences.h \
  lowering/asm/sets.h \
  lowering/asm/sort.c lowering/asm/sort.h \
  lowering/asm/unit.c lowering/asm/unit.h \
  lowering/asm/unwind.c lowering/asm/unwind.h \
  lowering/asm/webs.c \
  lowering/asm/wrap.c

include lowering/asm/aarch64/local.mk
include lowering/asm/arm/local.mk
include lowering/asm/riscv/local.mk
include lowering/asm/x86/local.mk
include lowering/asm/mips/local.mk
include lowering/asm/alpha/local.mk
