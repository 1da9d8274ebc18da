libcore_la_SOURCES += \
  lowering/optimise/optimise.c lowering/optimise/optimise.h \
  lowering/optimise/passes.h \
  lowering/optimise/calls/accumulate.c \
  lowering/optimise/calls/call_graph.c \
  lowering/optimise/calls/contify.c \
  lowering/optimise/calls/early_exits.c \
  lowering/optimise/calls/inline.c \
  lowering/optimise/calls/parameters.c \
  lowering/optimise/calls/recursion.c \
  lowering/optimise/calls/self_calls.c lowering/optimise/calls/self_calls.h \
  lowering/optimise/scalar/algebra.c \
  lowering/optimise/scalar/constant_data.c \
  lowering/optimise/scalar/copy_propagation.c \
  lowering/optimise/scalar/dce.c \
  lowering/optimise/scalar/facts.c \
  lowering/optimise/scalar/fold.c \
  lowering/optimise/scalar/if_conversion.c \
  lowering/optimise/scalar/jump_threading.c \
  lowering/optimise/scalar/licm.c \
  lowering/optimise/scalar/load_store.c \
  lowering/optimise/scalar/mem2reg.c \
  lowering/optimise/scalar/reassociate.c \
  lowering/optimise/scalar/schedule.c \
  lowering/optimise/scalar/simplify.c lowering/optimise/scalar/simplify.h \
  lowering/optimise/scalar/simplify_cfg.c \
  lowering/optimise/scalar/sink.c \
  lowering/optimise/scalar/sroa.c \
  lowering/optimise/ssa/block_order.c \
  lowering/optimise/ssa/clone.c \
  lowering/optimise/ssa/duplicate.c \
  lowering/optimise/ssa/into_ssa.c \
  lowering/optimise/ssa/out_of_ssa.c \
  lowering/optimise/ssa/ssa.c lowering/optimise/ssa/ssa.h \
  lowering/optimise/ssa/variables.c
