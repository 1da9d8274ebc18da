/* Usage: signatures TRIPLE FILE.dvt FILE.c

   Writes two halves of a program, which link with harness.c. Each calls the other with every
   derived signature. */
#include "testsuite/abi/signatures.h"

#include "dovetail/compile.h"
#include "dovetail/ir.h"

#include <inttypes.h>
#include <string.h>

/* Chosen to fall on both sides of every rule in the eight ABIs: sizes that are odd, that just fit
   and that just do not; floats alone, mixed, nested and in arrays; padding inside and at the end.
 */
static const char structs[] = "struct b1 { i8 }\n"
                              "struct b2 { i8, i8 }\n"
                              "struct b3 { [3] i8 }\n"
                              "struct h1 { i16 }\n"
                              "struct bh { i8, i16 }\n"
                              "struct b5 { [5] i8 }\n"
                              "struct h3 { i16, i16, i16 }\n"
                              "struct b7 { [7] i8 }\n"
                              "struct b9 { [9] i8 }\n"
                              "struct b15 { [15] i8 }\n"
                              "struct b16 { [16] i8 }\n"
                              "struct b17 { [17] i8 }\n"
                              "struct w1 { i32 }\n"
                              "struct w2 { i32, i32 }\n"
                              "struct w3 { i32, i32, i32 }\n"
                              "struct w4 { [4] i32 }\n"
                              "struct w5 { [5] i32 }\n"
                              "struct l1 { i64 }\n"
                              "struct l2 { i64, i64 }\n"
                              "struct l3 { i64, i64, i64 }\n"
                              "struct bl { i8, i64 }\n"
                              "struct lb { i64, i8 }\n"
                              "struct p2 { ptr, ptr }\n"
                              "struct f1 { f32 }\n"
                              "struct f2 { f32, f32 }\n"
                              "struct f3 { [3] f32 }\n"
                              "struct f4 { f2, f2 }\n"
                              "struct f5 { [5] f32 }\n"
                              "struct d1 { f64 }\n"
                              "struct d2 { f64, f64 }\n"
                              "struct d3 { f64, f64, f64 }\n"
                              "struct d4 { [2] d2 }\n"
                              "struct d5 { [5] f64 }\n"
                              "struct fd { f32, f64 }\n"
                              "struct df { f64, f32 }\n"
                              "struct fw { f32, i32 }\n"
                              "struct bf { i8, f32 }\n"
                              "struct dl { f64, i64 }\n"
                              "struct hd { i16, f64 }\n"
                              "struct dp { f64, ptr }\n"
                              "struct pf { ptr, f32 }\n"
                              "struct ffw { f32, f32, i32 }\n"
                              "struct wff { i32, f2 }\n"
                              "struct deep { [1] f1, w1 }\n"
                              "struct large { i8, [9] i64, f64 }\n"
                              "struct many { [45] i16 }\n";

static void add_types(struct suite *suite, const struct dvt_module *module)
{
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_PTR; kind++)
    DVT_PUSH(suite->arena, suite->types, (struct dvt_formal){&dvt_scalar_types[kind], false});
  for (enum dvt_type_kind kind = DVT_I8; kind <= DVT_I16; kind++)
    DVT_PUSH(suite->arena, suite->types, (struct dvt_formal){&dvt_scalar_types[kind], true});
  for (uint32_t i = 0; i < module->structs.count; i++)
    DVT_PUSH(suite->arena, suite->types, (struct dvt_formal){module->structs.items[i], false});
}

static bool write_file(const struct suite *suite, const char *path,
                       void (*write)(const struct suite *, FILE *))
{
  FILE *out = fopen(path, "w");
  if (out)
    write(suite, out);
  if (out && fclose(out) == 0)
    return true;
  perror(path);
  return false;
}

static bool generate(dvt_context *ctx, char **argv)
{
  const dvt_target *target = dvt_target_find(ctx, argv[1]);
  struct suite suite = {.arena = ctx->arena, .convention = dvt_convention_find(ctx, target, "c")};
  const struct dvt_module *module = dvt_module_parse(ctx, "structs", structs, strlen(structs));
  if (!suite.convention || !module)
    return false;
  suite.model = target->model;
  add_types(&suite, module);
  derive_signatures(&suite);
  printf("%" PRIu32 " signatures cover %" PRIu32 " transitions between %" PRIu32 " states\n",
         suite.signatures.count, suite.transition_count, suite.state_count);
  return write_file(&suite, argv[2], write_ir) && write_file(&suite, argv[3], write_c);
}

static bool generate_under_guard(dvt_context *ctx, char **argv)
{
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return false;
  const bool generated = generate(ctx, argv);
  dvt_guard_end(&guard);
  return generated;
}

int main(int argc, char **argv)
{
  if (argc != 4) {
    fputs("usage: signatures TRIPLE FILE.dvt FILE.c\n", stderr);
    return 2;
  }
  dvt_context *ctx = dvt_context_new();
  const bool generated = ctx && generate_under_guard(ctx, argv);
  dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return !generated;
}
