# Calling conventions as data.

pkginclude_HEADERS += \
  include/dovetail/automaton.h \
  include/dovetail/convention.h \
  include/dovetail/frame.h

libcore_la_SOURCES += \
  lowering/convention/check.c lowering/convention/check.h \
  lowering/convention/convention.c lowering/convention/convention.h \
  lowering/convention/describe.c \
  lowering/convention/hash.h \
  lowering/convention/load.c \
  lowering/convention/registers.c \
  lowering/convention/signature.c \
  lowering/convention/automaton/automaton.c lowering/convention/automaton/automaton.h \
  lowering/convention/automaton/explore.c \
  lowering/convention/automaton/flatten.c \
  lowering/convention/automaton/run.c \
  lowering/convention/automaton/stage.c lowering/convention/automaton/stage.h \
  lowering/convention/frame/frame.c lowering/convention/frame/frame.h \
  lowering/convention/frame/layout.c lowering/convention/frame/layout.h \
  lowering/convention/frame/solve.c

if WITH_LUA
libcore_la_SOURCES += \
  lowering/convention/lua/pattern.c lowering/convention/lua/pattern.h \
  lowering/convention/lua/records.c \
  lowering/convention/lua/sandbox.c \
  lowering/convention/lua/script.c lowering/convention/lua/script.h \
  lowering/convention/lua/stages.c \
  lowering/convention/lua/values.c
endif

EXTRA_DIST += testsuite/convention testsuite/moves
check_PROGRAMS += \
  testsuite/convention/automata \
  testsuite/convention/frames \
  testsuite/convention/records \
  testsuite/moves/resolver
testsuite_convention_automata_SOURCES = testsuite/convention/automata.c testsuite/convention/toy.c
testsuite_convention_frames_SOURCES = testsuite/convention/frames.c testsuite/convention/toy.c
testsuite_convention_records_SOURCES = testsuite/convention/records.c testsuite/convention/toy.c
testsuite_moves_resolver_SOURCES = testsuite/moves/resolver.c testsuite/moves/machine.c

if WITH_LUA
check_PROGRAMS += testsuite/convention/examples testsuite/convention/lua
testsuite_convention_lua_SOURCES = testsuite/convention/lua.c testsuite/convention/toy.c
endif
