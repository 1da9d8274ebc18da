/* A made-up target, on which the tests of conventions depend on no real machine. */
#include "testsuite/convention/toy.h"

#include "lowering/target.h"
#include "support/align.h"

#include <stdio.h>
#include <string.h>

/* clang-format off */
#define R(n) {"r" #n, n, DVT_CLASS_INTEGER, 32, 4 * (n)}
#define X(n) {"x" #n, n, DVT_CLASS_INTEGER, 64, 64 + 8 * (n)}
#define S(n) {"s" #n, n, DVT_CLASS_FLOAT, 32, 4 * (n)}
#define D(n) {"d" #n, n, DVT_CLASS_FLOAT, 64, 8 * (n)}
static const dvt_register registers[] = {
    R(0), R(1), R(2), R(3), R(4), R(5), R(6), R(7), R(8), R(9), R(10), R(11),
    X(0), X(1), X(2), X(3), X(4), X(5), X(6), X(7),
    S(0), S(1), S(2), S(3), S(4), S(5), S(6), S(7),
    S(8), S(9), S(10), S(11), S(12), S(13), S(14), S(15),
    D(0), D(1), D(2), D(3), D(4), D(5), D(6), D(7),
    {"st0", 0, DVT_CLASS_FLOAT, 80, 64}};
/* clang-format on */

static void add_conventions(dvt_context *ctx, const dvt_target *target)
{
  const dvt_stage *values = dvt_stages(
      ctx, dvt_stage_flatten(ctx, 4),
      dvt_stage_choice(
          ctx, {DVT_IS_STRUCT, dvt_stage_unit(ctx)},
          {DVT_IS_FLOAT, dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "d0-d3"))},
          {DVT_IS_ANY, dvt_stage_use_regs(ctx, dvt_register_list_named(ctx, target, "r0-r3"))}),
      dvt_stage_pad(ctx, 32), dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
  dvt_convention *convention = dvt_convention_new(ctx, target, "callee-pops");
  dvt_convention_set_summary(convention, "the toy's own");
  dvt_convention_set_arguments(convention, values);
  dvt_convention_set_results(convention, values);
  dvt_convention_set_preserved(convention, dvt_register_list_named(ctx, target, "r4-r7"));
  dvt_convention_set_jump_register(convention, dvt_register_named(ctx, target, "r8"));
  dvt_convention_set_trait(convention, DVT_CALLEE_POPS, true);
  dvt_convention_register(convention, (dvt_location){0});
}

const dvt_target toy_target = {.triple = "toy-linux-gnu",
                               .model = DVT_MODEL_ILP32,
                               .registers = registers,
                               .register_count = DVT_LENGTH(registers),
                               .add_conventions = add_conventions};

static dvt_request_field scalar(char letter)
{
  static const char letters[] = "bhwlfdpr";
  static const dvt_request_field scalars[] = {
      {0, 1, DVT_HINT_INTEGER}, {0, 2, DVT_HINT_INTEGER},       {0, 4, DVT_HINT_INTEGER},
      {0, 8, DVT_HINT_INTEGER}, {0, 4, DVT_HINT_FLOAT},         {0, 8, DVT_HINT_FLOAT},
      {0, 4, DVT_HINT_ADDRESS}, {0, 4, DVT_HINT_RESULT_ADDRESS}};
  return scalars[strchr(letters, letter) - letters];
}

/* Reads the value at *TEXT, and moves to its last character. */
static dvt_request read_request(const char **text, dvt_request_field *fields)
{
  const bool is_signed = **text == '-';
  *text += is_signed;
  if (**text != '{') {
    const dvt_request_field field = scalar(**text);
    return (dvt_request){field.size, field.size, field.hint,
                         .flags = is_signed ? DVT_REQUEST_SIGNED : 0};
  }
  dvt_request request = {.align = 1, .hint = DVT_HINT_STRUCT, .fields = fields};
  while (*++*text != '}') {
    dvt_request_field field = scalar(**text);
    field.offset = (uint32_t)dvt_round_up(request.size, field.size);
    request.size = field.offset + field.size;
    request.align = field.size > request.align ? field.size : request.align;
    fields[request.field_count++] = field;
  }
  request.size = (uint32_t)dvt_round_up(request.size, request.align);
  return request;
}

static void write_placement(FILE *out, const dvt_placement *placement)
{
  fputs(!placement ? "none" : placement->by_reference ? "&" : "", out);
  for (uint32_t i = 0; placement && i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    fprintf(out, "%s%s", i ? "+" : "", piece->reg ? piece->reg->name : "");
    if (piece->has_slot)
      fprintf(out, "@%d", (int)piece->block_offset);
    if (piece->extension != DVT_EXTEND_NONE && piece->extension != DVT_EXTEND_IMAGE)
      fprintf(out, ":%c%u", "szf"[piece->extension - DVT_EXTEND_SIGN], 8 * piece -> width);
  }
}

const char *toy_places(dvt_automaton *automaton, const char *values)
{
  static char places[4096];
  FILE *out = fmemopen(places, sizeof places, "w");
  unsigned flags = 0;
  dvt_automaton_reset(automaton);
  for (const char *text = values; *text; text++) {
    dvt_request_field fields[64];
    if (*text == '~' || *text == '|') {
      flags |= *text == '~' ? DVT_REQUEST_VARIADIC : DVT_REQUEST_EXTRA;
    } else if (*text == ' ') {
      fputc(' ', out);
    } else {
      dvt_request request = read_request(&text, fields);
      request.flags |= flags;
      write_placement(out, dvt_automaton_allocate(automaton, &request));
    }
  }
  fclose(out);
  return places;
}

bool toy_error_has(dvt_context *ctx, const char *words)
{
  const bool has =
      dvt_context_error_count(ctx) == 1 && strstr(dvt_context_error_message(ctx, 0), words);
  if (!has)
    dvt_context_print_errors(ctx, stdout, false);
  dvt_context_clear_errors(ctx);
  return has;
}
