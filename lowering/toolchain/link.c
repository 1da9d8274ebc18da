/* From assembly text to files: the assembler makes objects, and the C compiler links them. */
#include "lowering/toolchain/link.h"

#include "lowering/symbol.h"
#include "lowering/target.h"
#include "lowering/toolchain/elf.h"
#include "lowering/toolchain/file.h"

#include <string.h>

/* Assembling. */

/* The path of COMPILED's object in the workspace, or NULL. */
static const char *assemble(struct dvt_workspace *workspace,
                            const struct dvt_compiled_module *compiled)
{
  const char *name = compiled->module->name ? compiled->module->name : "module";
  const char *source = dvt_workspace_path(workspace, name, ".s");
  const char *object = dvt_workspace_path(workspace, name, ".o");
  const int problem = dvt_file_create(source, compiled->assembly, compiled->length);
  if (problem) {
    dvt_workspace_report(workspace, problem);
    return NULL;
  }
  dvt_words words = {0};
  for (const char *const *option = workspace->options->settings.target->assembler_options;
       option && *option; option++)
    DVT_PUSH(workspace->arena, words, *option);
  DVT_PUSH(workspace->arena, words, source);
  DVT_PUSH(workspace->arena, words, "-o");
  DVT_PUSH(workspace->arena, words, object);
  return dvt_tool_run(workspace, DVT_TOOL_ASSEMBLER, &words) ? object : NULL;
}

struct object_task {
  const struct dvt_compiled_module *compiled;
  const char *path;
};

static bool write_object(struct dvt_workspace *workspace, void *opaque)
{
  const struct object_task *task = opaque;
  const char *object = assemble(workspace, task->compiled);
  return object && dvt_workspace_deliver(workspace, object, task->path);
}

bool dvt_code_write_object(dvt_code *code, size_t index, const char *path)
{
  struct object_task task = {dvt_code_module(code, index), path};
  return task.compiled && dvt_workspace_use(&code->options, write_object, &task);
}

bool dvt_code_write_assembly(dvt_code *code, size_t index, const char *path)
{
  const struct dvt_compiled_module *compiled = dvt_code_module(code, index);
  return compiled && dvt_file_write(code->options.ctx, path, compiled->assembly, compiled->length);
}

/* Gathering a link's inputs. */

dvt_link *dvt_link_new(const dvt_options *options)
{
  struct dvt_arena *arena = dvt_options_check(options) ? dvt_arena_try_new(options->ctx) : NULL;
  dvt_link *link = arena ? dvt_arena_try(arena, 1, sizeof *link) : NULL;
  if (link)
    *link = (dvt_link){.arena = arena, .options = *options};
  else
    dvt_arena_free(arena);
  return link;
}

void dvt_link_release(dvt_link *link)
{
  if (link)
    dvt_arena_free(link->arena);
}

/* PATH, spelt so that the C compiler takes it for neither an option nor a file of options. */
static const char *path_word(struct dvt_arena *arena, const char *path)
{
  return dvt_arena_printf(arena, "%s%s", path[0] == '-' || path[0] == '@' ? "./" : "", path);
}

static void push_input(dvt_link *link, struct dvt_link_input input)
{
  if (input.word)
    input.word = input.is_option ? dvt_arena_string(link->arena, input.word)
                                 : path_word(link->arena, input.word);
  DVT_PUSH(link->arena, link->inputs, input);
}

/* A link that has lost an input is broken for good, so that a caller need only check once. */
static bool add_input(dvt_link *link, const struct dvt_link_input *input)
{
  if (!link || link->is_broken)
    return false;
  link->is_broken = true;
  if (!input->compiled && !input->word)
    return false;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(link->options.ctx, &guard)->landing))
    return false;
  push_input(link, *input);
  dvt_guard_end(&guard);
  link->is_broken = false;
  return true;
}

bool dvt_link_add_code(dvt_link *link, dvt_code *code, size_t index)
{
  struct dvt_link_input input = {.code = code, .compiled = dvt_code_module(code, index)};
  if (link && input.compiled && code->options.settings.target != link->options.settings.target) {
    dvt_error(link->options.ctx, DVT_NOWHERE, "code for %s cannot go into a link for %s",
              code->options.settings.target->triple, link->options.settings.target->triple);
    input.compiled = NULL;
  }
  return add_input(link, &input);
}

bool dvt_link_add_file(dvt_link *link, const char *path)
{
  return add_input(link, &(struct dvt_link_input){.word = path});
}

bool dvt_link_add_option(dvt_link *link, const char *option)
{
  return add_input(link, &(struct dvt_link_input){.word = option, .is_option = true});
}

dvt_link *dvt_link_of_code(dvt_code *code)
{
  dvt_link *link = code ? dvt_link_new(&code->options) : NULL;
  for (size_t i = 0; link && i < code->count; i++)
    dvt_link_add_code(link, code, i);
  return link;
}

/* Mistakes that the linker would report badly, or not at all. */

static const struct dvt_function *find_main(const struct dvt_module *module)
{
  for (uint32_t i = 0; i < module->functions.count; i++) {
    const struct dvt_function *function = module->functions.items[i];
    if (function->global.linkage != DVT_LINKAGE_EXTERN &&
        strcmp(function->global.name, "main") == 0)
      return function;
  }
  return NULL;
}

static bool can_start_program(const struct dvt_function *function)
{
  const struct dvt_signature *signature = function->signature;
  if (signature->result_count != 1 || !dvt_type_is_integer(signature->results[0].type) ||
      signature->param_count > 3)
    return false;
  for (uint32_t i = 0; i < signature->param_count; i++)
    if (signature->params[i].type->kind != (i == 0 ? DVT_I32 : DVT_PTR))
      return false;
  return true;
}

static bool check_main(const dvt_link *link)
{
  const struct dvt_function *found = NULL;
  bool is_visible = false, may_be_elsewhere = false;
  for (uint32_t i = 0; i < link->inputs.count && !is_visible; i++) {
    const struct dvt_link_input *input = &link->inputs.items[i];
    const struct dvt_function *function =
        input->compiled ? find_main(input->compiled->module) : NULL;
    if (input->word)
      may_be_elsewhere |= !input->is_option || strncmp(input->word, "-l", 2) == 0 ||
                          strncmp(input->word, "-Wl,", 4) == 0;
    if (!function)
      continue;
    found = function;
    is_visible = function->global.linkage == DVT_LINKAGE_EXPORT &&
                 strcmp(function->signature->convention, "c") == 0;
  }
  if (is_visible ? can_start_program(found) : may_be_elsewhere)
    return true;
  if (found)
    dvt_error(link->options.ctx, found->global.where,
              "a program cannot start at this @main; write 'export func @main() -> i32 cc \"c\"', "
              "with no parameters or with 'i32 %%argc, ptr %%argv'");
  else
    dvt_error(link->options.ctx, DVT_NOWHERE,
              "the program has no @main; define 'export func @main() -> i32 cc \"c\"', "
              "or make an object (-c) or a shared library (-shared)");
  return false;
}

static bool check_position_independent(const dvt_link *link)
{
  for (uint32_t i = 0; i < link->inputs.count; i++) {
    const dvt_code *code = link->inputs.items[i].code;
    if (code && code->options.settings.code_model != DVT_CODE_SHARED) {
      dvt_error(link->options.ctx, DVT_NOWHERE,
                "this code is for an executable only; compile it without that option");
      return false;
    }
  }
  return true;
}

/* Linking. */

static const char mark_image[] = "--defsym=" DVT_IMAGE_MARK "=ADDR(.dynamic)";

/* The options with which C sources are compiled to match the modules. */
static dvt_words c_options(struct dvt_workspace *workspace, bool is_shared)
{
  const struct dvt_settings *settings = &workspace->options->settings;
  dvt_words words = {0};
  DVT_PUSH(workspace->arena, words, dvt_arena_printf(workspace->arena, "-O%u", settings->level));
  if (settings->debug)
    DVT_PUSH(workspace->arena, words, "-g");
  if (is_shared)
    DVT_PUSH(workspace->arena, words, "-fPIC");
  if (workspace->options->protection[settings->target->protection_option].is_given)
    DVT_PUSH(workspace->arena, words, dvt_protection_for_gcc(settings));
  return words;
}

static const char *run_c_compiler(struct dvt_workspace *workspace, dvt_words *words)
{
  const char *output = dvt_workspace_path(workspace, "output", "");
  DVT_PUSH(workspace->arena, *words, "-o");
  DVT_PUSH(workspace->arena, *words, output);
  return dvt_tool_run(workspace, DVT_TOOL_C_COMPILER, words) ? output : NULL;
}

bool dvt_link_assemble(const dvt_link *link, struct dvt_workspace *workspace,
                       enum dvt_product product, dvt_words *inputs)
{
  const bool is_shared = product != DVT_PRODUCT_EXECUTABLE;
  if (link->is_broken || !(is_shared ? check_position_independent(link) : check_main(link)))
    return false;
  const struct dvt_target *target = workspace->options->settings.target;
  for (uint32_t i = 0; i < link->inputs.count; i++) {
    const struct dvt_link_input *input = &link->inputs.items[i];
    const char *word = input->compiled ? assemble(workspace, input->compiled) : input->word;
    if (!word)
      return false;
    DVT_PUSH(workspace->arena, *inputs, word);
    if (target->static_link_option && strcmp(word, "-static") == 0)
      DVT_PUSH(workspace->arena, *inputs, target->static_link_option);
  }
  return true;
}

static void append(struct dvt_workspace *workspace, dvt_words *words, const char *const *more,
                   size_t count)
{
  for (size_t i = 0; i < count; i++)
    DVT_PUSH(workspace->arena, *words, more[i]);
}

const char *dvt_link_with_c_compiler(struct dvt_workspace *workspace, enum dvt_product product,
                                     const dvt_words *inputs)
{
  static const char *const libm[] = {"-Wl,--push-state,--as-needed", "-lm", "-Wl,--pop-state"};
  const bool is_shared = product != DVT_PRODUCT_EXECUTABLE;
  dvt_words words = c_options(workspace, is_shared);
  if (is_shared)
    DVT_PUSH(workspace->arena, words, "-shared");
  if (product == DVT_PRODUCT_IMAGE)
    DVT_PUSH(workspace->arena, words,
             dvt_arena_printf(workspace->arena, "-Wl,-Bsymbolic,%s", mark_image));
  append(workspace, &words, inputs->items, inputs->count);
  append(workspace, &words, libm, DVT_LENGTH(libm));
  return run_c_compiler(workspace, &words);
}

const char *dvt_link_bare_image(const dvt_link *link, struct dvt_workspace *workspace,
                                const dvt_words *inputs)
{
  static const char *const options[] = {"-shared", "-Bsymbolic", "--eh-frame-hdr",
                                        "-zrelro", "-znow",      mark_image};
  for (uint32_t i = 0; i < link->inputs.count; i++)
    if (!link->inputs.items[i].compiled)
      return NULL;
  const char *output = dvt_workspace_path(workspace, "image", ".so");
  dvt_words words = {0};
  append(workspace, &words, options, DVT_LENGTH(options));
  append(workspace, &words, inputs->items, inputs->count);
  append(workspace, &words, (const char *[]){"-o", output}, 2);
  return dvt_tool_try(workspace, DVT_TOOL_LINKER, &words) ? output : NULL;
}

/* An undefined symbol with a value has a canonical PLT entry: that entry is the function's address
   in the whole program, so every call runs it. The linker makes one only for a symbol of type
   STT_FUNC, which is how release 1.0 exported the assembly back end's functions. */
static bool check_plt(struct dvt_workspace *workspace, const char *executable)
{
  if (!workspace->options->settings.target->plt_clobbers_arguments)
    return true;
  const struct dvt_elf_symbols symbols = dvt_elf_read_symbols(workspace->arena, executable);
  for (uint32_t i = 1; i < symbols.count; i++) {
    const struct dvt_elf_symbol *symbol = &symbols.items[i];
    if (symbol->is_defined || !symbol->value || dvt_symbol_survives_plt(symbol->name))
      continue;
    dvt_error(workspace->options->ctx, DVT_NOWHERE,
              "calls to '%s' would pass through a PLT entry, which overwrites some of their "
              "arguments; link with -pie, or compile its library again with this release",
              symbol->name);
    return false;
  }
  return true;
}

struct link_task {
  const dvt_link *link;
  enum dvt_product product;
  const char *path;
};

static bool write_product(struct dvt_workspace *workspace, void *opaque)
{
  const struct link_task *task = opaque;
  dvt_words inputs = {0};
  if (!dvt_link_assemble(task->link, workspace, task->product, &inputs))
    return false;
  const char *made = dvt_link_with_c_compiler(workspace, task->product, &inputs);
  return made && (task->product != DVT_PRODUCT_EXECUTABLE || check_plt(workspace, made)) &&
         dvt_workspace_deliver(workspace, made, task->path);
}

static bool write_link(dvt_link *link, enum dvt_product product, const char *path)
{
  return link &&
         dvt_workspace_use(&link->options, write_product, &(struct link_task){link, product, path});
}

bool dvt_link_write_shared(dvt_link *link, const char *path)
{
  return write_link(link, DVT_PRODUCT_SHARED, path);
}

bool dvt_link_write_executable(dvt_link *link, const char *path)
{
  return write_link(link, DVT_PRODUCT_EXECUTABLE, path);
}

static bool write_code(dvt_code *code, enum dvt_product product, const char *path)
{
  dvt_link *link = dvt_link_of_code(code);
  const bool written = write_link(link, product, path);
  dvt_link_release(link);
  return written;
}

bool dvt_code_write_shared(dvt_code *code, const char *path)
{
  return write_code(code, DVT_PRODUCT_SHARED, path);
}

bool dvt_code_write_executable(dvt_code *code, const char *path)
{
  return write_code(code, DVT_PRODUCT_EXECUTABLE, path);
}

struct source_task {
  const dvt_link *link;
  const char *stage; /* the C compiler's option that stops it early */
  const char *source, *path;
};

static bool translate_source(struct dvt_workspace *workspace, void *opaque)
{
  const struct source_task *task = opaque;
  const dvt_link *link = task->link;
  dvt_words words = c_options(workspace, link->options.settings.code_model == DVT_CODE_SHARED);
  for (uint32_t i = 0; i < link->inputs.count; i++)
    if (link->inputs.items[i].is_option)
      DVT_PUSH(workspace->arena, words, link->inputs.items[i].word);
  DVT_PUSH(workspace->arena, words, task->stage);
  DVT_PUSH(workspace->arena, words, path_word(workspace->arena, task->source));
  const char *made = run_c_compiler(workspace, &words);
  return made && dvt_workspace_deliver(workspace, made, task->path);
}

static bool translate(dvt_link *link, const char *stage, const char *source, const char *path)
{
  return link && !link->is_broken && source &&
         dvt_workspace_use(&link->options, translate_source,
                           &(struct source_task){link, stage, source, path});
}

bool dvt_link_write_assembly(dvt_link *link, const char *source, const char *path)
{
  return translate(link, "-S", source, path);
}

bool dvt_link_write_object(dvt_link *link, const char *source, const char *path)
{
  return translate(link, "-c", source, path);
}
