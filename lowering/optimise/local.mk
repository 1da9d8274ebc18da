libcore_la_SOURCES += \
  lowering/optimise/optimise.c lowering/optimise/optimise.h \
  lowering/optimise/self_calls.c lowering/optimise/self_calls.h
