# The layer over libgccjit. lowering/gccjit/local.mk says where these sources go.

# These call nothing in libgccjit.
gccjit_host_sources = lowering/gccjit/layer/host.c lowering/gccjit/layer/host.h

gccjit_layer_sources = \
  lowering/gccjit/layer/api.c \
  lowering/gccjit/layer/api_calls.c \
  lowering/gccjit/layer/c_call.c \
  lowering/gccjit/layer/call.c \
  lowering/gccjit/layer/check.c lowering/gccjit/layer/check.h \
  lowering/gccjit/layer/emit.c \
  lowering/gccjit/layer/function.c \
  lowering/gccjit/layer/landing.c \
  lowering/gccjit/layer/layer.c lowering/gccjit/layer/layer.h \
  lowering/gccjit/layer/pinned.c \
  lowering/gccjit/layer/signature.c \
  lowering/gccjit/layer/symbols.c \
  lowering/gccjit/layer/trampoline.c \
  lowering/gccjit/layer/types.c \
  lowering/trampoline.h
