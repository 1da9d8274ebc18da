# The manual. Every page under doc/ is installed in its folder, so that the links hold.

dist_man_MANS = doc/dovetail.1
EXTRA_DIST += doc

manual_pages = $$(cd $(srcdir)/doc && find . -name '*.md' -o -name '*.svg')

INSTALL_LOCAL += install-manual
UNINSTALL_LOCAL += uninstall-manual
PHONY += install-manual uninstall-manual

install-manual:
	for page in $(manual_pages); do \
	  $(MKDIR_P) "$(DESTDIR)$(docdir)/$${page%/*}" && \
	  $(INSTALL_DATA) $(srcdir)/doc/$$page "$(DESTDIR)$(docdir)/$$page" || exit; \
	done

uninstall-manual:
	for page in $(manual_pages); do rm -f "$(DESTDIR)$(docdir)/$$page"; done
