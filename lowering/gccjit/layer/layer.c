/* The layer's own state, the names that it gives the assembler, and parallel assignment. */
#include "lowering/gccjit/layer/layer.h"

#include "lowering/moves/moves.h"

#include <string.h>

dvt_gccjit *dvt_gccjit_make(dvt_context *ctx, dvt_gccjit *parent, gcc_jit_context *jit)
{
  struct dvt_arena *arena = dvt_arena_new(ctx);
  dvt_gccjit *layer = DVT_NEW(arena, dvt_gccjit);
  *layer = (dvt_gccjit){
      .ctx = ctx,
      .jit = jit,
      .parent = parent,
      .root = parent ? parent->root : layer,
      .arena = arena,
      .scratch = dvt_arena_new(ctx),
      .void_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_VOID),
      .address_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_VOID_PTR),
      .word_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_UINT64_T),
      .double_type = gcc_jit_context_get_type(jit, GCC_JIT_TYPE_DOUBLE),
  };
  return layer;
}

const char *dvt_gccjit_fresh_name(dvt_gccjit *layer, const char *name)
{
  static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  char *fresh;
  do {
    fresh = dvt_arena_printf(layer->arena, "__dvt%lu_%.64s", ++layer->root->names_made, name);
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

gcc_jit_lvalue *dvt_gccjit_temporary(const struct dvt_gccjit_site *site, gcc_jit_type *type)
{
  dvt_gccjit *layer = site->layer;
  const void *key[] = {gcc_jit_block_get_function(site->block), type};
  gcc_jit_lvalue *local = dvt_gccjit_recall(&layer->temporaries, key, sizeof key);
  if (!local) {
    local = dvt_gccjit_new_local(site, type, "_temporary");
    dvt_gccjit_remember(layer->arena, &layer->temporaries, key, sizeof key, local);
  }
  return local;
}

void dvt_gccjit_cut_run(const struct dvt_gccjit_site *site, uint32_t step)
{
  enum { LONGEST_RUN = 32 };
  if (step > 0 && step % LONGEST_RUN == 0)
    gcc_jit_extended_asm_add_clobber(gcc_jit_block_add_extended_asm(site->block, site->where, ""),
                                     "memory");
}

/* To the resolver each destination is a register of one byte, and any other source a constant. */
dvt_move_plan dvt_gccjit_assign(const struct dvt_gccjit_site *site,
                                const struct dvt_gccjit_move *moves, uint32_t count)
{
  struct dvt_arena *arena = site->layer->scratch;
  dvt_move *abstract = DVT_ARRAY(arena, dvt_move, count);
  for (uint32_t i = 0; i < count; i++) {
    bool elsewhere = moves[i].reads == DVT_GCCJIT_ELSEWHERE;
    abstract[i] = (dvt_move){
        .to = {.kind = DVT_PLACE_REGISTER, .offset = i, .size = 1},
        .from = {.kind = elsewhere ? DVT_PLACE_CONSTANT : DVT_PLACE_REGISTER,
                 .offset = elsewhere ? i : moves[i].reads,
                 .size = 1},
        .tag = i,
    };
  }
  struct dvt_shuffle shuffle;
  if (!dvt_shuffle_order(&shuffle, arena, abstract, count))
    dvt_guard_escape(site->layer->ctx);

  gcc_jit_lvalue *scratch = NULL;
  for (uint32_t i = 0; i < shuffle.plan.step_count; i++) {
    const dvt_move *step = &shuffle.plan.steps[i];
    if (count > DVT_GCCJIT_NEAR_PARAMS)
      dvt_gccjit_cut_run(site, i);
    gcc_jit_rvalue *from = step->from.kind == DVT_PLACE_SCRATCH ? dvt_gccjit_read(scratch)
                           : step->from.kind == DVT_PLACE_CONSTANT
                               ? moves[step->from.offset].from
                               : dvt_gccjit_read(moves[step->from.offset].to);
    if (step->to.kind == DVT_PLACE_SCRATCH) {
      scratch = dvt_gccjit_temporary(site, gcc_jit_rvalue_get_type(from));
      dvt_gccjit_set(site, scratch, from);
    } else {
      dvt_gccjit_set(site, moves[step->to.offset].to, from);
    }
  }
  return shuffle.plan;
}
