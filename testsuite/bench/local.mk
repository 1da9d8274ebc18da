# The benchmarks. See doc/reference/performance.md.

EXTRA_DIST += testsuite/bench/programs

check_PROGRAMS += testsuite/bench/bench
testsuite_bench_bench_LDADD = testsuite/oracle/liboracle.la libcore.la
testsuite_bench_bench_SOURCES = \
  testsuite/bench/bench.h \
  testsuite/bench/compile_time.c \
  testsuite/bench/conventions.c \
  testsuite/bench/latency.c \
  testsuite/bench/main.c \
  testsuite/bench/measure.c \
  testsuite/bench/plot.c \
  testsuite/bench/run_time.c \
  testsuite/bench/sources.c testsuite/bench/sources.h \
  testsuite/bench/to_c.c testsuite/bench/to_llvm.c testsuite/bench/translate.h \
  testsuite/bench/workloads.c

# make bench SECTIONS='run compile' RUNS=5 ONLY=vm,cps
RUNS = 3
PHONY += bench
bench: dovetail$(EXEEXT) testsuite/bench/bench$(EXEEXT)
	@testsuite/bench/bench --dovetail=./dovetail --programs=$(srcdir)/testsuite/bench/programs \
	  --plot=performance.svg --runs=$(RUNS) $(ONLY:%=--only=%) $(SECTIONS)

CLEANFILES += performance.svg
