/* The compile API as a front end uses it, and as one misuses it. Writes in the current folder. */
#include "testsuite/compile/sample.h"
#include "testsuite/lib/unit.h"

#include <dlfcn.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

/* Whether the one error mentions WORDS. Clears it. */
static bool complains(dvt_context *ctx, const char *words)
{
  const bool found =
      dvt_context_error_count(ctx) == 1 && strstr(dvt_context_error_message(ctx, 0), words);
  if (!found)
    dvt_context_print_errors(ctx, stdout, false);
  dvt_context_clear_errors(ctx);
  return found;
}

static int exit_status_of(const char *program)
{
  pid_t child;
  int status;
  if (posix_spawn(&child, program, NULL, NULL, (char *[]){(char *)program, NULL}, environ) != 0 ||
      waitpid(child, &status, 0) < 0)
    return -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static const char user_text[] = "extern func @count(i32, i32) -> i32\n"
                                "export func @main() -> i32 cc \"c\" {\n"
                                "  i32 %sum = call @count(3, 6)\n"
                                "  ret %sum\n"
                                "}\n";

static bool user_works(dvt_image *image)
{
  int32_t (*user)(void) = (int32_t(*)(void))dvt_image_function(image, "main");
  return user && user() == 42;
}

static void test_images(dvt_context *ctx, const dvt_options *options, const char *name)
{
  dvt_code *code = dvt_module_compile(parse(ctx, sample_text), options);
  dvt_image *image = dvt_code_load(code), *twin = dvt_code_load(code);
  dvt_code_release(code);
  CHECK(sample_works(image) && sample_works(twin), "%s: code runs in memory", name);
  void *const *back = dvt_image_data(image, "back");
  CHECK(back && *back && back != dvt_image_data(twin, "back"), "%s: each image has its data", name);
  CHECK(!dvt_image_function(image, "count") && complains(ctx, "cc \"c\""),
        "%s: a tail function is not handed to C", name);
  CHECK(!dvt_image_function(image, "puts") && complains(ctx, "no function 'puts'"),
        "%s: the C library's functions are not the image's", name);
  dvt_image_release(twin);

  dvt_code *later = dvt_module_compile(parse(ctx, user_text), options);
  CHECK(!dvt_code_load(later) && complains(ctx, "undefined symbol"), "%s: images are private",
        name);
  CHECK(dvt_image_publish(image) && user_works(dvt_code_load(later)),
        "%s: a published image serves later ones", name);

  const char *odd = "export func @\"list->vector\"() -> i32 cc \"c\" {\n ret 1\n}\n"
                    "export data @\"a.dvt.\\\"b\" = { i32 2 }\n";
  image = dvt_code_load(dvt_module_compile(parse(ctx, odd), options));
  CHECK(dvt_image_function(image, "list->vector") && dvt_image_data(image, "a.dvt.\"b"),
        "%s: any name can be looked up", name);
}

static void test_files(dvt_context *ctx, dvt_options *options, const char *name)
{
  dvt_module *modules[] = {parse(ctx, sample_text), parse(ctx, user_text)};
  dvt_code *code = dvt_modules_compile(modules, 2, options);
  CHECK(dvt_code_write_executable(code, "program") && exit_status_of("./program") == 42,
        "%s: two modules make an executable", name);

  void *library = dvt_code_write_shared(code, "both.so") ? dlopen("./both.so", RTLD_NOW) : NULL;
  CHECK(library && dlsym(library, "dozens"), "%s: and a shared library", name);
  if (library)
    dlclose(library);

  dvt_link *link = dvt_link_new(options);
  dvt_link_add_file(link, "-sample.o");
  dvt_link_add_file(link, "user.s");
  CHECK(dvt_code_write_object(code, 0, "-sample.o") && dvt_code_write_assembly(code, 1, "user.s") &&
            user_works(dvt_link_load(link)),
        "%s: an object and assembly link and load", name);
  dvt_link_release(link);

  link = dvt_link_new(options);
  dvt_link_add_code(link, code, 1);
  CHECK(!dvt_link_write_executable(link, "never") && complains(ctx, "undefined reference"),
        "%s: the error holds the linker's message", name);
  CHECK(!dvt_link_add_code(link, code, 2) && complains(ctx, "no module 2") &&
            !dvt_link_write_shared(link, "never") && access("never", F_OK) != 0,
        "%s: a link that lost an input makes nothing", name);
  CHECK(!dvt_code_explain(code, DVT_FORMAT_TEXT) && complains(ctx, "dvt_options_set_explain"),
        "%s: a report must be asked for", name);

  dvt_options_set_executable_only(options, true);
  CHECK(!dvt_code_load(dvt_module_compile(modules[0], options)) &&
            complains(ctx, "executable only"),
        "%s: an executable's code is not loaded", name);
}

static void test_targets(dvt_context *ctx)
{
  dvt_module *module = parse(ctx, sample_text);
  const char *before = dvt_module_to_string(module);
  dvt_options *options = dvt_options_new(ctx);
  const dvt_target *target;
  for (size_t i = 0; (target = dvt_target_at(i)); i++) {
    const char *triple = dvt_target_triple(target);
    dvt_options_set_target(options, dvt_target_find(ctx, triple));
    dvt_code *code = dvt_module_compile(module, options);
    const char *assembly = dvt_code_assembly(code, 0);
    CHECK(assembly && strstr(assembly, "dozens:"), "one module compiles for %s", triple);
    if (target != dvt_target_host())
      CHECK(!dvt_code_load(code) && complains(ctx, triple), "%s is not loaded here", triple);
    dvt_code_release(code);
  }
  CHECK(strcmp(before, dvt_module_to_string(module)) == 0, "compiling leaves the module as it was");
  target = dvt_target_find(ctx, "i686-pc-linux-gnu");
  CHECK(target && dvt_target_data_model(target) == DVT_MODEL_ILP32_ALIGN4 &&
            strcmp(dvt_target_emulator(target), "qemu-i386") == 0,
        "a triple may name a vendor");
  CHECK(!dvt_target_at(1000), "the list of targets ends");
}

static void test_misuse(dvt_context *ctx)
{
  dvt_options *options = dvt_options_new(ctx);
  dvt_code *code = dvt_module_compile(parse(ctx, "nonsense"), options);
  const size_t errors = dvt_context_error_count(ctx);
  CHECK(errors && !dvt_code_assembly(code, 0) && !dvt_code_write_object(code, 0, "never") &&
            !dvt_code_write_executable(code, "never") && !dvt_code_explain(code, DVT_FORMAT_DOT) &&
            !dvt_image_function(dvt_code_load(code), "f") && !dvt_link_load(dvt_link_new(NULL)) &&
            dvt_context_error_count(ctx) == errors,
        "an earlier failure flows through quietly");
  dvt_context_clear_errors(ctx);

  dvt_module *module = parse(ctx, sample_text);
  CHECK(!dvt_options_set_level(options, 4) && complains(ctx, "0 to 3") &&
            !dvt_module_compile(module, options) && dvt_context_error_count(ctx) == 0,
        "options that were refused compile nothing");
  options = dvt_options_new(ctx);
  dvt_options_set_target(options, dvt_target_find(ctx, "vax-dec-ultrix"));
  CHECK(!dvt_module_compile(module, options) && complains(ctx, "no target"),
        "an unknown target does not fall back on the host");

  dvt_context *other = dvt_context_new();
  CHECK(!dvt_module_compile(parse(other, sample_text), dvt_options_new(ctx)) &&
            complains(ctx, "same context"),
        "contexts do not mix");
  dvt_context_release(other);
}

static void test_backend(dvt_backend backend, const char *name)
{
  dvt_context *ctx = dvt_context_new();
  test_files(ctx, options_for(ctx, backend), name);
  dvt_context_release(ctx);
  ctx = dvt_context_new();
  test_images(ctx, options_for(ctx, backend), name);
  dvt_context_release(ctx);
  CHECK(!dlsym(RTLD_DEFAULT, "dozens"), "%s: releasing the context unloads its images", name);
}

int main(void)
{
  CHECK(dvt_version_number() == DVT_VERSION, "the library is the headers' version");
  char version[40];
  snprintf(version, sizeof version, "%d.%d.%d", DVT_VERSION_MAJOR, DVT_VERSION_MINOR,
           DVT_VERSION_PATCH);
  CHECK(strcmp(version, dvt_version_string()) == 0, "the version's string and numbers agree");

  test_backend(DVT_BACKEND_ASM, "asm");
  if (dvt_backend_is_available(DVT_BACKEND_GCCJIT))
    test_backend(DVT_BACKEND_GCCJIT, "gccjit");
  dvt_context *ctx = dvt_context_new();
  test_targets(ctx);
  test_misuse(ctx);
  dvt_context_release(ctx);
  return unit_status();
}
