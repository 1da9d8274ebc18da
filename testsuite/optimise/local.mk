EXTRA_DIST += testsuite/optimise

check_PROGRAMS += testsuite/optimise/agree
testsuite_optimise_agree_LDADD = testsuite/oracle/liboracle.la libcore.la
testsuite_optimise_agree_SOURCES = \
  testsuite/optimise/agree.c testsuite/optimise/irreducible.c testsuite/optimise/irreducible.h

check_PROGRAMS += testsuite/optimise/floats testsuite/optimise/sabotage
testsuite_optimise_floats_LDADD = libcore.la
testsuite_optimise_sabotage_LDADD = libcore.la
