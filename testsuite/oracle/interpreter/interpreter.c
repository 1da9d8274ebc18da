/* The interpreter's main loop. Values pass between frames only through one list: all are
   values: all are read into it before any is written, which is all there is to a parallel move. */
#include "testsuite/oracle/interpreter/machine.h"

enum { MAX_DEPTH = 1 << 20 };

void halt(struct machine *machine, int status)
{
  machine->status = status;
  longjmp(machine->halt, 1);
}

void fault(struct machine *machine, const char *format, ...)
{
  struct dvt_text text = {.arena = machine->arena};
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&text, format, arguments);
  va_end(arguments);
  dvt_error(machine->ctx, machine->now ? machine->now->where : DVT_NOWHERE, "%s", text.bytes);
  halt(machine, -1);
}

static inline uint64_t *local_at(const struct machine *machine, const struct dvt_local *local)
{
  return &machine->frame->words[machine->frame->procedure->first_words[local->index]];
}

static inline const uint64_t *operand_at(const struct machine *machine,
                                         const struct dvt_operand *operand)
{
  if (operand->kind == DVT_OPERAND_LOCAL)
    return local_at(machine, operand->local);
  if (operand->kind == DVT_OPERAND_CONSTANT)
    return &operand->bits;
  const struct linked_module *module = machine->frame->procedure->module;
  return &(operand->global->is_function ? module->function_addresses
                                        : module->data_addresses)[operand->global->index];
}

static inline uint64_t scalar(const struct machine *machine, unsigned index)
{
  return *operand_at(machine, &machine->now->args[index]);
}

static inline void move(const struct machine *machine, const struct dvt_type *type,
                        uint64_t *target, const uint64_t *source)
{
  if (type->kind == DVT_STRUCT)
    memmove(target, source, size_of(machine, type));
  else
    *target = *source;
}

static void reserve(struct machine *machine, struct value_list *list, size_t items, size_t words)
{
  if (list->item_room < items) {
    list->item_room = 2 * items;
    list->items = DVT_ARRAY(machine->arena, struct argument, list->item_room);
  }
  if (list->word_room <= words) {
    list->word_room = 2 * words + 1;
    list->words = DVT_ARRAY(machine->arena, uint64_t, list->word_room);
  }
  list->count = items;
}

/* Reads the current instruction's operands, from FIRST on, into the list of passed values. */
static void gather(struct machine *machine, uint32_t first)
{
  const struct dvt_operand *operands = machine->now->args;
  uint32_t count = machine->now->arg_count;
  struct value_list *list = &machine->passed;
  size_t words = 0;
  for (uint32_t i = first; i < count; i++)
    words += words_of(machine, operands[i].type);
  reserve(machine, list, count - first, words);
  words = 0;
  for (uint32_t i = first; i < count; i++) {
    list->items[i - first] = (struct argument){operands[i].type, words};
    move(machine, operands[i].type, &list->words[words], operand_at(machine, &operands[i]));
    words += words_of(machine, operands[i].type);
  }
}

static void scatter(struct machine *machine, struct dvt_local *const *locals, uint32_t count)
{
  const struct value_list *list = &machine->passed;
  for (uint32_t i = 0; i < count; i++)
    move(machine, locals[i]->type, local_at(machine, locals[i]),
         &list->words[list->items[i].first_word]);
}

static const struct dvt_instruction *enter(struct machine *machine,
                                           const struct procedure *procedure)
{
  const struct dvt_function *function = procedure->function;
  if (machine->depth == MAX_DEPTH)
    fault(machine, "calls nest too deep");
  if (machine->depth == machine->frames.count)
    DVT_PUSH(machine->arena, machine->frames, (struct frame){0});
  struct frame *frame = machine->frame = &machine->frames.items[machine->depth++];
  if (frame->room <= procedure->words) {
    frame->room = procedure->words + 1;
    frame->words = DVT_ARRAY(machine->arena, uint64_t, frame->room);
  }
  memset(frame->words, 0, procedure->words * sizeof *frame->words);
  frame->procedure = procedure;
  frame->first_object = machine->stack.live;
  scatter(machine, function->locals.items, function->signature->param_count);
  if (function->signature->variadic) {
    struct value_list spare = frame->extras;
    frame->extras = machine->passed;
    machine->passed = spare;
  }
  return function->blocks.items[0]->code.items;
}

static void leave(struct machine *machine)
{
  machine->stack.live = machine->frame->first_object;
  machine->depth--;
  machine->frame = machine->depth ? machine->frame - 1 : NULL;
}

/* Hands the list of passed values to the call that is waiting for it. */
static const struct dvt_instruction *resume(struct machine *machine)
{
  if (!machine->frame)
    halt(machine, machine->passed.count ? (uint8_t)machine->passed.words[0] : 0);
  const struct dvt_instruction *call = machine->frame->call;
  scatter(machine, call->dests, call->dest_count);
  return call + 1;
}

static void call_library(struct machine *machine, const struct library_function *function,
                         const struct dvt_signature *signature)
{
  if (machine->passed.count < function->arity || signature->result_count > 1 ||
      strcmp(signature->convention, "c") != 0)
    fault(machine, "this is not the signature of C's %s", function->name);
  uint64_t result = function->run(machine, signature);
  reserve(machine, &machine->passed, signature->result_count, 1);
  if (signature->result_count) {
    const struct dvt_type *type = signature->results[0].type;
    if (type->kind == DVT_STRUCT)
      fault(machine, "C's %s returns no struct", function->name);
    machine->passed.items[0] = (struct argument){type, 0};
    machine->passed.words[0] = result & UINT64_MAX >> (64 - 8 * size_of(machine, type));
  }
}

static const struct procedure *procedure_at(struct machine *machine, uint64_t address)
{
  uint64_t index = (address - CODE_START) / CODE_STRIDE;
  if (address % CODE_STRIDE || index >= machine->procedures.count)
    fault(machine, "this calls something that is not a function");
  return &machine->procedures.items[index];
}

static const struct dvt_instruction *run_call(struct machine *machine)
{
  const struct dvt_instruction *call = machine->now;
  const struct procedure *callee = procedure_at(machine, scalar(machine, 0));
  if (!same_signature(call->signature, callee->function->signature))
    fault(machine, "@%s has another signature", callee->function->global.name);
  gather(machine, 1);
  if (call->op == DVT_OP_TAIL)
    leave(machine);
  else
    machine->frame->call = call;
  if (!callee->library)
    return enter(machine, callee);
  call_library(machine, callee->library, call->signature);
  return resume(machine);
}

/* An `alloca` or a `continuation` gives the same address each time that one activation runs it. */
static uint64_t frame_object(struct machine *machine, enum object_kind kind, uint32_t size,
                             uint32_t align)
{
  for (uint32_t i = machine->frame->first_object; i < machine->stack.live; i++)
    if (machine->stack.objects.items[i].maker == machine->now)
      return machine->stack.objects.items[i].address;
  struct object *object = new_object(machine, &machine->stack, size, align);
  object->kind = kind;
  object->maker = machine->now;
  object->frame = machine->depth;
  return object->address;
}

static const struct dvt_instruction *run_cut(struct machine *machine)
{
  const struct object *object = find_object(machine, scalar(machine, 0));
  if (!object || object->kind != OBJECT_CONTINUATION || object->address != scalar(machine, 0))
    fault(machine, "this cuts to something that is not a live continuation");
  const struct dvt_instruction *receive = object->maker->targets[0]->code.items;
  gather(machine, 1);
  if (receive->dest_count != machine->passed.count)
    fault(machine, "the continuation receives another number of values");
  for (uint32_t i = 0; i < receive->dest_count; i++)
    if (!same_type(receive->dests[i]->type, machine->passed.items[i].type))
      fault(machine, "the continuation receives other types");
  while (machine->depth > object->frame)
    leave(machine);
  scatter(machine, receive->dests, receive->dest_count);
  return receive + 1;
}

static int64_t signed_scalar(const struct machine *machine, unsigned index)
{
  return sign_extend(scalar(machine, index), size_of(machine, machine->now->args[index].type));
}

static size_t extra_count(const struct frame *frame)
{
  return frame->extras.count - frame->procedure->function->signature->param_count;
}

static uint64_t extra_argument(struct machine *machine, const struct dvt_type *type)
{
  const struct frame *frame = machine->frame;
  uint64_t index = (uint64_t)signed_scalar(machine, 0);
  if (index >= extra_count(frame))
    fault(machine, "there is no such extra argument");
  const struct argument *item =
      &frame->extras.items[frame->procedure->function->signature->param_count + index];
  if (item->type->kind != type->kind)
    fault(machine, "the extra argument was passed as %s", item->type->name);
  return frame->extras.words[item->first_word];
}

static const struct dvt_block *switch_target(const struct dvt_switch *table, uint64_t value)
{
  for (uint32_t i = 0; i < table->count; i++)
    if (table->cases[i].value == value)
      return table->cases[i].target;
  return table->otherwise;
}

static uint64_t displaced(const struct machine *machine, unsigned base, uint64_t distance)
{
  return (scalar(machine, base) + distance) & machine->address_mask;
}

static void run_insert(struct machine *machine, const struct dvt_instruction *insert)
{
  const struct dvt_type *type = insert->dests[0]->type;
  uint64_t *target = local_at(machine, insert->dests[0]);
  move(machine, type, target, operand_at(machine, &insert->args[0]));
  pack(machine, insert->args[1].type, operand_at(machine, &insert->args[1]),
       (uint8_t *)target + type->fields[insert->field].offset[machine->options.model]);
}

static void run_overflow_check(struct machine *machine, const struct dvt_instruction *check)
{
  const struct checked checked = evaluate_checked(check->op, size_of(machine, check->args[0].type),
                                                  scalar(machine, 0), scalar(machine, 1));
  *local_at(machine, check->dests[0]) = checked.wrapped;
  *local_at(machine, check->dests[1]) = checked.overflowed;
}

/* Runs an instruction that has one destination, and is not a call or a copy. */
static inline void run_assignment(struct machine *machine, const struct dvt_instruction *now)
{
  const struct dvt_type *type = now->dests[0]->type;
  uint64_t *target = local_at(machine, now->dests[0]);
  enum dvt_data_model model = machine->options.model;
  switch (now->op) {
  case DVT_OP_SELECT:
    move(machine, type, target, operand_at(machine, &now->args[scalar(machine, 0) ? 1 : 2]));
    break;
  case DVT_OP_INDEX:
    *target =
        displaced(machine, 0, (uint64_t)signed_scalar(machine, 1) * size_of(machine, now->element));
    break;
  case DVT_OP_LOAD:
    load(machine, type, displaced(machine, 0, (uint64_t)now->offset), target);
    break;
  case DVT_OP_ALLOCA:
    *target = frame_object(machine, OBJECT_MEMORY, now->slot.size, now->slot.align);
    break;
  case DVT_OP_CONTINUATION:
    *target = frame_object(machine, OBJECT_CONTINUATION, 0, 8);
    break;
  case DVT_OP_MAKE:
    for (uint32_t i = 0; i < now->arg_count; i++)
      pack(machine, now->args[i].type, operand_at(machine, &now->args[i]),
           (uint8_t *)target + type->fields[i].offset[model]);
    break;
  case DVT_OP_EXTRACT:
    unpack(machine, type,
           (const uint8_t *)operand_at(machine, &now->args[0]) +
               now->args[0].type->fields[now->field].offset[model],
           target);
    break;
  case DVT_OP_INSERT:
    run_insert(machine, now);
    break;
  case DVT_OP_VACOUNT:
    *target = extra_count(machine->frame);
    break;
  case DVT_OP_VAARG:
    *target = extra_argument(machine, type);
    break;
  default:
    *target = evaluate(machine, now->op, type, now->args[0].type, scalar(machine, 0),
                       now->arg_count > 1 ? scalar(machine, 1) : 0);
  }
}

/* Returns the instruction to run next. */
static inline const struct dvt_instruction *step(struct machine *machine,
                                                 const struct dvt_instruction *now)
{
  machine->now = now;
  switch (now->op) {
  case DVT_OP_COPY:
    gather(machine, 0);
    scatter(machine, now->dests, now->dest_count);
    return now + 1;
  case DVT_OP_STORE:
    store(machine, now->args[0].type, displaced(machine, 1, (uint64_t)now->offset),
          operand_at(machine, &now->args[0]));
    return now + 1;
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
    move_bytes(machine, scalar(machine, 0), scalar(machine, 1), scalar(machine, 2),
               now->op == DVT_OP_MEMMOVE);
    return now + 1;
  case DVT_OP_MEMSET:
    fill_bytes(machine, scalar(machine, 0), (uint8_t)scalar(machine, 1), scalar(machine, 2));
    return now + 1;
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
    return run_call(machine);
  case DVT_OP_RET:
    gather(machine, 0);
    leave(machine);
    return resume(machine);
  case DVT_OP_CUT:
    return run_cut(machine);
  case DVT_OP_JUMP:
    return now->targets[0]->code.items;
  case DVT_OP_BR:
    return now->targets[scalar(machine, 0) ? 0 : 1]->code.items;
  case DVT_OP_SWITCH:
    return switch_target(now->table, scalar(machine, 0))->code.items;
  case DVT_OP_TRAP:
    fault(machine, "the program traps");
  case DVT_OP_RECEIVE:
    fault(machine, "only a cut may enter this block");
  default:
    if (dvt_op_checks_overflow(now->op))
      run_overflow_check(machine, now);
    else
      run_assignment(machine, now);
    return now + 1;
  }
}

/* Gives `main` an argc of 1, and an empty name, if it takes them. */
static void pass_command_line(struct machine *machine, const struct dvt_signature *signature)
{
  const struct dvt_type *pointer = &dvt_scalar_types[DVT_PTR];
  if (signature->param_count &&
      (signature->param_count != 2 || signature->params[1].type != pointer ||
       signature->params[0].type->kind != DVT_I32))
    fault(machine, "@main must take nothing, or an i32 and a ptr");
  struct object *vector = new_object(machine, &machine->heap, 17, 16);
  memset(vector->states, BYTE_WRITTEN, vector->size);
  encode(machine, vector->bytes, size_of(machine, pointer), vector->address + 16);
  reserve(machine, &machine->passed, 2, 2);
  machine->passed.items[0] = (struct argument){&dvt_scalar_types[DVT_I32], 0};
  machine->passed.items[1] = (struct argument){pointer, 1};
  machine->passed.words[0] = 1;
  machine->passed.words[1] = vector->address;
}

static _Noreturn void run(struct machine *machine, struct dvt_module *const *modules, size_t count)
{
  const struct procedure *entry = procedure_at(machine, link_modules(machine, modules, count));
  pass_command_line(machine, entry->function->signature);
  const struct dvt_instruction *next = enter(machine, entry);
  for (uint64_t left = machine->options.max_steps - 1; left > 0; left--)
    next = step(machine, next);
  fault(machine, "the program runs too long");
}

int interpret(dvt_context *ctx, const struct interpreter_options *options,
              struct dvt_module *const *modules, size_t count, struct dvt_text *output)
{
  struct dvt_arena *arena = dvt_arena_new(ctx);
  struct machine *machine = DVT_NEW(arena, struct machine);
  *machine = (struct machine){.ctx = ctx, .arena = arena, .options = *options, .output = output};
  bool is_wide = options->model == DVT_MODEL_LP64;
  uint64_t heap = is_wide ? 0x555512340000 : 0x08000000;
  uint64_t stack = is_wide ? 0x7ff000000000 : 0x90000000;
  machine->address_mask = is_wide ? UINT64_MAX : UINT32_MAX;
  machine->heap = (struct segment){.start = heap, .next = heap, .end = heap + (1U << 30)};
  machine->stack = (struct segment){.start = stack, .next = stack, .end = stack + (1U << 30)};
  if (!setjmp(machine->halt))
    run(machine, modules, count);
  int status = machine->status;
  dvt_arena_free(arena);
  return status;
}
