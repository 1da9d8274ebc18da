/* From the IR's types to requests, and from a signature to the places of all its values. */
#include "lowering/convention/convention.h"
#include "lowering/target.h"
#include "support/align.h"

#include <inttypes.h>

static enum dvt_hint hint_of(const struct dvt_type *type)
{
  if (dvt_type_is_integer(type))
    return DVT_HINT_INTEGER;
  if (dvt_type_is_float(type))
    return DVT_HINT_FLOAT;
  return type->kind == DVT_PTR ? DVT_HINT_ADDRESS : DVT_HINT_STRUCT;
}

/* Scalar number INDEX of TYPE, which itself lies at OFFSET. */
static dvt_request_field leaf_of(const struct dvt_type *type, uint32_t index, uint32_t offset,
                                 enum dvt_data_model model)
{
  while (hint_of(type) == DVT_HINT_STRUCT) {
    if (type->kind == DVT_ARRAY_OF) {
      type = type->element;
      offset += index / type->leaves * type->size[model];
      index %= type->leaves;
      continue;
    }
    const struct dvt_field *field = type->fields;
    for (; index >= field->type->leaves; field++)
      index -= field->type->leaves;
    offset += field->offset[model];
    type = field->type;
  }
  return (dvt_request_field){offset, type->size[model], hint_of(type)};
}

dvt_request dvt_request_of_type(struct dvt_arena *arena, const struct dvt_type *type,
                                enum dvt_data_model model, unsigned flags)
{
  dvt_request request = {.size = type->size[model],
                         .align = type->align[model],
                         .hint = hint_of(type),
                         .flags = flags};
  if (request.hint != DVT_HINT_STRUCT)
    return request;
  request.field_count = type->leaves;
  if (type->leaves <= DVT_MAX_FIELDS) {
    dvt_request_field *fields = DVT_ARRAY(arena, dvt_request_field, type->leaves);
    for (uint32_t i = 0; i < type->leaves; i++)
      fields[i] = leaf_of(type, i, 0, model);
    request.fields = fields;
  }
  return request;
}

dvt_request dvt_request_of_formals(struct dvt_arena *arena, const struct dvt_formal *formals,
                                   uint32_t count, enum dvt_data_model model, unsigned flags,
                                   uint32_t *offsets)
{
  dvt_request_field *fields = DVT_ARRAY(arena, dvt_request_field, DVT_MAX_FIELDS);
  dvt_request request = {.align = 1, .hint = DVT_HINT_STRUCT, .flags = flags, .fields = fields};
  for (uint32_t i = 0; i < count; i++) {
    const struct dvt_type *type = formals[i].type;
    offsets[i] = (uint32_t)dvt_round_up(request.size, type->align[model]);
    request.size = offsets[i] + type->size[model];
    if (request.align < type->align[model])
      request.align = type->align[model];
    for (uint32_t j = 0; j < type->leaves && request.field_count + j < DVT_MAX_FIELDS; j++)
      fields[request.field_count + j] = leaf_of(type, j, offsets[i], model);
    request.field_count += type->leaves;
  }
  request.size = (uint32_t)dvt_round_up(request.size, request.align);
  return request;
}

struct placer {
  const struct dvt_convention *convention;
  struct dvt_run run;
  dvt_location where;
  unsigned flags;
};

/* ROLE, NUMBER and TYPE name the value in the error, if the automaton gives it no place. */
static bool place_request(struct placer *placer, const dvt_request *request, const char *role,
                          uint32_t number, const char *type, dvt_placement *placement)
{
  if (dvt_run_allocate(&placer->run, request, placement))
    return true;
  dvt_error(placer->convention->ctx, placer->where,
            "convention \"%s\" has no place for %s %" PRIu32 " (%s): %s", placer->convention->name,
            role, number, type, placer->run.refusal);
  return false;
}

/* Places COUNT formals, as the values from number FIRST of PLACEMENTS on. */
static bool place_formals(struct placer *placer, const struct dvt_formal *formals, uint32_t count,
                          const char *role, dvt_placement *placements, uint32_t first)
{
  for (uint32_t i = 0; i < count; i++) {
    const dvt_request request =
        dvt_request_of_type(placer->run.arena, formals[i].type, placer->convention->target->model,
                            placer->flags | (formals[i].is_signed ? DVT_REQUEST_SIGNED : 0));
    if (!place_request(placer, &request, role, first + i + 1, formals[i].type->name,
                       &placements[first + i]))
      return false;
  }
  return true;
}

static bool place_results(struct placer *placer, const struct dvt_signature *signature,
                          struct dvt_call_places *places)
{
  struct dvt_arena *arena = placer->run.arena;
  const uint32_t count = signature->result_count;
  const bool as_struct = placer->convention->results_as_struct && count > 1;
  dvt_placement *results = DVT_ARRAY(arena, dvt_placement, as_struct ? 1 : count);
  places->results = results;
  if (!as_struct)
    return place_formals(placer, signature->results, count, "result", results, 0);
  uint32_t *offsets = DVT_ARRAY(arena, uint32_t, count);
  const dvt_request request = dvt_request_of_formals(
      arena, signature->results, count, placer->convention->target->model, placer->flags, offsets);
  places->result_offsets = offsets;
  return place_request(placer, &request, "result", 1, "the struct of all results", results);
}

bool dvt_convention_place(struct dvt_arena *arena, const struct dvt_convention *convention,
                          const struct dvt_signature *signature, const struct dvt_formal *extras,
                          uint32_t extra_count, dvt_location where, struct dvt_call_places *places)
{
  *places = (struct dvt_call_places){0};
  struct placer placer = {.convention = convention,
                          .where = where,
                          .flags = signature->variadic ? DVT_REQUEST_VARIADIC : 0};
  dvt_run_start(&placer.run, convention->results, arena);
  if (!place_results(&placer, signature, places))
    return false;
  places->result_block = dvt_run_freeze(&placer.run);
  places->has_result_address = placer.run.progress.block_size > 0;

  dvt_run_start(&placer.run, convention->arguments, arena);
  if (places->has_result_address) {
    dvt_request request = dvt_request_of_type(arena, &dvt_scalar_types[DVT_PTR],
                                              convention->target->model, placer.flags);
    request.hint = DVT_HINT_RESULT_ADDRESS;
    if (!place_request(&placer, &request, "argument", 0, "the address of the results",
                       &places->result_address))
      return false;
  }
  const uint32_t fixed = signature->param_count;
  dvt_placement *arguments = DVT_ARRAY(arena, dvt_placement, (size_t)fixed + extra_count);
  places->arguments = arguments;
  if (!place_formals(&placer, signature->params, fixed, "argument", arguments, 0))
    return false;
  placer.flags |= DVT_REQUEST_EXTRA;
  if (!place_formals(&placer, extras, extra_count, "argument", arguments, fixed))
    return false;
  places->argument_block = dvt_run_freeze(&placer.run);
  return true;
}
