# From assembly text to files and loaded code: the assembler, the linker and dlopen.

libcore_la_SOURCES += \
  lowering/toolchain/elf.c lowering/toolchain/elf.h \
  lowering/toolchain/file.c lowering/toolchain/file.h \
  lowering/toolchain/image.c \
  lowering/toolchain/link.c lowering/toolchain/link.h \
  lowering/toolchain/publication.c lowering/toolchain/publication.h \
  lowering/toolchain/signals.c lowering/toolchain/signals.h \
  lowering/toolchain/spawn.c lowering/toolchain/spawn.h \
  lowering/toolchain/tool.c \
  lowering/toolchain/workspace.c lowering/toolchain/workspace.h
