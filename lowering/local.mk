# What every back end shares.

pkginclude_HEADERS += include/dovetail/moves.h

libcore_la_SOURCES += \
  lowering/align.h \
  lowering/backend.h \
  lowering/graph.c lowering/graph.h \
  lowering/moves.c lowering/moves.h lowering/moves_order.c lowering/moves_temporaries.c \
  lowering/report.h \
  lowering/symbol.c lowering/symbol.h \
  lowering/target.h lowering/targets.c
