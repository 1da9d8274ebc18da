/* Functions of the layer. One that can be called from anywhere has a frame of its own: a
   gcc_jit_function whose first block receives the arguments. Its members share that frame.
   A parameter that does not arrive whole in a register of its kind is a local. */
#include "lowering/gccjit/layer/layer.h"

static dvt_gccjit_function *start(dvt_gccjit *layer,
                                  const struct dvt_gccjit_declaration *declaration)
{
  dvt_gccjit_function *function = DVT_NEW(layer->arena, dvt_gccjit_function);
  function->layer = layer;
  function->name = dvt_arena_string(layer->arena, declaration->name);
  function->signature = declaration->signature;
  return function;
}

static void set_code(dvt_gccjit_function *function, gcc_jit_rvalue *code)
{
  function->code = code;
  function->address = dvt_gccjit_cast(function->layer, code, function->signature->pointer_type);
}

static gcc_jit_function *declare(dvt_gccjit *layer, gcc_jit_location *where,
                                 enum gcc_jit_function_kind kind,
                                 const dvt_gccjit_signature *signature, const char *name,
                                 const char *const *param_names)
{
  if (signature->is_c)
    return dvt_gccjit_declare(
        layer, where, kind, name,
        (struct dvt_gccjit_prototype){.returns = signature->returns,
                                      .count = signature->param_count,
                                      .types = dvt_gccjit_c_call_of(layer, signature).types,
                                      .names = param_names});
  const char *names[DVT_LENGTH(signature->registers)] = {0};
  names[signature->general_count] = "_area";
  for (uint32_t i = 0; param_names && i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    if (dvt_gccjit_is_direct(signature, piece))
      names[dvt_gccjit_register_of(signature, piece)] = param_names[piece->param];
  }
  return dvt_gccjit_declare(
      layer, where, kind, name,
      (struct dvt_gccjit_prototype){.returns = signature->returns,
                                    .count = signature->general_count + signature->floating_count,
                                    .types = signature->registers,
                                    .names = names});
}

struct dvt_gccjit_frame *dvt_gccjit_adopt(dvt_gccjit *layer, gcc_jit_function *jit,
                                          gcc_jit_type *result)
{
  struct dvt_gccjit_frame *frame = DVT_NEW(layer->arena, struct dvt_gccjit_frame);
  frame->jit = jit;
  frame->result = result;
  frame->returns = gcc_jit_function_get_return_type(jit);
  dvt_gccjit_remember(layer->arena, &layer->frames, &jit, sizeof jit, frame);
  return frame;
}

struct dvt_gccjit_frame *dvt_gccjit_frame_at(const struct dvt_gccjit_site *site)
{
  gcc_jit_function *jit = gcc_jit_block_get_function(site->block);
  return dvt_gccjit_recall(&site->layer->frames, &jit, sizeof jit);
}

/* GCC leaves a struct in memory once an asm statement has had its address. */
static void keep_far_params(dvt_gccjit_function *function)
{
  const dvt_gccjit_signature *signature = function->signature;
  gcc_jit_lvalue *far = gcc_jit_function_new_local(
      function->frame->jit, NULL, gcc_jit_struct_as_type(signature->far_params), "_far");
  dvt_gccjit_expose(&(struct dvt_gccjit_site){function->layer, function->start, NULL},
                    gcc_jit_lvalue_get_address(far, NULL));
  for (uint32_t i = DVT_GCCJIT_NEAR_PARAMS; i < signature->param_count; i++)
    if (!function->params[i])
      function->params[i] = gcc_jit_lvalue_access_field(
          far, NULL, gcc_jit_struct_get_field(signature->far_params, i - DVT_GCCJIT_NEAR_PARAMS));
}

dvt_gccjit_function *dvt_gccjit_member_make(dvt_gccjit *layer, struct dvt_gccjit_frame *frame,
                                            const struct dvt_gccjit_declaration *declaration,
                                            gcc_jit_lvalue **params)
{
  const dvt_gccjit_signature *signature = declaration->signature;
  dvt_gccjit_function *function = start(layer, declaration);
  function->frame = frame;
  /* libgccjit quotes this name if the block is not ended, or if nothing reaches it. */
  function->start = gcc_jit_function_new_block(
      frame->jit,
      declaration->is_filled_by_user
          ? dvt_arena_printf(layer->scratch,
                             "the first block of %s (fill and end the block that "
                             "dvt_gccjit_function_block returns; a member must be tail-called)",
                             function->name)
          : function->name);
  function->params =
      params ? params : DVT_ARRAY(layer->arena, gcc_jit_lvalue *, signature->param_count);
  if (signature->far_params)
    keep_far_params(function);
  for (uint32_t i = 0; i < signature->param_count; i++) {
    if (function->params[i])
      continue;
    const char *name = declaration->param_names ? declaration->param_names[i] : NULL;
    function->params[i] =
        gcc_jit_function_new_local(frame->jit, declaration->where, signature->params[i],
                                   name ? name : dvt_arena_printf(layer->scratch, "param%u", i));
  }
  return function;
}

static gcc_jit_rvalue *unseen(dvt_gccjit *layer, const dvt_gccjit_function *function)
{
  const char *alias = dvt_gccjit_alias(layer, function->name, function->label);
  return gcc_jit_function_get_address(
      declare(layer, NULL, GCC_JIT_FUNCTION_IMPORTED, function->signature, alias, NULL), NULL);
}

/* Makes the gcc_jit_function LABEL and its frame, and returns the start of its first block. */
static struct dvt_gccjit_site
open_frame(dvt_gccjit *layer, const struct dvt_gccjit_declaration *declaration, const char *label)
{
  const dvt_gccjit_signature *signature = declaration->signature;
  gcc_jit_function *jit = declare(layer, declaration->where, GCC_JIT_FUNCTION_EXPORTED, signature,
                                  label, declaration->param_names);
  struct dvt_gccjit_frame *frame = dvt_gccjit_adopt(layer, jit, signature->result);
  /* With no location of its own, this block is part of the prologue to a debugger. */
  struct dvt_gccjit_site site = {layer, gcc_jit_function_new_block(jit, NULL), NULL};
  dvt_gccjit_keep_local(&site, label);
  if (signature->is_c)
    return site;
  frame->signature = signature;
  frame->area = dvt_gccjit_param(&site, signature->general_count);
  if (signature->result_in_memory)
    frame->result_address = dvt_gccjit_param(&site, signature->general_count + 1);
  return site;
}

/* The parameters that are the frame's own, with a gap for each that must be a local. */
static gcc_jit_lvalue **direct_params(dvt_gccjit *layer, const struct dvt_gccjit_frame *frame,
                                      const dvt_gccjit_signature *signature)
{
  gcc_jit_lvalue **params = DVT_ARRAY(layer->arena, gcc_jit_lvalue *, signature->param_count);
  for (uint32_t i = 0; signature->is_c && i < signature->param_count; i++)
    if (signature->params[i] == dvt_gccjit_c_type(layer, signature->params[i]))
      params[i] = gcc_jit_param_as_lvalue(gcc_jit_function_get_param(frame->jit, (int)i));
  for (uint32_t i = 0; i < signature->piece_count; i++) {
    const struct dvt_gccjit_piece *piece = &signature->pieces[i];
    if (dvt_gccjit_is_direct(signature, piece))
      params[piece->param] = gcc_jit_param_as_lvalue(
          gcc_jit_function_get_param(frame->jit, (int)dvt_gccjit_register_of(signature, piece)));
  }
  return params;
}

/* A parameter is a copy if C passes another type for it: one with no alignment of its own, say. */
static void receive_from_c(const struct dvt_gccjit_site *site, const dvt_gccjit_function *function)
{
  const dvt_gccjit_signature *signature = function->signature;
  for (uint32_t i = 0; i < signature->param_count; i++)
    if (signature->params[i] != dvt_gccjit_c_type(site->layer, signature->params[i]))
      dvt_gccjit_set(
          site, function->params[i],
          dvt_gccjit_convert(site->layer, dvt_gccjit_param(site, i), signature->params[i]));
}

static dvt_gccjit_function *define(dvt_gccjit *layer,
                                   const struct dvt_gccjit_declaration *declaration)
{
  const char *label = declaration->debug_name ? declaration->debug_name
                                              : dvt_gccjit_fresh_name(layer, declaration->name);
  struct dvt_gccjit_site site = open_frame(layer, declaration, label);
  struct dvt_gccjit_frame *frame = dvt_gccjit_frame_at(&site);
  dvt_gccjit_function *function = dvt_gccjit_member_make(
      layer, frame, declaration, direct_params(layer, frame, declaration->signature));
  function->label = label;
  if (declaration->signature->is_c)
    receive_from_c(&site, function);
  else
    dvt_gccjit_receive(&site, function);
  if (declaration->is_filled_by_user)
    dvt_gccjit_mark_stack(&site);
  gcc_jit_block_end_with_jump(site.block, site.where, function->start);

  if (declaration->reserve) {
    gcc_jit_rvalue *behind = unseen(layer, function);
    function->frame->is_gated = true;
    function->label = dvt_gccjit_fresh_name(layer, declaration->name);
    site = open_frame(layer, declaration, function->label);
    dvt_gccjit_emit_gate(&site, behind, declaration->reserve);
  }
  return function;
}

dvt_gccjit_function *dvt_gccjit_function_make(dvt_gccjit *layer,
                                              const struct dvt_gccjit_declaration *declaration)
{
  const char *name = declaration->name;
  bool imported = declaration->kind == GCC_JIT_FUNCTION_IMPORTED;
  bool links = declaration->kind != GCC_JIT_FUNCTION_INTERNAL, is_c = declaration->signature->is_c;
  if (links && layer->is_public)
    dvt_gccjit_declare_name(
        layer,
        &(struct dvt_gccjit_linked_name){declaration->where, name, is_c, declaration->signature},
        !imported);
  dvt_gccjit_function *function = imported ? start(layer, declaration) : define(layer, declaration);
  if (links)
    function->symbol = dvt_gccjit_symbol_of(layer, function->name, is_c);
  if (imported)
    function->label = dvt_gccjit_symbol_text(layer, function->name, is_c);
  else if (links)
    dvt_gccjit_export(layer, name, is_c, function->label);
  set_code(function, unseen(layer, function));
  return function;
}

dvt_gccjit_function *dvt_gccjit_loaded_make(dvt_gccjit *layer,
                                            const struct dvt_gccjit_declaration *declaration,
                                            void *code)
{
  dvt_gccjit_function *function = start(layer, declaration);
  function->symbol = dvt_gccjit_symbol_of(layer, function->name, function->signature->is_c);
  set_code(function,
           gcc_jit_context_new_rvalue_from_ptr(layer->jit, function->signature->code_type, code));
  return function;
}
