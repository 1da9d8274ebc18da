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
AC_SEARCH_LIBS([fesetmode], [m])

# DVT_SETTLE(VARIABLE, LACK): an optional part is built unless something is lacking. Then it is left
# out; or configure fails, if the part was asked for by name.
AC_DEFUN([DVT_SETTLE], [
AS_IF([test "$with_$1" = no], [$1_summary="no (--without-$1)"],
  [test -z "$2"], [with_$1=yes $1_summary=yes],
  [test "$with_$1" = check], [with_$1=no $1_summary="no: $2"],
  [AC_MSG_ERROR([--with-$1 cannot be had: $2])])])

AC_ARG_WITH([gccjit],
  [AS_HELP_STRING([--without-gccjit], [leave out the libgccjit back end])], [], [with_gccjit=check])
lack=
AS_IF([test "$with_gccjit" != no], [
  gcc_major=$(gcc -dumpversion 2>/dev/null | cut -d. -f1)
  dnl libgccjit's header is in a folder of GCC's own, where no other compiler looks. The rest of
  dnl that folder would hide the other compiler's own headers, so only this one is linked to.
  AS_IF([echo '#include <libgccjit.h>' | $CC $CPPFLAGS -E - >/dev/null 2>&1], [], [
    gcc_include=$($host_triple-gcc -print-file-name=include 2>/dev/null ||
      { test "$cross_compiling" = no && gcc -print-file-name=include 2>/dev/null; })
    AS_IF([test -f "$gcc_include/libgccjit.h"], [
      mkdir -p gccjit-header && ln -sf "$gcc_include/libgccjit.h" gccjit-header/
      CPPFLAGS="$CPPFLAGS -I$ac_pwd/gccjit-header"
      LDFLAGS="$LDFLAGS -L${gcc_include%/include}"])])
  gccjit_advice="install the package libgccjit-${gcc_major:-N}-dev"
  dnl Debian pairs an older header with a newer library, so each is asked.
  AC_CHECK_HEADER([libgccjit.h],
    [AC_CHECK_DECL([gcc_jit_context_new_bitcast],
      [AC_CHECK_LIB([gccjit], [gcc_jit_context_new_bitcast], [GCCJIT_LIBS=-lgccjit],
        [lack="libgccjit 12 or later is missing; $gccjit_advice"])],
      [lack="libgccjit.h is older than version 12; install gcc-12 and libgccjit-12-dev, and set CC=gcc-12"],
      [[#include <libgccjit.h>]])],
    [lack="libgccjit.h is missing; $gccjit_advice"])])
DVT_SETTLE([gccjit], [$lack])
AS_IF([test "$with_gccjit" = yes],
  [AC_DEFINE([HAVE_GCCJIT], [1], [Define to build the libgccjit back end.])])
AC_SUBST([GCCJIT_LIBS])
AC_SUBST([with_gccjit])
AM_CONDITIONAL([WITH_GCCJIT], [test "$with_gccjit" = yes])

AC_ARG_WITH([lua],
  [AS_HELP_STRING([--without-lua], [leave out conventions written in Lua])], [], [with_lua=check])
lack=
AS_IF([test "$with_lua" != no], [
  PKG_CHECK_MODULES([LUA], [lua5.4], [],
    [PKG_CHECK_MODULES([LUA], [lua >= 5.4 lua < 5.5], [],
      [lack="Lua 5.4 is missing; install the packages liblua5.4-dev and pkgconf"])])
  dnl In a cross build, pkg-config may have described the build machine's library.
  AS_IF([test -z "$lack"], [
    other_libs=$LIBS LIBS="$LUA_LIBS $LIBS"
    AC_CHECK_FUNC([lua_newuserdatauv], [], [lack="Lua 5.4 does not link for $host_triple"])
    LIBS=$other_libs])])
DVT_SETTLE([lua], [$lack])
AS_IF([test "$with_lua" = yes],
  [AC_DEFINE([HAVE_LUA], [1], [Define to load conventions written in Lua.])],
  [LUA_CFLAGS= LUA_LIBS=])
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

dnl The summary is printed under --quiet too, since it says what was left out.
cat <<END

Dovetail $PACKAGE_VERSION for $host_triple:
  assembly back end           yes
  libgccjit back end, layer   $gccjit_summary
  conventions in Lua          $lua_summary
  GCC plugin                  ${plugin_summary:-$enable_plugin}

END
