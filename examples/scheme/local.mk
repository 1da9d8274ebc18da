# A Scheme compiler. Its programs, and not the compiler, link with the Boehm collector.

noinst_PROGRAMS += examples/scheme/scheme
examples_scheme_scheme_SOURCES = \
  examples/scheme/analyse.c \
  examples/scheme/builtin.c \
  examples/scheme/constant.c \
  examples/scheme/data.c \
  examples/scheme/define.c \
  examples/scheme/derive.c \
  examples/scheme/emit.c examples/scheme/emit.h \
  examples/scheme/expand.c examples/scheme/expand.h \
  examples/scheme/main.c \
  examples/scheme/prelude.c \
  examples/scheme/procedure.c \
  examples/scheme/read.c \
  examples/scheme/rows.c \
  examples/scheme/runtime.c \
  examples/scheme/scheme.h
examples_scheme_scheme_LDADD = libdovetail.la
examples_scheme_scheme_LDFLAGS = -no-install

EXTRA_DIST += examples/scheme/countdown.scm testsuite/scheme
