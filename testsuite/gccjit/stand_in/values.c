/* The stand-in's expressions, each held as its text in C. */
#include "testsuite/gccjit/stand_in/stand_in.h"

gcc_jit_rvalue *new_value(gcc_jit_type *type, const char *text)
{
  gcc_jit_rvalue *value = allocate(sizeof *value);
  *value = (gcc_jit_rvalue){.object = {type->object.context, text, text}, .type = type};
  return value;
}

static gcc_jit_rvalue *converted(gcc_jit_type *type, const char *text)
{
  return new_value(type, format("((%s)(%s))", type->object.text, text));
}

gcc_jit_rvalue *gcc_jit_lvalue_as_rvalue(gcc_jit_lvalue *lvalue)
{
  return (gcc_jit_rvalue *)lvalue;
}

gcc_jit_rvalue *gcc_jit_param_as_rvalue(gcc_jit_param *param)
{
  return (gcc_jit_rvalue *)param;
}

gcc_jit_lvalue *gcc_jit_param_as_lvalue(gcc_jit_param *param)
{
  return (gcc_jit_lvalue *)param;
}

gcc_jit_type *gcc_jit_rvalue_get_type(gcc_jit_rvalue *value)
{
  return value->type;
}

void gcc_jit_lvalue_set_alignment(gcc_jit_lvalue *lvalue, unsigned bytes)
{
  gcc_jit_lvalue_as_rvalue(lvalue)->alignment = bytes;
}

unsigned gcc_jit_lvalue_get_alignment(gcc_jit_lvalue *lvalue)
{
  return gcc_jit_lvalue_as_rvalue(lvalue)->alignment;
}

void gcc_jit_lvalue_set_register_name(gcc_jit_lvalue *lvalue, const char *name)
{
  gcc_jit_lvalue_as_rvalue(lvalue)->register_name = name;
}

gcc_jit_rvalue *gcc_jit_context_new_rvalue_from_long(gcc_jit_context *context, gcc_jit_type *type,
                                                     long value)
{
  return converted(type, format("(long)%#lxUL", (unsigned long)value));
}

gcc_jit_rvalue *gcc_jit_context_new_rvalue_from_ptr(gcc_jit_context *context, gcc_jit_type *type,
                                                    void *value)
{
  return gcc_jit_context_new_rvalue_from_long(context, type, (long)value);
}

gcc_jit_rvalue *gcc_jit_context_zero(gcc_jit_context *context, gcc_jit_type *type)
{
  return converted(type, "0");
}

gcc_jit_rvalue *gcc_jit_context_null(gcc_jit_context *context, gcc_jit_type *type)
{
  return converted(type, "0");
}

gcc_jit_rvalue *gcc_jit_context_one(gcc_jit_context *context, gcc_jit_type *type)
{
  return converted(type, "1");
}

gcc_jit_rvalue *gcc_jit_context_new_cast(gcc_jit_context *context, gcc_jit_location *where,
                                         gcc_jit_rvalue *value, gcc_jit_type *type)
{
  return converted(type, value->object.text);
}

gcc_jit_rvalue *gcc_jit_context_new_bitcast(gcc_jit_context *context, gcc_jit_location *where,
                                            gcc_jit_rvalue *value, gcc_jit_type *type)
{
  return new_value(type, format("((union { %s from; %s to; }){%s}).to", value->type->object.text,
                                type->object.text, value->object.text));
}

gcc_jit_rvalue *gcc_jit_context_new_binary_op(gcc_jit_context *context, gcc_jit_location *where,
                                              enum gcc_jit_binary_op op, gcc_jit_type *type,
                                              gcc_jit_rvalue *left, gcc_jit_rvalue *right)
{
  static const char *const signs[] = {"+", "-", "*",  "/",  "%",  "&",
                                      "^", "|", "&&", "||", "<<", ">>"};
  return converted(type, format("%s %s %s", left->object.text, signs[op], right->object.text));
}

gcc_jit_rvalue *gcc_jit_context_new_comparison(gcc_jit_context *context, gcc_jit_location *where,
                                               enum gcc_jit_comparison op, gcc_jit_rvalue *left,
                                               gcc_jit_rvalue *right)
{
  static const char *const signs[] = {"==", "!=", "<", "<=", ">", ">="};
  return converted(gcc_jit_context_get_type(context, GCC_JIT_TYPE_BOOL),
                   format("%s %s %s", left->object.text, signs[op], right->object.text));
}

gcc_jit_rvalue *gcc_jit_lvalue_get_address(gcc_jit_lvalue *lvalue, gcc_jit_location *where)
{
  const gcc_jit_rvalue *value = gcc_jit_lvalue_as_rvalue(lvalue);
  return new_value(gcc_jit_type_get_pointer(value->type), format("(&%s)", value->object.text));
}

gcc_jit_lvalue *gcc_jit_rvalue_dereference(gcc_jit_rvalue *pointer, gcc_jit_location *where)
{
  return (gcc_jit_lvalue *)new_value(pointer->type->inner, format("(*%s)", pointer->object.text));
}

gcc_jit_lvalue *gcc_jit_context_new_array_access(gcc_jit_context *context, gcc_jit_location *where,
                                                 gcc_jit_rvalue *array, gcc_jit_rvalue *index)
{
  return (gcc_jit_lvalue *)new_value(array->type->inner,
                                     format("%s[%s]", array->object.text, index->object.text));
}

gcc_jit_rvalue *gcc_jit_rvalue_access_field(gcc_jit_rvalue *whole, gcc_jit_location *where,
                                            gcc_jit_field *field)
{
  return new_value(field->type, format("%s.%s", whole->object.text, field->object.text));
}

gcc_jit_lvalue *gcc_jit_lvalue_access_field(gcc_jit_lvalue *whole, gcc_jit_location *where,
                                            gcc_jit_field *field)
{
  return (gcc_jit_lvalue *)gcc_jit_rvalue_access_field(gcc_jit_lvalue_as_rvalue(whole), where,
                                                       field);
}

gcc_jit_lvalue *gcc_jit_rvalue_dereference_field(gcc_jit_rvalue *pointer, gcc_jit_location *where,
                                                 gcc_jit_field *field)
{
  return gcc_jit_lvalue_access_field(gcc_jit_rvalue_dereference(pointer, where), where, field);
}

gcc_jit_rvalue *gcc_jit_function_get_address(gcc_jit_function *function, gcc_jit_location *where)
{
  return new_value(function->pointer_type, function->object.text);
}

gcc_jit_rvalue *gcc_jit_context_new_call_through_ptr(gcc_jit_context *context,
                                                     gcc_jit_location *where,
                                                     gcc_jit_rvalue *pointer, int count,
                                                     gcc_jit_rvalue **arguments)
{
  const char *text = "";
  for (int i = 0; i < count; i++)
    text = format("%s%s%s", text, i ? ", " : "", arguments[i]->object.text);
  return new_value(pointer->type->inner->inner, format("%s(%s)", pointer->object.text, text));
}

gcc_jit_rvalue *gcc_jit_context_new_call(gcc_jit_context *context, gcc_jit_location *where,
                                         gcc_jit_function *function, int count,
                                         gcc_jit_rvalue **arguments)
{
  return gcc_jit_context_new_call_through_ptr(
      context, where, gcc_jit_function_get_address(function, where), count, arguments);
}

void gcc_jit_rvalue_set_bool_require_tail_call(gcc_jit_rvalue *call, int is_required)
{
  call->must_tail = is_required;
}
