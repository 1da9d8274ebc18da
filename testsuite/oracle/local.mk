# An interpreter and a generator of random programs. See doc/internals/oracle.md.

EXTRA_DIST += testsuite/oracle/interpreter.exp testsuite/oracle/generator.exp \
  testsuite/oracle/random-asm.exp testsuite/oracle/random-gccjit.exp \
  testsuite/oracle/random-conventions.exp testsuite/oracle/soak.exp

check_LTLIBRARIES += testsuite/oracle/liboracle.la
testsuite_oracle_liboracle_la_SOURCES = \
  testsuite/oracle/generator/arithmetic.c \
  testsuite/oracle/generator/blocks.c \
  testsuite/oracle/generator/calls.c \
  testsuite/oracle/generator/constants.c \
  testsuite/oracle/generator/extensions.c \
  testsuite/oracle/generator/flow.c \
  testsuite/oracle/generator/generator.c testsuite/oracle/generator/generator.h \
  testsuite/oracle/generator/idioms.c \
  testsuite/oracle/generator/memory.c \
  testsuite/oracle/generator/plan.h \
  testsuite/oracle/generator/shapes.c \
  testsuite/oracle/generator/unions.c \
  testsuite/oracle/generator/values.c \
  testsuite/oracle/generator/webs.c \
  testsuite/oracle/generator/writer.c \
  testsuite/oracle/interpreter/interpreter.c testsuite/oracle/interpreter/interpreter.h \
  testsuite/oracle/interpreter/library.c \
  testsuite/oracle/interpreter/link.c \
  testsuite/oracle/interpreter/machine.h \
  testsuite/oracle/interpreter/objects.c \
  testsuite/oracle/interpreter/operations.c \
  testsuite/oracle/process.c testsuite/oracle/process.h \
  testsuite/oracle/random.h

check_PROGRAMS += testsuite/oracle/oracle
testsuite_oracle_oracle_LDADD = testsuite/oracle/liboracle.la libcore.la
testsuite_oracle_oracle_SOURCES = \
  testsuite/oracle/main.c testsuite/oracle/oracle.h \
  testsuite/oracle/reduce.c \
  testsuite/oracle/soak.c \
  testsuite/oracle/trial.c testsuite/oracle/trial.h

# make soak COUNT=5000 SEED=1 JOBS=2 TARGET= BACKEND= CONVENTION= SHUFFLE= SOAKFLAGS=
COUNT = 1000
SEED = 1
JOBS = 1
PHONY += soak
soak: dovetail$(EXEEXT) testsuite/oracle/oracle$(EXEEXT)
	testsuite/oracle/oracle soak --count=$(COUNT) --seed=$(SEED) --jobs=$(JOBS) \
	  $(TARGET:%=--target=%) $(BACKEND:%=--backend=%) $(CONVENTION:%=--convention=%) \
	  $(SHUFFLE:%=--shuffle=%) $(SOAKFLAGS)

CLEAN_LOCAL += clean-soak
PHONY += clean-soak
clean-soak:
	rm -rf soak-failures
