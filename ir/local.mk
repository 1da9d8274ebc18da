# The IR: context, types, builder, parser, printer and verifier.

pkginclude_HEADERS += include/dovetail/context.h include/dovetail/ir.h include/dovetail/opcode.h

libcore_la_SOURCES += \
  ir/arena.c ir/arena.h \
  ir/build.h \
  ir/build_code.c \
  ir/build_module.c \
  ir/build_value.c \
  ir/context.c ir/context.h \
  ir/diagnostic.c \
  ir/escape.c \
  ir/escape_filter.c \
  ir/ir.h \
  ir/lexer.c ir/lexer.h \
  ir/limits.h \
  ir/literal.c ir/literal.h \
  ir/names.c ir/names.h \
  ir/opcode.c \
  ir/parse.c \
  ir/parse_body.c \
  ir/parse_item.c \
  ir/parse_word.c \
  ir/parser.h \
  ir/place.c \
  ir/print.c ir/print.h \
  ir/query.c \
  ir/resolve.c \
  ir/source.c ir/source.h \
  ir/spelling.c ir/spelling.h \
  ir/taint.c ir/taint.h \
  ir/text.c ir/text.h \
  ir/type.c ir/type.h \
  ir/verify.c ir/verify.h \
  ir/verify_instruction.c

# Tests and manual.

check_PROGRAMS += testsuite/ir/builder testsuite/ir/fixtures testsuite/ir/input testsuite/ir/taint
testsuite_ir_input_LDFLAGS = -Wl,--wrap=calloc
EXTRA_DIST += testsuite/ir/ir.exp testsuite/ir/accepted.txt testsuite/ir/escapes.txt \
  testsuite/ir/refused.txt

include testsuite/fuzz/local.mk
