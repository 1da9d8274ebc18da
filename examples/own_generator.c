/* Dovetail for someone who has a code generator: no IR and no target, only an automaton to say
   where arguments go, and the resolver to get them there.

   The machine is made up. This prints its code for

     rotate(a, b, c, d, e) { return rotate(b, c, a, e, d); }  */
#include <dovetail/automaton.h>
#include <dovetail/moves.h>

#include <inttypes.h>
#include <stdio.h>

enum { WORD = 4, ARITY = 5, TEMPORARY = 3 };
enum { ARGUMENT_AREA, SPILL_AREA };

static const dvt_register registers[] = {{"r0", 0, DVT_CLASS_INTEGER, 32, 0 * WORD},
                                         {"r1", 1, DVT_CLASS_INTEGER, 32, 1 * WORD},
                                         {"r2", 2, DVT_CLASS_INTEGER, 32, 2 * WORD},
                                         {"r3", 3, DVT_CLASS_INTEGER, 32, 3 * WORD}};

/* Three words in registers, and the rest on the stack. */
static const dvt_stage *convention(dvt_context *ctx)
{
  return dvt_stages(ctx, dvt_stage_widen(ctx, 32),
                    dvt_stage_use_regs(ctx, dvt_register_list_range(ctx, registers, 3)),
                    dvt_stage_overflow(ctx, DVT_GROW_UP, WORD));
}

static dvt_place in_register(const dvt_register *reg)
{
  return (dvt_place){.kind = DVT_PLACE_REGISTER, .offset = reg->offset, .size = WORD};
}

static dvt_place in_memory(uint32_t area, int64_t offset)
{
  return (dvt_place){.kind = DVT_PLACE_MEMORY, .space = area, .offset = offset, .size = WORD};
}

static void print_place(const dvt_place *place)
{
  if (place->kind == DVT_PLACE_REGISTER)
    fputs(registers[place->offset / WORD].name, stdout);
  else
    printf("%s[%" PRId64 "]", place->space == SPILL_AREA ? "spills" : "arguments", place->offset);
}

static void print_step(const dvt_move *step)
{
  print_place(&step->to);
  fputs(" = ", stdout);
  print_place(&step->from);
  if (step->tag == DVT_TAG_BORROWED)
    puts("  ; borrowed");
  else
    printf("  ; %c\n", (char)step->tag);
}

static bool generate(dvt_context *ctx)
{
  dvt_automaton *automaton = dvt_automaton_new(ctx, convention(ctx));
  const dvt_request word = {.size = WORD, .align = WORD, .hint = DVT_HINT_INTEGER};
  dvt_place locations[ARITY];
  for (int i = 0; i < ARITY; i++) {
    const dvt_placement *placement = dvt_automaton_allocate(automaton, &word);
    if (!placement)
      return false;
    const dvt_piece *piece = &placement->pieces[0];
    locations[i] =
        piece->reg ? in_register(piece->reg) : in_memory(ARGUMENT_AREA, piece->block_offset);
  }

  static const char arguments[] = "bcaed";
  dvt_move moves[ARITY];
  for (int i = 0; i < ARITY; i++)
    moves[i] =
        (dvt_move){.to = locations[i], .from = locations[arguments[i] - 'a'], .tag = arguments[i]};

  const dvt_place spare[] = {in_register(&registers[TEMPORARY]), locations[0]};
  const dvt_move_room room = {
      .registers = spare, .register_count = 2, .free_count = 1, .slot = in_memory(SPILL_AREA, 0)};
  dvt_resolver *resolver = dvt_resolver_new(ctx);
  dvt_resolver_order(resolver, moves, ARITY);
  dvt_resolver_place_scratch(resolver, &room);
  const dvt_move_plan *plan = dvt_resolver_expand(resolver, &room);
  if (!plan)
    return false;

  printf("; %" PRIu32 " cycles, %" PRIu32 " bytes of spills\n", plan->cycles, plan->slot_size);
  for (uint32_t i = 0; i < plan->step_count; i++)
    print_step(&plan->steps[i]);
  puts("jump rotate");
  return true;
}

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  const bool generated = generate(ctx);
  if (!generated)
    dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return !generated;
}
