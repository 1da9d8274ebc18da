/* The all-registers convention: more arguments travel in registers that C preserves, which GCC
   knows as global register variables.

   GCC then never saves those registers, anywhere in the compilation. A function of the
   convention overwrites them freely. Any other function never touches them, and calls into the
   convention through one short stub in assembly, the "entry", which saves them, loads the
   arguments, makes the call and puts them back. The entry has unwind tables, which a save by GCC of
   a global variable would not have. So callbacks, signal handlers, longjmp and exceptions all find
   the registers as C promises. */
#include "lowering/gccjit/layer/layer.h"

bool dvt_gccjit_pin_registers(dvt_gccjit *layer)
{
  const struct dvt_gccjit_host *host = layer->host;
  if (host->pinned_count == 0)
    return false;
  layer->abi = DVT_GCCJIT_PINNED_ABI;
  layer->pinned_count = host->pinned_count;
  if (host->pinned_option)
    gcc_jit_context_add_command_line_option(layer->jit, host->pinned_option);
  for (uint32_t i = 0; i < host->pinned_count; i++) {
    layer->pinned[i] =
        gcc_jit_context_new_global(layer->jit, NULL, GCC_JIT_GLOBAL_EXPORTED, layer->uintptr_type,
                                   dvt_gccjit_fresh_name(layer, host->pinned[i]));
    gcc_jit_lvalue_set_register_name(layer->pinned[i], host->pinned[i]);
  }
  return true;
}

static gcc_jit_rvalue *entry_of(dvt_gccjit *layer)
{
  if (layer->pinned_entry)
    return layer->pinned_entry;
  const char *name = dvt_gccjit_fresh_name(layer, "enter");
  dvt_gccjit_add_directives(layer,
                            ".pushsection\t.text.%s,\"ax\",%%progbits\n\t.balign\t16\n"
                            "\t.type\t%s, %%function\n%s:\n\t.cfi_startproc\n%s\t.cfi_endproc\n"
                            "\t.size\t%s, . - %s\n\t.popsection",
                            name, name, name, layer->host->pinned_entry, name, name);
  gcc_jit_function *entry =
      dvt_gccjit_declare(layer, NULL, GCC_JIT_FUNCTION_IMPORTED, name,
                         (struct dvt_gccjit_prototype){.returns = layer->void_type});
  return layer->pinned_entry = gcc_jit_function_get_address(entry, NULL);
}

/* The entry takes all of C's general registers, used or not, so that it finds on the stack the
   callee's address and then a word for each pinned register. */
gcc_jit_rvalue *dvt_gccjit_enter_pinned(const struct dvt_gccjit_site *site,
                                        const dvt_gccjit_signature *signature, gcc_jit_rvalue *code,
                                        gcc_jit_rvalue *const *registers,
                                        gcc_jit_rvalue *const *pinned)
{
  enum { MOST = DVT_GCCJIT_MAX_REGISTERS + 1 + DVT_GCCJIT_MAX_PINNED };
  dvt_gccjit *layer = site->layer;
  gcc_jit_rvalue *values[MOST], *unused = dvt_gccjit_uintptr(layer, 0);
  gcc_jit_type *types[MOST];
  uint32_t count = 0;
  for (; count < signature->general_count + signature->floating_count; count++) {
    values[count] = registers[count];
    types[count] = signature->registers[count];
  }
  uint32_t first_added = count;
  for (uint32_t i = signature->general_count; i < layer->host->general_registers; i++)
    values[count++] = unused;
  values[count++] = dvt_gccjit_bitcast(layer, code, layer->uintptr_type);
  for (uint32_t i = 0; i < layer->pinned_count; i++)
    values[count++] = i < signature->pinned_count ? pinned[i] : unused;
  for (uint32_t i = first_added; i < count; i++)
    types[i] = layer->uintptr_type;
  gcc_jit_type *type = gcc_jit_context_new_function_ptr_type(layer->jit, NULL, signature->returns,
                                                             (int)count, types, false);
  return gcc_jit_context_new_call_through_ptr(
      layer->jit, site->where, dvt_gccjit_cast(layer, entry_of(layer), type), (int)count, values);
}
