/* What the public interface can ask of a module. A question about NULL gets an empty answer. */
#include "ir/type.h"

#include <string.h>

dvt_context *dvt_module_context(const dvt_module *module)
{
  return module ? module->ctx : NULL;
}

const char *dvt_module_name(const dvt_module *module)
{
  return module ? module->name : NULL;
}

size_t dvt_module_function_count(const dvt_module *module)
{
  return module ? module->functions.count : 0;
}

dvt_function *dvt_module_function(const dvt_module *module, size_t index)
{
  return index < dvt_module_function_count(module) ? module->functions.items[index] : NULL;
}

static struct dvt_global *find_global(const dvt_module *module, const char *name, bool is_function)
{
  struct dvt_global *global =
      module && name ? dvt_names_find(&module->global_names, name, strlen(name)) : NULL;
  return global && global->is_function == is_function ? global : NULL;
}

dvt_function *dvt_module_find_function(const dvt_module *module, const char *name)
{
  return (dvt_function *)find_global(module, name, true);
}

dvt_data *dvt_module_find_data(const dvt_module *module, const char *name)
{
  return (dvt_data *)find_global(module, name, false);
}

const dvt_type *dvt_module_find_struct(const dvt_module *module, const char *name)
{
  return module && name ? dvt_names_find(&module->struct_names, name, strlen(name)) : NULL;
}

const dvt_signature *dvt_module_find_signature(const dvt_module *module, const char *name)
{
  return module && name ? dvt_names_find(&module->signature_names, name, strlen(name)) : NULL;
}

const char *dvt_signature_convention(const dvt_signature *signature)
{
  return signature ? signature->convention : NULL;
}

bool dvt_signature_is_variadic(const dvt_signature *signature)
{
  return signature && signature->variadic;
}

static const dvt_type *public_type(const struct dvt_formal *formal)
{
  return formal->is_signed ? dvt_type_signed(formal->type->kind) : formal->type;
}

size_t dvt_signature_param_count(const dvt_signature *signature)
{
  return signature ? signature->param_count : 0;
}

const dvt_type *dvt_signature_param(const dvt_signature *signature, size_t index)
{
  return index < dvt_signature_param_count(signature) ? public_type(&signature->params[index])
                                                      : NULL;
}

size_t dvt_signature_result_count(const dvt_signature *signature)
{
  return signature ? signature->result_count : 0;
}

const dvt_type *dvt_signature_result(const dvt_signature *signature, size_t index)
{
  return index < dvt_signature_result_count(signature) ? public_type(&signature->results[index])
                                                       : NULL;
}

const char *dvt_function_name(const dvt_function *function)
{
  return function ? function->global.name : NULL;
}

enum dvt_linkage dvt_function_linkage(const dvt_function *function)
{
  return function ? function->global.linkage : DVT_LINKAGE_INTERNAL;
}

const dvt_signature *dvt_function_signature(const dvt_function *function)
{
  return function ? function->signature : NULL;
}

bool dvt_block_is_terminated(const dvt_block *block)
{
  return block && block->code.count && dvt_op_is_terminator(dvt_block_terminator(block)->op);
}

dvt_function *dvt_block_function(const dvt_block *block)
{
  return block ? block->function : NULL;
}
