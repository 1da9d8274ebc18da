/* The layer's own state, and the names and text that it gives the assembler. */
#include "lowering/gccjit/layer/layer.h"

#include <inttypes.h>
#include <string.h>

dvt_gccjit *dvt_gccjit_make(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit)
{
  struct dvt_arena *arena = dvt_arena_new(ctx);
  dvt_gccjit *layer = DVT_NEW(arena, dvt_gccjit);
  *layer = (dvt_gccjit){
      .ctx = ctx,
      .jit = jit,
      .host = dvt_gccjit_host(),
      .abi = DVT_GCCJIT_ABI,
      .checks_tail_position = dvt_gccjit_checks_tail_position(gcc_jit_version_major()),
      .parent = parent,
      .root = parent ? parent->root : layer,
      .arena = arena,
      .scratch = dvt_arena_new(ctx),
      .void_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_VOID),
      .address_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_VOID_PTR),
      .word_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_UINT64_T),
      .double_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_DOUBLE),
      .uintptr_type = gcc_jit_context_get_type(
          jit, sizeof(void *) == sizeof(uint64_t) ? GCC_JIT_TYPE_UINT64_T : GCC_JIT_TYPE_UINT32_T),
  };
  if (parent) {
    layer->next_sibling = parent->first_child;
    parent->first_child = layer;
  } else if (layer->host->needs_function_sections) {
    /* GCC takes the address of a second name from the GOT, for it takes the name for an import. */
    gcc_jit_context_add_command_line_option(jit, "-ffunction-sections");
  }
  return layer;
}

const char *dvt_gccjit_fresh_name(dvt_gccjit *layer, const char *name)
{
  static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  char *fresh;
  do {
    fresh =
        dvt_arena_printf(layer->arena, "__dvt%" PRIu64 "_%.64s", ++layer->root->names_made, name);
    for (char *at = fresh; *at; at++)
      if (!strchr(allowed, *at))
        *at = '_';
  } while (dvt_gccjit_recall(&layer->users_names, fresh, strlen(fresh)));
  return fresh;
}

void dvt_gccjit_add_text(dvt_gccjit *layer, const struct dvt_text *text)
{
  /* GCC writes the first tab itself. */
  if (text->length > 0)
    gcc_jit_context_add_top_level_asm(layer->jit, NULL, text->bytes + 1);
}

void dvt_gccjit_add_text_once(dvt_gccjit *layer, const struct dvt_text *text)
{
  if (text->length == 0)
    return;
  uint64_t hash = UINT64_C(0xcbf29ce484222325); /* FNV-1a */
  for (size_t i = 0; i < text->length; i++)
    hash = (hash ^ (unsigned char)text->bytes[i]) * UINT64_C(0x100000001b3);
  dvt_gccjit_add_directives(layer,
                            ".ifndef\t.Ldvt%" PRIx64 "\n\t.set\t.Ldvt%" PRIx64 ", 1\n%s\t.endif",
                            hash, hash, text->bytes);
}

bool dvt_gccjit_claim(dvt_gccjit *layer, const char *key)
{
  for (const dvt_gccjit *owner = layer; owner; owner = owner->parent)
    if (dvt_gccjit_recall(&owner->claims, key, strlen(key)))
      return false;
  dvt_gccjit_remember(layer->arena, &layer->claims, key, strlen(key), layer);
  return true;
}

void dvt_gccjit_add_directives(dvt_gccjit *layer, const char *format, ...)
{
  struct dvt_text text = {.arena = layer->scratch};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&text, format, arguments);
  va_end(arguments);
  gcc_jit_context_add_top_level_asm(layer->jit, NULL, dvt_text_string(&text));
}

gcc_jit_function *dvt_gccjit_declare(dvt_gccjit *layer, gcc_jit_location *where,
                                     enum gcc_jit_function_kind kind, const char *name,
                                     struct dvt_gccjit_prototype prototype)
{
  gcc_jit_param **params = DVT_ARRAY(layer->scratch, gcc_jit_param *, prototype.count);
  for (uint32_t i = 0; i < prototype.count; i++) {
    const char *given = prototype.names ? prototype.names[i] : NULL;
    params[i] =
        gcc_jit_context_new_param(layer->jit, NULL, prototype.types[i],
                                  given ? given : dvt_arena_printf(layer->scratch, "_%u", i));
  }
  return gcc_jit_context_new_function(layer->jit, where, kind, prototype.returns, name,
                                      (int)prototype.count, params, prototype.variadic);
}

const char *dvt_gccjit_alias(dvt_gccjit *layer, const char *name, const char *label)
{
  const char *alias = dvt_gccjit_fresh_name(layer, name);
  dvt_gccjit_add_directives(layer, ".equiv\t%s, %s", alias, label);
  return alias;
}

void dvt_gccjit_keep_local(const struct dvt_gccjit_site *site, const char *name)
{
  gcc_jit_block_add_extended_asm(site->block, site->where,
                                 dvt_arena_printf(site->layer->scratch, ".local\t%s", name));
}

struct dvt_gccjit_site dvt_gccjit_open_helper(dvt_gccjit *layer, const char *name,
                                              struct dvt_gccjit_prototype prototype,
                                              gcc_jit_rvalue **code)
{
  const char *label = dvt_gccjit_fresh_name(layer, name);
  gcc_jit_function *helper =
      dvt_gccjit_declare(layer, NULL, GCC_JIT_FUNCTION_EXPORTED, label, prototype);
  const char *alias = dvt_gccjit_alias(layer, name, label);
  *code = gcc_jit_function_get_address(
      dvt_gccjit_declare(layer, NULL, GCC_JIT_FUNCTION_IMPORTED, alias, prototype), NULL);
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(helper, NULL), NULL};
  dvt_gccjit_keep_local(&site, label);
  return site;
}
