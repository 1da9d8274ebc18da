# What every back end shares.

pkginclude_HEADERS += include/dovetail/compile.h include/dovetail/moves.h

libcore_la_SOURCES += \
  lowering/backend.h \
  lowering/compile.c lowering/compile.h \
  lowering/options.c lowering/options.h \
  lowering/protection.c \
  lowering/symbol.c lowering/symbol.h \
  lowering/target.h \
  lowering/targets.c \
  lowering/triple.c \
  lowering/explain/dot.c \
  lowering/explain/explain.h \
  lowering/explain/frames.c \
  lowering/explain/json.c \
  lowering/explain/report.h \
  lowering/explain/text.c \
  lowering/moves/moves.c lowering/moves/moves.h \
  lowering/moves/order.c \
  lowering/moves/temporaries.c
