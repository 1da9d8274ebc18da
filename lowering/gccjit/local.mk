# The layer over libgccjit, and the IR back end that is built on it.

include lowering/gccjit/layer/local.mk

libcore_la_SOURCES += $(gccjit_host_sources)

if WITH_GCCJIT
pkginclude_HEADERS += include/dovetail/gccjit.h
libcore_la_SOURCES += \
  $(gccjit_layer_sources) \
  lowering/gccjit/module/add.c \
  lowering/gccjit/module/arithmetic.c \
  lowering/gccjit/module/bits.c \
  lowering/gccjit/module/body.c lowering/gccjit/module/body.h \
  lowering/gccjit/module/compile.c \
  lowering/gccjit/module/contify.c \
  lowering/gccjit/module/data.c \
  lowering/gccjit/module/explain.c \
  lowering/gccjit/module/floats.c \
  lowering/gccjit/module/hidden.c \
  lowering/gccjit/module/host.h \
  lowering/gccjit/module/lower.c lowering/gccjit/module/lower.h \
  lowering/gccjit/module/memory.c \
  lowering/gccjit/module/operand.c \
  lowering/gccjit/module/refuse.c \
  lowering/gccjit/module/transfer.c \
  lowering/gccjit/module/types.c
endif
