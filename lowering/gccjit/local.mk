# The layer over libgccjit, and the IR back end that is built on it.

if WITH_GCCJIT
pkginclude_HEADERS += include/dovetail/gccjit.h
libcore_la_SOURCES += \
  lowering/gccjit/api.c \
  lowering/gccjit/body.c \
  lowering/gccjit/call.c \
  lowering/gccjit/compile.c \
  lowering/gccjit/data.c \
  lowering/gccjit/explain.c \
  lowering/gccjit/function.c \
  lowering/gccjit/hidden.c \
  lowering/gccjit/layer.c lowering/gccjit/layer.h \
  lowering/gccjit/lower.c lowering/gccjit/lower.h \
  lowering/gccjit/plan.c \
  lowering/gccjit/refuse.c \
  lowering/gccjit/signature.c \
  lowering/gccjit/transfer.c \
  lowering/gccjit/types.c
endif
