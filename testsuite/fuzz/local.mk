# `make fuzz` builds the library again under libFuzzer, ASan and UBSan, and runs each target.
# Inputs that it finds are kept in fuzz/corpus, and those that fail in fuzz/.

FUZZ_CC = clang-19
FUZZ_SECONDS = 600
FUZZ_TARGETS = text lowering
if WITH_LUA
FUZZ_TARGETS += lua
endif

EXTRA_DIST += testsuite/fuzz

PHONY += fuzz clean-fuzz
CLEAN_LOCAL += clean-fuzz

fuzz: $(BUILT_SOURCES)
	@GCC_FOLDER=`$(CC) -print-file-name=` CC='$(FUZZ_CC)' TARGETS='$(FUZZ_TARGETS)' \
	  LIBS='$(libcore_la_LIBADD) $(LIBS)' SOURCES='$(libcore_la_SOURCES)' \
	  $(SHELL) $(srcdir)/testsuite/fuzz/run $(srcdir) $(FUZZ_SECONDS) \
	  $(DEFS) $(DEFAULT_INCLUDES) $(AM_CPPFLAGS) $(CPPFLAGS)

clean-fuzz:
	rm -rf fuzz
