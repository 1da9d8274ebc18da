# DVT_PLUGIN_CONSIDER(COMMAND): adds a word ARCHITECTURE/MAJOR:COMMAND to PLUGIN_COMPILERS, unless
# that plugin is there already. If none can be built, dvt_lack says why.
AC_DEFUN([DVT_PLUGIN_CONSIDER], [
  dvt_lack=
  dvt_major=$($1 -dumpversion 2>/dev/null | cut -d. -f1)
  dvt_folder=$($1 -dumpmachine 2>/dev/null | cut -d- -f1)/$dvt_major
  dvt_headers=$($1 -print-file-name=plugin 2>/dev/null)/include
  AS_IF([test -z "$dvt_major"], [dvt_lack="$1 does not run: install the package gcc"],
    [$1 -dM -E -x c /dev/null 2>/dev/null | grep __clang__ >/dev/null],
    [dvt_lack="$1 is not GCC: set PLUGIN_GCC"],
    [test "$dvt_major" -lt "$dvt_oldest"],
    [dvt_lack="$1 is GCC $dvt_major, and the plugin needs $dvt_oldest or later: set PLUGIN_GCC"],
    [test ! -f "$dvt_headers/gcc-plugin.h"],
    [dvt_lack="$1 has no plugin headers: install the package gcc-$dvt_major-plugin-dev"],
    [AS_CASE([" $PLUGIN_COMPILERS"], [*" $dvt_folder:"*], [], [
      AC_MSG_CHECKING([whether a plugin can be built for $1])
      AS_IF([$CXX $CPPFLAGS -I"$dvt_headers" -E -x c++ "$dvt_headers/gcc-plugin.h" >/dev/null 2>&AS_MESSAGE_LOG_FD], [
        AC_MSG_RESULT([yes])
        PLUGIN_COMPILERS="$PLUGIN_COMPILERS $dvt_folder:$1"
        plugin_summary="$plugin_summary${plugin_summary:+, }${dvt_folder%/*} GCC $dvt_major"
        AS_IF([test "$dvt_major" -gt "$dvt_newest"], [
          plugin_summary="$plugin_summary (untested)"
          AC_MSG_WARN([$1 is GCC $dvt_major, and the plugin has been tested only up to GCC $dvt_newest])])
      ], [
        AC_MSG_RESULT([no])
        dvt_lack="the plugin headers of $1 do not compile: install the package libgmp-dev"
      ])])])
])

# DVT_PLUGINS: finds the compilers to build a plugin for. They are those of PLUGIN_GCC, or else gcc,
# and then each other version and cross compiler whose plugin headers are installed, but for
# the architectures that PLUGIN_GCC names. Sets enable_plugin to yes or no, and plugin_summary to the
# plugins, or to why there are none.
AC_DEFUN([DVT_PLUGINS], [
AC_REQUIRE([AC_PROG_CXX])
AC_ARG_ENABLE([plugin], [AS_HELP_STRING([--disable-plugin], [leave out the GCC plugin])])
AC_ARG_VAR([PLUGIN_GCC], [the GCCs to build a plugin for, the default one first @<:@gcc@:>@])
AC_ARG_VAR([PLUGIN_CXXFLAGS], [flags for the plugin, after CXXFLAGS])
AC_CHECK_TOOL([OBJCOPY], [objcopy], [no])

dnl Autoconf's default of -g -O2 would make each of the plugins several times slower to build.
AS_IF([test "$ac_env_CXXFLAGS_set" != set], [: ${PLUGIN_CXXFLAGS='-O1 -g0'}])
dvt_is_chosen=${PLUGIN_GCC:+yes}
dvt_is_asked_for=$dvt_is_chosen
AS_IF([test "$enable_plugin" = yes], [dvt_is_asked_for=yes])
: ${PLUGIN_GCC=gcc}
dvt_oldest=$(sed -n 's/^constexpr int oldest_gcc = \(.*\);/\1/p' "$srcdir/plugin/versions.h")
dvt_newest=$(sed -n 's/^constexpr int newest_gcc = \(.*\);/\1/p' "$srcdir/plugin/versions.h")

PLUGIN_COMPILERS= plugin_summary= dvt_lack=
AS_IF([test "$enable_plugin" = no], [dvt_lack=--disable-plugin dvt_is_asked_for=],
  [test "$cross_compiling" = yes], [dvt_lack="a plugin cannot be cross-compiled"],
  [test "$OBJCOPY" = no], [dvt_lack="objcopy is missing: install the package binutils"],
  [! $CXX --version >/dev/null 2>&1], [dvt_lack="a C++ compiler is missing: install the package g++"],
  [for dvt_gcc in ${PLUGIN_GCC:-gcc}; do
    DVT_PLUGIN_CONSIDER([$dvt_gcc])
    test -z "$dvt_lack" || break
  done])

AS_IF([test -z "$dvt_lack"], [
  enable_plugin=yes
  dvt_chosen=${dvt_is_chosen:+$PLUGIN_COMPILERS}
  for dvt_gcc in x86_64-linux-gnu-gcc i686-linux-gnu-gcc arm-linux-gnueabihf-gcc \
      aarch64-linux-gnu-gcc mips-linux-gnu-gcc mipsel-linux-gnu-gcc alpha-linux-gnu-gcc \
      riscv64-linux-gnu-gcc $(seq -f gcc-%g "$dvt_oldest" "$dvt_newest"); do
    AS_CASE([$dvt_chosen], [*" $($dvt_gcc -dumpmachine 2>/dev/null | cut -d- -f1)/"*], [continue])
    DVT_PLUGIN_CONSIDER([$dvt_gcc])
  done
  plugin_summary="yes, for $plugin_summary"
], [test -n "$dvt_is_asked_for"], [
  AC_MSG_ERROR([the plugin cannot be built: $dvt_lack])
], [
  enable_plugin=no PLUGIN_COMPILERS= plugin_summary="no ($dvt_lack)"
])
AC_SUBST([PLUGIN_COMPILERS])
AM_CONDITIONAL([WITH_PLUGIN], [test "$enable_plugin" = yes])
])
