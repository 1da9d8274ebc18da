# The DejaGnu suite: a folder a subject. Each folder is distributed whole.

EXTRA_DIST += testsuite/boards testsuite/config testsuite/lib build-aux/run-tests
EXTRA_DIST += testsuite/cases testsuite/runtime
EXTRA_DIST += testsuite/asm testsuite/links testsuite/papers

check-local: site.exp
	@$(SHELL) $(srcdir)/build-aux/run-tests $(srcdir) $(RUNTESTFLAGS)

PHONY += check-programs check-release threads-test
threads-test: dovetail$(EXEEXT) testsuite/compile/threads$(EXEEXT)
check-programs: all
	@$(MAKE) $(AM_MAKEFLAGS) $(check_LTLIBRARIES) $(check_PROGRAMS)

EXTRA_DIST += build-aux/check-release
check-release: dist
	@$(SHELL) $(srcdir)/build-aux/check-release $(srcdir) $(distdir).tar.gz $(RELEASE_CONFIGURE_FLAGS)

# make check-systems SYSTEMS='--quick arm64'
EXTRA_DIST += build-aux/check-systems
PHONY += check-systems
check-systems: dist check-programs
	@$(SHELL) $(srcdir)/build-aux/check-systems $(distdir).tar.gz $(SYSTEMS)

CLEANFILES += dovetail.log dovetail.sum
CLEAN_LOCAL += clean-tests
PHONY += clean-tests
clean-tests:
	rm -rf release scratch systems test-results

# Programs that tests run. Unless it says otherwise, each is made of NAME.c and libcore.la.

EXTRA_DIST += testsuite/compile testsuite/driver testsuite/manual testsuite/release
check_PROGRAMS += testsuite/compile/api testsuite/compile/memory testsuite/compile/threads
check_PROGRAMS += testsuite/compile/images
testsuite_compile_images_LDFLAGS = -rdynamic
testsuite_compile_memory_LDFLAGS = \
  -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free \
  -Wl,--wrap=dvt_arena_try,--wrap=dvt_arena_alloc,--wrap=dvt_arena_grow
