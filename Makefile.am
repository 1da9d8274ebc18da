# One Makefile for the whole tree. Each folder's local.mk adds to the variables set here.

ACLOCAL_AMFLAGS = -I build-aux/m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/include $(LUA_CFLAGS) \
  -DDVT_HOST_TRIPLE='"$(host_triple)"' -DDVT_PKGLIBDIR='"$(pkglibdir)"'
AM_CFLAGS = -std=c11 $(WARNINGS) -Wstrict-prototypes -Wmissing-prototypes -fvisibility=hidden

# libcore.la is all of the library's code with nothing hidden yet, for tests to link against.
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES =
libcore_la_LIBADD = $(GCCJIT_LIBS) $(LUA_LIBS)
LDADD = libcore.la

lib_LTLIBRARIES = libdovetail.la
libdovetail_la_SOURCES =
libdovetail_la_LIBADD = libcore.la
libdovetail_la_LDFLAGS = -version-info 2:0:1 -Wl,--version-script=$(srcdir)/build-aux/dovetail.map
EXTRA_libdovetail_la_DEPENDENCIES = build-aux/dovetail.map

include_HEADERS = include/dovetail.h
pkginclude_HEADERS = include/dovetail/version.h

pkgconfig_DATA = dovetail.pc

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
EXTRA_PROGRAMS =
noinst_DATA =
dist_doc_DATA = NEWS
dist_pkgdata_DATA =
BUILT_SOURCES =
CLEANFILES =
DISTCLEANFILES = gccjit-header/libgccjit.h
EXTRA_DIST = .clang-format .clang-tidy bootstrap
EXTRA_DIST += build-aux/compile-once build-aux/demo build-aux/dovetail.map build-aux/packages

# A local.mk hooks a target of its own into a standard one by adding it to one of these.
ALL_LOCAL =
INSTALL_LOCAL =
UNINSTALL_LOCAL =
CLEAN_LOCAL =
PHONY =

include support/local.mk
include ir/local.mk
include lowering/local.mk
include lowering/asm/local.mk
include lowering/convention/local.mk
include lowering/gccjit/local.mk
include lowering/optimise/local.mk
include lowering/toolchain/local.mk
include driver/local.mk
include plugin/local.mk
include examples/local.mk
include examples/scheme/local.mk
include testsuite/local.mk
include testsuite/abi/local.mk
include testsuite/bench/local.mk
include testsuite/gccjit/local.mk
include testsuite/optimise/local.mk
include testsuite/oracle/local.mk
include doc/local.mk

EXTRA_DIST += examples/growing.dvt
PHONY += demo
demo: dovetail$(EXEEXT)
	@$(SHELL) $(srcdir)/build-aux/demo ./dovetail $(srcdir)/examples/growing.dvt

# A folder in EXTRA_DIST is copied along with whatever has been built in it.
dist-hook:
	find $(distdir) \( -name '*.o' -o -name '*.lo' -o -name '*.la' -o -name .deps -o -name .libs \
	  -o -name .dirstamp \) -prune -exec rm -rf {} +
	cd $(distdir) && rm -f $(check_PROGRAMS) $(noinst_PROGRAMS) $(EXTRA_PROGRAMS)

all-local: $(ALL_LOCAL)
install-exec-local: $(INSTALL_LOCAL)
uninstall-local: $(UNINSTALL_LOCAL)
clean-local: $(CLEAN_LOCAL)
.PHONY: $(PHONY)
