# The layer over libgccjit, and the IR back end that is built on it.

include lowering/gccjit/layer/local.mk
include testsuite/process/local.mk

libcore_la_SOURCES += $(gccjit_host_sources) lowering/explain/complete.c lowering/explain/complete.h

if WITH_GCCJIT
pkginclude_HEADERS += include/dovetail/gccjit.h
libcore_la_SOURCES += \
  $(gccjit_layer_sources) \
  lowering/gccjit/helper/client.c \
  lowering/gccjit/helper/locate.c lowering/gccjit/helper/locate.h \
  lowering/gccjit/helper/pool.c lowering/gccjit/helper/pool.h \
  lowering/gccjit/helper/protocol.c lowering/gccjit/helper/protocol.h \
  lowering/gccjit/helper/wire.c lowering/gccjit/helper/wire.h \
  lowering/gccjit/module/add.c \
  lowering/gccjit/module/arithmetic.c \
  lowering/gccjit/module/bits.c \
  lowering/gccjit/module/body.c lowering/gccjit/module/body.h \
  lowering/gccjit/module/data.c \
  lowering/gccjit/module/explain.c \
  lowering/gccjit/module/floats.c \
  lowering/gccjit/module/hidden.c \
  lowering/gccjit/module/host.h \
  lowering/gccjit/module/lower.c lowering/gccjit/module/lower.h \
  lowering/gccjit/module/memory.c \
  lowering/gccjit/module/operand.c \
  lowering/gccjit/module/options.c \
  lowering/gccjit/module/refuse.c \
  lowering/gccjit/module/text.c lowering/gccjit/module/text.h \
  lowering/gccjit/module/transfer.c \
  lowering/gccjit/module/types.c \
  lowering/gccjit/module/uses.c

# The program in which GCC runs. Its installed name has the version, so that a statically linked
# user of an older library keeps its own; helper/locate.c looks for it.
noinst_PROGRAMS += dovetail-gccjit
dovetail_gccjit_SOURCES = \
  lowering/gccjit/helper/main.c \
  lowering/gccjit/module/compile.c lowering/gccjit/module/compile.h
EXTRA_libdovetail_la_DEPENDENCIES += dovetail-gccjit$(EXEEXT)
AM_CPPFLAGS += -DDVT_BUILD_FOLDER='"$(abs_builddir)"'

installed_helper = $(DESTDIR)$(pkglibdir)/dovetail-gccjit-$(VERSION)
INSTALL_LOCAL += install-helper
UNINSTALL_LOCAL += uninstall-helper
PHONY += install-helper uninstall-helper
install-helper: dovetail-gccjit$(EXEEXT)
	$(MKDIR_P) '$(DESTDIR)$(pkglibdir)'
	$(INSTALL_PROGRAM_ENV) $(INSTALL_PROGRAM) dovetail-gccjit$(EXEEXT) '$(installed_helper)'
uninstall-helper:
	rm -f '$(installed_helper)'
endif
