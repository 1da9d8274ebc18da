/* Answers that need no input: --help and --version. */
#include "driver/command.h"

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
    "  --print-plugin[=GCC]   the path of the plugin, for -fplugin=: that of the\n"
    "                         target's default GCC, of the command GCC, or of a version\n"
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
