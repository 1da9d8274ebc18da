/* Code in this process: a shared library that is loaded, and then deleted from the disk.

   Before the library is loaded, some of its undefined symbols are bound to addresses in the file
   itself. The dynamic loader would give the oldest definition of a name, where a REPL needs the
   newest. And with the C library's symbols bound that way too, the link need not read that library,
   so a bare `ld` does it, several times faster than the C compiler. */
#include "lowering/symbol.h"
#include "lowering/target.h"
#include "lowering/toolchain/elf.h"
#include "lowering/toolchain/file.h"
#include "lowering/toolchain/link.h"
#include "lowering/toolchain/publication.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <gnu/lib-names.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

struct dvt_image {
  struct dvt_cleanup cleanup; /* first, so that it can stand for the image */
  struct dvt_arena *arena;
  dvt_context *ctx;
  void *library;
  struct dvt_publication publication;
  DVT_VECTOR(void *) used; /* handles that keep loaded the libraries to which it is bound */
  int memory_file;         /* the library's file, while a debugger may want it; or -1 */
};

static void unload(struct dvt_cleanup *cleanup)
{
  dvt_image *image = (dvt_image *)cleanup;
  dvt_publication_withdraw(&image->publication);
  if (image->library)
    dlclose(image->library);
  for (uint32_t i = 0; i < image->used.count; i++)
    if (image->used.items[i])
      dlclose(image->used.items[i]);
  if (image->memory_file >= 0)
    close(image->memory_file);
}

/* Binding. */

/* Room for a handle, made before the library is opened so that no allocation can lose it. */
static void **new_handle(dvt_image *image)
{
  DVT_PUSH(image->arena, image->used, NULL);
  return &image->used.items[image->used.count - 1];
}

static void *published_address(dvt_image *image, const char *symbol)
{
  void *library = *new_handle(image) = dvt_publication_open(symbol);
  return library ? dlsym(library, symbol) : NULL;
}

/* Whether ADDRESS is in an image. One that has been released stays loaded, and in the loader's
   sight, while a later image uses it. */
static bool is_in_image(const void *address)
{
  Dl_info details;
  void *library = address && dladdr(address, &details)
                      ? dlopen(details.dli_fname, RTLD_NOW | RTLD_NOLOAD)
                      : NULL;
  if (!library)
    return false;
  void *mark = dlsym(library, DVT_IMAGE_MARK);
  dlclose(library);
  /* The program's own handle searches the published images too. */
  Dl_info marked;
  return mark && dladdr(mark, &marked) && marked.dli_fbase == details.dli_fbase;
}

static void report_undefined(dvt_image *image, const char *symbol)
{
  dvt_error(
      image->ctx, DVT_NOWHERE,
      "cannot load the code: undefined symbol: %s; define it, or link the program that has it "
      "with -rdynamic",
      symbol);
}

/* Returns a symbol that the library needs and the process lacks, or NULL. HAS_VERSIONS says that
   the linker has chosen the versions of the C library's symbols, and may have added libraries: then
   only a symbol of a released image counts as lacking. */
static const char *bind_symbols(dvt_image *image, struct dvt_elf_symbols *symbols,
                                bool has_versions)
{
  void *process = *new_handle(image) = dlopen(NULL, RTLD_NOW);
  void *libm_and_libc = *new_handle(image) = dlopen(LIBM_SO, RTLD_NOW);
  const char *lacking = NULL;
  for (uint32_t i = 1; i < symbols->count; i++) {
    const struct dvt_elf_symbol *symbol = &symbols->items[i];
    if (symbol->is_defined || symbol->is_thread_local)
      continue;
    void *address = published_address(image, symbol->name);
    if (!address) {
      /* dlsym gives the current version of a symbol, where the loader would give the oldest. The
         program's own definition comes first, as does its copy of a variable such as stdout. */
      void *in_process = dlsym(process, symbol->name);
      void *in_c_library = libm_and_libc ? dlsym(libm_and_libc, symbol->name) : NULL;
      const bool is_released = in_process != in_c_library && is_in_image(in_process);
      if (in_c_library && !has_versions)
        address = in_process && !is_released ? in_process : in_c_library;
      if (!in_c_library && (is_released || !(in_process || symbol->is_weak || has_versions)))
        lacking = symbol->name;
    }
    if (address)
      dvt_elf_bind_symbol(symbols, i, (uintptr_t)address);
  }
  dlerror();
  return lacking;
}

/* Links the library, and binds its symbols. The result has no path after an error. */
static struct dvt_elf_symbols link_and_bind(const dvt_link *link, struct dvt_workspace *workspace,
                                            dvt_image *image)
{
  dvt_words inputs = {0};
  if (!dvt_link_assemble(link, workspace, DVT_PRODUCT_IMAGE, &inputs))
    return (struct dvt_elf_symbols){0};
  const char *path = dvt_link_bare_image(link, workspace, &inputs);
  if (path) {
    struct dvt_elf_symbols symbols = dvt_elf_read_symbols(workspace->arena, path);
    if (!bind_symbols(image, &symbols, false))
      return symbols;
  }
  /* What is missing may be in a static library, as libgcc's 64-bit division and atexit are. */
  path = dvt_link_with_c_compiler(workspace, DVT_PRODUCT_IMAGE, &inputs);
  if (!path)
    return (struct dvt_elf_symbols){0};
  struct dvt_elf_symbols symbols = dvt_elf_read_symbols(workspace->arena, path);
  const char *lacking = bind_symbols(image, &symbols, true);
  if (!lacking)
    return symbols;
  report_undefined(image, lacking);
  return (struct dvt_elf_symbols){0};
}

static void list_exports(dvt_image *image, const struct dvt_elf_symbols *symbols)
{
  for (uint32_t i = 1; i < symbols->count; i++)
    if (symbols->items[i].is_defined) {
      const char *name = dvt_arena_string(image->arena, symbols->items[i].name);
      dvt_names_enter(image->arena, &image->publication.exports, name, strlen(name))->object =
          image;
    }
}

/* Loading. */

/* A name for MEMORY_FILE that a debugger can open too, or NULL if /proc is not mounted. */
static const char *name_memory_file(struct dvt_arena *arena, int memory_file)
{
  char process[32] = "";
  struct stat64 status;
  if (readlink("/proc/self", process, sizeof process - 1) < 0 || fstat64(memory_file, &status) != 0)
    return NULL;
  const char *name = dvt_arena_printf(arena, "/proc/%s/fd/%d", process, memory_file);
  void *namesake = dlopen(name, RTLD_NOW | RTLD_NOLOAD);
  if (!namesake)
    return name;
  /* dlopen would return an earlier library that came through a descriptor of the same number. So
     the inode's number is spelt into the path, with "/" for a 0 bit and "/." for a 1. */
  dlclose(namesake);
  struct dvt_text text = {.arena = arena};
  dvt_text_printf(&text, "/proc/%s/fd", process);
  for (uint64_t bits = status.st_ino; bits; bits >>= 1)
    dvt_text_add(&text, bits & 1 ? "/." : "/");
  dvt_text_printf(&text, "/%d", memory_file);
  return dvt_text_string(&text);
}

/* Copies the file at PATH into memory, and returns the copy's name; or NULL. */
static const char *copy_to_memory(dvt_image *image, const char *path)
{
  image->memory_file = memfd_create("dovetail-image", MFD_CLOEXEC);
  if (image->memory_file < 0)
    return NULL;
  const char *name = name_memory_file(image->arena, image->memory_file);
  const int file = name ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (file < 0)
    return NULL;
  ssize_t sent;
  do
    sent = sendfile(image->memory_file, file, NULL, INT32_MAX / 2);
  while (sent > 0 || (sent < 0 && errno == EINTR));
  close(file);
  return sent == 0 ? name : NULL;
}

/* Returns the loader's complaint, or NULL. */
static const char *open_as(dvt_image *image, const char *name)
{
  image->publication.library_name = name;
  image->library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
  return image->library ? NULL : dvt_arena_string(image->arena, dlerror());
}

/* A debugger needs a file that outlives the workspace, so with DEBUG the copy in memory is tried
   first. Otherwise it is for when a noexec mount or a security module forbids the file. */
static bool open_library(dvt_image *image, const char *path, bool debug)
{
  static const char undefined[] = "undefined symbol: ";
  const char *problem = "";
  for (int attempt = 0; attempt < 2 && problem && !strstr(problem, undefined); attempt++) {
    const bool from_memory = debug == (attempt == 0);
    const char *name =
        from_memory ? copy_to_memory(image, path) : dvt_arena_string(image->arena, path);
    if (name)
      problem = open_as(image, name);
  }
  if (!debug && image->memory_file >= 0) {
    close(image->memory_file);
    image->memory_file = -1;
  }
  if (problem && strstr(problem, undefined))
    report_undefined(image, strstr(problem, undefined) + strlen(undefined));
  else if (problem)
    dvt_error(image->ctx, DVT_NOWHERE, "cannot load the code: %s%s", problem,
              strstr(problem, "failed to map")
                  ? "; set TMPDIR to a folder that is not mounted noexec"
                  : "");
  return !problem;
}

struct load_task {
  const dvt_link *link;
  dvt_image *image;
};

static bool load(struct dvt_workspace *workspace, void *opaque)
{
  const struct load_task *task = opaque;
  dvt_image *image = task->image;
  const struct dvt_elf_symbols symbols = link_and_bind(task->link, workspace, image);
  if (!symbols.path)
    return false;
  const int problem = dvt_elf_write_symbols(&symbols);
  if (problem) {
    dvt_workspace_report(workspace, problem);
    return false;
  }
  list_exports(image, &symbols);
  bool debug = workspace->options->settings.debug;
  for (uint32_t i = 0; i < task->link->inputs.count; i++) {
    const dvt_code *code = task->link->inputs.items[i].code;
    debug |= code && code->options.settings.debug;
  }
  return open_library(image, symbols.path, debug);
}

dvt_image *dvt_link_load(dvt_link *link)
{
  if (!link)
    return NULL;
  dvt_context *ctx = link->options.ctx;
  if (link->options.settings.target != dvt_target_host()) {
    dvt_error(ctx, DVT_NOWHERE, "this process cannot run code for %s; write an executable instead",
              link->options.settings.target->triple);
    return NULL;
  }
  struct dvt_arena *arena = dvt_arena_try_new(ctx);
  dvt_image *image = arena ? dvt_arena_try(arena, 1, sizeof *image) : NULL;
  if (!image) {
    dvt_arena_free(arena);
    return NULL;
  }
  *image = (dvt_image){
      .cleanup = {unload, ctx->cleanups}, .arena = arena, .ctx = ctx, .memory_file = -1};
  if (!dvt_workspace_use(&link->options, load, &(struct load_task){link, image})) {
    unload(&image->cleanup);
    dvt_arena_free(arena);
    return NULL;
  }
  ctx->cleanups = &image->cleanup;
  return image;
}

dvt_image *dvt_code_load(dvt_code *code)
{
  dvt_link *link = dvt_link_of_code(code);
  dvt_image *image = dvt_link_load(link);
  dvt_link_release(link);
  return image;
}

bool dvt_image_publish(dvt_image *image)
{
  if (!image)
    return false;
  /* Code that other means load, libgccjit for one, finds the symbols through the loader. */
  void *again = dlopen(image->publication.library_name, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  if (!again) {
    dvt_error(image->ctx, DVT_NOWHERE, "cannot publish the code's symbols: %s", dlerror());
    return false;
  }
  dlclose(again);
  dvt_publication_add(&image->publication);
  return true;
}

void dvt_image_release(dvt_image *image)
{
  if (!image)
    return;
  struct dvt_cleanup **place = &image->ctx->cleanups;
  while (*place != &image->cleanup)
    place = &(*place)->next;
  *place = image->cleanup.next;
  unload(&image->cleanup);
  dvt_arena_free(image->arena);
}

/* dlsym alone would also search the libraries that the image uses. */
static void *own_symbol(const dvt_image *image, const char *symbol)
{
  const bool is_own = dvt_names_find(&image->publication.exports, symbol, strlen(symbol));
  return is_own ? dlsym(image->library, symbol) : NULL;
}

/* A name that cannot be a symbol as it stands is exported under its label. */
static void *own_global(const dvt_image *image, const char *name)
{
  struct dvt_arena *arena = dvt_arena_new(image->ctx);
  const struct dvt_global global = {.name = name, .linkage = DVT_LINKAGE_EXPORT};
  const struct dvt_symbol symbol = dvt_symbol_of(arena, &global, NULL);
  void *address = own_symbol(image, symbol.quoted ? name : symbol.label);
  dvt_arena_free(arena);
  return address;
}

static void *look_up(dvt_image *image, const char *name, const char *kind, const char *advice)
{
  if (!image || !name)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(image->ctx, &guard)->landing))
    return NULL;
  void *address = own_global(image, name);
  dvt_guard_end(&guard);
  if (!address)
    dvt_error(image->ctx, DVT_NOWHERE,
              "the code has no %s '%s' that C can reach; define it with %s", kind, name, advice);
  return address;
}

dvt_entry dvt_image_function(dvt_image *image, const char *name)
{
  return (dvt_entry)look_up(image, name, "function", "'export' and 'cc \"c\"'");
}

void *dvt_image_data(dvt_image *image, const char *name)
{
  return look_up(image, name, "data", "'export'");
}
