/* Allocations fail one at a time: each failure must come back as an error, and leak nothing.

   The linker's --wrap sends the library's allocations through this file. Arenas ask malloc seldom,
   and where they do depends on the input; so requests to an arena are failed as well, the first
   few from each place in the code. */
#include "config.h"
#include "support/context.h"
#include "testsuite/compile/sample.h"
#include "testsuite/lib/unit.h"

#include <dirent.h>
#include <malloc.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>

enum { SITES = 8191, FAILURES_A_SITE = 2, CYCLES = 10000 };

static struct {
  size_t live_bytes;
  long countdown; /* the allocation that takes this to zero fails */
  bool has_failed;
  struct site {
    const void *address;
    unsigned visits;
  } sites[SITES];
} heap;

static bool fails_now(void)
{
  const bool fails = --heap.countdown == 0;
  heap.has_failed |= fails;
  return fails;
}

static bool arena_fails_now(struct dvt_arena *arena, const void *caller)
{
  if (heap.countdown <= 0)
    return false;
  size_t slot = (uintptr_t)caller % SITES;
  while (heap.sites[slot].address && heap.sites[slot].address != caller)
    slot = (slot + 1) % SITES;
  heap.sites[slot].address = caller;
  if (++heap.sites[slot].visits > FAILURES_A_SITE || !fails_now())
    return false;
  dvt_error_out_of_memory(dvt_arena_context(arena));
  return true;
}

static void *counted(void *block)
{
  heap.live_bytes += malloc_usable_size(block);
  return block;
}

#define WRAPPED(name) extern __typeof__(name) __real_##name, __wrap_##name
WRAPPED(malloc);
WRAPPED(calloc);
WRAPPED(realloc);
WRAPPED(free);
WRAPPED(dvt_arena_try);
WRAPPED(dvt_arena_alloc);
WRAPPED(dvt_arena_grow);

void *__wrap_malloc(size_t size)
{
  return fails_now() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size)
{
  return fails_now() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size)
{
  if (fails_now())
    return NULL;
  heap.live_bytes -= malloc_usable_size(block);
  return counted(__real_realloc(block, size));
}

void __wrap_free(void *block)
{
  heap.live_bytes -= malloc_usable_size(block);
  __real_free(block);
}

void *__wrap_dvt_arena_try(struct dvt_arena *arena, size_t count, size_t size)
{
  if (arena_fails_now(arena, __builtin_return_address(0)))
    return NULL;
  return __real_dvt_arena_try(arena, count, size);
}

void *__wrap_dvt_arena_alloc(struct dvt_arena *arena, size_t count, size_t size)
{
  if (arena_fails_now(arena, __builtin_return_address(0)))
    dvt_guard_escape(dvt_arena_context(arena));
  return __real_dvt_arena_alloc(arena, count, size);
}

void *__wrap_dvt_arena_grow(struct dvt_arena *arena, const void *items, uint32_t *capacity,
                            size_t size)
{
  if (arena_fails_now(arena, __builtin_return_address(0)))
    dvt_guard_escape(dvt_arena_context(arena));
  return __real_dvt_arena_grow(arena, items, capacity, size);
}

/* The jobs. Each says whether it succeeded. */

static long next_failure;

static void start_failing(void)
{
  memset(heap.sites, 0, sizeof heap.sites);
  heap.countdown = next_failure;
}

static bool parse_and_print(dvt_context *ctx)
{
  start_failing();
  return dvt_module_to_string(parse(ctx, sample_text));
}

static bool build_and_verify(dvt_context *ctx)
{
  start_failing();
  dvt_module *module = dvt_module_new(ctx, "built");
  const dvt_type *word = dvt_type_scalar(DVT_I64);
  const dvt_type *box = dvt_module_new_struct(module, "box", DVT_TYPES(word));
  dvt_function *loop = dvt_module_new_function(
      module, "loop", DVT_LINKAGE_EXPORT,
      dvt_module_new_signature(module, NULL, NULL, DVT_TYPES(word), DVT_TYPES(box)));
  dvt_data *table = dvt_module_new_data(module, "table", DVT_LINKAGE_INTERNAL, true, 0);
  dvt_data_add_value(table, dvt_type_scalar(DVT_PTR), dvt_function_address(loop));
  dvt_value *left = dvt_function_param(loop, 0, "left");
  dvt_block *entry = dvt_function_new_block(loop, NULL);
  dvt_block *more = dvt_function_new_block(loop, "more");
  dvt_block *done = dvt_function_new_block(loop, "done");
  dvt_block_branch(entry, left, more, done);
  dvt_value *less = dvt_block_binary(more, DVT_OP_SUB, left, dvt_module_int(module, 1));
  dvt_block_tail(more, loop, DVT_VALUES(less));
  dvt_value *boxed = dvt_block_make(done, box, DVT_VALUES(left));
  dvt_block_return(done, DVT_VALUES(boxed));
  return dvt_module_verify(module);
}

static bool compile_and_explain(dvt_context *ctx, dvt_backend backend, const dvt_target *target)
{
  dvt_module *module = parse(ctx, sample_text);
  start_failing();
  dvt_options *options = options_for(ctx, backend);
  dvt_options_set_target(options, target);
  dvt_options_set_explain(options, true);
  dvt_options_set_debug(options, true);
  dvt_options_set_dump_after(options, "all");
  dvt_code *code = dvt_module_compile(module, options);
  return dvt_code_explain(code, DVT_FORMAT_TEXT) && dvt_code_explain(code, DVT_FORMAT_DOT) &&
         dvt_code_explain(code, DVT_FORMAT_JSON);
}

static bool compile_for_host(dvt_context *ctx)
{
  return compile_and_explain(ctx, DVT_BACKEND_ASM, dvt_target_host());
}

static bool compile_for_32_bits(dvt_context *ctx)
{
  return compile_and_explain(ctx, DVT_BACKEND_ASM, dvt_target_find(ctx, "arm-linux-gnueabihf"));
}

static bool compile_with_gccjit(dvt_context *ctx)
{
  return compile_and_explain(ctx, DVT_BACKEND_GCCJIT, dvt_target_host());
}

static bool load_and_run(dvt_context *ctx)
{
  dvt_code *code = dvt_module_compile(parse(ctx, sample_text), options_for(ctx, DVT_BACKEND_ASM));
  start_failing();
  return sample_works(dvt_code_load(code));
}

static bool resolve_moves(dvt_context *ctx)
{
  const dvt_place reg = {.kind = DVT_PLACE_REGISTER, .size = 8};
  const dvt_place low = {.kind = DVT_PLACE_MEMORY, .size = 512};
  const dvt_place high = {.kind = DVT_PLACE_MEMORY, .offset = 512, .size = 512};
  const dvt_place between = {.kind = DVT_PLACE_MEMORY, .offset = 264, .size = 512};
  const dvt_move moves[] = {{.to = low, .from = between}, {.to = high, .from = low}};
  const dvt_move_room room = {&reg, 1, 0, {.kind = DVT_PLACE_MEMORY, .space = 1}};
  start_failing();
  dvt_resolver *resolver = dvt_resolver_new(ctx);
  dvt_resolver_order(resolver, moves, 2);
  dvt_resolver_place_scratch(resolver, &room);
  return dvt_resolver_expand(resolver, &room);
}

static bool describe_and_list(dvt_context *ctx)
{
  start_failing();
  return dvt_conventions_describe(ctx, dvt_target_host(), NULL, "({f64, i8}, i32) -> i8, i8") &&
         dvt_conventions_list(ctx, dvt_target_host());
}

#ifdef HAVE_LUA
static bool load_conventions(dvt_context *ctx)
{
  const char *text = "convention { name = 'mine', from = 'c', results = by_reference(64),\n"
                     "  arguments = { choice { { 'float', use_regs(target.float_registers[1]) },\n"
                     "                         { 'any' } }, overflow('up', 8) },\n"
                     "  layout = { lookup('c').layout } }";
  start_failing();
  return dvt_conventions_load(ctx, dvt_target_host(), "mine.lua", text, strlen(text));
}
#endif

/* The sweep. */

static size_t count_entries(const char *path)
{
  size_t count = 0;
  DIR *folder = opendir(path);
  while (folder && readdir(folder))
    count++;
  if (folder)
    closedir(folder);
  return count;
}

static size_t resources_held(void)
{
  return heap.live_bytes + count_entries("/proc/self/fd") + count_entries("tmp") +
         (waitpid(-1, NULL, WNOHANG) >= 0);
}

static bool reports_lack_of_memory(const dvt_context *ctx)
{
  for (size_t i = 0; i < dvt_context_error_count(ctx); i++)
    if (strstr(dvt_context_error_message(ctx, i), "memory"))
      return true;
  return false;
}

static void sweep(const char *name, bool (*job)(dvt_context *ctx))
{
  const size_t held = resources_held();
  long silent = 0, leaky = 0;
  bool succeeded;
  next_failure = 0;
  do {
    next_failure++;
    heap.has_failed = false;
    dvt_context *ctx = dvt_context_new();
    succeeded = job(ctx);
    heap.countdown = 0;
    if (heap.has_failed && !silent && (succeeded || !reports_lack_of_memory(ctx) || ctx->guard))
      silent = next_failure;
    dvt_context_release(ctx);
    if (!leaky && resources_held() != held)
      leaky = next_failure;
  } while (heap.has_failed);

  printf("%s: %ld failures; first unreported %ld, first leak %ld\n", name, next_failure - 1, silent,
         leaky);
  CHECK(succeeded && next_failure > 10, "%s: succeeds once nothing fails", name);
  CHECK(!silent, "%s: each failure is reported", name);
  CHECK(!leaky, "%s: no failure leaks memory, a descriptor, a file or a process", name);
}

static void test_first_allocations(void)
{
  bool refused = true;
  for (long which = 1; which <= 2; which++) {
    heap.countdown = which;
    refused &= !dvt_context_new();
  }
  heap.countdown = 0;
  CHECK(refused && heap.live_bytes == 0, "a context that cannot be made leaks nothing");
}

/* The cycles. */

static bool cycle(dvt_module *module, const dvt_options *options)
{
  dvt_code *code = dvt_module_compile(module, options);
  const bool compiled = dvt_code_assembly(code, 0);
  dvt_code_release(code);
  return compiled;
}

static void test_cycles(void)
{
  const size_t at_start = heap.live_bytes;
  bool compiled = true;
  for (int i = 0; i < CYCLES; i++) {
    dvt_context *ctx = dvt_context_new();
    compiled &= cycle(parse(ctx, sample_text), options_for(ctx, DVT_BACKEND_ASM));
    dvt_context_release(ctx);
  }
  CHECK(compiled && heap.live_bytes == at_start, "%d contexts come and go, and leave no byte",
        CYCLES);

  dvt_context *ctx = dvt_context_new();
  dvt_module *module = parse(ctx, sample_text);
  const dvt_options *options = options_for(ctx, DVT_BACKEND_ASM);
  compiled = cycle(module, options);
  const size_t after_first = heap.live_bytes;
  for (int i = 0; i < CYCLES / 10; i++)
    compiled &= cycle(module, options);
  CHECK(compiled && heap.live_bytes == after_first, "one context does not grow with released code");
  dvt_context_release(ctx);
}

int main(void)
{
  mkdir("tmp", 0700);
  setenv("TMPDIR", "tmp", 1);
  test_first_allocations();
  sweep("parse and print", parse_and_print);
  sweep("build and verify", build_and_verify);
  sweep("compile for the host", compile_for_host);
  sweep("compile for 32 bits", compile_for_32_bits);
  if (dvt_backend_is_available(DVT_BACKEND_GCCJIT))
    sweep("compile with libgccjit", compile_with_gccjit);
  sweep("load and run", load_and_run);
  sweep("resolve moves", resolve_moves);
  sweep("describe and list", describe_and_list);
#ifdef HAVE_LUA
  sweep("load conventions", load_conventions);
#endif
  test_cycles();
  return unit_status();
}
