/* Answers that need no input: --help, --version and --print-plugin. */
#include "driver/command.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
    "Usage: dovetail [OPTION]... FILE...\n"
    "       dovetail [OPTION]... --run FILE... [-- ARGUMENT...]\n"
    "Compile modules of IR. Every tail call runs in constant stack, or is refused.\n"
    "\n"
    "Files ending in .c, .s, .o, .a or .so go to the target's C compiler. Any other\n"
    "is a module of IR, and '-' is one on the standard input.\n"
    "\n"
    "What to make (by default, an executable):\n"
    "  -c                     an object for each input\n"
    "  -S                     assembly for each input\n"
    "  -shared                a shared library\n"
    "  --run                  run @main, and exit as it does; other targets use qemu\n"
    "  --check                nothing: only parse and verify\n"
    "  --emit-ir              the module, printed back; with -g, its locations too\n"
    "  -o FILE                where it goes; '-' is the standard output\n"
    "\n"
    "How to compile:\n"
    "  --target=TRIPLE        see the list below; the default is this machine\n"
    "  --backend=gccjit|asm   the default is gccjit for this machine, asm for others\n"
    "  -O0, -O1, -O2, -O3     how hard to optimise; the default is -O2\n"
    "  -g                     add lines for a debugger; at -O0, variables too\n"
    "  -fcf-protection[=full|branch|return|none]        IBT and SHSTK, on x86\n"
    "  -mbranch-protection=standard|bti|pac-ret|none    BTI and PAC, on AArch64\n"
    "  -static                link with no shared library\n"
    "  -lNAME, -LDIR, -IDIR, -DNAME, -Wl,OPTION, -pthread, -fPIC, -no-pie, -rdynamic\n"
    "                         for the C compiler; libm is linked if it is used\n"
    "\n"
    "Calling conventions (with --backend=asm; gccjit has all-registers too):\n"
    "  --convention=NAME      what \"tail\" stands for; the default is callee-pops\n"
    "  --conventions=FILE     load more conventions from a Lua file\n"
    "  --shuffle=NAME         optimal (the default), copy-args, push-pop, push-overlap\n"
    "  --frame-tables         describe each frame's pointers for a garbage collector\n"
    "\n"
    "Looking inside (with no output named, the first two write no file):\n"
    "  --explain[=FORMAT]     how each tail call was lowered, as text, dot or json\n"
    "  --dump-after=PASS      the code after a pass, or after 'all'\n"
    "  --verify-passes        check the compiler's own work after each pass\n"
    "  -fverbose-asm          with -S: each source line above its instructions\n"
    "  --list-conventions     the target's conventions\n"
    "  --describe=SIGNATURE   where arguments and results go: '(i64, f64) -> i32'\n"
    "  --print-plugin         the path of the target's GCC plugin, for -fplugin=\n"
    "  -v, --verbose          show the tools that are run\n"
    "  --color[=WHEN]         colour errors: auto (the default), always or never\n"
    "                         (also spelt --colour)\n"
    "  -h, --help             this text\n"
    "  --version              the version and the back ends\n"
    "\n"
    "Exit status: 0, or 1 for an error in the input, or 2 for a wrong call.\n"
    "\n"
    "Targets:\n";

void dvt_print_help(void)
{
  fputs(help, stdout);
  for (size_t i = 0; dvt_target_at(i); i++)
    printf("  %s%s\n", dvt_target_triple(dvt_target_at(i)),
           dvt_target_at(i) == dvt_target_host() ? " (this machine)" : "");
}

void dvt_print_version(void)
{
  printf("dovetail %s\nBack ends: %sasm\n", dvt_version_string(),
         dvt_backend_is_available(DVT_BACKEND_GCCJIT) ? "gccjit, " : "");
}

static bool print_plugin_under(const char *folder, const char *relative, const char *triple)
{
  char path[2 * PATH_MAX], real[PATH_MAX];
  snprintf(path, sizeof path, "%s/%s/plugin/%.*s/dovetail.so", folder, relative,
           (int)strcspn(triple, "-"), triple);
  if (!realpath(path, real))
    return false;
  puts(real);
  return true;
}

/* The plugin that came with this very program is the one near it: in a build folder, or under a
   prefix that may have been moved. Failing that, it is where `make install` was to put it. */
bool dvt_print_plugin(const struct command *command)
{
  const char *triple = dvt_target_triple(command->target);
  char folder[PATH_MAX];
  if (realpath("/proc/self/exe", folder)) {
    *strrchr(folder, '/') = '\0';
    if (print_plugin_under(folder, strstr(folder, "/driver/.libs") ? "../.." : ".", triple) ||
        print_plugin_under(folder, "../lib/dovetail", triple))
      return true;
  }
  if (print_plugin_under(DVT_PKGLIBDIR, ".", triple))
    return true;

  char package[80] = "";
  if (command->target != dvt_target_host())
    snprintf(package, sizeof package, "-%s", triple);
  for (char *next = package; (next = strchr(next, '_'));)
    *next = '-';
  return COMPLAIN(command,
                  "no plugin was built for %s; install the package gcc-%d-plugin-dev%s, and build "
                  "Dovetail again without --disable-plugin",
                  triple, __GNUC__, package);
}
