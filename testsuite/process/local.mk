# What compiling does to the process that embeds the library, and the libgccjit helper.

EXTRA_DIST += testsuite/process
EXTRA_DIST += testsuite/gccjit/debugging.exp testsuite/gccjit/hardening.exp testsuite/gccjit/released
check_PROGRAMS += testsuite/process/embedding

# `make check` runs twenty of these cycles.
PHONY += check-cycles
check-cycles: all testsuite/process/embedding$(EXEEXT)
	testsuite/process/embedding cycles 2000
