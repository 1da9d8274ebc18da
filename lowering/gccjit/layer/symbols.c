/* The symbols by which functions link, and the check that each has one signature.

   Within a family of layers a table holds each symbol's signature. For later compilations, an
   export's signature is also a string in the object, under a symbol of its own. */
#include "lowering/gccjit/layer/check.h"

#include "lowering/symbol.h"

#include <dlfcn.h>
#include <string.h>

/* The IR's rule, so that a module and the user's code link by name. */
static struct dvt_symbol symbol_of(dvt_gccjit *layer, const char *name, bool is_c)
{
  const struct dvt_global global = {.name = name, .linkage = DVT_LINKAGE_EXPORT};
  return dvt_symbol_of(layer->arena, &global, is_c ? NULL : layer->abi);
}

const char *dvt_gccjit_symbol_of(dvt_gccjit *layer, const char *name, bool is_c)
{
  struct dvt_symbol symbol = symbol_of(layer, name, is_c);
  return symbol.quoted ? name : symbol.label;
}

const char *dvt_gccjit_symbol_text(dvt_gccjit *layer, const char *name, bool is_c)
{
  struct dvt_symbol symbol = symbol_of(layer, name, is_c);
  return symbol.quoted ? symbol.quoted : symbol.label;
}

/* Only the assembler sees what another layer over the same context has exported. */
bool dvt_gccjit_claim_export(dvt_gccjit *layer, const char *name, const char *label)
{
  if (!dvt_gccjit_claim(layer, label))
    return false;
  if (layer->is_public)
    dvt_gccjit_add_directives(
        layer,
        ".ifdef\t.Ldvt_export_%s\n"
        "\t.error\t\"dovetail: two layers over one gcc_jit_context export %s; "
        "give one of the functions another name\"\n"
        "\t.endif\n\t.set\t.Ldvt_export_%s, 1",
        label, dvt_symbol_label(layer->scratch, name, NULL), label);
  return true;
}

void dvt_gccjit_export(dvt_gccjit *layer, const char *name, bool is_c, const char *label)
{
  const char *text = dvt_gccjit_symbol_text(layer, name, is_c);
  dvt_gccjit_add_directives(layer, ".globl\t%s\n\t.equiv\t%s, %s", text, text, label);
}

static const char *signature_symbol(const dvt_gccjit *layer,
                                    const struct dvt_gccjit_linked_name *linked)
{
  return dvt_arena_printf(
      layer->scratch, "%s.signature",
      dvt_symbol_label(layer->scratch, linked->name, linked->is_c ? "c" : layer->abi));
}

/* Text alone, for a child's types are freed with its gcc_jit_context. */
struct declared {
  const char *structure, *text;
};

static void check_one(dvt_gccjit *layer, const dvt_gccjit *relative,
                      const struct dvt_gccjit_linked_name *linked, const char *symbol,
                      const struct declared *ours)
{
  const struct declared *other = dvt_gccjit_recall(&relative->symbols, symbol, strlen(symbol));
  if (other && strcmp(other->structure, ours->structure) != 0)
    dvt_gccjit_misuse(layer, linked->where,
                      "%s is declared here as %s, and elsewhere as %s; give both one signature, or "
                      "one of them another name",
                      linked->name, ours->text, other->text);
}

/* The layer after AT in a preorder walk of TOP and its descendants, or NULL. */
static const dvt_gccjit *next_below(const dvt_gccjit *top, const dvt_gccjit *at)
{
  if (at->first_child)
    return at->first_child;
  while (at != top && !at->next_sibling)
    at = at->parent;
  return at == top ? NULL : at->next_sibling;
}

void dvt_gccjit_declare_name(dvt_gccjit *layer, const struct dvt_gccjit_linked_name *linked,
                             bool is_export)
{
  const char *symbol = signature_symbol(layer, linked);
  struct declared *ours = DVT_NEW(layer->arena, struct declared);
  ours->structure =
      dvt_arena_string(layer->arena, dvt_gccjit_signature_structure(layer, linked->signature));
  ours->text = dvt_gccjit_signature_text(layer->arena, linked->signature);
  for (const dvt_gccjit *relative = layer->parent; relative; relative = relative->parent)
    check_one(layer, relative, linked, symbol, ours);
  for (const dvt_gccjit *relative = layer; relative; relative = next_below(layer, relative))
    check_one(layer, relative, linked, symbol, ours);
  dvt_gccjit_remember(layer->arena, &layer->symbols, symbol, strlen(symbol), ours);
  if (is_export)
    dvt_gccjit_add_directives(layer,
                              ".ifndef\t%s\n\t.pushsection\t.rodata\n\t.weak\t%s\n%s:\n"
                              "\t.asciz\t\"%s\"\n\t.popsection\n\t.endif",
                              symbol, symbol, symbol, ours->structure);
}

/* Not by gcc_jit_result_get_global, which complains on stderr of a plain function's having none. */
void dvt_gccjit_check_loaded(dvt_gccjit *layer, const struct dvt_gccjit_linked_name *linked,
                             void *code)
{
  const char *symbol = signature_symbol(layer, linked);
  Dl_info info;
  void *object = dladdr(code, &info) ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (!object)
    return;
  const char *theirs = dlsym(object, symbol);
  dlclose(object);
  const char *ours = dvt_gccjit_signature_structure(layer, linked->signature);
  if (theirs && strcmp(theirs, ours) != 0)
    dvt_gccjit_misuse(layer, linked->where,
                      "%s is declared here as %s, but was compiled as %s; give it the signature "
                      "that it had then",
                      linked->name, ours, theirs);
}
