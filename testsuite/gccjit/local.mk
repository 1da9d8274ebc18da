# The layer over libgccjit, and what is peculiar to the back end on it.

if WITH_GCCJIT
check_PROGRAMS += \
  testsuite/gccjit/contexts \
  testsuite/gccjit/hazards \
  testsuite/gccjit/misuse \
  testsuite/gccjit/webs
testsuite_gccjit_webs_SOURCES = \
  testsuite/gccjit/relays.c testsuite/gccjit/webs.c testsuite/gccjit/webs.h
EXTRA_PROGRAMS += testsuite/gccjit/growth
CLEANFILES += testsuite/gccjit/growth
endif
EXTRA_DIST += \
  testsuite/gccjit/backend.exp \
  testsuite/gccjit/examples.exp \
  testsuite/gccjit/layer.exp \
  testsuite/gccjit/programs \
  testsuite/gccjit/support.h
