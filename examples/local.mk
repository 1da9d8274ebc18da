# Small complete programs.

if WITH_GCCJIT
noinst_PROGRAMS += examples/vm_before examples/vm_after
examples_vm_before_LDADD = $(GCCJIT_LIBS)
examples_vm_after_LDADD = libdovetail.la $(GCCJIT_LIBS)
examples_vm_after_LDFLAGS = -no-install
endif
