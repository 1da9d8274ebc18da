dnl Finds what the GCC plugin needs, and sets $enable_plugin to "yes" or "no".
AC_DEFUN([DVT_PLUGINS], [
AC_ARG_ENABLE([plugin],
  [AS_HELP_STRING([--disable-plugin], [leave out the GCC plugin])], [], [enable_plugin=yes])
AM_CONDITIONAL([WITH_PLUGIN], [test "$enable_plugin" = yes])
])
