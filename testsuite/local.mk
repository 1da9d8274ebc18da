# The DejaGnu suite: a folder a subject. Each folder is distributed whole.

EXTRA_DIST += testsuite/boards testsuite/config testsuite/lib build-aux/run-tests
EXTRA_DIST += testsuite/cases testsuite/runtime

check-local: site.exp
	@$(SHELL) $(srcdir)/build-aux/run-tests $(srcdir) $(RUNTESTFLAGS)

CLEANFILES += dovetail.log dovetail.sum
CLEAN_LOCAL += clean-tests
PHONY += clean-tests
clean-tests:
	rm -rf test-results scratch

# Programs that tests run. Unless it says otherwise, each is made of NAME.c and libcore.la.
