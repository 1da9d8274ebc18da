# DVT_PLUGINS: finds the compilers to build a plugin for: the host's gcc, and each cross GCC whose
# plugin headers are installed. PLUGIN_COMPILERS gets a word ARCHITECTURE:COMMAND for each.
AC_DEFUN([DVT_PLUGINS], [
AC_REQUIRE([AC_PROG_CXX])
AC_ARG_ENABLE([plugin],
  [AS_HELP_STRING([--disable-plugin], [leave out the GCC plugin])], [], [enable_plugin=yes])
AC_ARG_VAR([PLUGIN_GCC], [the host's GCC, to build a plugin for @<:@gcc@:>@])
AC_ARG_VAR([PLUGIN_CXXFLAGS], [flags for the plugin, which is loaded into GCC @<:@-O1@:>@])
: ${PLUGIN_GCC=gcc} ${PLUGIN_CXXFLAGS=-O1}

PLUGIN_COMPILERS=
AS_IF([test "$enable_plugin" != no], [
  enable_plugin=yes
  AC_CHECK_TOOL([OBJCOPY], [objcopy], [no])
  AS_IF([test "$OBJCOPY" = no],
    [AC_MSG_ERROR([objcopy is missing: install the package binutils, or pass --disable-plugin])])
  AS_IF([$CXX --version >/dev/null 2>&1], [],
    [AC_MSG_ERROR([a C++ compiler is missing: install the package g++, or pass --disable-plugin])])

  for dvt_gcc in "$PLUGIN_GCC" x86_64-linux-gnu-gcc i686-linux-gnu-gcc arm-linux-gnueabihf-gcc \
      aarch64-linux-gnu-gcc mips-linux-gnu-gcc mipsel-linux-gnu-gcc alpha-linux-gnu-gcc \
      riscv64-linux-gnu-gcc; do
    dvt_architecture=$($dvt_gcc -dumpmachine 2>/dev/null | cut -d- -f1)
    AS_CASE([" $PLUGIN_COMPILERS"], [*" $dvt_architecture:"*], [continue])
    AC_MSG_CHECKING([for the plugin headers of $dvt_gcc])
    dvt_headers=$($dvt_gcc -print-file-name=plugin 2>/dev/null)/include
    dvt_major=$($dvt_gcc -dumpversion 2>/dev/null | cut -d. -f1)
    AS_IF([test -f "$dvt_headers/gcc-plugin.h" && test "$dvt_major" = 12], [
      AC_MSG_RESULT([yes])
      PLUGIN_COMPILERS="$PLUGIN_COMPILERS $dvt_architecture:$dvt_gcc"
    ], [
      AC_MSG_RESULT([no])
      AS_IF([test "$dvt_gcc" = "$PLUGIN_GCC"],
        [AC_MSG_ERROR([the plugin needs GCC 12 and its headers: install the package gcc-12-plugin-dev (and set PLUGIN_GCC=gcc-12 if gcc is another version), or pass --disable-plugin])])
    ])
  done
])
AC_SUBST([PLUGIN_COMPILERS])
AM_CONDITIONAL([WITH_PLUGIN], [test "$enable_plugin" = yes])
])
