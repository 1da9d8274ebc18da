# The GCC plugin: plugin/ARCHITECTURE/MAJOR/dovetail.so for each compiler that configure found.
# plugin/ARCHITECTURE/dovetail.so is a link to that of the architecture's first compiler.

pkginclude_HEADERS += include/dovetail/musttail.h

plugin_sources = \
  plugin/abi.cc plugin/abi.h \
  plugin/all.cc \
  plugin/check.cc \
  plugin/dispatch.cc \
  plugin/fixpoint.h \
  plugin/forms.cc \
  plugin/forwarders.cc plugin/forwarders.h \
  plugin/gcc.h \
  plugin/inlining.cc plugin/inlining.h \
  plugin/jump.cc \
  plugin/main.cc \
  plugin/marks.cc plugin/marks.h \
  plugin/overlap.cc \
  plugin/padding.cc plugin/padding.h \
  plugin/plugin.h \
  plugin/preserve_none.cc plugin/preserve_none.h \
  plugin/profile.cc \
  plugin/rewrite.cc plugin/rewrite.h \
  plugin/syntax/attribute.cc \
  plugin/syntax/locals.cc \
  plugin/syntax/position.cc \
  plugin/syntax/statement.cc \
  plugin/syntax/words.cc plugin/syntax/words.h \
  plugin/trampoline/builder.cc plugin/trampoline/builder.h \
  plugin/trampoline/landing.cc plugin/trampoline/landing.h \
  plugin/trampoline/trampoline.cc plugin/trampoline/trampoline.h \
  plugin/versions.cc plugin/versions.h

EXTRA_DIST += $(plugin_sources) plugin/.clang-format plugin/fixpoint.c testsuite/plugin

if WITH_PLUGIN

plugin_folders = $(foreach entry,$(PLUGIN_COMPILERS),$(firstword $(subst :, ,$(entry))))
plugin_architectures = $(sort $(patsubst %/,%,$(dir $(plugin_folders))))
plugins = $(plugin_folders:%=plugin/%/dovetail.so)
plugin_links = $(plugin_architectures:%=plugin/%/dovetail.so)

# $(call plugin_default,ARCHITECTURE) is the link's target.
plugin_default = $(notdir $(firstword $(filter $(1)/%,$(plugin_folders))))/dovetail.so

# $(call plugin_gcc,FOLDER) is that compiler, and plugin_flags what compiles its plugin.
plugin_gcc = $(patsubst $(1):%,%,$(filter $(1):%,$(PLUGIN_COMPILERS)))
plugin_flags = -std=c++17 -fno-rtti -fno-exceptions -fPIC -fvisibility=hidden $(WARNINGS) \
  -I$(srcdir) -isystem $(shell $(call plugin_gcc,$(1)) -print-file-name=plugin)/include \
  -DDVT_PLUGIN_TRIPLE='"$(shell $(call plugin_gcc,$(1)) -dumpmachine)"' \
  -DDVT_PLUGIN_VERSION='"$(PACKAGE_VERSION)"'

# The user's flags, less those that cannot work here: GCC has no sanitizer's run-time library, a
# plugin is a shared object, and objcopy needs machine code.
plugin_usable = $(filter-out -fsanitize% -flto% -ffat-lto-objects -fPIE -fpie -pie -static,$(1))

# The shared lowering, and what it needs, compiled again with flags that can run inside GCC.
plugin_lowering = plugin/fixpoint.c support/graph.c support/arena.c support/context.c support/diagnostic.c \
  support/source.c support/text.c

plugin/lowering.o: $(plugin_lowering) plugin/fixpoint.h support/graph.h support/arena.h support/context.h
	@$(MKDIR_P) plugin
	$(AM_V_CC)$(CC) -I$(srcdir) $(AM_CPPFLAGS) $(CPPFLAGS) $(AM_CFLAGS) \
	  $(call plugin_usable,$(filter-out --coverage,$(CFLAGS))) -fPIC -r -nostdlib -o $@ $(filter %.c,$^)

# With its references weakened, the plugin loads into any GCC, and can say that it is the wrong one.
$(plugins:dovetail.so=all.o): plugin/%/all.o: $(plugin_sources) lowering/trampoline.h
	@$(MKDIR_P) $(@D)
	$(AM_V_GEN)$(CXX) $(call plugin_flags,$*) $(CPPFLAGS) $(call plugin_usable,$(CXXFLAGS)) \
	  $(PLUGIN_CXXFLAGS) -c -o $@.tmp $(srcdir)/plugin/all.cc && \
	  $(OBJCOPY) --weaken $@.tmp $@ && rm $@.tmp

$(plugins): plugin/%/dovetail.so: plugin/%/all.o plugin/lowering.o
	$(AM_V_GEN)$(CXX) -shared -Wl,-z,defs,--no-as-needed \
	  $(call plugin_usable,$(CXXFLAGS) $(LDFLAGS)) $(PLUGIN_CXXFLAGS) -o $@ $^

plugin-links: $(plugins)
	@$(foreach architecture,$(plugin_architectures), \
	  ln -sf $(call plugin_default,$(architecture)) plugin/$(architecture)/dovetail.so &&) true

ALL_LOCAL += plugin-links
INSTALL_LOCAL += install-plugins
UNINSTALL_LOCAL += uninstall-plugins
CLEAN_LOCAL += clean-plugins
CLEANFILES += plugin/cost plugin/lowering.o
PHONY += plugin-links install-plugins uninstall-plugins clean-plugins
PHONY += check-plugin soak-plugin bench-plugin tidy-plugin

install-plugins: plugin-links
	for file in $(plugins); do \
	  $(MKDIR_P) "$(DESTDIR)$(pkglibdir)/$${file%/*}" && \
	  $(INSTALL_PROGRAM) $$file "$(DESTDIR)$(pkglibdir)/$$file" || exit; \
	done
	for link in $(plugin_links); do \
	  ln -sf "$$(readlink $$link)" "$(DESTDIR)$(pkglibdir)/$$link" || exit; \
	done

uninstall-plugins:
	for file in $(plugins) $(plugin_links); do rm -f "$(DESTDIR)$(pkglibdir)/$$file"; done

# By pattern, since check-plugin may have built others.
clean-plugins:
	rm -f plugin/*/dovetail.so plugin/*/*/dovetail.so plugin/*/*/all.o

check_PROGRAMS += testsuite/plugin/generate
testsuite_plugin_generate_LDADD =

# `make check-plugin PLUGIN_GCC=COMMAND` builds and tests the plugin of any one GCC, configured or
# not. For a cross compiler, add PLUGIN_BOARD=TRIPLE.
PLUGIN_BOARD = unix
PLUGIN_TESTS = plugin/*.exp
plugin_tested = $(firstword $(PLUGIN_GCC))

check-plugin: testsuite/plugin/generate$(EXEEXT) site.exp
	folder=$$($(plugin_tested) -dumpmachine | cut -d- -f1)/$$($(plugin_tested) -dumpversion | cut -d. -f1) && \
	  $(MAKE) $(AM_MAKEFLAGS) PLUGIN_COMPILERS=$$folder:$(plugin_tested) plugin/$$folder/dovetail.so
	set -f && DVT_PLUGIN_GCC=$(plugin_tested) $(SHELL) $(srcdir)/build-aux/run-tests $(srcdir) \
	  --target_board=$(PLUGIN_BOARD) $(PLUGIN_TESTS)

# How many random programs to run on the host, and on each cross target.
PLUGIN_SOAK = 1000 100

soak-plugin: $(plugins) testsuite/plugin/generate$(EXEEXT) site.exp
	DVT_PLUGIN_PROGRAMS='$(PLUGIN_SOAK)' \
	  $(SHELL) $(srcdir)/build-aux/run-tests $(srcdir) plugin/random.exp $(RUNTESTFLAGS)

bench-plugin: $(firstword $(plugins))
	$(plugin_tested) -O2 -fplugin=$(abs_builddir)/$< $(srcdir)/testsuite/plugin/cost.c -o plugin/cost
	plugin/cost

tidy-plugin:
	clang-tidy --quiet --header-filter='/plugin/((syntax|trampoline)/)?[a-z_]*\.(cc|h)$$' $(srcdir)/plugin/all.cc -- \
	  $(call plugin_flags,$(firstword $(plugin_folders)))

endif
