# From allocated code to assembly text.

libcore_la_SOURCES += \
  lowering/asm/emit/dwarf.c lowering/asm/emit/dwarf.h \
  lowering/asm/emit/emit.c lowering/asm/emit/emit.h \
  lowering/asm/emit/emitter.c lowering/asm/emit/emitter.h \
  lowering/asm/emit/expand.c lowering/asm/emit/expand.h \
  lowering/asm/emit/expression.h \
  lowering/asm/emit/frame_table.c lowering/asm/emit/frame_table.h \
  lowering/asm/emit/fuse.c lowering/asm/emit/fuse.h \
  lowering/asm/emit/lines.c lowering/asm/emit/lines.h \
  lowering/asm/emit/listing.c lowering/asm/emit/listing.h \
  lowering/asm/emit/protection.c lowering/asm/emit/protection.h \
  lowering/asm/emit/sections.c \
  lowering/asm/emit/small_float.h \
  lowering/asm/emit/unwind.c lowering/asm/emit/unwind.h \
  lowering/quote.c lowering/quote.h
