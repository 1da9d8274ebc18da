# Small complete programs.

if WITH_GCCJIT
noinst_PROGRAMS += examples/repl examples/vm_before examples/vm_after
examples_repl_LDADD = libdovetail.la $(GCCJIT_LIBS)
examples_repl_LDFLAGS = -no-install
examples_vm_before_LDADD = $(GCCJIT_LIBS)
examples_vm_after_LDADD = libdovetail.la $(GCCJIT_LIBS)
examples_vm_after_LDFLAGS = -no-install
endif

noinst_PROGRAMS += examples/own_generator
examples_own_generator_LDADD = libdovetail.la
examples_own_generator_LDFLAGS = -no-install

exampleconventionsdir = $(pkgdatadir)/conventions
dist_exampleconventions_DATA = \
  examples/conventions/alpha.lua \
  examples/conventions/experiments.lua \
  examples/conventions/mips.lua \
  examples/conventions/x86.lua

noinst_PROGRAMS += examples/builder
examples_builder_LDADD = libdovetail.la
examples_builder_LDFLAGS = -no-install
