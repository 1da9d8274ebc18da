# The IR: types, builder, parser, printer and verifier.

pkginclude_HEADERS += include/dovetail/ir.h include/dovetail/opcode.h

libcore_la_SOURCES += \
  ir/ir.h \
  ir/limits.h \
  ir/literal.c ir/literal.h \
  ir/locals.c ir/locals.h \
  ir/location.c \
  ir/opcode.c \
  ir/operand_types.c \
  ir/query.c \
  ir/type.c ir/type.h \
  ir/build/build.h \
  ir/build/code.c \
  ir/build/draft.c ir/build/draft.h \
  ir/build/module.c \
  ir/build/value.c \
  ir/text/lexer.c ir/text/lexer.h \
  ir/text/locations.c \
  ir/text/parse.c \
  ir/text/parse_body.c \
  ir/text/parse_item.c \
  ir/text/parse_word.c \
  ir/text/parser.h \
  ir/text/print.c ir/text/print.h \
  ir/text/resolve.c \
  ir/verify/escape.c \
  ir/verify/escape_filter.c \
  ir/verify/instruction.c \
  ir/verify/taint.c ir/verify/taint.h \
  ir/verify/verify.c ir/verify/verify.h

# Tests and manual.

check_PROGRAMS += testsuite/ir/builder testsuite/ir/fixtures testsuite/ir/input testsuite/ir/taint
testsuite_ir_input_LDFLAGS = -Wl,--wrap=calloc
EXTRA_DIST += testsuite/ir/ir.exp testsuite/ir/accepted.txt testsuite/ir/escapes.txt \
  testsuite/ir/refused.txt testsuite/ir/edges.exp testsuite/ir/locations.exp \
  testsuite/ir/volatile.exp

include testsuite/fuzz/local.mk
