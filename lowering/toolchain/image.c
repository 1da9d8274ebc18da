/* Code in this process: a shared library that is loaded, and then deleted from the disk. */
#include "lowering/symbol.h"
#include "lowering/target.h"
#include "lowering/toolchain/link.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>

struct dvt_image {
  struct dvt_cleanup cleanup; /* first, so that it can stand for the image */
  struct dvt_arena *arena;
  dvt_context *ctx;
  void *library;
  struct link_map *map;
};

static void unload(struct dvt_cleanup *cleanup)
{
  dlclose(((dvt_image *)cleanup)->library);
}

struct load_task {
  const dvt_link *link;
  dvt_image *image;
};

static bool load(struct dvt_workspace *workspace, void *opaque)
{
  const struct load_task *task = opaque;
  dvt_image *image = task->image;
  const char *path = dvt_link_make(task->link, workspace, DVT_PRODUCT_IMAGE);
  if (!path)
    return false;
  image->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (image->library) {
    dlinfo(image->library, RTLD_DI_LINKMAP, &image->map);
    return true;
  }
  const char *problem = dlerror();
  const char *undefined = strstr(problem, "undefined symbol");
  dvt_error(image->ctx, DVT_NOWHERE, "cannot load the code: %s%s", undefined ? undefined : problem,
            undefined ? "; define it, or link the program that has it with -rdynamic" : "");
  return false;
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
  if (image)
    *image = (dvt_image){.cleanup = {unload, ctx->cleanups}, .arena = arena, .ctx = ctx};
  if (!image || !dvt_workspace_use(&link->options, load, &(struct load_task){link, image})) {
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
  void *again = dlopen(image->map->l_name, RTLD_NOW | RTLD_NOLOAD | RTLD_GLOBAL);
  if (!again) {
    dvt_error(image->ctx, DVT_NOWHERE, "cannot publish the code's symbols: %s", dlerror());
    return false;
  }
  dlclose(again);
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

/* dlsym would also search the libraries that the image uses. */
static void *own_symbol(const dvt_image *image, const char *symbol)
{
  void *address = dlsym(image->library, symbol), *owner;
  Dl_info details;
  if (!address || !dladdr1(address, &details, &owner, RTLD_DL_LINKMAP))
    return NULL;
  return owner == image->map ? address : NULL;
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
