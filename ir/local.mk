# The IR: context, types, builder, parser, printer and verifier.

pkginclude_HEADERS += include/dovetail/context.h include/dovetail/opcode.h

libcore_la_SOURCES += \
  ir/arena.c ir/arena.h \
  ir/context.h \
  ir/ir.h \
  ir/text.c ir/text.h
