# From a back end's assembly text to files, loaded code and reports.

pkginclude_HEADERS += include/dovetail/compile.h
