# The IR: context, types, builder, parser, printer and verifier.

pkginclude_HEADERS += include/dovetail/context.h include/dovetail/ir.h include/dovetail/opcode.h

libcore_la_SOURCES += \
  ir/arena.c ir/arena.h \
  ir/context.c ir/context.h \
  ir/diagnostic.c \
  ir/ir.h \
  ir/limits.h \
  ir/names.c ir/names.h \
  ir/opcode.c \
  ir/source.c ir/source.h \
  ir/spelling.c ir/spelling.h \
  ir/text.c ir/text.h \
  ir/type.c ir/type.h
