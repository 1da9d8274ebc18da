# The GCC plugin: plugin/ARCHITECTURE/dovetail.so for each compiler that configure found.

pkginclude_HEADERS += include/dovetail/musttail.h

plugin_sources = \
  plugin/abi.cc plugin/abi.h \
  plugin/builder.cc plugin/builder.h \
  plugin/fixpoint.h \
  plugin/gcc.h \
  plugin/inlining.cc plugin/inlining.h \
  plugin/jump.cc \
  plugin/landing.cc plugin/landing.h \
  plugin/locals.cc \
  plugin/main.cc \
  plugin/overlap.cc \
  plugin/padding.cc plugin/padding.h \
  plugin/forms.cc \
  plugin/plugin.h \
  plugin/position.cc \
  plugin/rewrite.cc plugin/rewrite.h \
  plugin/attribute.cc \
  plugin/statement.cc \
  plugin/trampoline.cc plugin/trampoline.h \
  plugin/all.cc

EXTRA_DIST += $(plugin_sources) plugin/.clang-format plugin/fixpoint.c testsuite/plugin

if WITH_PLUGIN

plugin_architectures = $(foreach entry,$(PLUGIN_COMPILERS),$(firstword $(subst :, ,$(entry))))
plugins = $(plugin_architectures:%=plugin/%/dovetail.so)

# $(call plugin_gcc,ARCHITECTURE) is that compiler, and plugin_flags what compiles its plugin.
plugin_gcc = $(patsubst $(1):%,%,$(filter $(1):%,$(PLUGIN_COMPILERS)))
plugin_flags = -std=c++17 -fno-rtti -fno-exceptions -fPIC -fvisibility=hidden $(WARNINGS) \
  -I$(srcdir) -isystem $(shell $(call plugin_gcc,$(1)) -print-file-name=plugin)/include \
  -DDVT_PLUGIN_TRIPLE='"$(shell $(call plugin_gcc,$(1)) -dumpmachine)"' \
  -DDVT_PLUGIN_VERSION='"$(PACKAGE_VERSION)"'

# The shared lowering, and what it needs. It is compiled again because it runs inside GCC, where
# the library's flags (a sanitizer, say) cannot.
plugin_lowering = plugin/fixpoint.c support/graph.c support/arena.c support/context.c support/diagnostic.c \
  support/source.c support/text.c

plugin/lowering.o: $(plugin_lowering) plugin/fixpoint.h support/graph.h support/arena.h support/context.h
	@$(MKDIR_P) plugin
	$(AM_V_CC)$(CC) -I$(srcdir) $(AM_CPPFLAGS) $(AM_CFLAGS) -O1 -fPIC -r -nostdlib -o $@ \
	  $(filter %.c,$^)

# With its references weakened, the plugin loads into any GCC, and can say that it is the wrong one.
plugin/%/all.o: $(plugin_sources)
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)$(CXX) $(call plugin_flags,$*) $(PLUGIN_CXXFLAGS) -c -o $@.tmp \
	  $(srcdir)/plugin/all.cc && $(OBJCOPY) --weaken $@.tmp $@ && rm $@.tmp

plugin/%/dovetail.so: plugin/%/all.o plugin/lowering.o
	$(AM_V_GEN)$(CXX) -shared -Wl,-z,defs,--no-as-needed $(PLUGIN_CXXFLAGS) -o $@ $^

.SECONDARY: $(plugins:dovetail.so=all.o)

ALL_LOCAL += $(plugins)
INSTALL_LOCAL += install-plugins
UNINSTALL_LOCAL += uninstall-plugins
CLEANFILES += plugin/cost plugin/lowering.o $(plugins) $(plugins:dovetail.so=all.o)
PHONY += install-plugins uninstall-plugins soak-plugin bench-plugin tidy-plugin

install-plugins: $(plugins)
	for architecture in $(plugin_architectures); do \
	  folder="$(DESTDIR)$(pkglibdir)/plugin/$$architecture"; \
	  $(MKDIR_P) "$$folder" && \
	  $(INSTALL_PROGRAM) plugin/$$architecture/dovetail.so "$$folder" || exit; \
	done

uninstall-plugins:
	for architecture in $(plugin_architectures); do \
	  rm -f "$(DESTDIR)$(pkglibdir)/plugin/$$architecture/dovetail.so"; \
	done

check_PROGRAMS += testsuite/plugin/generate
testsuite_plugin_generate_LDADD =

# How many random programs to run on the host, and on each cross target.
PLUGIN_SOAK = 1000 100

soak-plugin: $(plugins) testsuite/plugin/generate$(EXEEXT) site.exp
	DVT_PLUGIN_PROGRAMS='$(PLUGIN_SOAK)' \
	  $(SHELL) $(srcdir)/build-aux/run-tests $(srcdir) plugin/random.exp $(RUNTESTFLAGS)

bench-plugin: $(firstword $(plugins))
	$(PLUGIN_GCC) -O2 -fplugin=$(abs_builddir)/$< $(srcdir)/testsuite/plugin/cost.c -o plugin/cost
	plugin/cost

tidy-plugin:
	clang-tidy --quiet --header-filter='/plugin/[a-z]*\.(cc|h)$$' $(srcdir)/plugin/all.cc -- \
	  $(call plugin_flags,$(firstword $(plugin_architectures)))

endif
