/* Input as people save it, input that is very large or deep, and memory that runs out. */
#include "ir/ir.h"
#include "ir/limits.h"
#include "ir/literal.h"
#include "testsuite/lib/unit.h"

#include <fenv.h>
#include <locale.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <uchar.h>

/* The program is linked with --wrap=calloc. The call that takes this to zero fails. */
static long callocs_left;

void *__real_calloc(size_t count, size_t size);
void *__wrap_calloc(size_t count, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
  return --callocs_left == 0 ? NULL : __real_calloc(count, size);
}

#define PROGRAM(prefix)                                                                            \
  prefix##"data @d = { \"\u03bb\U0001F600\", f64 1.5 }\n\nfunc @f() {\n  ret\n}\n"

static const char printed[] = "data @d = { \"\\xce\\xbb\\xf0\\x9f\\x98\\x80\", f64 1.5 }\n\n"
                              "func @f() {\n  ret\n}\n";

static bool reads_as_program(const char *bytes, size_t length)
{
  dvt_context *ctx = dvt_context_new();
  FILE *stream = fmemopen((char *)bytes, length, "r");
  const char *from_memory = dvt_module_to_string(dvt_module_parse(ctx, "in", bytes, length));
  const char *from_stream = dvt_module_to_string(dvt_module_parse_stream(ctx, "in", stream));
  const bool same = from_memory && from_stream && strcmp(from_memory, printed) == 0 &&
                    strcmp(from_stream, printed) == 0;
  dvt_context_print_errors(ctx, stdout, false);
  fclose(stream);
  dvt_context_release(ctx);
  return same;
}

/* The first error is at LINE, and has MESSAGE in it; with no MESSAGE, there is none. */
static bool parses_as(const char *bytes, size_t length, uint32_t line, const char *message)
{
  dvt_context *ctx = dvt_context_new();
  const bool parsed = dvt_module_parse(ctx, "in", bytes, length);
  const bool holds = parsed ? !message
                            : message && dvt_context_error_location(ctx, 0).line == line &&
                                  strstr(dvt_context_error_message(ctx, 0), message) &&
                                  dvt_context_error_count(ctx) <= 2 * DVT_MAX_ERRORS_SHOWN + 2;
  if (!holds)
    dvt_context_print_errors(ctx, stdout, false);
  dvt_context_release(ctx);
  return holds;
}

#define BYTES(string) string, sizeof(string) - 1

static void check_wide(size_t unit, bool big_endian)
{
  static const char16_t utf16[] = u"\ufeff" PROGRAM(u);
  static const char32_t utf32[] = U"\ufeff" PROGRAM(U);
  char bytes[sizeof utf32 + 8];
  size_t length = 0;
  for (size_t i = 0; unit == 2 ? utf16[i] : utf32[i]; i++)
    for (size_t j = 0; j < unit; j++)
      bytes[length++] =
          (char)((unit == 2 ? utf16[i] : utf32[i]) >> 8 * (big_endian ? unit - 1 - j : j));
  const char *order = big_endian ? "BE" : "LE";
  CHECK(reads_as_program(bytes, length), "UTF-%zu%s", 8 * unit, order);
  CHECK(parses_as(bytes + unit, length - unit, 1, "stray") ||
            parses_as(bytes + unit, length - unit, 1, "byte-order mark"),
        "UTF-%zu%s with no mark", 8 * unit, order);
  CHECK(parses_as(bytes, length - 1, 5, "not UTF-8"), "UTF-%zu%s cut short", 8 * unit, order);
}

static void check_encodings(void)
{
#define DATA "data @d = { \"\u03bb\U0001F600\", f64 1.5 }"
  CHECK(reads_as_program(BYTES(PROGRAM(u8))), "UTF-8");
  CHECK(reads_as_program(BYTES("\xef\xbb\xbf" DATA "\n\xef\xbb\xbf"
                               "func @f() {\nret\n}")),
        "byte-order marks, and no last newline");
  CHECK(reads_as_program(BYTES(DATA " \r\n\r\nfunc\t@f()\t{ \r\n\tret\t\r\n}\r\n")),
        "CRLF and tabs");
  CHECK(reads_as_program(BYTES(DATA "\rfunc @f() {\r  ret\r}\r")), "CR alone");
  CHECK(reads_as_program(BYTES("#\0\xff\r\"(\\\n" DATA "\nfunc @f(#\0)\n) {\nret#\xfe\n}#\0")),
        "any bytes in a comment");
  CHECK(parses_as(BYTES("\ndata @d = { \"caf\xe9\" }"), 2, "0xE9 is not UTF-8"), "Latin-1");
  for (size_t unit = 2; unit <= 4; unit += 2) {
    check_wide(unit, false);
    check_wide(unit, true);
  }

  /* Few machines have such a locale, so it is only tried. */
  const bool has_comma = setlocale(LC_NUMERIC, "de_DE.UTF-8");
  if (has_comma)
    CHECK(reads_as_program(BYTES(PROGRAM(u8))), "a locale with a decimal comma");
  setlocale(LC_NUMERIC, "C");

  dvt_context *ctx = dvt_context_new();
  size_t length;
  FILE *stream = fmemopen((char[]){"\xff\xfe"
                                   "a\0\0\0b\0"},
                          8, "r");
  const char *text = dvt_context_read_source(ctx, "own", stream, &length);
  CHECK(text && length == 3 && memcmp(text, "a\0b", 4) == 0, "a front end can read its own source");
  fclose(stream);
  CHECK(!dvt_module_parse_file(ctx, "no such file") && !dvt_module_parse_file(ctx, ".") &&
            !dvt_module_parse_file(ctx, "/dev/zero") &&
            strstr(dvt_context_error_message(ctx, 0), "No such file") &&
            strstr(dvt_context_error_message(ctx, 1), "directory") &&
            strstr(dvt_context_error_message(ctx, 2), "limit of 256 MiB"),
        "files that cannot be read");
  dvt_context_release(ctx);
}

static void check_floats(void)
{
  enum { COUNT = 4000 };
  dvt_context *ctx = dvt_context_new();
  dvt_module *module = dvt_module_new(ctx, "floats");
  dvt_data *data = dvt_module_new_data(module, "d", DVT_LINKAGE_INTERNAL, true, 0);
  uint64_t bits = 1;
  for (int i = 0; i < COUNT; i++) {
    bits = bits * 6364136223846793005U + 1442695040888963407U;
    const dvt_type *type = dvt_type_scalar(i % 2 ? DVT_F32 : DVT_F64);
    const uint64_t exponent = i % 2 ? 0x7f800000 : 0x7ff0000000000000;
    const uint64_t pattern = i % 10 < 2 ? bits | exponent : i % 10 < 4 ? bits & ~exponent : bits;
    dvt_data_add_value(data, type, dvt_module_bits(module, type, pattern));
  }
  const char *text = dvt_module_to_string(module);
  const dvt_data *again =
      dvt_module_find_data(dvt_module_parse(ctx, "in", text, strlen(text)), "d");
  bool same = again && again->items.count == COUNT;
  for (int i = 0; same && i < COUNT; i++)
    same = again->items.items[i].scalar.bits == data->items.items[i].scalar.bits;
  CHECK(same, "floats keep every bit through the text");
  dvt_context_release(ctx);
}

/* The builder rounds its literals by itself. The machine, in its default mode, is the reference. */
static void check_rounding(void)
{
  bool same = true;
  uint64_t bits = 1;
  for (int i = 0; i < 200000; i++) {
    bits = bits * 6364136223846793005U + 1442695040888963407U;
    /* Few significant bits make ties likely. */
    const uint64_t sparse = i % 2 ? bits & UINT64_MAX << (bits >> 20) % 48 : bits;
    const int64_t whole = (int64_t)sparse >> (bits >> 30) % 64;
    const double real = ldexp((double)whole, (int)((bits >> 40) % 360) - 230);
    const float narrow[] = {(float)whole, (float)real};
    const double wide = (double)whole;
    const struct dvt_literal from_int = dvt_literal_from_int(whole);
    const struct dvt_literal from_double = dvt_literal_from_double(real);
    uint32_t narrow_bits[2];
    uint64_t wide_bits;
    memcpy(narrow_bits, narrow, sizeof narrow);
    memcpy(&wide_bits, &wide, sizeof wide);
    same &= from_int.as_f32 == narrow_bits[0] && from_int.as_f64 == wide_bits &&
            from_double.as_f32 == narrow_bits[1] && from_double.beyond_f32 == !!isinf(narrow[1]);
  }
  CHECK(same, "literals are rounded as the machine rounds them");
}

static void check_rounding_modes(void)
{
  static const char text[] = "data @d = { f32 0.1, f64 0.1, f32 16777217, f64 1e-45f }";
  static const char expected[] =
      "data @d = { f32 0.1, f64 0.1, f32 16777216.0, f64 1.401298464324817e-45, f32 0.7, "
      "f32 1.677722e+07 }\n";
  static const int modes[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
  for (size_t i = 0; i < DVT_LENGTH(modes); i++) {
    dvt_context *ctx = dvt_context_new();
    fesetround(modes[i]);
    dvt_module *module = dvt_module_parse(ctx, "in", BYTES(text));
    dvt_data *data = dvt_module_find_data(module, "d");
    dvt_data_add_value(data, dvt_type_scalar(DVT_F32), dvt_module_float(module, 0.7));
    dvt_data_add_value(data, dvt_type_scalar(DVT_F32), dvt_module_int(module, 16777219));
    const char *result = dvt_module_to_string(module);
    CHECK(result && strcmp(result, expected) == 0 && fegetround() == modes[i],
          "constants do not depend on rounding mode %zu", i);
    fesetround(FE_TONEAREST);
    dvt_context_release(ctx);
  }
}

/* Parses HEAD, then COUNT of LINE, in which each '?' is the number of the line and each '!' is one
   more, then TAIL, in which '?' is COUNT. */
static bool repeated(const char *head, int count, const char *line, const char *tail,
                     uint32_t error_line, const char *message)
{
  char *text;
  size_t length;
  FILE *stream = open_memstream(&text, &length);
  fputs(head, stream);
  for (int i = 0; i <= count; i++)
    for (const char *next = i < count ? line : tail; *next; next++)
      if (*next == '?' || *next == '!')
        fprintf(stream, "%d", i + (*next == '!'));
      else
        fputc(*next, stream);
  fclose(stream);
  const bool holds = parses_as(text, length, error_line, message);
  free(text);
  return holds;
}

/* Only following the paths shows that this is sound. */
#define CLEAR_AND_PASS "ptr %s0 = copy %p\n tail @f(%s0)\n}"

static void check_sizes(void)
{
  enum { MANY = 100000, SOME = 20000 };
  static const char head[] = "func @f(ptr %p) {\n ptr %a = alloca 8, 8\n jump b0\n";
  CHECK(repeated("", DVT_MAX_TYPE_DEPTH - 1, "struct s? { s! }\n", "struct s? { i8 }", 0, NULL),
        "structs nested to the limit");
  CHECK(repeated("", MANY, "struct s? { s! }\n", "struct s? { i8 }", MANY + 1 - DVT_MAX_TYPE_DEPTH,
                 "nests deeper"),
        "structs nested far past the limit");
  CHECK(repeated("struct s {", MANY, "[1]", "i8 }", 1, "nests deeper"), "deeply nested arrays");
  CHECK(repeated("", 64, "struct s? { s!, s! }\n", "struct s? { i8 }", 34, "larger than the limit"),
        "structs that double in size");
  CHECK(repeated("sig s(", DVT_MAX_ARGUMENTS - 1, "i8,", "i8)", 0, NULL), "the most parameters");
  CHECK(repeated("sig s(", DVT_MAX_ARGUMENTS, "i8,", "i8)", 1, "past the limit"), "one too many");
  CHECK(repeated("func @f() {\n", MANY, "call @g?(%x?)\n", "}", 2, "never assigned"),
        "the errors of one run are capped");
  CHECK(repeated(head, MANY, "b?: jump b!\n", "b?: tail @f(%a)\n}", MANY + 4, "holds an address"),
        "an address escapes after a long chain of blocks");
  CHECK(repeated(head, SOME, "b?: ptr %s? = alloca 8, 8\n store ptr %a, %s?\n br 1, b!, out\n",
                 "b?: ret\nout: " CLEAR_AND_PASS, 0, NULL),
        "many slots are live on many paths to one block");
  CHECK(repeated(head, SOME, "b?: ptr %s? = alloca 8, 8\n br 1, b?, b!\n", "b?: " CLEAR_AND_PASS, 0,
                 NULL),
        "many loops each take a slot");
  CHECK(repeated("func @f(ptr %p) {\ntop:\n", SOME, "ptr %s? = copy %s!\n",
                 "ptr %s? = alloca 8, 8\n br 1, top, out\nout: " CLEAR_AND_PASS, 1,
                 "past the limit"),
        "a function contrived to make the escape check quadratic is refused");
}

/* Parses, adds to, verifies and prints a module. */
static bool work(dvt_context *ctx, const char *text)
{
  dvt_module *module = dvt_module_parse(ctx, "in", text, strlen(text));
  dvt_function *callee = dvt_module_find_function(module, "f");
  for (int i = 0; i < 300; i++) {
    char name[16];
    snprintf(name, sizeof name, "g%d", i);
    dvt_function *function =
        dvt_module_new_function(module, name, DVT_LINKAGE_EXPORT, dvt_function_signature(callee));
    dvt_block_tail(dvt_function_new_block(function, "start"), callee,
                   DVT_VALUES(dvt_module_int(module, i)));
  }
  return dvt_module_verify(module) && dvt_module_to_string(module);
}

static void check_allocation_failures(void)
{
  static const char text[] =
      "struct s { [2] i8 }\nfunc @f(i64 %x) {\n ptr %a = alloca 8, 8\n"
      " switch %x, a, 1: a, 2: a\na: i64 %x = ptrtoint %a\n i64 %x = copy 0\n tail @f(%x)\n}";
  bool reported = true;
  long failures = 0;
  for (bool failed = true; failed; failures += failed) {
    callocs_left = failures + 1;
    dvt_context *ctx = dvt_context_new();
    const bool worked = work(ctx, text);
    failed = callocs_left <= 0;
    const char *message = dvt_context_error_message(ctx, 0);
    reported &= failed ? !worked && message && strcmp(message, "out of memory") == 0 : worked;
    dvt_context_release(ctx);
  }
  callocs_left = 0;
  CHECK(reported && failures > 10, "each allocation in turn fails, and is reported");
}

int main(void)
{
  check_encodings();
  check_floats();
  check_rounding();
  check_rounding_modes();
  check_sizes();
  check_allocation_failures();
  return unit_status();
}
