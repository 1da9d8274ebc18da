/* The IR's types and signatures as libgccjit's. Types of one structure become one type.

   A struct of few scalars keeps its fields, with arrays spelt out, so that its scalars travel in
   registers and C's convention sorts them rightly. A larger one is passed in memory by every
   convention, so it is only an array of the right size and alignment. */
#include "lowering/gccjit/module/lower.h"

#include "ir/type.h"
#include "support/align.h"

void dvt_gccjit_start_types(struct dvt_gccjit_lowering *lowering)
{
  static const enum gcc_jit_types numbers[] = {
      [DVT_I8] = GCC_JIT_TYPE_UINT8_T,   [DVT_I16] = GCC_JIT_TYPE_UINT16_T,
      [DVT_I32] = GCC_JIT_TYPE_UINT32_T, [DVT_I64] = GCC_JIT_TYPE_UINT64_T,
      [DVT_F32] = GCC_JIT_TYPE_FLOAT,    [DVT_F64] = GCC_JIT_TYPE_DOUBLE};
  for (size_t i = 0; i < DVT_LENGTH(numbers); i++)
    lowering->scalars[i] = gcc_jit_context_get_type(lowering->layer->jit, numbers[i]);
  lowering->scalars[DVT_PTR] = gcc_jit_type_get_pointer(lowering->scalars[DVT_I8]);
}

static enum dvt_type_kind integer_of(uint32_t bytes)
{
  return bytes == 1 ? DVT_I8 : bytes == 2 ? DVT_I16 : bytes == 4 ? DVT_I32 : DVT_I64;
}

gcc_jit_type *dvt_gccjit_signed_type(const struct dvt_gccjit_lowering *lowering,
                                     const struct dvt_type *type)
{
  static const enum gcc_jit_types integers[] = {[DVT_I8] = GCC_JIT_TYPE_INT8_T,
                                                [DVT_I16] = GCC_JIT_TYPE_INT16_T,
                                                [DVT_I32] = GCC_JIT_TYPE_INT32_T,
                                                [DVT_I64] = GCC_JIT_TYPE_INT64_T};
  return gcc_jit_context_get_type(lowering->layer->jit,
                                  integers[integer_of(type->size[DVT_GCCJIT_MODEL])]);
}

struct structure {
  gcc_jit_type *fields[DVT_GCCJIT_MAX_PIECES];
  size_t count;
  size_t repeat; /* if not 0, the one field is an array of so many */
};

/* This and dvt_gccjit_type recurse no deeper than the verifier lets types nest. */
static void add_fields(struct dvt_gccjit_lowering *lowering, struct structure *structure,
                       const struct dvt_type *type)
{
  if (type->kind != DVT_ARRAY_OF) {
    structure->fields[structure->count++] = dvt_gccjit_type(lowering, type);
    return;
  }
  for (uint32_t i = 0; i < type->count; i++)
    add_fields(lowering, structure, type->element);
}

static gcc_jit_type *make_structure(struct dvt_gccjit_lowering *lowering, const char *name,
                                    const struct structure *structure)
{
  gcc_jit_context *jit = lowering->layer->jit;
  gcc_jit_type *type = dvt_gccjit_recall(&lowering->structures, structure, sizeof *structure);
  if (type)
    return type;
  gcc_jit_field *fields[DVT_GCCJIT_MAX_PIECES];
  for (size_t i = 0; i < structure->count; i++) {
    gcc_jit_type *field = structure->fields[i];
    if (structure->repeat)
      field = gcc_jit_context_new_array_type(jit, NULL, field, (int)structure->repeat);
    fields[i] =
        gcc_jit_context_new_field(jit, NULL, field, dvt_arena_printf(lowering->arena, "_%zu", i));
  }
  type = gcc_jit_struct_as_type(
      gcc_jit_context_new_struct_type(jit, NULL, name, (int)structure->count, fields));
  dvt_gccjit_remember(lowering->arena, &lowering->structures, structure, sizeof *structure, type);
  return type;
}

gcc_jit_type *dvt_gccjit_type(struct dvt_gccjit_lowering *lowering, const struct dvt_type *type)
{
  /* A debugger should show -1 as that. No host passes these two widths by their signedness. */
  if (lowering->job->settings->debug && lowering->job->settings->level == 0 &&
      (type->kind == DVT_I32 || type->kind == DVT_I64))
    return dvt_gccjit_signed_type(lowering, type);
  if (dvt_type_is_scalar(type))
    return lowering->scalars[type->kind];
  gcc_jit_type *made = dvt_gccjit_recall(&lowering->types, &type, sizeof type);
  if (made)
    return made;
  struct structure structure = {0};
  if (type->leaves > DVT_GCCJIT_MAX_PIECES) {
    uint32_t align = type->align[DVT_GCCJIT_MODEL];
    structure.fields[structure.count++] = lowering->scalars[integer_of(align)];
    structure.repeat = type->size[DVT_GCCJIT_MODEL] / align;
  } else {
    for (uint32_t i = 0; i < type->count; i++)
      add_fields(lowering, &structure, type->fields[i].type);
  }
  /* A struct around one struct is that struct, which keeps the nesting shallow. */
  if (structure.count == 1 && gcc_jit_type_is_struct(structure.fields[0]))
    made = structure.fields[0];
  else
    made = make_structure(lowering, type->name, &structure);
  dvt_gccjit_remember(lowering->arena, &lowering->types, &type, sizeof type, made);
  return made;
}

const struct dvt_type *dvt_gccjit_results(struct dvt_gccjit_lowering *lowering,
                                          const struct dvt_signature *signature)
{
  if (signature->result_count < 2)
    return signature->result_count ? signature->results[0].type : NULL;
  struct dvt_type *tuple = dvt_gccjit_recall(&lowering->tuples, &signature, sizeof signature);
  if (tuple)
    return tuple;
  const enum dvt_data_model model = DVT_GCCJIT_MODEL;
  struct dvt_field *fields = DVT_ARRAY(lowering->arena, struct dvt_field, signature->result_count);
  tuple = DVT_NEW(lowering->arena, struct dvt_type);
  *tuple = (struct dvt_type){
      .kind = DVT_STRUCT, .name = "results", .count = signature->result_count, .fields = fields};
  for (uint32_t i = 0; i < tuple->count; i++) {
    const struct dvt_type *type = fields[i].type = signature->results[i].type;
    fields[i].offset[model] = dvt_round_up(tuple->size[model], type->align[model]);
    tuple->size[model] = fields[i].offset[model] + type->size[model];
    tuple->leaves += type->leaves;
    if (type->align[model] > tuple->align[model])
      tuple->align[model] = type->align[model];
  }
  tuple->size[model] = dvt_round_up(tuple->size[model], tuple->align[model]);
  dvt_gccjit_remember(lowering->arena, &lowering->tuples, &signature, sizeof signature, tuple);
  return tuple;
}

gcc_jit_type *dvt_gccjit_result_type(struct dvt_gccjit_lowering *lowering,
                                     const struct dvt_signature *signature)
{
  const struct dvt_type *results = dvt_gccjit_results(lowering, signature);
  return results ? dvt_gccjit_type(lowering, results) : lowering->layer->void_type;
}

const dvt_gccjit_signature *dvt_gccjit_layer_signature(struct dvt_gccjit_lowering *lowering,
                                                       const struct dvt_signature *signature)
{
  dvt_gccjit_signature *made =
      dvt_gccjit_recall(&lowering->signatures, &signature, sizeof signature);
  if (made)
    return made;
  gcc_jit_type **types = DVT_ARRAY(lowering->arena, gcc_jit_type *, signature->param_count + 1);
  types[0] = dvt_gccjit_result_type(lowering, signature);
  for (uint32_t i = 0; i < signature->param_count; i++)
    types[i + 1] = dvt_gccjit_type(lowering, signature->params[i].type);
  made = dvt_gccjit_signature_of(lowering->layer, types, signature->param_count);
  dvt_gccjit_remember(lowering->arena, &lowering->signatures, &signature, sizeof signature, made);
  return made;
}

const struct dvt_type *dvt_gccjit_native_type(const struct dvt_signature *signature,
                                              const struct dvt_type *type)
{
  return type->kind < DVT_I32 && dvt_gccjit_is_c(signature) ? &dvt_scalar_types[DVT_I32] : type;
}

gcc_jit_type **dvt_gccjit_native_types(struct dvt_gccjit_lowering *lowering,
                                       const struct dvt_signature *signature)
{
  gcc_jit_type **types = dvt_gccjit_recall(&lowering->c_types, &signature, sizeof signature);
  if (types)
    return types;
  types = DVT_ARRAY(lowering->arena, gcc_jit_type *, signature->param_count + 1);
  const struct dvt_type *results = dvt_gccjit_results(lowering, signature);
  types[0] = results ? dvt_gccjit_type(lowering, dvt_gccjit_native_type(signature, results))
                     : lowering->layer->void_type;
  for (uint32_t i = 0; i < signature->param_count; i++)
    types[i + 1] =
        dvt_gccjit_type(lowering, dvt_gccjit_native_type(signature, signature->params[i].type));
  dvt_gccjit_remember(lowering->arena, &lowering->c_types, &signature, sizeof signature, types);
  return types;
}
