/* The Lua loader, on the pretend target: what a file can say, and what it cannot do. */
#include "lowering/convention/convention.h"
#include "testsuite/convention/toy.h"
#include "testsuite/lib/unit.h"

#include <string.h>

static bool load(dvt_context *ctx, const char *text)
{
  return dvt_conventions_load(ctx, &toy_target, "test.lua", text, strlen(text));
}

static void places(const char *name, const char *stages, const char *values, const char *wanted)
{
  char text[2048];
  snprintf(text, sizeof text,
           "local n = counter()\n"
           "convention { name = 'it', from = 'callee-pops', arguments = { %s } }",
           stages);
  dvt_context *ctx = dvt_context_new();
  const dvt_convention *convention =
      load(ctx, text) ? dvt_convention_find(ctx, &toy_target, "it") : NULL;
  const char *found = toy_places(dvt_convention_argument_automaton(convention), values);
  if (!CHECK(strcmp(found, wanted) == 0, "%s", name))
    puts(found);
  dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
}

static void test_stages(void)
{
  places("widths and the block", "extend(16, 'sign'), pad(32), align_to(8), overflow('down', 8)",
         "b w", "@-8:s16 @-16");
  places("counters and choices",
         "count_args(n), first_choice { {'float', regs_by_args(n, 'd0 d1')}, {'any', unit()} },"
         "widen(32), useregs {'r0', {'r1-r2'}}, overflow('up', 4)",
         "d h f", "d0 d1 r0");
  places("predicates",
         "choice { {{float_bits = 32, max_fields = 2}, back_fill(n, 's0-s3'), close(n)},"
         "         {{hint = {'integer', 'address'}, bits = 32}, use_regs 'r0'},"
         "         {{signed = true}, widen(64)}, {{min_bits = 129}, by_reference(32)}, {{}} },"
         "overflow('up', 8)",
         "{ff} p -b {lll} h", "s0+s1 r0 @0:s64 &@8 @12");
  places("structs and reserved slots",
         "least_block(16), pad(32), reserve('up', 8), align_counter(n), bitcounter(n),"
         "all_or_nothing { classify(32), widths {8, 16, 32}, regs_by_bits(n, 'r0-r3') },"
         "overflow('up', 8)",
         "w {d} w", "r0@0 r2@8+r3@12 @16");
  places("starting from a built-in automaton",
         "choice { {'address', use_regs 'r9'}, {'any'} }, lookup('callee-pops').arguments", "w p p",
         "r0 r9 r1");
}

static void test_record(void)
{
  dvt_context *ctx = dvt_context_new();
  const bool loaded = load(
      ctx, "assert(target.triple:match('^(%w+)') == target.arch and target.bits == 32)\n"
           "assert(not target.big_endian and #target.float_registers == 25)\n"
           "assert(not pcall(widen, 3))\n"
           "local base = lookup 'callee-pops'\n"
           "table.insert(base.preserved, target.integer_registers[12])\n"
           "convention {\n"
           "  name = 'full', summary = 'all of it', variadic = 'c', float_count_register = 'r9',\n"
           "  arguments = base.arguments, results = { flatten(2), by_reference(32) },\n"
           "  preserved = base.preserved, jump_register = 'r10',\n"
           "  padded = true, results_as_struct = true, pops_result_address = true,\n"
           "  layout = { block.old, block.vfp, block.cat { block.spills, block.saved },\n"
           "             block.reserved('canary', 8, 4), block.stack_data, block.continuations,\n"
           "             block.overlap('low', { block.young, block.reserved('home', 16, 8) }),\n"
           "             block.stable_sp } }");
  const dvt_convention *full = dvt_convention_find(ctx, &toy_target, "full");
  dvt_context_print_errors(ctx, stdout, false);
  if (CHECK(loaded && full, "a file can set every field")) {
    CHECK(full->padded && full->results_as_struct && full->pops_result_address &&
              !full->callee_pops && !full->c_symbols && full->variadic == DVT_VARIADIC_C &&
              full->preserved.count == 5 && strcmp(full->jump_register->name, "r10") == 0 &&
              strcmp(full->float_count_register->name, "r9") == 0 && full->where.line == 6,
          "the record has them");
    struct dvt_frame_shape shape = {.align = 8, .parts[DVT_PART_SPILLS].size = 8};
    CHECK(dvt_layout_solve(ctx->arena, full->layout, &shape, DVT_NOWHERE) &&
              shape.parts[DVT_PART_SAVED].offset == -8 &&
              shape.parts[DVT_PART_STABLE_SP].offset == -32,
          "its frames are laid out as the file says");
  }
  CHECK(!load(ctx, "convention { name = 'first', from = 'full' } error 'stop'") &&
            toy_error_has(ctx, "stop") && !strstr(dvt_conventions_list(ctx, &toy_target), "first"),
        "a file that fails defines nothing");
  dvt_context_release(ctx);
}

struct mistake {
  const char *text;
  uint32_t line;
  const char *words;
};

#define VARIANT(fields) "\nconvention { name = 'it', from = 'callee-pops',\n" fields " }"

static const struct mistake mistakes[] = {
    {"\n\nx = = 1", 3, "unexpected symbol"},
    {"\nx = \xe2\x80\x9cit\xe2\x80\x9d", 2, "quot"},
    {"x = '\xc3\xa9' ..\xc2\xa0'b'", 1, "space"},
    {"\nerror {}", 2, "not a string"},
    {"\nerror('bare', 0)", 2, "bare"},
    {"local function f() return widen(7) end\n\nf()", 1, "multiple of 8"},
    {"\nwidn(32)", 2, "did you mean 'widen'"},
    {"overflow('up')", 1, "takes 2 arguments"},
    {"overflow('Up', 8)", 1, "did you mean 'up'"},
    {"widen(1.5)", 1, "whole number"},
    {"use_regs 'r0 r99'", 1, "no register 'r99'"},
    {"count_bits(unit())", 1, "should be a counter, but is a stage"},
    {"choice { {{max_bit = 8}} }", 1, "did you mean 'max_bits'"},
    {"choice { {{extra = false}} }", 1, "cannot be false"},
    {"local t = {} t[1] = t all_or_nothing(t)", 1, "nest too deeply"},
    {"local t = {} t[1] = t use_regs(t)", 1, "nest too deeply"},
    {"x = block.spill", 1, "did you mean 'spills'"},
    {VARIANT("argument = {}"), 2, "did you mean 'arguments'"},
    {VARIANT("arguments = { unit }"), 2, "call it"},
    {VARIANT("arguments = { unit(), nil, unit() }"), 2, "item 2 of arguments is nil"},
    {"saved = 'r4'" VARIANT("preserved = savd"), 2, "did you mean 'saved'"},
    {VARIANT("padded = 1"), 2, "true or false"},
    {VARIANT("summary = 'a\\nb'"), 2, "one line"},
    {VARIANT("preserved = 'r0'"), 2, "callee-saved register and an argument register"},
    {VARIANT("arguments = { use_regs 'r0', use_regs 'r0', overflow('up', 4) }"), 2,
     "two values in one place"},
    {VARIANT("results = use_regs 'r0'"), 2, "no place for a result"},
    {VARIANT("layout = { block.old, block.vfp, block.saved, block.continuations, block.overlap("
             "'low', { block.spills, block.stack_data }), block.young, block.stable_sp }"),
     2, "blocks 'stack_data' and 'spills' overlap"},
    {"convention { name = 'it', arguments = overflow('up', 4), results = by_reference(32) }", 1,
     "no register for a jump target"},

    {"io.open('/dev/null')", 1, "has no 'io'"},
    {"os.exit(0)", 1, "has no 'os'"},
    {"require 'string'", 1, "has no 'require'"},
    {"load 'return 1'", 1, "has no 'load'"},
    {"setmetatable({}, { __gc = print })", 1, "sandbox"},
    {"coroutine.wrap(error)", 1, "has no 'coroutine'"},
    {"xpcall(error, error)", 1, "has no 'xpcall'"},
    {"x = ('').dump(error)", 1, "nil value"},
    {"\x1bLua", 1, "binary chunk"},
    {"\x1b[32m-- from a terminal", 1, "U+001B"},
    {"local function f() return 1 + f() end f()", 1, "limit"},
    {"local s = 'x'\nwhile true do s = s .. s end", 2, "memory limit"},
    {"\nlocal s = ('x'):rep(1 << 20):rep(1 << 10)", 2, "memory limit"},
    {"pcall(string.rep, '', 1 << 62)", 1, "memory limit"},
    {"while true do counter() end", 1, "memory limit"},
    {"while true do pcall(widen, 3) end", 1, "memory limit"},
    {"x = ('a'):rep(40):find(('a*'):rep(40) .. 'b')", 1, "could take too long"},
    {"x = ('a'):rep(40):find(('([]-a]-)%s*'):rep(12) .. 'b')", 1, "could take too long"},
    {"x = ('a'):rep(40):find(('%D+()[^%d]'):rep(12) .. 'b')", 1, "could take too long"},
    {"x = ('a'):rep(1 << 20):gmatch('^a*b')", 1, "could take too long"},
    {"x = ('a'):rep(60):match(('a?'):rep(60) .. 'b')", 1, "could take too long"},
    {"x = ('a'):rep(1 << 22):find(('a'):rep(1 << 21) .. 'b', 1, true)", 1, "could take too long"},
    {"x = ('a'):rep(1 << 20):gsub('', ('%0'):rep(1 << 20))", 1, "could take too long"},
    {"table.move({}, 1, 1 << 62, 2)", 1, "too many elements"},
    {"local t = {} for i = 62, 0, -1 do t[1 << i] = 1 end table.insert(t, 1, 1)", 1, "too long"},
    /* These two use up their time. */
    {"\nwhile true do pcall(function() while true do end end) end", 2, "time limit"},
    {"local s, t = ('a'):rep(1 << 23), {}\nfor i = 1, 1e5 do t[i] = s end\ntable.sort(t)", 3,
     "time limit"}};

static void test_mistake(const struct mistake *mistake, size_t number)
{
  dvt_context *ctx = dvt_context_new();
  const bool loaded = load(ctx, mistake->text);
  const dvt_location where = dvt_context_error_location(ctx, 0);
  if (!CHECK(!loaded && toy_error_has(ctx, mistake->words) && where.line == mistake->line &&
                 strcmp(where.file, "test.lua") == 0,
             "mistake %zu: %s", number, mistake->words))
    printf("at line %u\n", where.line);
  dvt_context_release(ctx);
}

static const char *abi_of(dvt_context *ctx, const char *bytes, size_t length)
{
  if (!dvt_conventions_load(ctx, &toy_target, "saved.lua", bytes, length))
    dvt_context_print_errors(ctx, stdout, false);
  const dvt_convention *convention = dvt_convention_find(ctx, &toy_target, "it");
  return convention ? convention->abi : "";
}

static void test_encodings(void)
{
  static const char plain[] = "-- one\nconvention { name = 'it',\n from = 'callee-pops' }\n";
  static const char marked[] = "\xef\xbb\xbf#!/usr/bin/env lua\r\n-- \xff\0\xfe\r\n"
                               "convention {\tname = 'it',  \r\n from = 'callee-pops' }";
  char wide[2 * sizeof plain] = "\xff\xfe";
  for (size_t i = 0; plain[i]; i++)
    wide[2 + 2 * i] = plain[i];
  dvt_context *contexts[] = {dvt_context_new(), dvt_context_new(), dvt_context_new()};
  const char *abi = abi_of(contexts[0], plain, sizeof plain - 1);
  CHECK(abi[0] && strcmp(abi, abi_of(contexts[1], marked, sizeof marked - 1)) == 0,
        "a byte-order mark, CRLF and any bytes in a comment change nothing");
  CHECK(abi[0] && strcmp(abi, abi_of(contexts[2], wide, sizeof wide)) == 0, "nor does UTF-16");
  for (size_t i = 0; i < DVT_LENGTH(contexts); i++)
    dvt_context_release(contexts[i]);
}

static void test_ordinary_patterns(void)
{
  static const char text[] =
      "local triple = 'arm-unknown-linux-gnueabihf'\n"
      "assert(triple:match('^([^-]+)%-([^-]+)%-([^-]+)%-([^-]+)$') == 'arm')\n"
      "assert(triple:match('[a-zA-Z0-9_]+%-[a-z]+%-[a-z*+?]+%-[a-z]+') == triple)\n"
      "assert(triple:match('(.-)%-(.-)%-(.-)%-(.*)') == 'arm')\n"
      "local line = ('x'):rep(300) .. ' = 12, 34 -- and a comment'\n"
      "assert(#line:match('^%s*(%a+)%s*=%s*(%d+)%s*,%s*(%d+)%s*%-%-%s*(.*)$') == 300)\n"
      "assert(#line:sub(1, 250):match('^%s*(.-)%s*$') == 250)\n"
      "assert(#line:rep(100):gsub('%s+', ' ') == 100 * #line)\n"
      "assert(('a,b,c,'):rep(10):match('(.*),(.*),(.*),(.*)'))\n"
      "assert(line:gsub('%s+', ' ') == line)\n";
  dvt_context *ctx = dvt_context_new();
  if (!CHECK(dvt_conventions_load(ctx, &toy_target, "patterns.lua", text, strlen(text)),
             "ordinary patterns are not taken for slow ones"))
    dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
}

int main(void)
{
  test_ordinary_patterns();
  test_stages();
  test_record();
  test_encodings();
  for (size_t i = 0; i < DVT_LENGTH(mistakes); i++)
    test_mistake(&mistakes[i], i + 1);
  return unit_status();
}
