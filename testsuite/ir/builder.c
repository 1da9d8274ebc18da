/* The builder, through the public headers: it makes every item and instruction, and each misuse is
   an error that spoils the module. */
#include "dovetail/ir.h"
#include "testsuite/lib/unit.h"

#include <string.h>

#define I8 dvt_type_scalar(DVT_I8)
#define I32 dvt_type_scalar(DVT_I32)
#define I64 dvt_type_scalar(DVT_I64)
#define F32 dvt_type_scalar(DVT_F32)
#define F64 dvt_type_scalar(DVT_F64)
#define PTR dvt_type_scalar(DVT_PTR)

/* A module with one function, @f(i64 %x) -> i64, and its empty entry. */
struct bench {
  dvt_context *ctx;
  dvt_module *module;
  dvt_function *function;
  dvt_block *block;
  dvt_value *x;
};

static struct bench start_in(dvt_context *ctx)
{
  struct bench bench = {.ctx = ctx, .module = dvt_module_new(ctx, "test")};
  bench.function = dvt_module_new_function(
      bench.module, "f", DVT_LINKAGE_INTERNAL,
      dvt_module_new_signature(bench.module, NULL, NULL, DVT_TYPES(I64), DVT_TYPES(I64)));
  bench.x = dvt_function_param(bench.function, 0, "x");
  bench.block = dvt_function_new_block(bench.function, NULL);
  return bench;
}

static struct bench start(void)
{
  return start_in(dvt_context_new());
}

/* The module verifies, prints as EXPECTED, and that parses back to the same text. */
static void check_text(const char *name, struct bench bench, const char *expected)
{
  const char *text = dvt_module_verify(bench.module) ? dvt_module_to_string(bench.module) : NULL;
  const char *again =
      text ? dvt_module_to_string(dvt_module_parse(bench.ctx, "again", text, strlen(text))) : NULL;
  if (!CHECK(again && strcmp(text, expected) == 0 && strcmp(again, expected) == 0, "%s", name)) {
    printf("%s", text ? text : "");
    dvt_context_print_errors(bench.ctx, stdout, false);
  }
  dvt_context_release(bench.ctx);
}

static void build_items(void)
{
  struct bench bench = start();
  dvt_module *module = bench.module;
  const dvt_type *pair = dvt_module_new_struct(module, "pair", DVT_TYPES(I8, F64));
  const dvt_type *rows = dvt_module_new_array(module, 2, dvt_module_new_array(module, 3, pair));
  const dvt_type *grid = dvt_module_new_struct(module, "grid", DVT_TYPES(I8, PTR, rows));
  CHECK(dvt_type_size(grid, DVT_MODEL_LP64) == 112 && dvt_type_size(grid, DVT_MODEL_ILP32) == 104 &&
            dvt_type_size(grid, DVT_MODEL_ILP32_ALIGN4) == 80 &&
            dvt_type_alignment(grid, DVT_MODEL_ILP32_ALIGN4) == 4 &&
            dvt_type_member_offset(grid, 1, DVT_MODEL_ILP32) == 4 &&
            dvt_type_member_offset(rows, 1, DVT_MODEL_LP64) == 48,
        "types are laid out for each data model");
  CHECK(dvt_type_member(grid, 2) == rows && !dvt_type_member(grid, 3) &&
            dvt_type_member_count(rows) == 2 && dvt_type_get_kind(rows) == DVT_ARRAY_OF,
        "types can be taken apart");

  const dvt_signature *narrow = dvt_module_new_variadic_signature(
      module, "narrow", "c", DVT_TYPES(dvt_type_signed(DVT_I8), I8), DVT_TYPES(pair, I32));
  dvt_function *other = dvt_module_new_function(module, "a\"b", DVT_LINKAGE_EXTERN, narrow);
  dvt_data *outside = dvt_module_new_data(module, "outside", DVT_LINKAGE_EXTERN, false, 0);
  dvt_data *table = dvt_module_new_data(module, "table", DVT_LINKAGE_EXPORT, true, 64);
  dvt_data_add_value(table, I8, dvt_module_int(module, 255));
  dvt_data_add_value(table, F32, dvt_module_float(module, 0.1));
  dvt_data_add_value(table, F32, dvt_module_bits(module, F32, 0xff800001));
  dvt_data_add_value(table, PTR, dvt_function_address(other));
  dvt_data_add_value(table, PTR, dvt_data_address(outside));
  dvt_data_add_bytes(table, 4, "a\n\0\xff");
  dvt_data_add_zeros(table, 9);
  dvt_block_trap(bench.block);

  CHECK(dvt_module_find_function(module, "a\"b") == other && !dvt_module_find_data(module, "f") &&
            dvt_module_find_data(module, "table") == table &&
            dvt_module_find_struct(module, "grid") == grid &&
            dvt_module_find_signature(module, "narrow") == narrow &&
            !dvt_module_find_function(module, "table"),
        "items are found by name");
  CHECK(dvt_module_function_count(module) == 2 && dvt_module_function(module, 1) == other &&
            !dvt_module_function(module, 2) && strcmp(dvt_function_name(other), "a\"b") == 0 &&
            dvt_function_linkage(other) == DVT_LINKAGE_EXTERN &&
            dvt_module_context(module) == bench.ctx && strcmp(dvt_module_name(module), "test") == 0,
        "functions can be listed");
  CHECK(dvt_signature_param(narrow, 0) == dvt_type_signed(DVT_I8) &&
            dvt_signature_param(narrow, 1) == I8 && dvt_signature_param_count(narrow) == 2 &&
            dvt_signature_result(narrow, 0) == pair && dvt_signature_is_variadic(narrow) &&
            strcmp(dvt_signature_convention(narrow), "c") == 0,
        "signatures can be taken apart");
  check_text("every item", bench,
             "struct pair { i8, f64 }\n"
             "struct grid { i8, ptr, [2] [3] pair }\n"
             "sig narrow(signed i8, i8, ...) -> pair, i32 cc \"c\"\n"
             "extern data @outside\n"
             "export const data @table align 64 = { i8 -1, f32 0.1, f32 -nan.0x1, ptr @\"a\\\"b\", "
             "ptr @outside, \"a\\n\\x00\\xff\", zero 9 }\n\n"
             "func @f(i64 %x) -> i64 {\n  trap\n}\n\n"
             "extern func @\"a\\\"b\"(signed i8, i8, ...) -> pair, i32 cc \"c\"\n");
}

static void build_values(void)
{
  struct bench bench = start();
  dvt_module *module = bench.module;
  dvt_block *block = bench.block;
  dvt_value *one = dvt_module_int(module, 1);
  const dvt_type *pair = dvt_module_new_struct(module, "pair", DVT_TYPES(I8, F64));
  dvt_value *less = dvt_value_set_name(dvt_block_binary(block, DVT_OP_SLT, one, bench.x), "x");
  dvt_value *real = dvt_block_convert(block, DVT_OP_SITOF, F64, bench.x);
  dvt_value *chosen = dvt_block_select(block, less, one, dvt_block_unary(block, DVT_OP_NEG, real));
  dvt_value *both = dvt_block_make(block, pair, DVT_VALUES(one, chosen));
  dvt_value *cell = dvt_block_index(block, dvt_block_alloca(block, 32, 8), one, pair);
  dvt_block_store(block, pair, both, cell, 0);
  dvt_block_store(block, I8, one, cell, -1);
  dvt_block_extract(block, dvt_block_load(block, pair, cell, -16), 1);
  dvt_block_assign_all(block, DVT_VALUES(real, chosen), (dvt_value *[]){chosen, real});
  dvt_block_assign(block, bench.x, dvt_function_new_local(bench.function, I64, "never set"));
  dvt_block_return(block, DVT_VALUES(dvt_block_binary(block, DVT_OP_ADD, one, one)));
  CHECK(dvt_value_type(less) == I32 && !dvt_value_type(one), "values know their types");
  check_text("instructions with values", bench,
             "struct pair { i8, f64 }\n\n"
             "func @f(i64 %x) -> i64 {\n"
             "  i64 %\"never set\" = copy %\"never set\"\n"
             "  i32 %x.1 = slt 1, %x\n"
             "  f64 %t2 = sitof %x\n"
             "  f64 %t3 = neg %t2\n"
             "  f64 %t4 = select %x.1, 1.0, %t3\n"
             "  pair %t5 = make 1, %t4\n"
             "  ptr %t6 = alloca 32, 8\n"
             "  ptr %t7 = index %t6, 1, pair\n"
             "  store pair %t5, %t7\n"
             "  store i8 1, %t7, -1\n"
             "  pair %t8 = load %t7, -16\n"
             "  f64 %t9 = extract %t8, 1\n"
             "  f64 %t2, f64 %t4 = copy %t4, %t2\n"
             "  i64 %x = copy %\"never set\"\n"
             "  i64 %t11 = add 1, 1\n"
             "  ret %t11\n}\n");
}

static void build_control(void)
{
  struct bench bench = start();
  dvt_module *module = bench.module;
  dvt_value *seven = dvt_module_int(module, 7);
  dvt_function *many = dvt_module_new_function(
      module, "many", DVT_LINKAGE_EXPORT,
      dvt_module_new_variadic_signature(module, NULL, NULL, DVT_TYPES(PTR), DVT_TYPES(I64, I32)));
  dvt_block *body = dvt_function_new_block(many, "1st try");
  dvt_value *count = dvt_block_vacount(body);
  dvt_value *extra = dvt_block_vaarg(body, I64, dvt_module_int(module, 0));
  dvt_block_cut(body, dvt_function_param(many, 0, NULL), DVT_VALUES(extra, count));

  dvt_block *blocks[5];
  for (size_t i = 0; i < 5; i++)
    blocks[i] = dvt_function_new_block(bench.function, i ? "next" : NULL);
  const dvt_signature *own = dvt_function_signature(bench.function);
  dvt_value *flag = dvt_function_new_local(bench.function, I32, "flag");
  dvt_value *resume = dvt_block_continuation(bench.block, blocks[0]);
  dvt_block_call_into(bench.block, many, DVT_VALUES(resume, dvt_value_with_type(seven, I64)),
                      DVT_VALUES(bench.x, flag));
  dvt_block_branch(bench.block, flag, bench.block, blocks[1]);
  dvt_block_receive(blocks[0], DVT_VALUES(bench.x, flag));
  dvt_block_jump(blocks[0], blocks[1]);
  dvt_value *self = dvt_block_unary(blocks[1], DVT_OP_COPY, dvt_function_address(bench.function));
  dvt_block_switch(blocks[1], flag, blocks[2], 2,
                   (dvt_switch_case[]){{0xffffffff, blocks[3]}, {2, blocks[4]}});
  dvt_block_tail(blocks[2], bench.function,
                 DVT_VALUES(dvt_block_call(blocks[2], bench.function, DVT_VALUES(seven))));
  dvt_block_tail_pointer(
      blocks[3], self, own,
      DVT_VALUES(dvt_block_call_pointer(blocks[3], self, own, DVT_VALUES(seven))));
  dvt_block_call_pointer_into(blocks[4], self, own, DVT_VALUES(seven), 0, NULL);
  CHECK(!dvt_block_is_terminated(blocks[4]) && dvt_block_trap(blocks[4]) &&
            dvt_block_is_terminated(blocks[4]) && dvt_block_function(blocks[4]) == bench.function,
        "a block knows whether it has ended");
  check_text("calls and terminators", bench,
             "sig sig(i64) -> i64\n\n"
             "func @f(i64 %x) -> i64 {\n"
             "entry:\n"
             "  ptr %t2 = continuation block1\n"
             "  i64 %x, i32 %flag = call @many(%t2, i64 7)\n"
             "  br %flag, entry, next\n"
             "block1:\n  i64 %x, i32 %flag = receive\n  jump next\n"
             "next:\n  ptr %t3 = copy @f\n  switch %flag, next.3, -1: next.4, 2: next.5\n"
             "next.3:\n  i64 %t4 = call @f(7)\n  tail @f(%t4)\n"
             "next.4:\n  i64 %t5 = call %t3 as sig(7)\n  tail %t3 as sig(%t5)\n"
             "next.5:\n  call %t3 as sig(7)\n  trap\n}\n\n"
             "export func @many(ptr %p0, ...) -> i64, i32 {\n"
             "_1st_try:\n  i32 %t1 = vacount\n  i64 %t2 = vaarg 0\n  cut %p0(%t2, %t1)\n}\n");
}

static void build_extensions(void)
{
  struct bench bench = start();
  dvt_module *module = bench.module;
  dvt_block *block = bench.block;
  dvt_value *two = dvt_module_int(module, 2), *flag;
  const dvt_type *pair = dvt_module_new_struct(module, "pair", DVT_TYPES(I8, F64));
  dvt_data *tagged = dvt_module_new_data(module, "tagged", DVT_LINKAGE_INTERNAL, false, 0);
  dvt_value *base = dvt_data_address(tagged);
  dvt_data_add_address(tagged, base, -3);
  dvt_value *zeros = dvt_block_unary(block, DVT_OP_CLZ, bench.x);
  dvt_value *least = dvt_block_binary(block, DVT_OP_UMIN, two, zeros);
  dvt_value *root = dvt_block_unary(block, DVT_OP_SQRT, two);
  dvt_value *product = dvt_block_overflow(block, DVT_OP_SMUL_OVERFLOW, least, two, &flag);
  dvt_value *cell = dvt_block_index_bytes(block, base, product, 3);
  dvt_value *byte = dvt_block_load_with_access(block, I8, cell, 1, DVT_ACCESS_VOLATILE);
  dvt_block_store_with_access(block, F64, root, cell, 0, DVT_ACCESS_UNALIGNED);
  dvt_block_memcpy(block, cell, base, two);
  dvt_block_memmove(block, base, cell, byte);
  dvt_block_memset(block, cell, byte, two);
  dvt_block_insert(block, dvt_block_load(block, pair, base, 0), 1, two);
  dvt_block_branch_with_likelihood(block, flag, block, block, DVT_UNLIKELY);
  check_text("the extensions", bench,
             "struct pair { i8, f64 }\n"
             "data @tagged = { ptr @tagged - 3 }\n\n"
             "func @f(i64 %x) -> i64 {\n"
             "entry:\n"
             "  i64 %t1 = clz %x\n"
             "  i64 %t2 = umin 2, %t1\n"
             "  f64 %t3 = sqrt 2.0\n"
             "  i64 %t4, i32 %t5 = smul.overflow %t2, 2\n"
             "  ptr %t6 = index @tagged, %t4, 3\n"
             "  i8 %t7 = load.volatile %t6, 1\n"
             "  store.unaligned f64 %t3, %t6\n"
             "  memcpy %t6, @tagged, 2\n"
             "  memmove @tagged, %t6, %t7\n"
             "  memset %t6, %t7, 2\n"
             "  pair %t8 = load @tagged\n"
             "  pair %t9 = insert %t8, 1, 2.0\n"
             "  br.unlikely %t5, entry, entry\n}\n");
}

static void print_locations(void)
{
  static const char expected[] = "loc \"\", 0, 0\nfunc @f(i64 %x) -> i64 {\n"
                                 "  loc \"a.ml\", 2147483647, 3\n  i64 %t1 = neg %x\n"
                                 "  loc \"test\", 7, 0\n  ret %t1\n}\n";
  struct bench bench = start();
  dvt_module_set_location(bench.module, (dvt_location){"a.ml", UINT32_MAX, 3});
  dvt_value *negated = dvt_block_unary(bench.block, DVT_OP_NEG, bench.x);
  dvt_module_set_location(bench.module, (dvt_location){.line = 7});
  dvt_block_return(bench.block, DVT_VALUES(negated));
  const char *text = dvt_module_to_string_with_locations(bench.module);
  const char *again = dvt_module_to_string_with_locations(
      dvt_module_parse(bench.ctx, "again", expected, sizeof expected - 1));
  CHECK(text && again && strcmp(text, expected) == 0 && strcmp(again, expected) == 0,
        "locations come back through the text");
  dvt_context_release(bench.ctx);
}

static void extend_parsed_module(void)
{
  static const char text[] = "func @f(i64 %x) {\nloop:\n  jump loop\n}";
  struct bench bench = {.ctx = dvt_context_new()};
  bench.module = dvt_module_parse(bench.ctx, "text", text, sizeof text - 1);
  dvt_function *function = dvt_module_find_function(bench.module, "f");
  dvt_block *added = dvt_function_new_block(function, "loop");
  CHECK(!dvt_module_verify(bench.module), "a change makes a module unverified");
  dvt_context_clear_errors(bench.ctx);
  CHECK(!dvt_function_find_local(function, "y") && !dvt_function_find_block(function, "x") &&
            !dvt_context_error_count(bench.ctx),
        "a lookup that finds nothing is no error");
  dvt_block_assign(added, dvt_function_new_local(function, I64, "x"),
                   dvt_function_find_local(function, "x"));
  dvt_block_jump(added, dvt_function_find_block(function, "loop"));
  check_text(
      "a parsed module can be added to", bench,
      "func @f(i64 %x) {\nloop:\n  jump loop\nloop.1:\n  i64 %x.1 = copy %x\n  jump loop\n}\n");
}

/* The call failed with just the one error, and the module cannot be used, whatever follows. */
static void check_refused(const char *call, struct bench bench, bool succeeded, const char *message)
{
  if (!dvt_block_is_terminated(bench.block))
    dvt_block_trap(bench.block);
  if (!CHECK(!succeeded && !dvt_module_verify(bench.module) &&
                 !dvt_module_to_string(bench.module) && dvt_context_error_count(bench.ctx) == 1 &&
                 strstr(dvt_context_error_message(bench.ctx, 0), message),
             "refuses %s", call))
    dvt_context_print_errors(bench.ctx, stdout, false);
  dvt_context_release(bench.ctx);
}

#define REFUSED(call, message) (fresh = start(), check_refused(#call, fresh, call, message))

static void misuse_items(void)
{
  struct bench fresh;
  REFUSED(dvt_module_new_struct(fresh.module, "a b", DVT_TYPES(I8)), "cannot name a struct");
  REFUSED(dvt_module_new_struct(fresh.module, "ptr", DVT_TYPES(I8)), "built in");
  REFUSED(dvt_module_new_struct(fresh.module, "s", 0, NULL), "empty");
  REFUSED(dvt_module_new_struct(fresh.module, "s", 1, NULL), "NULL");
  REFUSED(dvt_module_new_struct(fresh.module, "s", SIZE_MAX, (const dvt_type *[]){I8}), "limit");
  REFUSED(dvt_module_new_array(fresh.module, SIZE_MAX, I64), "limit");
  REFUSED(dvt_module_new_array(fresh.module, 1, dvt_type_scalar(DVT_STRUCT)), "NULL");
  REFUSED(dvt_module_new_signature(fresh.module, "9", NULL, 0, NULL, 0, NULL), "cannot name");
  REFUSED(dvt_module_new_signature(fresh.module, NULL, "C", 0, NULL, 0, NULL),
          "did you mean \"c\"");
  REFUSED(dvt_module_new_signature(fresh.module, NULL, NULL,
                                   DVT_TYPES(dvt_module_new_array(fresh.module, 2, I8)), 0, NULL),
          "only be a field");
  REFUSED(dvt_module_new_data(fresh.module, "f", DVT_LINKAGE_EXPORT, false, 0), "already");
  REFUSED(dvt_module_new_data(fresh.module, "", DVT_LINKAGE_EXPORT, false, 0), "empty");
  REFUSED(dvt_module_new_data(fresh.module, "d", (enum dvt_linkage)7, false, 0), "linkage");
  REFUSED(dvt_module_new_data(fresh.module, "d", DVT_LINKAGE_EXPORT, false, 12), "power of two");
  REFUSED(
      dvt_data_add_zeros(dvt_module_new_data(fresh.module, "d", DVT_LINKAGE_EXTERN, false, 0), 1),
      "extern");
  REFUSED(dvt_data_add_zeros(dvt_module_new_data(fresh.module, "d", 0, false, 0), SIZE_MAX),
          "limit");
  REFUSED(dvt_data_add_value(dvt_module_new_data(fresh.module, "d", 0, false, 0), I64, fresh.x),
          "local");
  REFUSED(dvt_function_new_block(dvt_module_new_function(fresh.module, "g", DVT_LINKAGE_EXTERN,
                                                         dvt_function_signature(fresh.function)),
                                 NULL),
          "extern");
  REFUSED(dvt_function_param(fresh.function, 1, NULL), "no parameter 1");
}

static void misuse_instructions(void)
{
  struct bench fresh;
  REFUSED(dvt_value_with_type(dvt_module_int(fresh.module, 256), I8), "does not fit i8");
  REFUSED(dvt_value_with_type(dvt_module_float(fresh.module, 1e39), F32), "does not fit f32");
  REFUSED(dvt_module_bits(fresh.module, PTR, 1), "ptr 0");
  REFUSED(dvt_value_set_name(dvt_module_int(fresh.module, 1), "one"), "only a local");
  REFUSED(dvt_block_assign(fresh.block, dvt_module_int(fresh.module, 1), fresh.x), "only a local");
  REFUSED(dvt_block_assign(fresh.block, fresh.x, dvt_module_float(fresh.module, 0.5)),
          "0.5 is a float");
  REFUSED(dvt_block_assign(NULL, fresh.x, fresh.x), "a block");
  REFUSED(dvt_block_binary(fresh.block, DVT_OP_CALL, fresh.x, fresh.x), "cannot build call");
  REFUSED(dvt_block_unary(fresh.block, (enum dvt_op)999, fresh.x), "unknown operation");
  REFUSED(dvt_block_binary(fresh.block, DVT_OP_DIV, fresh.x, fresh.x), "in @f: div is for floats");
  REFUSED(dvt_block_binary(fresh.block, DVT_OP_ADD, fresh.x, NULL), "NULL");
  REFUSED(dvt_block_store(fresh.block, I32, fresh.x, dvt_module_int(fresh.module, 0), 0),
          "not i32");
  REFUSED(dvt_block_load(fresh.block, I8, dvt_module_int(fresh.module, 0), INT64_MAX), "32 bits");
  REFUSED(dvt_block_alloca(fresh.block, SIZE_MAX, 8), "limit");
  REFUSED(dvt_block_alloca(fresh.block, 8, 0), "power of two");
  REFUSED(dvt_block_extract(fresh.block, dvt_module_int(fresh.module, 0), 0), "needs a struct");
  REFUSED(dvt_block_call(fresh.block, fresh.function, 0, NULL), "takes 1 argument, not 0");
  REFUSED(dvt_block_call(fresh.block, dvt_module_find_function(fresh.module, "g"), 0, NULL),
          "NULL");
  REFUSED(dvt_block_call_pointer(
              fresh.block, dvt_block_alloca(fresh.block, 1, 1),
              dvt_module_new_signature(fresh.module, NULL, NULL, 0, NULL, 0, NULL), 0, NULL),
          "exactly one result");
  REFUSED(dvt_block_tail_pointer(fresh.block, dvt_module_int(fresh.module, 0),
                                 dvt_function_signature(fresh.function), DVT_VALUES(fresh.x)),
          "literal cannot be called");
  REFUSED(dvt_block_switch(fresh.block, fresh.x, fresh.block, 2,
                           (dvt_switch_case[]){{1, fresh.block}, {1, fresh.block}}),
          "twice");
  REFUSED(dvt_block_trap(fresh.block) && dvt_block_trap(fresh.block), "already ends in trap");
  REFUSED(
      dvt_block_return(fresh.block, DVT_VALUES(dvt_block_unary(
                                        fresh.block, DVT_OP_NEG,
                                        dvt_block_convert(fresh.block, DVT_OP_SEXT, I8, fresh.x)))),
      "sext does not turn i64 into i8");
}

static void misuse_extensions(void)
{
  struct bench fresh;
#define DATA dvt_module_new_data(fresh.module, "d", 0, false, 0)
#define ADDRESS dvt_function_address(fresh.function)
  REFUSED(dvt_data_add_address(DATA, dvt_module_int(fresh.module, 0), 1), "only a global's");
  REFUSED(dvt_data_add_address(DATA, ADDRESS, INT64_MIN), "does not fit 32 bits");
  REFUSED(dvt_block_unary(fresh.block, DVT_OP_ROTL, fresh.x), "cannot build rotl");
  REFUSED(dvt_block_binary(fresh.block, DVT_OP_SADD_OVERFLOW, fresh.x, fresh.x), "cannot build");
  REFUSED(dvt_block_overflow(fresh.block, DVT_OP_ADD, fresh.x, fresh.x, NULL), "cannot build add");
  REFUSED(dvt_block_index_bytes(fresh.block, ADDRESS, fresh.x, SIZE_MAX), "limit");
  REFUSED(dvt_block_load_with_access(fresh.block, I8, ADDRESS, 0, (enum dvt_access)3), "access");
  REFUSED(dvt_block_branch_with_likelihood(fresh.block, fresh.x, fresh.block, fresh.block,
                                           (enum dvt_likelihood)3),
          "likelihood");
  REFUSED(dvt_block_memcpy(fresh.block, ADDRESS, fresh.x, fresh.x), "needs ptr");
  REFUSED(dvt_block_memset(fresh.block, ADDRESS, NULL, fresh.x), "NULL");
  REFUSED(dvt_block_insert(fresh.block, fresh.x, 0, fresh.x), "needs a struct");
}

static void mix_owners(void)
{
  struct bench fresh;
  const struct bench other = start();
  const dvt_type *foreign = dvt_module_new_struct(other.module, "s", DVT_TYPES(I8));
  REFUSED(dvt_block_return(fresh.block, DVT_VALUES(other.x)), "another context");
  REFUSED(dvt_block_jump(fresh.block, other.block), "another context");
  REFUSED(dvt_block_tail(fresh.block, other.function, DVT_VALUES(fresh.x)), "another context");
  REFUSED(dvt_function_new_local(fresh.function, foreign, NULL), "another context");
  REFUSED(dvt_module_new_function(fresh.module, "g", 0, dvt_function_signature(other.function)),
          "another context");
  REFUSED(dvt_block_return(fresh.block, DVT_VALUES(start_in(fresh.ctx).x)), "another module");
#define SIBLING                                                                                    \
  dvt_module_new_function(fresh.module, "g", 0, dvt_function_signature(fresh.function))
  REFUSED(dvt_block_return(fresh.block, DVT_VALUES(dvt_function_param(SIBLING, 0, "y"))),
          "%y is a local of @g, not of @f");
  REFUSED(dvt_block_jump(fresh.block, dvt_function_new_block(SIBLING, NULL)), "in @g, not in @f");
  dvt_block_trap(other.block);
  CHECK(dvt_module_verify(other.module), "the module that was borrowed from is unharmed");
  dvt_context_release(other.ctx);
}

static void report_places(void)
{
  static const char source[] = "let a = 1\n\tlet \xce\xbb = a / 2\n";
  struct bench bench = start();
  char file[] = "in.lang", shown[200];
  dvt_context_add_source(bench.ctx, file, source, sizeof source - 1);
  dvt_module_set_location(bench.module, (dvt_location){file, 2, 12});
  file[0] = '?';
  dvt_block_binary(bench.block, DVT_OP_DIV, bench.x, bench.x);
  const size_t length = dvt_context_format_error(bench.ctx, 0, false, shown, sizeof shown);
  CHECK(strcmp(shown, "in.lang:2:12: error: div is for floats; for i64, use sdiv or udiv\n"
                      "    2 | \tlet \xce\xbb = a / 2\n"
                      "      | \t          ^\n") == 0,
        "an error quotes the front end's source");
  CHECK(dvt_context_format_error(bench.ctx, 0, false, shown, 8) == length &&
            strcmp(shown, "in.lang") == 0 &&
            dvt_context_format_error(bench.ctx, 0, true, NULL, 0) > length &&
            !dvt_context_format_error(bench.ctx, 1, false, shown, 8),
        "formatting behaves like snprintf");
  dvt_context_add_error(bench.ctx, (dvt_location){0}, "own \033[2J%d", 1);
  dvt_context_format_error(bench.ctx, 1, false, shown, sizeof shown);
  CHECK(strcmp(shown, "dovetail: error: own ?[2J1\n") == 0, "control codes are not shown");
  dvt_context_clear_errors(bench.ctx);
  CHECK(!dvt_module_verify(bench.module) && dvt_context_error_count(bench.ctx) == 1,
        "clearing the errors does not mend a module");
  dvt_context_release(bench.ctx);

  bench = start_in(NULL);
  CHECK(!bench.x && !dvt_block_return(bench.block, DVT_VALUES(bench.x)) &&
            !dvt_module_verify(bench.module) &&
            strcmp(dvt_context_error_message(NULL, 0), "out of memory") == 0,
        "a NULL context flows through");
}

int main(void)
{
  build_items();
  build_values();
  build_control();
  build_extensions();
  print_locations();
  extend_parsed_module();
  misuse_items();
  misuse_instructions();
  misuse_extensions();
  mix_owners();
  report_places();
  return unit_status();
}
