/* Objects in memory, and constants. Strings and symbols are static data. Quoted pairs and vectors
   hold addresses in 64-bit slots, even where a pointer has 32, so they are built at the start. */
#include "emit.h"

const char *global_name(struct emitter *emitter, const char *kind, const struct symbol *symbol)
{
  const char *name = symbol ? format(emitter->compiler, "%s.%s", kind, symbol->name) : kind;
  while (dvt_module_find_function(emitter->module, name) ||
         dvt_module_find_data(emitter->module, name))
    name = format(emitter->compiler, "%s.%u", name, ++emitter->serial);
  return name;
}

dvt_value *new_cell(struct emitter *emitter, const char *kind, const struct symbol *symbol)
{
  dvt_data *cell = dvt_module_new_data(emitter->module, global_name(emitter, kind, symbol),
                                       DVT_LINKAGE_INTERNAL, false, SLOT);
  dvt_data_add_value(cell, I64, word(emitter, UNASSIGNED_WORD));
  return dvt_data_address(cell);
}

dvt_data *string_object(struct emitter *emitter, const char *name, const char *text)
{
  dvt_data *object = dvt_module_new_data(emitter->module, name, DVT_LINKAGE_INTERNAL, false, SLOT);
  int64_t length = 0;
  for (const char *rest = text; *rest; next_character(&rest))
    length++;
  dvt_data_add_value(object, I64, word(emitter, fixnum(length)));
  while (*text)
    dvt_data_add_value(
        object, I64,
        word(emitter, (int64_t)next_character(&text) << CHARACTER_SHIFT | CHARACTER_WORD));
  return object;
}

dvt_data *symbol_object(struct emitter *emitter, struct symbol *symbol)
{
  if (!symbol->object)
    symbol->object = string_object(emitter, global_name(emitter, "symbol", symbol), symbol->name);
  return symbol->object;
}

dvt_value *emit_tagged(struct emitter *emitter, dvt_data *object, enum tag tag)
{
  dvt_value *address =
      dvt_block_convert(emitter->block, DVT_OP_PTRTOINT, I64, dvt_data_address(object));
  return dvt_block_binary(emitter->block, DVT_OP_ADD, address, word(emitter, tag));
}

dvt_value *emit_load(struct emitter *emitter, const dvt_type *type, dvt_value *object,
                     int64_t offset)
{
  dvt_value *address = dvt_block_convert(emitter->block, DVT_OP_INTTOPTR, PTR, object);
  return dvt_block_load(emitter->block, type, address, offset);
}

void emit_store(struct emitter *emitter, const dvt_type *type, dvt_value *value, dvt_value *object,
                int64_t offset)
{
  dvt_value *address = dvt_block_convert(emitter->block, DVT_OP_INTTOPTR, PTR, object);
  dvt_block_store(emitter->block, type, value, address, offset);
}

dvt_value *emit_allocation(struct emitter *emitter, size_t slots, enum tag tag)
{
  dvt_value *address =
      dvt_block_call(emitter->block, dvt_module_find_function(emitter->module, "allocate"),
                     DVT_VALUES(word(emitter, (int64_t)slots)));
  return dvt_block_binary(emitter->block, DVT_OP_ADD, address, word(emitter, tag));
}

dvt_value *emit_cons(struct emitter *emitter, dvt_value *car, dvt_value *cdr)
{
  return dvt_block_call(emitter->block, dvt_module_find_function(emitter->module, "cons"),
                        DVT_VALUES(car, cdr));
}

dvt_value *emit_list(struct emitter *emitter, size_t count, dvt_value *const *items)
{
  dvt_value *list = word(emitter, NIL_WORD);
  while (count--)
    list = emit_cons(emitter, items[count], list);
  return list;
}

void emit_guard(struct emitter *emitter, enum dvt_op op, dvt_value *left, dvt_value *right,
                dvt_block *otherwise)
{
  dvt_block *next = new_block(emitter, NULL);
  dvt_value *holds = dvt_block_binary(emitter->block, op, left, right);
  dvt_block_branch_with_likelihood(emitter->block, holds, next, otherwise, DVT_LIKELY);
  emitter->block = next;
}

static dvt_value *build_datum(struct emitter *emitter, struct datum *datum);

static dvt_value *build_pairs(struct emitter *emitter, struct datum *list)
{
  dvt_value *first = NULL, *last = NULL;
  for (; list->kind == DATUM_PAIR; list = list->cdr) {
    dvt_value *pair = emit_cons(emitter, build_datum(emitter, list->car), word(emitter, NIL_WORD));
    if (first)
      emit_store(emitter, I64, pair, last, SLOT - TAG_PAIR);
    else
      first = pair;
    last = pair;
  }
  if (!is_word(list, NIL_WORD))
    emit_store(emitter, I64, build_datum(emitter, list), last, SLOT - TAG_PAIR);
  return first;
}

static dvt_value *build_vector(struct emitter *emitter, struct datum *elements)
{
  const long length = list_length(elements);
  dvt_value *vector = emit_allocation(emitter, (size_t)length + 1, TAG_VECTOR);
  emit_store(emitter, I64, word(emitter, fixnum(length)), vector, -TAG_VECTOR);
  for (long i = 1; i <= length; i++, elements = elements->cdr)
    emit_store(emitter, I64, build_datum(emitter, elements->car), vector, i * SLOT - TAG_VECTOR);
  return vector;
}

static dvt_value *build_datum(struct emitter *emitter, struct datum *datum)
{
  switch (datum->kind) {
  case DATUM_SYMBOL:
    return emit_tagged(emitter, symbol_object(emitter, datum->symbol), TAG_SYMBOL);
  case DATUM_STRING:
    if (!datum->object)
      datum->object = string_object(emitter, global_name(emitter, "string", NULL), datum->text);
    return emit_tagged(emitter, datum->object, TAG_STRING);
  case DATUM_PAIR:
    return build_pairs(emitter, datum);
  case DATUM_VECTOR:
    return build_vector(emitter, datum->cdr);
  default:
    return word(emitter, datum->word);
  }
}

dvt_value *emit_constant(struct emitter *emitter, struct datum *datum)
{
  if (datum->kind != DATUM_PAIR && datum->kind != DATUM_VECTOR)
    return build_datum(emitter, datum);
  dvt_value *cell = new_cell(emitter, "quoted", NULL);
  dvt_block *user = emitter->block;
  emitter->block = emitter->constants;
  dvt_block_store(emitter->constants, I64, build_datum(emitter, datum), cell, 0);
  emitter->block = user;
  return dvt_block_load(user, I64, cell, 0);
}
