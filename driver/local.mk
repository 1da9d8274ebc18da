# The dovetail command.

bin_PROGRAMS += driver/dovetail
driver_dovetail_SOURCES = \
  driver/arguments.c \
  driver/command.h \
  driver/inquiries.c \
  driver/main.c \
  driver/outputs.c \
  driver/plugin.c \
  driver/run.c
driver_dovetail_LDADD = libdovetail.la

# Until it is installed, driver/dovetail is a libtool script. This one is a real program that runs
# where it is, for the tests and for debuggers.
noinst_PROGRAMS += dovetail
dovetail_SOURCES = $(driver_dovetail_SOURCES)
dovetail_LDADD = libdovetail.la
dovetail_LDFLAGS = -no-install
