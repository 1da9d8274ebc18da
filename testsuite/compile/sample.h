/* What the tests of the compile API share. */
#ifndef DVT_TESTSUITE_COMPILE_SAMPLE_H
#define DVT_TESTSUITE_COMPILE_SAMPLE_H

#include "dovetail.h"

#include <string.h>

/* Growing tail calls, direct and not, with a struct, a switch and data. */
static const char sample_text[] =
    "struct pair { i32, f64 }\n"
    "sig narrow(i32, i32) -> i32\n"
    "export data @back = { ptr @count }\n"
    "export func @count(i32 %n, i32 %sum) -> i32 {\n"
    "  switch %n, more, 0: done, -1: done\n"
    "done:\n"
    "  ret %sum\n"
    "more:\n"
    "  pair %both = make %sum, 0.5\n"
    "  tail @wide(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, %both, %n)\n"
    "}\n"
    "export func @wide(i32 %a, i32 %b, i32 %c, i32 %d, i32 %e, i32 %f, i32 %g, i32 %h, i32 %i,\n"
    "                  i32 %j, i32 %k, i32 %l, pair %both, i32 %n) -> i32 {\n"
    "  i32 %sum = extract %both, 0\n"
    "  i32 %sum = add %sum, %l\n"
    "  i32 %n = sub %n, %a\n"
    "  ptr %next = load @back\n"
    "  tail %next as narrow(%n, %sum)\n"
    "}\n"
    "export func @dozens(i32 %n) -> i32 cc \"c\" {\n"
    "  i32 %sum = call @count(%n, 0)\n"
    "  ret %sum\n"
    "}\n";

static inline dvt_module *parse(dvt_context *ctx, const char *text)
{
  return dvt_module_parse(ctx, "sample.dvt", text, strlen(text));
}

static inline dvt_options *options_for(dvt_context *ctx, dvt_backend backend)
{
  dvt_options *options = dvt_options_new(ctx);
  return dvt_options_set_backend(options, backend) ? options : NULL;
}

/* Whether IMAGE is the sample, and computes what it should. */
static inline bool sample_works(dvt_image *image)
{
  int32_t (*dozens)(int32_t) = (int32_t(*)(int32_t))dvt_image_function(image, "dozens");
  return dozens && dozens(100000) == 1200000;
}

#endif
