/* The stand-in's types and fields. */
#include "testsuite/gccjit/stand_in/stand_in.h"

/* The typedef is BEFORE, its name, and AFTER. */
static gcc_jit_type *new_type(gcc_jit_context *context, enum type_form form, gcc_jit_type *inner,
                              const char *before, const char *after)
{
  gcc_jit_type *type = allocate(sizeof *type);
  const char *name = unique_name();
  *type =
      (gcc_jit_type){.object = {context, name, name}, .form = form, .bare = type, .inner = inner};
  declare(context, format("typedef %s %s%s;", before, name, after));
  return type;
}

static gcc_jit_type *derive(gcc_jit_type *inner, enum type_form form, const char *before,
                            const char *after)
{
  return new_type(inner->object.context, form, inner, format("%s %s", inner->object.text, before),
                  after);
}

static gcc_jit_type *qualify(gcc_jit_type *type, const char *qualifier)
{
  gcc_jit_type *qualified = derive(type, OTHER_TYPE, qualifier, "");
  qualified->bare = type;
  return qualified;
}

gcc_jit_type *gcc_jit_context_get_type(gcc_jit_context *context, enum gcc_jit_types which)
{
  static const char *const names[] = {[GCC_JIT_TYPE_VOID] = "void",
                                      [GCC_JIT_TYPE_BOOL] = "_Bool",
                                      [GCC_JIT_TYPE_CHAR] = "char",
                                      [GCC_JIT_TYPE_SIGNED_CHAR] = "signed char",
                                      [GCC_JIT_TYPE_UNSIGNED_CHAR] = "unsigned char",
                                      [GCC_JIT_TYPE_SHORT] = "short",
                                      [GCC_JIT_TYPE_UNSIGNED_SHORT] = "unsigned short",
                                      [GCC_JIT_TYPE_INT] = "int",
                                      [GCC_JIT_TYPE_UNSIGNED_INT] = "unsigned",
                                      [GCC_JIT_TYPE_LONG] = "long",
                                      [GCC_JIT_TYPE_UNSIGNED_LONG] = "unsigned long",
                                      [GCC_JIT_TYPE_LONG_LONG] = "long long",
                                      [GCC_JIT_TYPE_UNSIGNED_LONG_LONG] = "unsigned long long",
                                      [GCC_JIT_TYPE_FLOAT] = "float",
                                      [GCC_JIT_TYPE_DOUBLE] = "double",
                                      [GCC_JIT_TYPE_LONG_DOUBLE] = "long double",
                                      [GCC_JIT_TYPE_SIZE_T] = "__SIZE_TYPE__",
                                      [GCC_JIT_TYPE_UINT8_T] = "__UINT8_TYPE__",
                                      [GCC_JIT_TYPE_UINT16_T] = "__UINT16_TYPE__",
                                      [GCC_JIT_TYPE_UINT32_T] = "__UINT32_TYPE__",
                                      [GCC_JIT_TYPE_UINT64_T] = "__UINT64_TYPE__",
                                      [GCC_JIT_TYPE_UINT128_T] = "unsigned __int128",
                                      [GCC_JIT_TYPE_INT8_T] = "__INT8_TYPE__",
                                      [GCC_JIT_TYPE_INT16_T] = "__INT16_TYPE__",
                                      [GCC_JIT_TYPE_INT32_T] = "__INT32_TYPE__",
                                      [GCC_JIT_TYPE_INT64_T] = "__INT64_TYPE__",
                                      [GCC_JIT_TYPE_INT128_T] = "__int128"};
  if (which == GCC_JIT_TYPE_VOID_PTR)
    return gcc_jit_type_get_pointer(gcc_jit_context_get_type(context, GCC_JIT_TYPE_VOID));
  if (!context->basic[which])
    context->basic[which] = new_type(context, OTHER_TYPE, NULL, names[which], "");
  return context->basic[which];
}

gcc_jit_type *gcc_jit_context_get_int_type(gcc_jit_context *context, int bytes, int is_signed)
{
  int first = is_signed ? GCC_JIT_TYPE_INT8_T : GCC_JIT_TYPE_UINT8_T;
  return gcc_jit_context_get_type(context,
                                  (enum gcc_jit_types)(first + __builtin_ctz((unsigned)bytes)));
}

gcc_jit_type *gcc_jit_type_get_pointer(gcc_jit_type *type)
{
  if (!type->pointer)
    type->pointer = derive(type, POINTER_TYPE, "*", "");
  return type->pointer;
}

/* Not const in C, where a struct with a const field cannot be assigned. */
gcc_jit_type *gcc_jit_type_get_const(gcc_jit_type *type)
{
  return qualify(type, "");
}

gcc_jit_type *gcc_jit_type_get_volatile(gcc_jit_type *type)
{
  return qualify(type, "volatile");
}

gcc_jit_type *gcc_jit_type_get_aligned(gcc_jit_type *type, size_t alignment)
{
  return qualify(type, format("__attribute__((aligned(%zu)))", alignment));
}

gcc_jit_type *gcc_jit_type_get_vector(gcc_jit_type *type, size_t units)
{
  gcc_jit_type *vector =
      derive(type, VECTOR_TYPE, "",
             format(" __attribute__((vector_size(%zu * sizeof(%s))))", units, type->object.text));
  vector->units = units;
  return vector;
}

gcc_jit_type *gcc_jit_context_new_array_type(gcc_jit_context *context, gcc_jit_location *where,
                                             gcc_jit_type *element, int count)
{
  return derive(element, ARRAY_TYPE, "", format("[%d]", count));
}

gcc_jit_field *gcc_jit_context_new_bitfield(gcc_jit_context *context, gcc_jit_location *where,
                                            gcc_jit_type *type, int width, const char *name)
{
  gcc_jit_field *field = allocate(sizeof *field);
  *field = (gcc_jit_field){
      {context, unique_name(), width ? format("%s:%d", name, width) : format("%s", name)},
      type,
      width};
  return field;
}

gcc_jit_field *gcc_jit_context_new_field(gcc_jit_context *context, gcc_jit_location *where,
                                         gcc_jit_type *type, const char *name)
{
  return gcc_jit_context_new_bitfield(context, where, type, 0, name);
}

static gcc_jit_type *new_compound(gcc_jit_context *context, enum type_form form, int count,
                                  gcc_jit_field **fields)
{
  const char *text = form == STRUCT_TYPE ? "struct {" : "union {";
  struct list parts = {0};
  for (int i = 0; i < count; i++) {
    text = format("%s %s %s%s;", text, fields[i]->type->object.text, fields[i]->object.text,
                  fields[i]->width ? format(" : %d", fields[i]->width) : "");
    append(&parts, fields[i]);
  }
  gcc_jit_type *type = new_type(context, form, NULL, format("%s }", text), "");
  type->parts = parts;
  return type;
}

gcc_jit_struct *gcc_jit_context_new_struct_type(gcc_jit_context *context, gcc_jit_location *where,
                                                const char *name, int count, gcc_jit_field **fields)
{
  return (gcc_jit_struct *)new_compound(context, STRUCT_TYPE, count, fields);
}

gcc_jit_struct *gcc_jit_context_new_opaque_struct(gcc_jit_context *context, gcc_jit_location *where,
                                                  const char *name)
{
  return gcc_jit_context_new_struct_type(context, where, name, 0, NULL);
}

gcc_jit_type *gcc_jit_context_new_union_type(gcc_jit_context *context, gcc_jit_location *where,
                                             const char *name, int count, gcc_jit_field **fields)
{
  return new_compound(context, OTHER_TYPE, count, fields);
}

gcc_jit_type *gcc_jit_context_new_function_ptr_type(gcc_jit_context *context,
                                                    gcc_jit_location *where, gcc_jit_type *result,
                                                    int count, gcc_jit_type **params,
                                                    int is_variadic)
{
  const char *text = count ? "(" : "(void";
  struct list parts = {0};
  for (int i = 0; i < count; i++) {
    text = format("%s%s%s", text, i ? ", " : "", params[i]->object.text);
    append(&parts, params[i]);
  }
  text = format("%s%s)", text, is_variadic ? ", ..." : "");
  gcc_jit_type *function = derive(result, FUNCTION_TYPE, "", text);
  function->parts = parts;
  gcc_jit_type_get_pointer(function)->object.shown = text;
  return function->pointer;
}

/* Reflection. */

gcc_jit_type *gcc_jit_type_unqualified(gcc_jit_type *type)
{
  return type->bare;
}

/* The layer asks this only of a type and its unqualified form. */
int gcc_jit_compatible_types(gcc_jit_type *left, gcc_jit_type *right)
{
  return true;
}

gcc_jit_type *gcc_jit_type_is_pointer(gcc_jit_type *type)
{
  return type->form == POINTER_TYPE ? type->inner : NULL;
}

gcc_jit_type *gcc_jit_type_dyncast_array(gcc_jit_type *type)
{
  return type->form == ARRAY_TYPE ? type->inner : NULL;
}

gcc_jit_struct *gcc_jit_type_is_struct(gcc_jit_type *type)
{
  return type->form == STRUCT_TYPE ? (gcc_jit_struct *)type : NULL;
}

gcc_jit_type *gcc_jit_struct_as_type(gcc_jit_struct *type)
{
  return (gcc_jit_type *)type;
}

size_t gcc_jit_struct_get_field_count(gcc_jit_struct *type)
{
  return ((gcc_jit_type *)type)->parts.count;
}

gcc_jit_field *gcc_jit_struct_get_field(gcc_jit_struct *type, size_t index)
{
  return ((gcc_jit_type *)type)->parts.items[index];
}

gcc_jit_vector_type *gcc_jit_type_dyncast_vector(gcc_jit_type *type)
{
  return type->form == VECTOR_TYPE ? (gcc_jit_vector_type *)type : NULL;
}

size_t gcc_jit_vector_type_get_num_units(gcc_jit_vector_type *type)
{
  return ((gcc_jit_type *)type)->units;
}

gcc_jit_type *gcc_jit_vector_type_get_element_type(gcc_jit_vector_type *type)
{
  return ((gcc_jit_type *)type)->inner;
}

gcc_jit_function_type *gcc_jit_type_dyncast_function_ptr_type(gcc_jit_type *type)
{
  return type->form == POINTER_TYPE && type->inner->form == FUNCTION_TYPE
             ? (gcc_jit_function_type *)type->inner
             : NULL;
}

gcc_jit_type *gcc_jit_function_type_get_return_type(gcc_jit_function_type *type)
{
  return ((gcc_jit_type *)type)->inner;
}

size_t gcc_jit_function_type_get_param_count(gcc_jit_function_type *type)
{
  return ((gcc_jit_type *)type)->parts.count;
}

gcc_jit_type *gcc_jit_function_type_get_param_type(gcc_jit_function_type *type, size_t index)
{
  return ((gcc_jit_type *)type)->parts.items[index];
}

gcc_jit_object *gcc_jit_type_as_object(gcc_jit_type *type)
{
  return &type->object;
}

gcc_jit_object *gcc_jit_field_as_object(gcc_jit_field *field)
{
  return &field->object;
}
