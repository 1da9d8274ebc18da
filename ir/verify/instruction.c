/* The typing rules, an instruction at a time: first how many results and operands it has, then the
   operands whose types the rest dictates, then whatever is special to the operation. */
#include "ir/limits.h"
#include "ir/literal.h"
#include "ir/text/print.h"
#include "ir/type.h"
#include "ir/verify/verify.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct check {
  dvt_context *ctx;
  const struct dvt_function *function;
  const struct dvt_instruction *instruction;
  const char *name; /* of the operation */
};

/* For a fault of the whole instruction, in place of an operand's index. */
static const uint32_t whole = UINT32_MAX;

DVT_PRINTF(3, 4)
static bool fail(const struct check *check, uint32_t operand, const char *format, ...)
{
  const struct dvt_instruction *instruction = check->instruction;
  struct dvt_text message = {.arena = check->ctx->arena};
  /* Code that was built with no locations can still be told by its function. */
  if (!instruction->where.line)
    dvt_text_printf(&message,
                    "in %s: ", dvt_spell_name(message.arena, '@', check->function->global.name));
  va_list arguments;
  va_start(arguments, format);
  dvt_text_vprintf(&message, format, arguments);
  va_end(arguments);
  dvt_error(check->ctx,
            operand == whole ? instruction->where : dvt_operand_location(instruction, operand),
            "%s", message.bytes);
  return false;
}

static const char *spell(const struct check *check, uint32_t operand)
{
  return dvt_spell_operand(check->ctx->arena, &check->instruction->args[operand]);
}

static const char *spell_function(const struct check *check)
{
  return dvt_spell_name(check->ctx->arena, '@', check->function->global.name);
}

static const char *spell_type(const struct check *check, const struct dvt_type *type)
{
  struct dvt_text text = {.arena = check->ctx->arena};
  dvt_print_type(&text, type);
  return text.bytes;
}

static const char *spell_results(const struct check *check, const struct dvt_signature *signature)
{
  struct dvt_text text = {.arena = check->ctx->arena};
  for (uint32_t i = 0; i < signature->result_count; i++)
    dvt_text_printf(&text, "%s%s", i ? ", " : "", signature->results[i].type->name);
  return text.bytes ? text.bytes : "nothing";
}

static const char *plural(uint32_t count)
{
  return count == 1 ? "" : "s";
}

static const char *add_or_remove(uint32_t has, uint32_t needs)
{
  return has < needs ? "add what is missing" : "remove the rest";
}

static const struct dvt_type *result_type(const struct check *check)
{
  return check->instruction->dests[0]->type;
}

static const struct dvt_type *operand_type(const struct check *check, uint32_t operand)
{
  return check->instruction->args[operand].type;
}

/* ---- Counts ---- */

enum { ANY_NUMBER = -1 };

static int result_count(enum dvt_op op)
{
  if (op == DVT_OP_COPY || op == DVT_OP_CALL || op == DVT_OP_RECEIVE)
    return ANY_NUMBER;
  if (dvt_op_checks_overflow(op))
    return 2;
  return op != DVT_OP_STORE && !dvt_op_is_bulk_memory(op) && !dvt_op_is_terminator(op);
}

static int operand_count(enum dvt_op op)
{
  switch (op) {
  case DVT_OP_COPY:
  case DVT_OP_MAKE:
  case DVT_OP_CALL:
  case DVT_OP_TAIL:
  case DVT_OP_RET:
  case DVT_OP_CUT:
    return ANY_NUMBER;
  case DVT_OP_ALLOCA:
  case DVT_OP_VACOUNT:
  case DVT_OP_CONTINUATION:
  case DVT_OP_RECEIVE:
  case DVT_OP_JUMP:
  case DVT_OP_TRAP:
    return 0;
  case DVT_OP_LOAD:
  case DVT_OP_EXTRACT:
  case DVT_OP_VAARG:
  case DVT_OP_BR:
  case DVT_OP_SWITCH:
    return 1;
  case DVT_OP_SELECT:
  case DVT_OP_MEMCPY:
  case DVT_OP_MEMMOVE:
  case DVT_OP_MEMSET:
    return 3;
  default:
    return dvt_op_is_conversion(op) || dvt_op_is_unary(op) ? 1 : 2;
  }
}

static bool check_counts(const struct check *check)
{
  const struct dvt_instruction *instruction = check->instruction;
  const int results = result_count(instruction->op), operands = operand_count(instruction->op);
  if (results == 0 && instruction->dest_count)
    return fail(check, whole, "%s has no result; remove the assignment%s", check->name,
                instruction->op == DVT_OP_TAIL ? ", or use call" : "");
  if (results == 1 && instruction->dest_count != 1)
    return fail(check, whole, "%s has one result; assign it to one local, as in 'i64 %%x = %s ...'",
                check->name, check->name);
  if (results == 2 && instruction->dest_count != 2)
    return fail(check, whole,
                "%s has two results; assign both, as in 'i64 %%x, i32 %%overflowed = %s ...'",
                check->name, check->name);
  if (operands != ANY_NUMBER && instruction->arg_count != (uint32_t)operands)
    return fail(check, whole, "%s takes %d operand%s, not %" PRIu32 "; %s", check->name, operands,
                plural((uint32_t)operands), instruction->arg_count,
                add_or_remove(instruction->arg_count, (uint32_t)operands));
  return true;
}

static int compare_words(const void *left_word, const void *right_word)
{
  const uint64_t *left = left_word, *right = right_word;
  return (*left > *right) - (*left < *right);
}

/* Whether two of the instruction's cases, or two of its results, are the same; and which. */
static bool find_repeat(const struct check *check, uint64_t *repeated)
{
  const struct dvt_instruction *instruction = check->instruction;
  const bool is_switch = instruction->op == DVT_OP_SWITCH;
  const uint32_t count = is_switch ? instruction->table->count : instruction->dest_count;
  if (count < 2)
    return false;
  uint64_t few[64];
  struct dvt_arena *scratch = count > DVT_LENGTH(few) ? dvt_arena_new(check->ctx) : NULL;
  uint64_t *words = scratch ? DVT_ARRAY(scratch, uint64_t, count) : few;
  for (uint32_t i = 0; i < count; i++)
    words[i] = is_switch ? instruction->table->cases[i].value : instruction->dests[i]->index;
  qsort(words, count, sizeof *words, compare_words);
  uint32_t next = 1;
  while (next < count && words[next] != words[next - 1])
    next++;
  *repeated = words[next - 1];
  dvt_arena_free(scratch);
  return next < count;
}

static bool check_results(const struct check *check)
{
  const struct dvt_instruction *instruction = check->instruction;
  for (uint32_t i = 0; i < instruction->dest_count; i++)
    if (!dvt_verify_value_type(check->ctx, instruction->where, instruction->dests[i]->type))
      return false;
  uint64_t index;
  if (instruction->dest_count > 1 && find_repeat(check, &index))
    return fail(check, whole, "%s is assigned twice at once; use a local for each result",
                dvt_spell_name(check->ctx->arena, '%', check->function->locals.items[index]->name));
  return true;
}

/* ---- Operands ---- */

static const char *how_to_convert(const struct dvt_type *from, const struct dvt_type *into)
{
  if (dvt_type_is_integer(from) && dvt_type_is_integer(into))
    return from->kind < into->kind ? "convert it with sext or zext" : "convert it with trunc";
  if (dvt_type_is_integer(from) && dvt_type_is_float(into))
    return "convert it with sitof or uitof";
  if (dvt_type_is_float(from) && dvt_type_is_integer(into))
    return "convert it with ftosi or ftoui";
  if (dvt_type_is_float(from) && dvt_type_is_float(into))
    return "convert it with fconv";
  if (from->kind == DVT_PTR && dvt_type_is_integer(into))
    return "convert it with ptrtoint";
  if (dvt_type_is_integer(from) && into->kind == DVT_PTR)
    return "convert it with inttoptr";
  return "use a value of that type";
}

static bool check_operands(const struct check *check)
{
  const struct dvt_instruction *instruction = check->instruction;
  /* In a comparison the left operand sets the type. */
  for (uint32_t i = dvt_op_is_comparison(instruction->op); i < instruction->arg_count; i++) {
    const struct dvt_type *type = operand_type(check, i);
    const struct dvt_type *needed = dvt_place_type(check->function, instruction, i);
    if (needed && needed != type)
      return fail(check, i, "%s has type %s, but %s needs %s here; %s", spell(check, i), type->name,
                  check->name, needed->name, how_to_convert(type, needed));
    if (!needed && !dvt_type_is_integer(type) && dvt_place_takes_any_integer(instruction, i))
      return fail(check, i, "%s has type %s, but %s needs an integer here; %s", spell(check, i),
                  type->name, check->name,
                  instruction->op == DVT_OP_BR || instruction->op == DVT_OP_SELECT
                      ? "test it with a comparison first"
                      : how_to_convert(type, &dvt_scalar_types[DVT_I64]));
  }
  return true;
}

static bool check_result_is(const struct check *check, enum dvt_type_kind kind)
{
  return result_type(check)->kind == kind ||
         fail(check, whole, "the result of %s has type %s, not %s; assign it to such a local",
              check->name, dvt_scalar_types[kind].name, result_type(check)->name);
}

/* ---- Operations ---- */

static bool check_arithmetic(const struct check *check)
{
  const enum dvt_op op = check->instruction->op;
  const struct dvt_type *type = result_type(check);
  const bool only_floats = op >= DVT_OP_SQRT && op <= DVT_OP_COPYSIGN;
  if (dvt_type_is_integer(type) && op == DVT_OP_DIV)
    return fail(check, whole, "div is for floats; for %s, use sdiv or udiv", type->name);
  if (dvt_type_is_integer(type))
    return !only_floats ||
           fail(check, whole, "%s is for floats, not %s; convert the operands first", check->name,
                type->name);
  if (dvt_type_is_float(type))
    return op <= DVT_OP_DIV || op == DVT_OP_NEG || only_floats ||
           fail(check, whole, "%s is for integers, not %s; %s", check->name, type->name,
                op == DVT_OP_SDIV || op == DVT_OP_UDIV ? "use div" : "convert the operands first");
  return fail(check, whole, "%s is for numbers, not %s; %s", check->name, type->name,
              type->kind == DVT_PTR ? "use index, or convert with ptrtoint"
                                    : "extract the fields first");
}

static bool check_overflow(const struct check *check)
{
  const struct dvt_type *flag = check->instruction->dests[1]->type;
  return check_arithmetic(check) &&
         (flag->kind == DVT_I32 ||
          fail(check, whole,
               "the second result of %s has type i32, not %s; assign it to such a local",
               check->name, flag->name));
}

static bool check_comparison(const struct check *check)
{
  const enum dvt_op op = check->instruction->op;
  const struct dvt_type *type = operand_type(check, 0);
  if (!check_result_is(check, DVT_I32))
    return false;
  if (!dvt_type_is_scalar(type))
    return fail(check, 0, "structs cannot be compared; extract and compare their fields");
  if (op == DVT_OP_EQ || op == DVT_OP_NE)
    return true;
  const char *relation = check->name + (op < DVT_OP_LT); /* "lt" of "slt" */
  if (dvt_type_is_float(type))
    return op >= DVT_OP_LT || fail(check, whole, "%s is for integers; for %s, use %s", check->name,
                                   type->name, relation);
  if (type->kind == DVT_PTR)
    return (op >= DVT_OP_ULT && op <= DVT_OP_UGE) ||
           fail(check, whole, "pointers compare as unsigned integers; use u%s", relation);
  return op < DVT_OP_LT || fail(check, whole, "%s is for floats; for %s, use s%s or u%s",
                                check->name, type->name, relation, relation);
}

static bool converts(enum dvt_op op, const struct dvt_type *from, const struct dvt_type *into)
{
  switch (op) {
  case DVT_OP_SEXT:
  case DVT_OP_ZEXT:
    return dvt_type_is_integer(into) && from->kind < into->kind;
  case DVT_OP_TRUNC:
    return dvt_type_is_integer(from) && into->kind < from->kind;
  case DVT_OP_SITOF:
  case DVT_OP_UITOF:
    return dvt_type_is_integer(from) && dvt_type_is_float(into);
  case DVT_OP_FTOSI:
  case DVT_OP_FTOUI:
    return dvt_type_is_float(from) && dvt_type_is_integer(into);
  case DVT_OP_FCONV:
    return dvt_type_is_float(from) && dvt_type_is_float(into) && from != into;
  case DVT_OP_BITCAST:
    return from->kind < DVT_PTR && into->kind < DVT_PTR && from != into &&
           dvt_type_bits(from) == dvt_type_bits(into);
  case DVT_OP_PTRTOINT:
    return from->kind == DVT_PTR && dvt_type_is_integer(into);
  default:
    return dvt_type_is_integer(from) && into->kind == DVT_PTR;
  }
}

static bool check_conversion(const struct check *check)
{
  const struct dvt_type *from = operand_type(check, 0), *into = result_type(check);
  return converts(check->instruction->op, from, into) ||
         fail(check, whole, "%s does not turn %s into %s; %s", check->name, from->name, into->name,
              from == into ? "use copy" : how_to_convert(from, into));
}

static bool check_copy(const struct check *check)
{
  const struct dvt_instruction *copy = check->instruction;
  if (!copy->dest_count && !copy->arg_count)
    return fail(check, whole, "this copy has nothing to copy; write it as in 'i64 %%x = copy 1'");
  return copy->dest_count == copy->arg_count ||
         fail(check, whole,
              "this copy has %" PRIu32 " value%s for %" PRIu32 " local%s; give one for each",
              copy->arg_count, plural(copy->arg_count), copy->dest_count, plural(copy->dest_count));
}

static bool check_access(const struct check *check)
{
  const struct dvt_instruction *instruction = check->instruction;
  const struct dvt_type *type =
      instruction->op == DVT_OP_LOAD ? result_type(check) : operand_type(check, 0);
  if (instruction->access != DVT_ACCESS_PLAIN && !dvt_type_is_scalar(type))
    return fail(check, whole, "%s is for scalars, not struct %s; %s", check->name, type->name,
                instruction->access == DVT_ACCESS_UNALIGNED ? "use memcpy"
                                                            : "use it on each field");
  const int64_t offset = instruction->offset;
  return (offset >= INT32_MIN && offset <= INT32_MAX) ||
         fail(check, whole, "the offset %" PRId64 " does not fit 32 bits; use index", offset);
}

static bool check_make(const struct check *check)
{
  const struct dvt_type *type = result_type(check);
  if (type->kind != DVT_STRUCT)
    return fail(check, whole, "make builds a struct, not %s; use copy", type->name);
  if (check->instruction->arg_count != type->count)
    return fail(check, whole, "struct %s has %" PRIu32 " field%s, not %" PRIu32 "; %s", type->name,
                type->count, plural(type->count), check->instruction->arg_count,
                add_or_remove(check->instruction->arg_count, type->count));
  for (uint32_t i = 0; i < type->count; i++)
    if (type->fields[i].type->kind == DVT_ARRAY_OF)
      return fail(check, whole,
                  "make cannot fill the array in struct %s; build it in memory, and load it",
                  type->name);
  return true;
}

/* That the first operand of an extract or an insert has the field, and that it is no array. */
static bool check_field(const struct check *check)
{
  const struct dvt_type *type = operand_type(check, 0);
  const uint32_t number = check->instruction->field;
  const bool extracts = check->instruction->op == DVT_OP_EXTRACT;
  if (type->kind != DVT_STRUCT)
    return fail(check, 0, "%s has type %s, but %s needs a struct; use %s", spell(check, 0),
                type->name, check->name,
                type->kind != DVT_PTR ? "copy"
                : extracts            ? "load"
                                      : "store");
  if (number >= type->count)
    return fail(check, whole, "struct %s has no field %" PRIu32 "; use one from 0 to %" PRIu32,
                type->name, number, type->count - 1);
  const struct dvt_type *field = type->fields[number].type;
  return field->kind != DVT_ARRAY_OF ||
         fail(check, whole,
              "field %" PRIu32 " of %s is an array, %s; store the struct, and %s an element",
              number, type->name, spell_type(check, field), extracts ? "load" : "store");
}

static bool check_extract(const struct check *check)
{
  if (!check_field(check))
    return false;
  const uint32_t number = check->instruction->field;
  const struct dvt_type *type = operand_type(check, 0), *field = type->fields[number].type;
  return field == result_type(check) ||
         fail(check, whole,
              "field %" PRIu32 " of %s has type %s, not %s; assign it to such a local", number,
              type->name, field->name, result_type(check)->name);
}

/* The operands from FIRST on are passed to other code, which has no signature to limit them. */
static bool check_extra_arguments(const struct check *check, uint32_t first, bool takes_structs)
{
  const struct dvt_instruction *instruction = check->instruction;
  uint64_t size = 0;
  for (uint32_t i = 1; i < instruction->arg_count; i++) {
    size += operand_type(check, i)->size[DVT_MODEL_LP64];
    if (i >= first && !takes_structs && !dvt_type_is_scalar(operand_type(check, i)))
      return fail(check, i, "%s is a struct, but an extra argument is a scalar; pass its fields",
                  spell(check, i));
  }
  return dvt_verify_list_size(check->ctx, instruction->where, "arguments",
                              instruction->arg_count - 1, size);
}

static bool check_arguments(const struct check *check)
{
  const struct dvt_instruction *call = check->instruction;
  const struct dvt_signature *signature = call->signature;
  const uint32_t given = call->arg_count - 1, needed = signature->param_count;
  if (call->args[0].kind == DVT_OPERAND_CONSTANT)
    return fail(check, 0, "a literal cannot be called; call a function or a local");
  if (given < needed || (given > needed && !signature->variadic))
    return fail(check, 0, "%s takes %s%" PRIu32 " argument%s, not %" PRIu32 "; %s", spell(check, 0),
                signature->variadic ? "at least " : "", needed, plural(needed), given,
                add_or_remove(given, needed));
  return given == needed ||
         check_extra_arguments(check, 1 + needed, strcmp(signature->convention, "c") == 0);
}

static bool check_call(const struct check *check)
{
  const struct dvt_instruction *call = check->instruction;
  const struct dvt_signature *signature = call->signature;
  if (!check_arguments(check))
    return false;
  if (call->dest_count && call->dest_count != signature->result_count)
    return fail(check, whole, "%s has %" PRIu32 " result%s, not %" PRIu32 "; %s", spell(check, 0),
                signature->result_count, plural(signature->result_count), call->dest_count,
                signature->result_count ? "take all of them, or none" : "remove the assignment");
  for (uint32_t i = 0; i < call->dest_count; i++)
    if (call->dests[i]->type != signature->results[i].type)
      return fail(check, whole, "%s returns %s, but %s has type %s; use a local of type %s",
                  spell(check, 0), spell_results(check, signature),
                  dvt_spell_name(check->ctx->arena, '%', call->dests[i]->name),
                  call->dests[i]->type->name, signature->results[i].type->name);
  return true;
}

static bool check_tail(const struct check *check)
{
  const struct dvt_signature *callee = check->instruction->signature;
  const struct dvt_signature *caller = check->function->signature;
  bool same = callee->result_count == caller->result_count;
  for (uint32_t i = 0; same && i < callee->result_count; i++)
    same = callee->results[i].type->shape == caller->results[i].type->shape;
  if (!same)
    return fail(check, whole,
                "a tail call needs the callee's results to match the caller's, but %s returns %s "
                "and %s returns %s; make them the same, or use call and ret",
                spell(check, 0), spell_results(check, callee), spell_function(check),
                spell_results(check, caller));
  return check_arguments(check);
}

static bool check_return(const struct check *check)
{
  const struct dvt_signature *signature = check->function->signature;
  const uint32_t given = check->instruction->arg_count;
  return given == signature->result_count ||
         fail(check, whole, "%s returns %s, but this ret has %" PRIu32 " value%s; %s",
              spell_function(check), spell_results(check, signature), given, plural(given),
              add_or_remove(given, signature->result_count));
}

static bool check_variadic(const struct check *check)
{
  if (!check->function->signature->variadic)
    return fail(check, whole, "%s needs a variadic function; end the parameters of %s with '...'",
                check->name, spell_function(check));
  if (check->instruction->op == DVT_OP_VACOUNT)
    return check_result_is(check, DVT_I32);
  return dvt_type_is_scalar(result_type(check)) ||
         fail(check, whole, "an extra argument is never a struct; read it as a scalar");
}

static bool check_receive(const struct check *check)
{
  const struct dvt_instruction *receive = check->instruction;
  uint64_t size = 0;
  for (uint32_t i = 0; i < receive->dest_count; i++)
    size += receive->dests[i]->type->size[DVT_MODEL_LP64];
  return dvt_verify_list_size(check->ctx, receive->where, "values", receive->dest_count, size);
}

static bool check_cases(const struct check *check)
{
  uint64_t value;
  const struct dvt_type *type = operand_type(check, 0);
  return !dvt_type_is_integer(type) || !find_repeat(check, &value) ||
         fail(check, whole, "this switch has the case %" PRId64 " twice; remove one",
              dvt_type_sign_extend(type, value));
}

static bool check_operation(const struct check *check)
{
  const struct dvt_instruction *instruction = check->instruction;
  if (dvt_op_is_arithmetic(instruction->op))
    return check_arithmetic(check);
  if (dvt_op_checks_overflow(instruction->op))
    return check_overflow(check);
  if (dvt_op_is_comparison(instruction->op))
    return check_comparison(check);
  if (dvt_op_is_conversion(instruction->op))
    return check_conversion(check);
  switch (instruction->op) {
  case DVT_OP_COPY:
    return check_copy(check);
  case DVT_OP_INDEX:
  case DVT_OP_CONTINUATION:
    return check_result_is(check, DVT_PTR);
  case DVT_OP_LOAD:
  case DVT_OP_STORE:
    return check_access(check);
  case DVT_OP_ALLOCA:
    return check_result_is(check, DVT_PTR) &&
           dvt_verify_alignment(check->ctx, instruction->where, instruction->slot.align);
  case DVT_OP_MAKE:
    return check_make(check);
  case DVT_OP_EXTRACT:
    return check_extract(check);
  case DVT_OP_INSERT:
    return check_field(check);
  case DVT_OP_CALL:
    return check_call(check);
  case DVT_OP_TAIL:
    return check_tail(check);
  case DVT_OP_RET:
    return check_return(check);
  case DVT_OP_VACOUNT:
  case DVT_OP_VAARG:
    return check_variadic(check);
  case DVT_OP_RECEIVE:
    return check_receive(check);
  case DVT_OP_CUT:
    return check_extra_arguments(check, 1, true);
  case DVT_OP_SWITCH:
    return check_cases(check);
  default:
    return true;
  }
}

bool dvt_verify_instruction(const struct dvt_function *function,
                            const struct dvt_instruction *instruction)
{
  const struct check check = {function->module->ctx, function, instruction,
                              dvt_instruction_name(instruction)};
  return check_counts(&check) && check_results(&check) && check_operation(&check) &&
         check_operands(&check);
}
