# The layer over libgccjit, and what is peculiar to the back end on it.

if WITH_GCCJIT
check_PROGRAMS += \
  testsuite/gccjit/c_abi \
  testsuite/gccjit/contexts \
  testsuite/gccjit/cost \
  testsuite/gccjit/hazards \
  testsuite/gccjit/misuse \
  testsuite/gccjit/stand_in/hazards \
  testsuite/gccjit/stand_in/webs \
  testsuite/gccjit/webs
testsuite_gccjit_webs_SOURCES = \
  testsuite/gccjit/relays.c testsuite/gccjit/webs.c testsuite/gccjit/webs.h
# The same two programs, with libgccjit's functions replaced.
stand_in_sources = \
  testsuite/gccjit/stand_in/program.c \
  testsuite/gccjit/stand_in/stand_in.h \
  testsuite/gccjit/stand_in/types.c \
  testsuite/gccjit/stand_in/values.c
testsuite_gccjit_stand_in_hazards_SOURCES = testsuite/gccjit/hazards.c $(stand_in_sources)
testsuite_gccjit_stand_in_webs_SOURCES = $(testsuite_gccjit_webs_SOURCES) $(stand_in_sources)
EXTRA_PROGRAMS += testsuite/gccjit/growth
CLEANFILES += testsuite/gccjit/growth
endif
EXTRA_DIST += \
  testsuite/gccjit/backend.exp \
  testsuite/gccjit/examples.exp \
  testsuite/gccjit/layer.exp \
  testsuite/gccjit/mixed.exp \
  testsuite/gccjit/new-gcc.exp \
  testsuite/gccjit/programs \
  testsuite/gccjit/stand_in/.clang-tidy \
  testsuite/gccjit/support.h
