# From the IR to the low IR.

libcore_la_SOURCES += \
  lowering/asm/lower/arguments.c lowering/asm/lower/arguments.h \
  lowering/asm/lower/arithmetic.c \
  lowering/asm/lower/builder.c lowering/asm/lower/builder.h \
  lowering/asm/lower/call.c \
  lowering/asm/lower/call_abi.c lowering/asm/lower/call_abi.h \
  lowering/asm/lower/call_operands.c lowering/asm/lower/call_operands.h \
  lowering/asm/lower/constants.c \
  lowering/asm/lower/conversion.c \
  lowering/asm/lower/cut.c \
  lowering/asm/lower/entry.c \
  lowering/asm/lower/exit.c \
  lowering/asm/lower/instructions.h \
  lowering/asm/lower/lower.c lowering/asm/lower/lower.h \
  lowering/asm/lower/movement.c \
  lowering/asm/lower/object.c lowering/asm/lower/object.h \
  lowering/asm/lower/switch.c \
  lowering/asm/lower/variadic.c \
  lowering/asm/lower/wide.c
