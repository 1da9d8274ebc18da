# What knows no IR: memory, errors, text, graphs and sorting.

pkginclude_HEADERS += include/dovetail/context.h

libcore_la_SOURCES += \
  support/align.h \
  support/arena.c support/arena.h \
  support/context.c support/context.h \
  support/diagnostic.c \
  support/dominators.c support/dominators.h \
  support/environment.h \
  support/graph.c support/graph.h \
  support/loops.c support/loops.h \
  support/names.c support/names.h \
  support/sets.h \
  support/sort.c support/sort.h \
  support/source.c support/source.h \
  support/spelling.c support/spelling.h \
  support/text.c support/text.h
