AC_PREREQ([2.69])
AC_INIT([Dovetail],
  m4_esyscmd_s([sed -n 's/^#define DVT_VERSION_STRING "\(.*\)"/\1/p' include/dovetail/version.h]),
  [], [dovetail])
AC_CONFIG_SRCDIR([ir/ir.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux/m4])
AC_CONFIG_HEADERS([config.h])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.16 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_CXX
AM_PROG_AR
LT_INIT([pic-only])
AC_SUBST([LTCOMPILE], ['/bin/sh $(srcdir)/build-aux/compile-once $(COMPILE)'])

m4_ifndef([PKG_PROG_PKG_CONFIG], [m4_fatal([pkg.m4 is missing: install the package pkgconf])])
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

# The compiler knows best what it makes code for: config.guess describes the kernel.
host_triple=$($CC -dumpmachine 2>/dev/null) || host_triple=$host
AS_CASE([$host_triple], [*-linux], [host_triple=$host_triple-gnu])
AC_SUBST([host_triple])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat compiler warnings as errors])])
WARNINGS="-Wall -Wextra"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_SEARCH_LIBS([dlopen], [dl], [], [AC_MSG_ERROR([dlopen is missing: install the package libc6-dev])])
AC_SEARCH_LIBS([pthread_sigmask], [pthread])
AC_SEARCH_LIBS([fmod], [m])

AC_ARG_WITH([gccjit],
  [AS_HELP_STRING([--without-gccjit], [leave out the libgccjit back end])], [], [with_gccjit=yes])
AS_IF([test "$with_gccjit" != no], [
  with_gccjit=yes
  gccjit_advice="install the package libgccjit-$($CC -dumpversion | cut -d. -f1)-dev, or pass --without-gccjit"
  AC_CHECK_HEADER([libgccjit.h], [], [AC_MSG_ERROR([libgccjit.h is missing: $gccjit_advice])])
  dnl Debian pairs an older header with a newer library, so each is asked.
  AC_CHECK_DECL([gcc_jit_context_new_bitcast], [],
    [AC_MSG_ERROR([this libgccjit.h is older than version 12, and lacks type reflection, bitcasts, constructors, sized integers and the alignment of variables: install the packages gcc-12 and libgccjit-12-dev and set CC=gcc-12, or pass --without-gccjit])],
    [[#include <libgccjit.h>]])
  AC_CHECK_LIB([gccjit], [gcc_jit_context_new_bitcast], [GCCJIT_LIBS=-lgccjit],
    [AC_MSG_ERROR([libgccjit 12 or later is missing: $gccjit_advice])])
  AC_DEFINE([HAVE_GCCJIT], [1], [Define to build the libgccjit back end.])])
AC_SUBST([GCCJIT_LIBS])
AC_SUBST([with_gccjit])
AM_CONDITIONAL([WITH_GCCJIT], [test "$with_gccjit" = yes])

AC_ARG_WITH([lua],
  [AS_HELP_STRING([--without-lua], [leave out conventions written in Lua])], [], [with_lua=yes])
AS_IF([test "$with_lua" != no], [
  with_lua=yes
  PKG_CHECK_MODULES([LUA], [lua5.4], [],
    [PKG_CHECK_MODULES([LUA], [lua >= 5.4 lua < 5.5], [],
      [AC_MSG_ERROR([Lua 5.4 is missing: install the packages liblua5.4-dev and pkgconf, or pass --without-lua])])])
  AC_DEFINE([HAVE_LUA], [1], [Define to load conventions written in Lua.])])
AC_SUBST([with_lua])
AM_CONDITIONAL([WITH_LUA], [test "$with_lua" = yes])

# Code gets the control-flow protection that its target's GCC gives by default: bit 1 for indirect
# branches, and bit 2 for return addresses. That GCC is asked here, since compiling starts no tool.
protections=
for triple in x86_64-linux-gnu i686-linux-gnu aarch64-linux-gnu; do
  AS_CASE([$host_triple], [${triple%%-*}-*], [host_gcc=gcc], [host_gcc=false])
  defences=$({ $triple-gcc -dM -E - || $host_gcc -dM -E -; } </dev/null 2>/dev/null | $AWK '
    $[]2 == "__CET__" { bits = $[]3 % 4 }
    $[]2 == "__ARM_FEATURE_BTI_DEFAULT" { bits += 1 }
    $[]2 == "__ARM_FEATURE_PAC_DEFAULT" { bits += 2 }
    END { print bits + 0 }')
  protections="$protections{\"$triple\", $defences}, "
done
AC_DEFINE_UNQUOTED([DVT_DEFAULT_PROTECTIONS], [$protections{0, 0}],
  [The control-flow protection that each target's GCC gives by default.])

m4_include([plugin/plugin.m4])
DVT_PLUGINS
AC_SUBST([enable_plugin])

# Under a prefix that is not the system's, programs must be told where the library is.
AS_CASE([$prefix], [/usr | /], [PC_RPATH=], [PC_RPATH='-Wl,-rpath,${libdir}'])
AC_SUBST([PC_RPATH])

AC_CONFIG_FILES([Makefile dovetail.pc site.exp:testsuite/config/site.in])
AC_OUTPUT
