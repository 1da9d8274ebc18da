# From the IR to the low IR.

libcore_la_SOURCES += \
  lowering/asm/lower/arguments.c lowering/asm/lower/arguments.h \
  lowering/asm/lower/arithmetic/bits.c \
  lowering/asm/lower/arithmetic/constants.c \
  lowering/asm/lower/arithmetic/conversion.c \
  lowering/asm/lower/arithmetic/floats.c \
  lowering/asm/lower/arithmetic/integer.c lowering/asm/lower/arithmetic/integer.h \
  lowering/asm/lower/arithmetic/overflow.c \
  lowering/asm/lower/arithmetic/wide.c \
  lowering/asm/lower/builder.c lowering/asm/lower/builder.h \
  lowering/asm/lower/call.c \
  lowering/asm/lower/call_abi.c lowering/asm/lower/call_abi.h \
  lowering/asm/lower/call_operands.c lowering/asm/lower/call_operands.h \
  lowering/asm/lower/cut.c \
  lowering/asm/lower/entry.c \
  lowering/asm/lower/exit.c \
  lowering/asm/lower/instructions.h \
  lowering/asm/lower/lower.c lowering/asm/lower/lower.h \
  lowering/asm/lower/memory.c \
  lowering/asm/lower/movement.c \
  lowering/asm/lower/object.c lowering/asm/lower/object.h \
  lowering/asm/lower/switch.c \
  lowering/asm/lower/variables.c \
  lowering/asm/lower/variadic.c
