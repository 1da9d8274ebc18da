# Programs that the tests of the assembly back end run on the host.

check_PROGRAMS += testsuite/asm/unknown
