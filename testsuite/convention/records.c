/* Convention records: their checks, their symbols, and how they are described. */
#include "dovetail/compile.h"
#include "lowering/convention/convention.h"
#include "testsuite/convention/toy.h"
#include "testsuite/lib/unit.h"

#include <string.h>

static dvt_context *ctx;

static const dvt_register_list *named(const char *names)
{
  return dvt_register_list_named(ctx, &toy_target, names);
}

static dvt_convention *variant(const char *name)
{
  return dvt_convention_copy(dvt_convention_find(ctx, &toy_target, "callee-pops"), name);
}

static const dvt_stage *then_overflow(const dvt_stage *stage)
{
  return dvt_stages(ctx, stage, dvt_stage_overflow(ctx, DVT_GROW_UP, 8));
}

static dvt_convention *with_arguments(const char *name, const dvt_stage *stages)
{
  dvt_convention *convention = variant(name);
  dvt_convention_set_arguments(convention, stages);
  return convention;
}

static void refused(const char *what, dvt_convention *convention, const char *words)
{
  CHECK(!dvt_convention_register(convention, DVT_NOWHERE) && toy_error_has(ctx, words),
        "%s is refused", what);
}

static void test_automaton_checks(void)
{
  refused("a register listed twice",
          with_arguments("bad", then_overflow(dvt_stage_use_regs(ctx, named("r0 r1 r0")))),
          "two values in one place: r0");
  const dvt_stage *singles = dvt_stage_use_regs(ctx, named("s2 s3"));
  const dvt_stage *doubles = dvt_stage_use_regs(ctx, named("d0 d1"));
  refused("overlapping registers under two counters",
          with_arguments("bad", then_overflow(dvt_stage_choice(ctx, {{.float_bits = 32}, singles},
                                                               {{.float_bits = 64}, doubles},
                                                               {DVT_IS_ANY, dvt_stage_unit(ctx)}))),
          "two values in one place");
  refused("an automaton with no overflow block",
          with_arguments("bad", dvt_stage_use_regs(ctx, named("r0-r3"))),
          "has no place for an argument");
  const dvt_stage *scalars = dvt_stage_choice(ctx, {{.max_fields = 1}, dvt_stage_unit(ctx)});
  refused("a type with no place", with_arguments("bad", then_overflow(scalars)),
          "of type {ptr, i8}");

  const dvt_stage *clashing =
      dvt_stage_choice(ctx, {{.flags = DVT_REQUEST_EXTRA}, dvt_stage_use_regs(ctx, named("r0"))},
                       {DVT_IS_ANY, dvt_stage_use_regs(ctx, named("r0"))});
  dvt_convention *convention = with_arguments("bad", then_overflow(clashing));
  dvt_convention_set_variadic(convention, DVT_VARIADIC_C, NULL);
  refused("a clash that only a variadic call has", convention, "two values in one place");

  const dvt_stage *either =
      dvt_stage_first_choice(ctx, {DVT_IS_FLOAT, singles}, {DVT_IS_ANY, doubles});
  CHECK(dvt_convention_register(with_arguments("either", then_overflow(either)), DVT_NOWHERE),
        "registers may overlap on paths that exclude each other");
}

static void test_role_checks(void)
{
  dvt_convention *convention = variant("bad");
  dvt_convention_set_preserved(convention, named("r3-r7"));
  refused("a callee-saved argument register", convention,
          "r3 as both a callee-saved register and an argument register");
  convention = with_arguments("bad", then_overflow(dvt_stage_unit(ctx)));
  dvt_convention_set_preserved(convention, named("s1"));
  refused("saving part of a result register", convention,
          "d0 as a result register, but they overlap");
  convention = variant("bad");
  dvt_convention_set_jump_register(convention, dvt_register_named(ctx, &toy_target, "r0"));
  refused("an argument register for jumps", convention, "and the jump register");
  convention = dvt_convention_new(ctx, &toy_target, "bad");
  refused("an empty record", convention, "no stages for its arguments");
  dvt_convention_set_arguments(convention, then_overflow(dvt_stage_unit(ctx)));
  dvt_convention_set_results(convention, dvt_stage_by_reference(ctx, 32));
  refused("having no jump register", convention, "no register for a jump target");
  static const dvt_register foreign = {"sp", 13, DVT_CLASS_INTEGER, 32, 52};
  dvt_convention_set_jump_register(convention, &foreign);
  refused("a register that is not the target's", convention, "not a register that toy-linux-gnu");
  convention = variant("bad");
  dvt_convention_set_trait(convention, DVT_RETURNS_RESULT_ADDRESS, true);
  refused("a returned address among results", convention, "set results_as_struct");
  dvt_convention_set_trait(convention, DVT_RESULTS_AS_STRUCT, true);
  refused("a returned address beside half a result", convention, "all_or_nothing");
  refused("a built-in name", variant("callee-pops"), "is built in");
  refused("the name \"tail\"", variant("tail"), "stands for another");
  refused("a name that no symbol could hold", variant("a b"), "letters, digits");
}

/* ORDER has a digit for each part, the highest first. */
static dvt_convention *with_layout(const char *order)
{
  const dvt_layout *parts[DVT_PART_COUNT];
  for (size_t i = 0; order[i]; i++)
    parts[i] = dvt_layout_part(ctx, (enum dvt_frame_part)(order[i] - '0'));
  dvt_convention *convention = variant(order);
  dvt_convention_set_layout(convention, dvt_layout_cat(ctx, parts, strlen(order)));
  return convention;
}

static void test_layout_checks(void)
{
  CHECK(dvt_convention_register(with_layout("01543267"), DVT_NOWHERE),
        "private blocks may be reordered");
  refused("a layout with no spills", with_layout("0123467"), "block 'spills' is missing");
  refused("spills in the caller's frame", with_layout("50123467"), "'old' must be the highest");
  refused("spills below the stack pointer", with_layout("01234675"), "'spills' is below");
  refused("arguments below the stack pointer", with_layout("01234576"), "'young' must start at");
  dvt_convention *below = with_layout("01234576");
  dvt_convention_set_trait(below, DVT_ARGUMENTS_BELOW_SP, true);
  CHECK(dvt_convention_register(below, DVT_NOWHERE), "unless the convention says that they are");
}

static const char *abi_with(dvt_context *fresh, const char *registers)
{
  ctx = fresh;
  dvt_convention *convention =
      with_arguments("mine", then_overflow(dvt_stage_use_regs(ctx, named(registers))));
  return dvt_convention_register(convention, DVT_NOWHERE) ? convention->abi : "";
}

static void test_symbols(void)
{
  dvt_context *contexts[] = {dvt_context_new(), dvt_context_new(), ctx};
  const char *first = abi_with(contexts[0], "r0 r1"), *swapped = abi_with(contexts[1], "r1 r0");
  CHECK(strcmp(first, abi_with(contexts[2], "r0-r1")) == 0 && strcmp(first, swapped) != 0,
        "conventions of one name have one ABI only if they agree");
  if (!CHECK(strcmp(first, "mine.6cd0d935c1a91fd3") == 0,
             "the hash is the one that released objects have"))
    puts(first);
  CHECK(strcmp(dvt_convention_find(ctx, &toy_target, "callee-pops")->abi, "callee-pops") == 0,
        "a built-in convention's ABI is its name");
  dvt_context_release(contexts[0]);
  dvt_context_release(contexts[1]);
}

static void test_lookup(void)
{
  dvt_convention *convention = variant("settled");
  dvt_convention_register(convention, DVT_NOWHERE);
  dvt_convention_set_trait(convention, DVT_PADDED, true);
  CHECK(!convention->padded && toy_error_has(ctx, "cannot change"), "a registered record is fixed");
  CHECK(!dvt_convention_find(ctx, &toy_target, "callee_pops") &&
            toy_error_has(ctx, "did you mean \"callee-pops\""),
        "a misspelt name gets a suggestion");
  CHECK(strcmp(dvt_conventions_list(ctx, &toy_target), "callee-pops  the toy's own\nsettled\n") ==
            0,
        "conventions are listed in order");
  CHECK(strcmp(toy_places(dvt_convention_argument_automaton(convention), "w {fw}"), "r0 d0+r1") ==
            0,
        "a convention's automata can be run");
}

static void described(const char *signature, const char *wanted)
{
  const char *text = dvt_conventions_describe(ctx, &toy_target, NULL, signature);
  if (!CHECK(text && strstr(text, wanted), "%s is described", signature))
    printf("%s", text ? text : "");
}

static void test_describing(void)
{
  described("(i64, {f32, [1] {i8}}, i64) -> {[5] i32}, f64",
            "convention \"callee-pops\" on toy-linux-gnu\n"
            "  result address  ptr              r0\n"
            "  argument 1      i64              bytes 0-3 in r1; bytes 4-7 in r2\n"
            "  argument 2      {f32, [1] {i8}}  bytes 0-3 in d0; bytes 4-4 in r3\n"
            "  argument 3      i64              stack+0\n"
            "  result 1        {[5] i32}        results+0\n"
            "  result 2        f64              d0\n"
            "stack: 8 bytes, freed by the callee\n"
            "results: 20 bytes of the caller's memory\n"
            "callee-saved: r4 r5 r6 r7\n"
            "jump register: r8\n");
  dvt_convention *convention = with_arguments("wide", then_overflow(dvt_stage_widen(ctx, 32)));
  dvt_convention_set_variadic(convention, DVT_VARIADIC_C,
                              dvt_register_named(ctx, &toy_target, "r9"));
  dvt_convention_set_trait(convention, DVT_RESULTS_AS_STRUCT, true);
  dvt_convention_register(convention, DVT_NOWHERE);
  described("sig s(signed i8, ..., f32) -> i32, f32 cc \"wide\"",
            "  argument 1  signed i8   stack+0, sign-extended to 32 bits\n"
            "  argument 2  f64         stack+8\n"
            "  results     {i32, f32}  bytes 0-3 in r0; bytes 4-7 in d0\n");
  described("(ptr, ...) cc \"wide\"", "count of float registers: r9");
  static const char *const mistakes[][2] = {{"i64", "is not a signature"},
                                            {"({i64)", "is not a signature"},
                                            {"(i65)", "in the signature '(i65)'"},
                                            {"(i64, ...)", "has no way to pass"},
                                            {"() cc \"nobody\"", "no convention \"nobody\""}};
  for (size_t i = 0; i < DVT_LENGTH(mistakes); i++)
    CHECK(!dvt_conventions_describe(ctx, &toy_target, NULL, mistakes[i][0]) &&
              toy_error_has(ctx, mistakes[i][1]),
          "%s is not described", mistakes[i][0]);
}

/* A copy gets the checks that a built-in convention is spared when it is registered. */
static void test_built_in(const dvt_target *target)
{
  dvt_context *fresh = dvt_context_new();
  const dvt_convention *each = dvt_convention_next(fresh, target, NULL);
  for (; each && each->built_in; each = dvt_convention_next(fresh, target, each)) {
    char name[80];
    snprintf(name, sizeof name, "copy-of-%.50s", each->name);
    CHECK(dvt_convention_register(dvt_convention_copy(each, name), DVT_NOWHERE),
          "\"%s\" on %s passes every check", each->name, dvt_target_triple(target));
  }
  CHECK(dvt_convention_find(fresh, target, "c") &&
            dvt_convention_find(fresh, target, DVT_DEFAULT_CONVENTION),
        "%s has its two main conventions", dvt_target_triple(target));
  dvt_context_print_errors(fresh, stdout, false);
  dvt_context_release(fresh);
}

int main(void)
{
  ctx = dvt_context_new();
  test_lookup();
  test_automaton_checks();
  test_role_checks();
  test_layout_checks();
  test_symbols();
  test_describing();
  dvt_context_release(ctx);
  for (size_t i = 0; dvt_target_at(i); i++)
    test_built_in(dvt_target_at(i));
  return unit_status();
}
