# The manual.

dist_man_MANS = doc/dovetail.1
dist_doc_DATA += doc/building.md doc/command.md

apidocdir = $(docdir)/api
dist_apidoc_DATA = \
  doc/api/compile.md \
  doc/api/version.md
