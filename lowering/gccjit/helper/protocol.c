/* The traversals that carry a module to the helper, and its assembly, report and errors back.
   Numbers and flags cross with their structs; every pointer in ir/ir.h and report.h is here. */
#include "lowering/gccjit/helper/protocol.h"

#include "dovetail/compile.h"
#include "dovetail/version.h"

#include <ftw.h>

uint64_t dvt_helper_stamp(void)
{
  static const uint64_t facts[] = {DVT_VERSION,
                                   DVT_OP_COUNT,
                                   sizeof(struct dvt_helper_request),
                                   sizeof(struct dvt_helper_reply),
                                   sizeof(struct dvt_module),
                                   sizeof(struct dvt_function),
                                   sizeof(struct dvt_instruction),
                                   sizeof(struct dvt_datum),
                                   sizeof(struct dvt_type),
                                   sizeof(struct dvt_reported_tail)};
  uint64_t stamp = 0;
  for (size_t i = 0; i < DVT_LENGTH(facts); i++)
    stamp = (stamp + facts[i]) * UINT64_C(0x9e3779b97f4a7c15);
  return stamp;
}

/* This recurses no deeper than the verifier lets types nest. */
static void carry_type(struct dvt_wire *wire, const struct dvt_type *const *field)
{
  if (!DVT_WIRE_SHARED(wire, *field))
    return;
  const struct dvt_type *type = *field;
  dvt_wire_string(wire, &type->name);
  dvt_wire_string(wire, &type->where.file);
  DVT_WIRE_SHARED(wire, type->module);
  DVT_WIRE_ARRAY(wire, type->fields, type->count);
  for (uint32_t i = 0; type->fields && i < type->count; i++)
    carry_type(wire, &type->fields[i].type);
  carry_type(wire, &type->element);
  carry_type(wire, &type->shape);
}

static void carry_formals(struct dvt_wire *wire, const struct dvt_formal *const *field,
                          uint32_t count)
{
  DVT_WIRE_ARRAY(wire, *field, count);
  for (uint32_t i = 0; i < count; i++)
    carry_type(wire, &(*field)[i].type);
}

static void carry_signature(struct dvt_wire *wire, const struct dvt_signature *const *field)
{
  if (!DVT_WIRE_SHARED(wire, *field))
    return;
  const struct dvt_signature *signature = *field;
  dvt_wire_string(wire, &signature->name);
  dvt_wire_string(wire, &signature->convention);
  dvt_wire_string(wire, &signature->where.file);
  DVT_WIRE_SHARED(wire, signature->module);
  carry_formals(wire, &signature->params, signature->param_count);
  carry_formals(wire, &signature->results, signature->result_count);
}

static void carry_operand(struct dvt_wire *wire, const struct dvt_operand *operand)
{
  carry_type(wire, &operand->type);
  if (operand->kind == DVT_OPERAND_LOCAL)
    DVT_WIRE_SHARED(wire, operand->local);
  else if (operand->kind == DVT_OPERAND_GLOBAL)
    DVT_WIRE_SHARED(wire, operand->global);
}

static void carry_switch(struct dvt_wire *wire, const struct dvt_switch *table)
{
  DVT_WIRE_SHARED(wire, table->otherwise);
  DVT_WIRE_ARRAY(wire, table->cases, table->count);
  for (uint32_t i = 0; i < table->count; i++)
    DVT_WIRE_SHARED(wire, table->cases[i].target);
}

static void carry_instruction(struct dvt_wire *wire, const struct dvt_instruction *instruction)
{
  dvt_wire_string(wire, &instruction->where.file);
  DVT_WIRE_ARRAY(wire, instruction->dests, instruction->dest_count);
  for (uint32_t i = 0; i < instruction->dest_count; i++)
    DVT_WIRE_SHARED(wire, instruction->dests[i]);
  DVT_WIRE_ARRAY(wire, instruction->args, instruction->arg_count);
  for (uint32_t i = 0; i < instruction->arg_count; i++)
    carry_operand(wire, &instruction->args[i]);

  const enum dvt_op op = instruction->op;
  if (op == DVT_OP_INDEX)
    carry_type(wire, &instruction->element);
  if (op == DVT_OP_CALL || op == DVT_OP_TAIL)
    carry_signature(wire, &instruction->signature);
  if (op == DVT_OP_JUMP || op == DVT_OP_BR || op == DVT_OP_CONTINUATION)
    DVT_WIRE_SHARED(wire, instruction->targets[0]);
  if (op == DVT_OP_BR)
    DVT_WIRE_SHARED(wire, instruction->targets[1]);
  if (op == DVT_OP_SWITCH) {
    DVT_WIRE_ARRAY(wire, instruction->table, 1);
    carry_switch(wire, instruction->table);
  }
}

static void carry_global(struct dvt_wire *wire, const struct dvt_global *global)
{
  dvt_wire_string(wire, &global->name);
  dvt_wire_string(wire, &global->where.file);
}

static void carry_function(struct dvt_wire *wire, struct dvt_function *function)
{
  carry_global(wire, &function->global);
  DVT_WIRE_SHARED(wire, function->module);
  carry_signature(wire, &function->signature);
  if (wire->is_reading)
    function->scope = NULL;
  DVT_WIRE_VECTOR(wire, function->locals);
  for (uint32_t i = 0; i < function->locals.count; i++) {
    DVT_WIRE_SHARED(wire, function->locals.items[i]);
    dvt_wire_string(wire, &function->locals.items[i]->name);
    carry_type(wire, &function->locals.items[i]->type);
  }
  DVT_WIRE_VECTOR(wire, function->blocks);
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    DVT_WIRE_SHARED(wire, function->blocks.items[i]);
    const struct dvt_block *block = function->blocks.items[i];
    dvt_wire_string(wire, &block->name);
    dvt_wire_string(wire, &block->where.file);
    DVT_WIRE_SHARED(wire, block->function);
    DVT_WIRE_VECTOR(wire, block->code);
    for (uint32_t j = 0; j < block->code.count; j++)
      carry_instruction(wire, &block->code.items[j]);
  }
}

static void carry_data(struct dvt_wire *wire, const struct dvt_data *data)
{
  carry_global(wire, &data->global);
  DVT_WIRE_SHARED(wire, data->module);
  DVT_WIRE_VECTOR(wire, data->items);
  for (uint32_t i = 0; i < data->items.count; i++) {
    const struct dvt_datum *datum = &data->items.items[i];
    if (datum->kind == DVT_DATUM_SCALAR)
      carry_operand(wire, &datum->scalar);
    else if (datum->kind == DVT_DATUM_BYTES)
      DVT_WIRE_ARRAY(wire, datum->bytes, (size_t)datum->length);
  }
}

/* The reader's copy belongs to the reader's context, and has none of the builder's tables. */
static void adopt_module(struct dvt_wire *wire, struct dvt_module *module)
{
  *module = (struct dvt_module){.ctx = dvt_arena_context(wire->arena),
                                .name = module->name,
                                .structs = module->structs,
                                .signatures = module->signatures,
                                .functions = module->functions,
                                .data = module->data,
                                .verified = true};
}

/* An operand points to only the first member of a function or of data, so those cross first. */
static void carry_module(struct dvt_wire *wire, const struct dvt_module *module)
{
  dvt_wire_string(wire, &module->name);
  DVT_WIRE_VECTOR(wire, module->structs);
  for (uint32_t i = 0; i < module->structs.count; i++)
    carry_type(wire, &module->structs.items[i]);
  DVT_WIRE_VECTOR(wire, module->signatures);
  for (uint32_t i = 0; i < module->signatures.count; i++)
    carry_signature(wire, &module->signatures.items[i]);
  DVT_WIRE_VECTOR(wire, module->functions);
  for (uint32_t i = 0; i < module->functions.count; i++)
    DVT_WIRE_SHARED(wire, module->functions.items[i]);
  DVT_WIRE_VECTOR(wire, module->data);
  for (uint32_t i = 0; i < module->data.count; i++)
    DVT_WIRE_SHARED(wire, module->data.items[i]);
  for (uint32_t i = 0; i < module->functions.count; i++)
    carry_function(wire, module->functions.items[i]);
  for (uint32_t i = 0; i < module->data.count; i++)
    carry_data(wire, module->data.items[i]);
}

void dvt_helper_carry_request(struct dvt_wire *wire, struct dvt_helper_request *request)
{
  for (size_t i = 0; i < DVT_LENGTH(dvt_scalar_types); i++)
    dvt_wire_common(wire, &dvt_scalar_types[i]);
  dvt_wire_bytes(wire, request, sizeof *request);
  request->settings.target = dvt_target_host();
  dvt_wire_string(wire, &request->settings.tail_convention);
  dvt_wire_string(wire, &request->settings.dump_after);
  DVT_WIRE_SHARED(wire, request->module);
  if (wire->is_reading)
    adopt_module(wire, (struct dvt_module *)request->module);
  carry_module(wire, request->module);
}

static void carry_frame(struct dvt_wire *wire, const struct dvt_reported_frame *frame)
{
  DVT_WIRE_VECTOR(wire, frame->slots);
  for (uint32_t i = 0; i < frame->slots.count; i++)
    dvt_wire_string(wire, &frame->slots.items[i].holds);
}

static void carry_tail(struct dvt_wire *wire, const struct dvt_reported_tail *tail)
{
  const char *const *const strings[] = {&tail->where.file, &tail->caller,     &tail->callee,
                                        &tail->signature,  &tail->convention, &tail->note,
                                        &tail->scratch};
  for (size_t i = 0; i < DVT_LENGTH(strings); i++)
    dvt_wire_string(wire, strings[i]);
  DVT_WIRE_VECTOR(wire, tail->moves);
  for (uint32_t i = 0; i < tail->moves.count; i++) {
    dvt_wire_string(wire, &tail->moves.items[i].to);
    dvt_wire_string(wire, &tail->moves.items[i].from);
    dvt_wire_string(wire, &tail->moves.items[i].carries);
  }
  carry_frame(wire, &tail->before);
  carry_frame(wire, &tail->after);
}

void dvt_helper_carry_reply(struct dvt_wire *wire, struct dvt_helper_reply *reply)
{
  dvt_wire_bytes(wire, reply, sizeof *reply);
  dvt_wire_string(wire, &reply->assembly);
  dvt_wire_string(wire, &reply->dumps);
  dvt_wire_string(wire, &reply->caveat);
  DVT_WIRE_VECTOR(wire, reply->report.tails);
  for (uint32_t i = 0; i < reply->report.tails.count; i++)
    carry_tail(wire, &reply->report.tails.items[i]);
  DVT_WIRE_ARRAY(wire, reply->errors, reply->error_count);
  for (uint32_t i = 0; i < reply->error_count; i++) {
    dvt_wire_string(wire, &reply->errors[i].where.file);
    dvt_wire_string(wire, &reply->errors[i].message);
  }
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position)
{
  (void)status, (void)kind, (void)position;
  (void)remove(path);
  return 0;
}

void dvt_helper_remove_folder(const char *folder)
{
  enum { DEPTH = 4 };
  nftw(folder, remove_entry, DEPTH, FTW_DEPTH | FTW_PHYS);
}
