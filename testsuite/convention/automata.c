/* Each stage of an automaton, alone and as the ABIs combine them. See toy.h for the shorthand. */
#include "testsuite/convention/toy.h"
#include "testsuite/lib/unit.h"

#include <string.h>

static dvt_context *ctx;

static const dvt_register_list *named(const char *names)
{
  return dvt_register_list_named(ctx, &toy_target, names);
}

static const dvt_stage *upwards(uint32_t max_align)
{
  return dvt_stage_overflow(ctx, DVT_GROW_UP, max_align);
}

static void expect(const char *name, const dvt_stage *stages, const char *values,
                   const char *wanted)
{
  const char *places = toy_places(dvt_automaton_new(ctx, stages), values);
  if (!CHECK(strcmp(places, wanted) == 0, "%s: %s", name, values))
    printf("wanted %s\n   got %s\n", wanted, places);
  dvt_context_clear_errors(ctx);
}

static void test_papers_x86(void)
{
  expect("the paper's x86 arguments", dvt_stages(ctx, dvt_stage_widen(ctx, 32), upwards(4)),
         "b d -h {bbbbb} w", "@0:z32 @4 @12:s32 @16 @24");
  const uint32_t extended = 80, word = 32;
  const dvt_stage *results = dvt_stage_choice(
      ctx,
      {DVT_IS_FLOAT, dvt_stages(ctx, dvt_stage_widen(ctx, 80), dvt_stage_widths(ctx, &extended, 1),
                                dvt_stage_use_regs(ctx, named("st0")))},
      {DVT_IS_ANY, dvt_stages(ctx, dvt_stage_widen(ctx, 32), dvt_stage_widths(ctx, &word, 1),
                              dvt_stage_use_regs(ctx, named("r0")))});
  expect("the paper's x86 results", results, "l d b w", "none st0:f80 r0:z32 none");
}

static void test_papers_alpha(void)
{
  const dvt_counter *bits = dvt_counter_new(ctx);
  const dvt_stage *stages = dvt_stages(
      ctx, dvt_stage_count_bits(ctx, bits),
      dvt_stage_choice(ctx, {DVT_IS_FLOAT, dvt_stage_regs_by_bits(ctx, bits, named("d0-d5"))},
                       {DVT_IS_ANY, dvt_stages(ctx, dvt_stage_widen(ctx, 64),
                                               dvt_stage_regs_by_bits(ctx, bits, named("x0-x5")))}),
      upwards(16));
  expect("the paper's Alpha", stages, "d d l", "d0 d1 x2");
  expect("the paper's Alpha", stages, "w w d l {lll} d", "x0:z64 x1:z64 d2 x3 x4+x5+@0 @8");
}

static void test_papers_mips(void)
{
  const dvt_counter *bits = dvt_counter_new(ctx), *args = dvt_counter_new(ctx);
  const dvt_stage *floats =
      dvt_stage_choice(ctx, {{.min_bits = 64}, dvt_stage_regs_by_args(ctx, args, named("d6 d7"))},
                       {DVT_IS_ANY, dvt_stage_regs_by_args(ctx, args, named("s12 s14"))});
  const dvt_stage *stages = dvt_stages(
      ctx, dvt_stage_widen(ctx, 32), dvt_stage_align_counter(ctx, bits),
      dvt_stage_count_bits(ctx, bits), dvt_stage_count_args(ctx, args),
      dvt_stage_first_choice(ctx,
                             {DVT_IS_FLOAT, dvt_stage_choice(ctx, {DVT_IS_FLOAT, floats},
                                                             {DVT_IS_ANY, dvt_stage_unit(ctx)})},
                             {DVT_IS_ANY, dvt_stage_unit(ctx)}),
      dvt_stage_regs_by_bits(ctx, bits, named("r4-r7")), upwards(16));
  expect("the paper's MIPS", stages, "d w d", "d6 r6 @0");
  expect("the paper's MIPS", stages, "f d f", "s12 d7 @0");
  expect("the paper's MIPS", stages, "f f f w", "s12 s14 r6 r7");
  expect("the paper's MIPS", stages, "w d w", "r4 r6+r7 @0");
  expect("the paper's MIPS", stages, "w f f", "r4 r5 r6");
}

static void test_widths(void)
{
  const dvt_stage *registers = dvt_stage_use_regs(ctx, named("x0-x7"));
  expect("the first extension wins",
         dvt_stages(ctx, dvt_stage_widen(ctx, 32), dvt_stage_extend(ctx, 64, DVT_EXTEND_SIGN),
                    registers),
         "b -b w l f {b}", "x0:z64 x1:s64 x2:s64 x3 x4 x5");
  expect("padding keeps the container",
         dvt_stages(ctx, dvt_stage_extend(ctx, 16, DVT_EXTEND_ZERO), dvt_stage_pad(ctx, 64),
                    upwards(8)),
         "-b f w", "@0:z16 @8 @16");
  expect("natural alignment", upwards(8), "b d h {bbb} w", "@0 @8 @16 @18 @24");
  expect("a bound on alignment", upwards(2), "b d", "@0 @2");
  expect("align_to", dvt_stages(ctx, dvt_stage_align_to(ctx, 1), upwards(8)), "b d", "@0 @1");
  expect("align_to the width", dvt_stages(ctx, dvt_stage_align_to(ctx, 0), upwards(16)),
         "b {wwww} b {www}", "@0 @16 @32 @36");
  expect("growing down", dvt_stage_overflow(ctx, DVT_GROW_DOWN, 8), "w d b", "@-4 @-16 @-17");
  expect("a widened value is not split",
         dvt_stages(ctx, dvt_stage_widen(ctx, 64), dvt_stage_use_regs(ctx, named("r0-r3"))), "w l",
         "none r0+r1");
}

static void test_structs(void)
{
  const dvt_stage *by_class =
      dvt_stage_choice(ctx, {DVT_IS_STRUCT, dvt_stage_unit(ctx)},
                       {DVT_IS_FLOAT, dvt_stage_use_regs(ctx, named("d0-d2"))},
                       {DVT_IS_ANY, dvt_stage_use_regs(ctx, named("x0-x2"))});
  const dvt_stage *eightbytes = dvt_stages(
      ctx, dvt_stage_all_or_nothing(ctx, dvt_stages(ctx, dvt_stage_classify(ctx, 64), by_class)),
      dvt_stage_pad(ctx, 64), upwards(8));
  expect("classify", eightbytes, "{ffw} {fw} {df}", "d0+x0 x1 d1+d2");
  expect("all or nothing", eightbytes, "l l {ll} l {dl} d", "x0 x1 @0 x2 @16 d0");
  expect("flatten", dvt_stages(ctx, dvt_stage_flatten(ctx, 3), by_class, upwards(8)),
         "{bfh} {bbbb} {wdw}", "x0+d0+x1 @0 x2+d1+@4");

  const dvt_predicate mixed = {
      .max_fields = 2, .min_floats = 1, .field_hints = DVT_HINT_FLOAT | DVT_HINT_INTEGER};
  expect("predicates on fields, and by reference",
         dvt_stages(ctx,
                    dvt_stage_choice(ctx,
                                     {mixed, dvt_stages(ctx, dvt_stage_flatten(ctx, 2), by_class)},
                                     {{.min_bits = 129}, dvt_stage_by_reference(ctx, 32)},
                                     {DVT_IS_ANY, dvt_stage_unit(ctx)}),
                    dvt_stage_use_regs(ctx, named("r0-r5")), upwards(8)),
         "{fb} f {fp} {ww} {ddd} {fff} {lll}", "d0+x0 d1 r0+r1 r2+r3 &r4 r5+@0 &@8");
}

static void test_containers(void)
{
  expect("an address is not passed by reference",
         dvt_stages(ctx, dvt_stage_by_reference(ctx, 32), upwards(4)), "r p w", "@0 @4 &@8");
  dvt_automaton *automaton = dvt_automaton_new(
      ctx, dvt_stages(ctx, dvt_stage_classify(ctx, 32), dvt_stage_use_regs(ctx, named("x0 x1"))));
  const dvt_request_field fields[] = {{0, 4, DVT_HINT_INTEGER}, {4, 2, DVT_HINT_INTEGER}};
  const dvt_placement *pair =
      dvt_automaton_allocate(automaton, &(dvt_request){6, 2, DVT_HINT_STRUCT, 0, 2, fields});
  CHECK(pair && pair->pieces[0].width == 8 && pair->pieces[1].width == 4,
        "no container reaches past a struct's last word");
}

static void test_back_filling(void)
{
  const dvt_counter *core = dvt_counter_new(ctx), *vfp = dvt_counter_new(ctx);
  const dvt_stage *in_core = dvt_stage_regs_by_bits(ctx, core, named("r0-r3"));
  const dvt_stage *base =
      dvt_stages(ctx, dvt_stage_align_counter(ctx, core),
                 dvt_stage_choice(ctx, {{.block_empty = true}, in_core},
                                  {DVT_IS_ANY, dvt_stage_all_or_nothing(ctx, in_core)}),
                 dvt_stage_close(ctx, core));
  const dvt_stage *close = dvt_stage_close(ctx, vfp);
  const dvt_stage *stages = dvt_stages(
      ctx,
      dvt_stage_choice(ctx, {{.flags = DVT_REQUEST_VARIADIC}, base},
                       {{.float_bits = 32, .max_fields = 4},
                        dvt_stages(ctx, dvt_stage_back_fill(ctx, vfp, named("s0-s7")), close)},
                       {{.float_bits = 64, .max_fields = 4},
                        dvt_stages(ctx, dvt_stage_back_fill(ctx, vfp, named("d0-d3")), close)},
                       {DVT_IS_ANY, base}),
      upwards(8));
  expect("back-filling", stages, "f d {ff} f d", "s0 d1 s4+s5 s1 d3");
  expect("no back-filling after an overflow", stages, "f {ddd} d f", "s0 d1+d2+d3 @0 @8");
  expect("even pairs", stages, "w l w", "r0 r2+r3 @0");
  expect("splitting while the block is empty", stages, "w {wwww}", "r0 r1+r2+r3+@0");
  expect("no splitting after that", stages, "{dddd} d w {wwww} w", "d0+d1+d2+d3 @0 r0 @8 @24");
  expect("a variadic call", stages, "~f |d", "r0 r2+r3");
}

static void test_reserved_slots(void)
{
  const dvt_stage *stages = dvt_stages(ctx, dvt_stage_least_block(ctx, 16), dvt_stage_pad(ctx, 32),
                                       dvt_stage_reserve(ctx, DVT_GROW_UP, 4),
                                       dvt_stage_use_regs(ctx, named("r0-r3")), upwards(4));
  expect("reserved slots", stages, "w b {www} w", "r0@0 r1@4 r2@8+r3@12+@16 @20");
  dvt_automaton *automaton = dvt_automaton_new(ctx, stages);
  CHECK(dvt_automaton_freeze(automaton)->block_size == 16, "a home area exists with no arguments");
  toy_places(automaton, "l l l");
  const dvt_frozen *frozen = dvt_automaton_freeze(automaton);
  CHECK(frozen->block_size == 24 && frozen->block_align == 4 && frozen->register_count == 4 &&
            strcmp(frozen->registers[3]->name, "r3") == 0,
        "freezing gives the block and the registers");
  expect(
      "a value may not outgrow its slot",
      dvt_stages(ctx, dvt_stage_reserve(ctx, DVT_GROW_UP, 4), dvt_stage_widen(ctx, 32), upwards(4)),
      "b w", "none @0");
}

static void test_counters(void)
{
  const dvt_counter *count = dvt_counter_new(ctx);
  expect("predicates on counters, hints and flags",
         dvt_stages(ctx,
                    dvt_stage_choice(
                        ctx,
                        {{.hints = DVT_HINT_RESULT_ADDRESS}, dvt_stage_use_regs(ctx, named("r8"))},
                        {{.flags = DVT_REQUEST_EXTRA}, dvt_stage_unit(ctx)},
                        {{.counter = count, .below = 2},
                         dvt_stages(ctx, dvt_stage_count_args(ctx, count),
                                    dvt_stage_use_regs(ctx, named("r3-r0")))},
                        {DVT_IS_ANY, dvt_stage_use_regs(ctx, named("x0-x7"))}),
                    upwards(8)),
         "~r l w w |w", "r8 r3+r2 r1 x0 @0");

  const dvt_stage *stages =
      dvt_stages(ctx, dvt_stage_count_args(ctx, count),
                 dvt_stage_regs_by_args(ctx, count, named("r0 r1")), upwards(8));
  expect("regs_by_args never splits", stages, "l w w", "@0 r1 @8");
  dvt_automaton *one = dvt_automaton_new(ctx, stages), *other = dvt_automaton_new(ctx, stages);
  const char *const histories[] = {"w w l l l w w", "w w l w"};
  for (int i = 0; i < 2; i++) {
    toy_places(one, "w w l");
    toy_places(other, histories[i]);
    const dvt_automaton_state states[] = {dvt_automaton_get_state(one),
                                          dvt_automaton_get_state(other)};
    CHECK((memcmp(&states[0], &states[1], sizeof states[0]) == 0) == (i == 0), "states are %s",
          i ? "told apart by the block's alignment" : "finitely many");
  }
}

static void refused(const char *name, const dvt_stage *stages, const char *words)
{
  CHECK(!dvt_automaton_new(ctx, stages) && toy_error_has(ctx, words), "%s is an error", name);
}

static void test_misuse(void)
{
  const dvt_counter *counter = dvt_counter_new(ctx);
  refused("a width of 4 bits", dvt_stages(ctx, dvt_stage_widen(ctx, 4), upwards(4)),
          "multiple of 8");
  refused("an alignment of 3", upwards(3), "power of two");
  refused("a misspelt register", dvt_stage_use_regs(ctx, named("R1")), "did you mean 'r1'");
  refused("a range across banks", dvt_stage_use_regs(ctx, named("r0-d3")), "not a range");
  refused("growing both ways",
          dvt_stages(ctx, dvt_stage_reserve(ctx, DVT_GROW_DOWN, 4), upwards(4)),
          "both up and down");
  refused("counting and back-filling with one counter",
          dvt_stages(ctx, dvt_stage_count_bits(ctx, counter),
                     dvt_stage_back_fill(ctx, counter, named("s0"))),
          "shares its counter");
  const dvt_stage *doubled = dvt_stage_unit(ctx), *counting = doubled;
  for (int i = 0; i < 64; i++)
    doubled = dvt_stages(ctx, doubled, doubled);
  refused("an exponential automaton", doubled, "over 512 stages");
  for (int i = 0; i <= DVT_MAX_COUNTERS; i++)
    counting = dvt_stages(ctx, counting, dvt_stage_use_regs(ctx, named("r0")));
  refused("a sixteenth counter", counting, "over 15 counters");

  dvt_automaton *automaton = dvt_automaton_new(ctx, upwards(4));
  const dvt_request_field outside = {4, 8, DVT_HINT_FLOAT};
  CHECK(!dvt_automaton_allocate(automaton, &(dvt_request){8, 4, DVT_HINT_STRUCT, 0, 1, &outside}) &&
            toy_error_has(ctx, "inside it"),
        "a field outside its struct is an error");
  CHECK(!dvt_automaton_allocate(automaton, &(dvt_request){.size = 4, .align = 4}) &&
            toy_error_has(ctx, "one hint"),
        "a request with no hint is an error");
}

int main(void)
{
  ctx = dvt_context_new();
  test_papers_x86();
  test_papers_alpha();
  test_papers_mips();
  test_widths();
  test_structs();
  test_containers();
  test_back_filling();
  test_reserved_slots();
  test_counters();
  test_misuse();
  dvt_context_release(ctx);
  return unit_status();
}
