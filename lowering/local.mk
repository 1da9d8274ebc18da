# What every back end shares.

libcore_la_SOURCES += \
  lowering/backend.h \
  lowering/graph.c lowering/graph.h \
  lowering/report.h \
  lowering/symbol.c lowering/symbol.h \
  lowering/target.h
