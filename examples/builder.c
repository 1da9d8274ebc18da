/* A first program with the builder. It makes this module, prints it, compiles it and calls it:

     func @sum(i64 %n, i64 %total) -> i64        adds n, n - 1, ... 1 to total, by tail calls
     export func @triangle(i64 %n) -> i64 cc "c"

   Build it with: cc builder.c $(pkg-config --cflags --libs dovetail) */
#include <dovetail.h>

#include <inttypes.h>
#include <stdio.h>

static dvt_function *build_sum(dvt_module *module)
{
  const dvt_type *i64 = dvt_type_scalar(DVT_I64);
  dvt_function *sum = dvt_module_new_function(
      module, "sum", DVT_LINKAGE_INTERNAL,
      dvt_module_new_signature(module, NULL, "tail", DVT_TYPES(i64, i64), DVT_TYPES(i64)));
  dvt_value *count = dvt_function_param(sum, 0, "n");
  dvt_value *total = dvt_function_param(sum, 1, "total");
  dvt_block *entry = dvt_function_new_block(sum, NULL);
  dvt_block *finish = dvt_function_new_block(sum, "finish");
  dvt_block *again = dvt_function_new_block(sum, "again");

  dvt_value *is_done = dvt_block_binary(entry, DVT_OP_EQ, count, dvt_module_int(module, 0));
  dvt_block_branch(entry, is_done, finish, again);

  dvt_block_return(finish, DVT_VALUES(total));

  /* A tail call ends its block, so it cannot stand anywhere but in tail position. */
  dvt_value *fewer = dvt_block_binary(again, DVT_OP_SUB, count, dvt_module_int(module, 1));
  dvt_value *more = dvt_block_binary(again, DVT_OP_ADD, total, count);
  dvt_block_tail(again, sum, DVT_VALUES(fewer, more));
  return sum;
}

/* C can only call a function that has its own convention. */
static void build_triangle(dvt_module *module, dvt_function *sum)
{
  const dvt_type *i64 = dvt_type_scalar(DVT_I64);
  dvt_function *triangle = dvt_module_new_function(
      module, "triangle", DVT_LINKAGE_EXPORT,
      dvt_module_new_signature(module, NULL, "c", DVT_TYPES(i64), DVT_TYPES(i64)));
  dvt_block *entry = dvt_function_new_block(triangle, NULL);
  dvt_value *count = dvt_function_param(triangle, 0, "n");
  dvt_value *result = dvt_block_call(entry, sum, DVT_VALUES(count, dvt_module_int(module, 0)));
  dvt_block_return(entry, DVT_VALUES(result));
}

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  dvt_module *module = dvt_module_new(ctx, "triangle");
  build_triangle(module, build_sum(module));
  dvt_module_print(module, stdout);

  /* A failure anywhere above flows through to here, so this is the only check. */
  dvt_image *image = dvt_code_load(dvt_module_compile(module, dvt_options_new(ctx)));
  int64_t (*triangle)(int64_t) = (int64_t(*)(int64_t))dvt_image_function(image, "triangle");
  if (triangle)
    printf("\ntriangle(100000000) = %" PRId64 "\n", triangle(100000000));
  else
    dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return triangle ? 0 : 1;
}
