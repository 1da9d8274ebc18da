/* Loaded code: which definition a name gets, and what the calling thread's state may not change. */
#include "testsuite/compile/sample.h"
#include "testsuite/lib/unit.h"

#include <dlfcn.h>
#include <fenv.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>

/* The program is linked with -rdynamic, so images see this. */
__attribute__((visibility("default"))) int in_program(void);
int in_program(void)
{
  return -1;
}

static dvt_context *ctx;
static dvt_options *options;

__attribute__((format(printf, 1, 2))) static dvt_image *load(const char *format, ...)
{
  char text[1000];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  return dvt_code_load(dvt_module_compile(parse(ctx, text), options));
}

static dvt_image *define(const char *name, const char *convention, int value)
{
  dvt_image *image =
      load("export func @\"%s\"() -> i32 cc \"%s\" {\n ret %d\n}\n", name, convention, value);
  dvt_image_publish(image);
  return image;
}

static dvt_image *use(const char *name, const char *convention)
{
  return load("extern func @\"%s\"() -> i32 cc \"%s\"\n"
              "export func @run() -> i32 cc \"c\" {\n i32 %%r = call @\"%s\"()\n ret %%r\n}\n",
              name, convention, name);
}

static int run(dvt_image *image)
{
  int (*function)(void) = (int (*)(void))dvt_image_function(image, "run");
  return function ? function() : 0;
}

static void test_redefinition(const char *backend, const char *name, const char *convention)
{
  dvt_image *first = define(name, convention, 1), *early = use(name, convention);
  dvt_image *second = define(name, convention, 2), *late = use(name, convention);
  CHECK(run(early) == 1 && run(late) == 2, "%s: the newest %s is the one that later images get",
        backend, name);
  dvt_image_release(second);
  CHECK(run(late) == 2, "%s: a released %s stays while it is used", backend, name);
  dvt_image *last = use(name, convention);
  CHECK(run(last) == 1, "%s: releasing an image withdraws its %s", backend, name);
  dvt_image_release(first);
  if (strcmp(convention, "tail") == 0) {
    CHECK(!use(name, convention) && dvt_context_error_count(ctx) == 1 &&
              strstr(dvt_context_error_message(ctx, 0), "undefined symbol"),
          "%s: once both are released %s is undefined, though they are still loaded", backend,
          name);
    dvt_context_clear_errors(ctx);
  }
  dvt_image_release(early);
  dvt_image_release(late);
  dvt_image_release(last);
}

static void test_data(const char *backend)
{
  dvt_image *old = load("export data @optind = { i32 1, i32 2 }\n");
  dvt_image *new = load("export data @optind = { i32 3, i32 4 }\n");
  dvt_image_publish(old);
  dvt_image_publish(new);
  static const char user[] = "extern data @optind\nexport data @seen = { ptr @optind + 4 }\n";
  int **seen = dvt_image_data(load(user), "seen");
  CHECK(seen && **seen == 4, "%s: data is redefined too", backend);
  dvt_image_publish(old);
  seen = dvt_image_data(load(user), "seen");
  CHECK(seen && **seen == 2, "%s: publishing again makes an image the newest", backend);
}

static void test_c_library(const char *backend)
{
  /* On most hosts each of the three functions has an older version, which behaves otherwise. */
  void *const *seen = dvt_image_data(
      load(
          "extern func @realpath(ptr, ptr) -> ptr cc \"c\"\nextern func @exp(f64) -> f64 cc \"c\"\n"
          "extern func @memcpy(ptr, ptr, ptr) -> ptr cc \"c\"\nextern data @stdout\n"
          "export data @seen = { ptr @realpath, ptr @exp, ptr @memcpy, ptr @stdout }\n"),
      "seen");
  CHECK(seen && seen[0] == dlsym(RTLD_DEFAULT, "realpath") &&
            seen[1] == dlsym(RTLD_DEFAULT, "exp") && seen[2] == dlsym(RTLD_DEFAULT, "memcpy") &&
            seen[3] == &stdout,
        "%s: the C library's symbols have their current versions", backend);

  /* atexit is in a static library, and so is the division on a 32-bit host. */
  dvt_image *image =
      load("extern func @atexit(ptr) -> i32 cc \"c\"\nexport data @kept = { ptr @atexit }\n"
           "export data @seven = { i64 7000000000 }\nexport func @run() -> i32 cc \"c\" {\n"
           " i64 %%d = load @seven\n i64 %%q = sdiv 42000000001, %%d\n i32 %%r = trunc %%q\n"
           " ret %%r\n}\n");
  CHECK(run(image) == 6, "%s: what only a static library has is linked in", backend);
}

static void test_debugging(const char *backend)
{
  /* Each of these is loaded through a descriptor, and the second reuses the first one's number. */
  dvt_options_set_debug(options, true);
  dvt_image *first = define("debugged", "tail", 1), *user = use("debugged", "tail");
  dvt_image_release(first);
  define("debugged", "tail", 2);
  CHECK(run(user) == 1 && run(use("debugged", "tail")) == 2,
        "%s: images with debugging information are told apart", backend);
  dvt_options_set_debug(options, false);
}

static const char *assembly_of_floats(void)
{
  static const char text[] = "export func @f() -> f64, f64, f32 {\n f64 %x = mul 1e-300, 1e-10\n"
                             " f32 %y = div 1.0, 3.0\n ret %x, 0.3, %y\n}\n";
  dvt_module *module = parse(ctx, text);
  const char *printed = dvt_module_to_string(module);
  return printed ? dvt_code_assembly(dvt_module_compile(parse(ctx, printed), options), 0) : NULL;
}

static bool is_same(const char *one, const char *other)
{
  return one && other && strcmp(one, other) == 0;
}

static void test_environment(const char *backend)
{
  const char *plain = assembly_of_floats();
  const int modes[] = {FE_UPWARD, FE_DOWNWARD};
  for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
    fesetround(modes[i]);
    CHECK(is_same(plain, assembly_of_floats()) && fegetround() == modes[i],
          "%s: rounding mode %zu changes nothing, and stays", backend, i);
  }
  fesetenv(FE_DFL_ENV);
  feenableexcept(FE_ALL_EXCEPT);
  const char *with_traps = assembly_of_floats();
  fesetenv(FE_DFL_ENV);
  CHECK(is_same(plain, with_traps), "%s: floating-point traps are not sprung", backend);
#ifdef __SSE2__
  enum { FLUSH_TO_ZERO = 0x8040 };
  __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | FLUSH_TO_ZERO);
  CHECK(is_same(plain, assembly_of_floats()) && (__builtin_ia32_stmxcsr() & FLUSH_TO_ZERO),
        "%s: flushing to zero changes nothing, and stays", backend);
  fesetenv(FE_DFL_ENV);
#endif
  CHECK(setlocale(LC_ALL, "") && is_same(plain, assembly_of_floats()),
        "%s: the locale changes nothing", backend);
  setlocale(LC_ALL, "C");

  signal(SIGCHLD, SIG_IGN);
  CHECK(sample_works(load("%s", sample_text)), "%s: SIGCHLD may be ignored", backend);
  signal(SIGCHLD, SIG_DFL);
}

static void test_backend(dvt_backend backend, const char *name)
{
  ctx = dvt_context_new();
  options = options_for(ctx, backend);
  test_redefinition(name, "list->step", "tail");
  test_redefinition(name, "getpid", "c");
  test_redefinition(name, "in_program", "c");
  CHECK(run(use("in_program", "c")) == -1, "%s: then the program's own is back", name);
  test_data(name);
  test_c_library(name);
  test_debugging(name);
  test_environment(name);
  dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
}

/* With an argument, loads code that aborts, for a debugger to look at. */
int main(int argc, char **argv)
{
  if (argc > 1) {
    ctx = dvt_context_new();
    options = options_for(ctx, strcmp(argv[1], "asm") == 0 ? DVT_BACKEND_ASM : DVT_BACKEND_GCCJIT);
    dvt_options_set_debug(options, true);
    dvt_options_set_level(options, 0);
    return run(load("extern func @abort() cc \"c\"\nfunc @inner() {\n call @abort()\n ret\n}\n"
                    "export func @run() -> i32 cc \"c\" {\n call @inner()\n ret 1\n}\n")) != 1;
  }
  test_backend(DVT_BACKEND_ASM, "asm");
  if (dvt_backend_is_available(DVT_BACKEND_GCCJIT))
    test_backend(DVT_BACKEND_GCCJIT, "gccjit");
  return unit_status();
}
