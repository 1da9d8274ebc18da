# The manual.

dist_man_MANS = doc/dovetail.1
dist_doc_DATA += doc/building.md doc/command.md doc/lua.md

apidocdir = $(docdir)/api
dist_apidoc_DATA = \
  doc/api/automaton.md \
  doc/api/compile.md \
  doc/api/context.md \
  doc/api/convention.md \
  doc/api/frame.md \
  doc/api/ir.md \
  doc/api/moves.md \
  doc/api/version.md
