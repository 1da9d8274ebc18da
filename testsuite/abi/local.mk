# Signatures derived from each target's "c" automaton, checked against its C compiler.

EXTRA_DIST += testsuite/abi
check_PROGRAMS += testsuite/abi/signatures
testsuite_abi_signatures_SOURCES = \
  testsuite/abi/signatures.c testsuite/abi/signatures.h \
  testsuite/abi/transitions.c \
  testsuite/abi/write.c
include testsuite/asm/local.mk
