/* A user of the installed library, in what C and C++ have in common. */
#include <dovetail.h>

#include <string.h>

static const char text[] = "func @double(i32 %x) -> i32 {\n"
                           "  i32 %x = add %x, %x\n"
                           "  ret %x\n"
                           "}\n"
                           "export func @answer() -> i32 cc \"c\" {\n"
                           "  i32 %x = call @double(21)\n"
                           "  ret %x\n"
                           "}\n";

int main(void)
{
  dvt_context *ctx = dvt_context_new();
  dvt_module *module = dvt_module_parse(ctx, "answer.dvt", text, strlen(text));
  dvt_image *image = dvt_code_load(dvt_module_compile(module, dvt_options_new(ctx)));
  int (*answer)(void) = (int (*)(void))dvt_image_function(image, "answer");
  if (answer)
    printf("%d\n", answer());
  dvt_context_print_errors(ctx, stderr, false);
  dvt_context_release(ctx);
  return dvt_version_number() != DVT_VERSION;
}
