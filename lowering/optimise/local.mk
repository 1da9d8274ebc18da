dist_doc_DATA += doc/optimiser.md

libcore_la_SOURCES += \
  lowering/optimise/accumulate.c \
  lowering/optimise/algebra.c \
  lowering/optimise/clone.c \
  lowering/optimise/data.c \
  lowering/optimise/dominators.c \
  lowering/optimise/dominators.h \
  lowering/optimise/duplicate.c \
  lowering/optimise/exits.c \
  lowering/optimise/export.c \
  lowering/optimise/facts.c \
  lowering/optimise/flow.c \
  lowering/optimise/fold.c \
  lowering/optimise/forward.c \
  lowering/optimise/hoist.c \
  lowering/optimise/import.c \
  lowering/optimise/inline.c \
  lowering/optimise/memory.c \
  lowering/optimise/merge.c \
  lowering/optimise/optimise.c \
  lowering/optimise/optimise.h \
  lowering/optimise/parameters.c \
  lowering/optimise/passes.h \
  lowering/optimise/reassociate.c \
  lowering/optimise/recursion.c \
  lowering/optimise/schedule.c \
  lowering/optimise/select.c \
  lowering/optimise/self_calls.c \
  lowering/optimise/self_calls.h \
  lowering/optimise/simplify.c \
  lowering/optimise/simplify.h \
  lowering/optimise/sink.c \
  lowering/optimise/slots.c \
  lowering/optimise/ssa.c \
  lowering/optimise/ssa.h \
  lowering/optimise/straighten.c \
  lowering/optimise/structs.c \
  lowering/optimise/survey.c \
  lowering/optimise/sweep.c \
  lowering/optimise/thread.c \
  lowering/optimise/variables.c
