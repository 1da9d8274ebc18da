/* Conventions for people: the list of them, and where one puts the values of a signature. */
#include "dovetail/ir.h"
#include "ir/limits.h"
#include "lowering/convention/convention.h"
#include "lowering/target.h"

#include <inttypes.h>
#include <string.h>

static const char spaces[] = " \t\r\n";

static const char *list(dvt_context *ctx, const dvt_target *target)
{
  size_t width = 0;
  for (const dvt_convention *each = NULL; (each = dvt_convention_next(ctx, target, each));)
    if (width < strlen(each->name))
      width = strlen(each->name);
  struct dvt_text text = {.arena = ctx->arena};
  for (const dvt_convention *each = NULL; (each = dvt_convention_next(ctx, target, each));)
    if (each->summary[0])
      dvt_text_printf(&text, "%-*s  %s\n", (int)width, each->name, each->summary);
    else
      dvt_text_printf(&text, "%s\n", each->name);
  return dvt_text_string(&text);
}

const char *dvt_conventions_list(dvt_context *ctx, const dvt_target *target)
{
  if (!dvt_conventions_prepare(ctx, target))
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  const char *text = list(ctx, target);
  dvt_guard_end(&guard);
  return text;
}

/* Reading a signature. The IR's parser does the work, once each struct in braces has been given a
   name and a line of its own. The types after a `...` stand for one call's extras. */

struct rewriter {
  struct dvt_text module;
  struct dvt_text levels[DVT_MAX_TYPE_DEPTH + 1]; /* the signature, then each open struct */
  uint32_t depth, struct_count, commas;
  bool variadic;
  uint32_t fixed_count;
};

static void close_struct(struct rewriter *rewriter)
{
  const uint32_t number = ++rewriter->struct_count;
  dvt_text_printf(&rewriter->module, "struct struct%" PRIu32 " {%s}\n", number,
                  dvt_text_string(&rewriter->levels[rewriter->depth--]));
  dvt_text_printf(&rewriter->levels[rewriter->depth], " struct%" PRIu32 " ", number);
}

/* Takes the `...` at TEXT out of the list, and returns what follows it. */
static const char *skip_ellipsis(struct rewriter *rewriter, const char *text)
{
  rewriter->variadic = true;
  rewriter->fixed_count = rewriter->commas;
  const char *after = text + 3 + strspn(text + 3, spaces);
  if (*after == ',')
    return after + 1;
  dvt_text_add(&rewriter->levels[0], "...");
  return after;
}

static const char *rewrite(struct rewriter *rewriter, struct dvt_arena *arena, const char *text)
{
  rewriter->module = rewriter->levels[0] = (struct dvt_text){.arena = arena};
  const char *parenthesis = strchr(text, '(');
  if (!parenthesis)
    return NULL;
  for (text = parenthesis; *text;) {
    const bool outermost = rewriter->depth == 0;
    if (outermost && !rewriter->variadic && strncmp(text, "...", 3) == 0) {
      text = skip_ellipsis(rewriter, text);
      continue;
    }
    const char next = *text++;
    rewriter->commas += outermost && next == ',';
    if (next == '{' && rewriter->depth < DVT_MAX_TYPE_DEPTH)
      rewriter->levels[++rewriter->depth] = (struct dvt_text){.arena = arena};
    else if (next == '}' && !outermost)
      close_struct(rewriter);
    else
      dvt_text_add_char(&rewriter->levels[rewriter->depth], strchr(spaces, next) ? ' ' : next);
  }
  if (rewriter->depth > 0)
    return NULL;
  dvt_text_printf(&rewriter->module, "sig described%s\n", dvt_text_string(&rewriter->levels[0]));
  return dvt_text_string(&rewriter->module);
}

/* A signature whose parameters are followed by EXTRA_COUNT more formals. */
struct call {
  struct dvt_signature signature;
  uint32_t extra_count;
};

static bool parse(struct dvt_arena *arena, const char *text, struct call *call)
{
  dvt_context *ctx = dvt_arena_context(arena);
  struct rewriter *rewriter = DVT_NEW(arena, struct rewriter);
  const char *source = rewrite(rewriter, arena, text);
  if (!source) {
    dvt_error(ctx, DVT_NOWHERE,
              "'%s' is not a signature; write one like '(i32, {f64, i8}) -> f32 cc \"c\"'", text);
    return false;
  }
  const uint32_t first_error = ctx->errors.count;
  const struct dvt_module *module = dvt_module_parse(ctx, "signature", source, strlen(source));
  if (!module) {
    /* The error's location is in the rewritten text, which the user has not seen. */
    if (ctx->errors.count > first_error) {
      ctx->errors.count = first_error;
      dvt_error(ctx, DVT_NOWHERE, "in the signature '%s': %s", text,
                ctx->errors.items[first_error].message);
    }
    return false;
  }
  *call = (struct call){*module->signatures.items[0], 0};
  if (rewriter->variadic && rewriter->fixed_count <= call->signature.param_count) {
    call->extra_count = call->signature.param_count - rewriter->fixed_count;
    call->signature.param_count = rewriter->fixed_count;
    call->signature.variadic = true;
  }
  return true;
}

/* Writing the table */

struct row {
  const char *value, *type, *place;
};

struct table {
  struct dvt_arena *arena;
  DVT_VECTOR(struct row) rows;
};

static void add_type(struct dvt_text *text, const struct dvt_type *type)
{
  if (type->kind == DVT_ARRAY_OF) {
    dvt_text_printf(text, "[%" PRIu32 "] ", type->count);
    add_type(text, type->element);
  } else if (type->kind == DVT_STRUCT) {
    for (uint32_t i = 0; i < type->count; i++) {
      dvt_text_add(text, i ? ", " : "{");
      add_type(text, type->fields[i].type);
    }
    dvt_text_add_char(text, '}');
  } else {
    dvt_text_add(text, type->name);
  }
}

static void add_piece(struct dvt_text *text, const dvt_piece *piece, const char *block)
{
  if (piece->reg)
    dvt_text_add(text, piece->reg->name);
  if (piece->has_slot)
    dvt_text_printf(text, piece->reg ? " (slot %s%+" PRId64 ")" : "%s%+" PRId64, block,
                    piece->block_offset);
  if (piece->extension == DVT_EXTEND_FLOAT)
    dvt_text_printf(text, ", converted to %" PRIu32 " bits", 8 * piece->width);
  else if (piece->extension == DVT_EXTEND_SIGN || piece->extension == DVT_EXTEND_ZERO)
    dvt_text_printf(text, ", %s-extended to %" PRIu32 " bits",
                    piece->extension == DVT_EXTEND_SIGN ? "sign" : "zero", 8 * piece->width);
}

static const char *place_text(struct dvt_arena *arena, const dvt_placement *placement,
                              const char *block)
{
  struct dvt_text text = {.arena = arena};
  if (placement->by_reference)
    dvt_text_add(&text, "a copy, whose address is in ");
  for (uint32_t i = 0; i < placement->piece_count; i++) {
    const dvt_piece *piece = &placement->pieces[i];
    if (placement->piece_count > 1)
      dvt_text_printf(&text, "%sbytes %" PRIu32 "-%" PRIu32 " in ", i ? "; " : "", piece->offset,
                      piece->offset + piece->size - 1);
    add_piece(&text, piece, block);
  }
  return dvt_text_string(&text);
}

static void add_row(struct table *table, const char *value, const char *type, const char *place)
{
  DVT_PUSH(table->arena, table->rows, (struct row){value, type, place});
}

static void add_formal(struct dvt_text *text, const struct dvt_formal *formal)
{
  dvt_text_add(text, formal->is_signed ? "signed " : "");
  add_type(text, formal->type);
}

static void add_values(struct table *table, const char *role, const struct dvt_formal *formals,
                       const dvt_placement *placements, uint32_t count, const char *block)
{
  for (uint32_t i = 0; i < count; i++) {
    struct dvt_text type = {.arena = table->arena};
    add_formal(&type, &formals[i]);
    add_row(table, dvt_arena_printf(table->arena, "%s %" PRIu32, role, i + 1),
            dvt_text_string(&type), place_text(table->arena, &placements[i], block));
  }
}

static void add_results(struct table *table, const struct dvt_signature *signature,
                        const struct dvt_call_places *places)
{
  if (!places->result_offsets) {
    add_values(table, "result", signature->results, places->results, signature->result_count,
               "results");
    return;
  }
  struct dvt_text type = {.arena = table->arena};
  for (uint32_t i = 0; i < signature->result_count; i++) {
    dvt_text_add(&type, i ? ", " : "{");
    add_formal(&type, &signature->results[i]);
  }
  dvt_text_add_char(&type, '}');
  add_row(table, "results", dvt_text_string(&type),
          place_text(table->arena, places->results, "results"));
}

static void write_table(struct dvt_text *text, const struct table *table)
{
  enum { WIDEST = 32 };
  size_t value_width = 0, type_width = 0;
  const struct row *const rows = table->rows.items;
  for (uint32_t i = 0; i < table->rows.count; i++) {
    if (value_width < strlen(rows[i].value))
      value_width = strlen(rows[i].value);
    if (type_width < strlen(rows[i].type) && strlen(rows[i].type) <= WIDEST)
      type_width = strlen(rows[i].type);
  }
  for (uint32_t i = 0; i < table->rows.count; i++)
    dvt_text_printf(text, "  %-*s  %-*s  %s\n", (int)value_width, rows[i].value, (int)type_width,
                    rows[i].type, rows[i].place);
}

static void write_facts(struct dvt_text *text, const dvt_convention *convention,
                        const struct dvt_call_places *places, bool variadic)
{
  static const char *const styles[] = {[DVT_VARIADIC_C] = "as further arguments",
                                       [DVT_VARIADIC_FLIPPED] =
                                           "on the stack, pushed from left to right",
                                       [DVT_VARIADIC_COUNTED] = "on the stack, with their count",
                                       [DVT_VARIADIC_VECTOR] = "in a vector"};
  if (places->argument_block.block_size)
    dvt_text_printf(text, "stack: %" PRIu64 " bytes%s, freed by the %s\n",
                    places->argument_block.block_size,
                    convention->arguments_below_sp ? " below the stack pointer" : "",
                    convention->callee_pops ? "callee" : "caller");
  if (places->has_result_address)
    dvt_text_printf(text, "results: %" PRIu64 " bytes of the caller's memory%s\n",
                    places->result_block.block_size,
                    convention->returns_result_address ? ", whose address is returned" : "");
  if (variadic)
    dvt_text_printf(text, "extras: %s\n", styles[convention->variadic]);
  if (variadic && convention->float_count_register)
    dvt_text_printf(text, "count of float registers: %s\n", convention->float_count_register->name);
  dvt_text_add(text, "callee-saved:");
  for (uint32_t i = 0; i < convention->preserved.count; i++)
    dvt_text_printf(text, " %s", convention->preserved.items[i]->name);
  dvt_text_printf(text, "%s\njump register: %s\n", convention->preserved.count ? "" : " none",
                  convention->jump_register->name);
}

/* The parameters of CALL, and after them the extras that its convention places as arguments. */
static const struct dvt_formal *promote(struct dvt_arena *arena, const dvt_convention *convention,
                                        struct call *call)
{
  if (convention->variadic != DVT_VARIADIC_C)
    call->extra_count = 0;
  const uint32_t count = call->signature.param_count + call->extra_count;
  struct dvt_formal *formals =
      dvt_arena_copy(arena, call->signature.params, count, sizeof *formals);
  for (uint32_t i = call->signature.param_count; i < count; i++)
    if (formals[i].type->kind == DVT_F32)
      formals[i].type = &dvt_scalar_types[DVT_F64];
  return formals;
}

static const char *describe(struct dvt_arena *arena, const dvt_target *target, const char *tail,
                            const char *source)
{
  dvt_context *ctx = dvt_arena_context(arena);
  struct call call;
  if (!parse(arena, source, &call))
    return NULL;
  const struct dvt_signature *signature = &call.signature;
  const char *name = signature->convention;
  if (strcmp(name, "tail") == 0)
    name = tail && strcmp(tail, "tail") != 0 ? tail : DVT_DEFAULT_CONVENTION;
  const dvt_convention *convention = dvt_convention_find(ctx, target, name);
  if (!convention)
    return NULL;
  if (signature->variadic && convention->variadic == DVT_VARIADIC_NONE) {
    dvt_error(ctx, DVT_NOWHERE, "convention \"%s\" has no way to pass the arguments for '...'",
              name);
    return NULL;
  }
  const struct dvt_formal *formals = promote(arena, convention, &call);
  struct dvt_call_places places;
  if (!dvt_convention_place(arena, convention, signature, formals + signature->param_count,
                            call.extra_count, DVT_NOWHERE, &places))
    return NULL;

  struct table table = {.arena = arena};
  if (places.has_result_address)
    add_row(&table, "result address", "ptr", place_text(arena, &places.result_address, "stack"));
  add_values(&table, "argument", formals, places.arguments,
             signature->param_count + call.extra_count, "stack");
  add_results(&table, signature, &places);
  struct dvt_text text = {.arena = arena};
  dvt_text_printf(&text, "convention \"%s\" on %s\n", name, target->triple);
  write_table(&text, &table);
  write_facts(&text, convention, &places, signature->variadic);
  return dvt_arena_string(ctx->arena, dvt_text_string(&text));
}

const char *dvt_conventions_describe(dvt_context *ctx, const dvt_target *target, const char *tail,
                                     const char *signature)
{
  if (!ctx || !target || !signature)
    return NULL;
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return NULL;
  struct dvt_arena *arena = dvt_arena_new(ctx);
  const char *text = describe(arena, target, tail, signature);
  dvt_arena_free(arena);
  dvt_guard_end(&guard);
  return text;
}
