# From a back end's assembly text to files, loaded code and reports.

pkginclude_HEADERS += include/dovetail/compile.h

libcore_la_SOURCES += \
  lowering/output/code.c lowering/output/code.h \
  lowering/output/explain.c lowering/output/explain.h \
  lowering/output/explain_dot.c \
  lowering/output/explain_frames.c \
  lowering/output/explain_json.c \
  lowering/output/file.c lowering/output/file.h \
  lowering/output/image.c \
  lowering/output/link.c lowering/output/link.h \
  lowering/output/options.c lowering/output/options.h \
  lowering/output/signals.c lowering/output/signals.h \
  lowering/output/tool.c \
  lowering/output/triple.c \
  lowering/output/workspace.c lowering/output/workspace.h
