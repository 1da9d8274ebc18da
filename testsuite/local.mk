# The DejaGnu suite: a folder a subject. Each folder is distributed whole.

EXTRA_DIST += testsuite/boards testsuite/config testsuite/lib

check-local: site.exp
	runtest $(RUNTESTFLAGS)

CLEANFILES += dovetail.log dovetail.sum
CLEAN_LOCAL += clean-tests
PHONY += clean-tests
clean-tests:
	rm -rf test-results scratch

# Programs that tests run. Unless it says otherwise, each is made of NAME.c and libcore.la.
