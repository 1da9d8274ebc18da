/* Generated inputs. All are seeded, so a figure can be measured again on the same program. */
#include "testsuite/bench/sources.h"

#include "testsuite/oracle/generator/generator.h"
#include "testsuite/oracle/random.h"

enum { MAX_ARITY = 14, WEB_CALLS = 100000000, LINES_A_NODE = 21 };

/* With more, Clang has no register left for the target of an indirect `musttail`. */
enum { MAX_INDIRECT_ARITY = 10 };

enum kind { WORD, NARROW, REAL };
static const char *const kind_names[] = {"i64", "i32", "f64"};

struct node {
  enum kind params[MAX_ARITY]; /* after the counter */
  unsigned arity;
  bool is_in_table;
};

struct web {
  struct dvt_text *text;
  const struct web_recipe *recipe;
  struct random random;
  struct node *nodes;
};

unsigned count_lines(const struct dvt_text *text)
{
  unsigned lines = 0;
  for (size_t i = 0; i < text->length; i++)
    lines += text->bytes[i] == '\n';
  return lines;
}

static void write_parameters(struct dvt_text *text, const struct node *node, bool with_names)
{
  dvt_text_add(text, with_names ? "(i64 %n" : "(i64");
  for (unsigned i = 0; i < node->arity; i++) {
    dvt_text_printf(text, ", %s", kind_names[node->params[i]]);
    if (with_names)
      dvt_text_printf(text, " %%a%u", i);
  }
  dvt_text_add(text, ") -> i64");
}

/* The first argument of each kind is what the caller folded its own into, so all of them count. */
static void write_tail(struct web *web, const struct node *caller, unsigned target)
{
  static const char *const folds[] = {"%word", "%narrow", "%real"};
  struct dvt_text *text = web->text;
  struct node *callee = &web->nodes[target];
  bool is_passed[DVT_LENGTH(folds)] = {false};
  if (random_below(&web->random, 100) < web->recipe->indirect) {
    dvt_text_printf(text, "  ptr %%at = index @%s_table, %u, ptr\n", web->recipe->name, target);
    dvt_text_printf(text, "  ptr %%next = load %%at\n  tail %%next as %s_type%u(%%n",
                    web->recipe->name, target);
    callee->is_in_table = true;
  } else {
    dvt_text_printf(text, "  tail @%s%u(%%n", web->recipe->name, target);
  }
  for (unsigned i = 0; i < callee->arity; i++) {
    enum kind kind = callee->params[i];
    unsigned source = random_below(&web->random, 4) ? random_below(&web->random, caller->arity) : i;
    if (is_passed[kind] && source < caller->arity && caller->params[source] == kind)
      dvt_text_printf(text, ", %%a%u", source);
    else
      dvt_text_printf(text, ", %s", folds[kind]);
    is_passed[kind] = true;
  }
  dvt_text_add(text, ")\n");
}

static void write_node(struct web *web, unsigned index)
{
  const struct node *node = &web->nodes[index];
  struct dvt_text *text = web->text;
  unsigned reals = 1;
  dvt_text_printf(text, "%sfunc @%s%u", index ? "" : "export ", web->recipe->name, index);
  write_parameters(text, node, true);
  dvt_text_add(text, " {\n  i64 %word = add %n, %a0\n");
  if (web->recipe->narrow)
    dvt_text_add(text, "  i32 %narrow = trunc %n\n");
  if (web->recipe->floats)
    dvt_text_printf(text, "  f64 %%real = copy %u.5\n", index);
  for (unsigned i = 1; i < node->arity; i++) {
    const char *operation = i % 2 ? "add" : "xor";
    reals += node->params[i] == REAL;
    if (node->params[i] == WORD)
      dvt_text_printf(text, "  i64 %%word = %s %%word, %%a%u\n", operation, i);
    else if (node->params[i] == NARROW)
      dvt_text_printf(text, "  i32 %%narrow = %s %%narrow, %%a%u\n", operation, i);
    else
      dvt_text_printf(text, "  f64 %%real = add %%real, %%a%u\n", i);
  }
  if (reals > 1) /* less than the mean, so that it stays finite */
    dvt_text_printf(text, "  f64 %%real = mul %%real, %.4f\n", 0.9 / reals);
  dvt_text_add(text, "  br %n, more, done\ndone:\n");
  if (web->recipe->narrow)
    dvt_text_add(text, "  i64 %part = zext %narrow\n  i64 %word = add %word, %part\n");
  if (web->recipe->floats)
    dvt_text_add(text, "  i64 %part = bitcast %real\n  i64 %word = add %word, %part\n");
  dvt_text_add(text, "  ret %word\nmore:\n  i64 %n = sub %n, 1\n  i64 %rare = and %n, 63\n"
                     "  br %rare, usual, seldom\nusual:\n");
  /* The usual successors form one ring, so every function is hot. */
  write_tail(web, node, (index + 1) % web->recipe->functions);
  dvt_text_add(text, "seldom:\n");
  write_tail(web, node, random_below(&web->random, web->recipe->functions));
  dvt_text_add(text, "}\n");
}

static void write_table(const struct web *web)
{
  const struct web_recipe *recipe = web->recipe;
  dvt_text_printf(web->text, "export data @%s_table = {", recipe->name);
  for (unsigned i = 0; i < recipe->functions; i++)
    dvt_text_printf(web->text, "%s ptr %s", i ? "," : "",
                    web->nodes[i].is_in_table
                        ? dvt_arena_printf(web->text->arena, "@%s%u", recipe->name, i)
                        : "0");
  dvt_text_add(web->text, " }\n");
  for (unsigned i = 0; i < recipe->functions; i++) {
    if (!web->nodes[i].is_in_table)
      continue;
    dvt_text_printf(web->text, "sig %s_type%u", recipe->name, i);
    write_parameters(web->text, &web->nodes[i], false);
    dvt_text_add(web->text, "\n");
  }
}

static const struct node *write_nodes(struct dvt_text *text, const struct web_recipe *recipe)
{
  struct web web = {
      text, recipe, {recipe->seed}, DVT_ARRAY(text->arena, struct node, recipe->functions)};
  for (unsigned i = 0; i < recipe->functions; i++) {
    struct node *node = &web.nodes[i];
    node->arity = 1 + random_below(&web.random, recipe->indirect ? MAX_INDIRECT_ARITY : MAX_ARITY);
    for (unsigned j = 1; j < node->arity; j++) {
      unsigned draw = random_below(&web.random, 100);
      node->params[j] = draw < recipe->floats                    ? REAL
                        : draw < recipe->floats + recipe->narrow ? NARROW
                                                                 : WORD;
    }
  }
  for (unsigned i = 0; i < recipe->functions; i++)
    write_node(&web, i);
  if (recipe->indirect)
    write_table(&web);
  return &web.nodes[0];
}

void write_web(struct dvt_text *text, const struct web_recipe *recipe)
{
  dvt_text_add(text, "extern func @printf(ptr, ...) -> i32 cc \"c\"\n"
                     "const data @fmt = { \"%lld\\n\", i8 0 }\n");
  const struct node *first = write_nodes(text, recipe);
  dvt_text_printf(text, "export func @main() -> i32 cc \"c\" {\n  i64 %%r = call @%s0(%d",
                  recipe->name, WEB_CALLS);
  for (unsigned i = 0; i < first->arity; i++)
    dvt_text_printf(text, ", %u%s", i + 1, first->params[i] == REAL ? ".0" : "");
  /* The table escapes, so that not even a whole-program optimiser makes its calls direct. */
  dvt_text_printf(text, ")\n  call @printf(@fmt, %%r%s)\n  ret 0\n}\n",
                  recipe->indirect ? dvt_arena_printf(text->arena, ", @%s_table", recipe->name)
                                   : "");
}

void write_many_functions(struct dvt_text *text, unsigned lines)
{
  enum { GROUP = 5 };
  for (unsigned i = 0; i * GROUP * (LINES_A_NODE + 6) < lines; i++)
    write_nodes(text, &(struct web_recipe){.name = dvt_arena_printf(text->arena, "group%u_", i),
                                           .seed = i,
                                           .functions = GROUP,
                                           .floats = 15,
                                           .narrow = 15,
                                           .indirect = 20});
}

void write_huge_group(struct dvt_text *text, unsigned lines)
{
  write_nodes(text, &(struct web_recipe){.name = "node", .functions = lines / LINES_A_NODE});
}

/* Diamonds and small loops, with a dozen locals live throughout and a new one in each step. */
void write_huge_function(struct dvt_text *text, unsigned lines)
{
  enum { KEPT = 12, LINES_A_STEP = 11 };
  struct random random = {1};
  unsigned steps = lines / LINES_A_STEP;
  dvt_text_add(text, "extern func @other(i64) -> i64\nexport func @huge(ptr %p) -> i64 {\n");
  for (unsigned i = 0; i < KEPT; i++)
    dvt_text_printf(text, "  i64 %%v%u = load %%p, %u\n", i, 8 * i);
  dvt_text_add(text, "  jump step0\n");
  for (unsigned i = 0; i < steps; i++) {
    unsigned left = random_below(&random, KEPT);
    unsigned right = (left + 1 + random_below(&random, KEPT - 1)) % KEPT;
    dvt_text_printf(text, "step%u:\n  i64 %%t%u = add %%v%u, %u\n", i, i, left, i);
    dvt_text_printf(text, "  i32 %%c%u = slt %%t%u, %%v%u\n", i, i, right);
    dvt_text_printf(text, "  br %%c%u, then%u, else%u\nthen%u:\n", i, i, i, i);
    if (i % 8)
      dvt_text_printf(text, "  i64 %%v%u = xor %%v%u, %%t%u\n", right, right, i);
    else
      dvt_text_printf(text, "  i64 %%v%u = call @other(%%t%u)\n", right, i);
    dvt_text_printf(text, "  jump step%u\nelse%u:\n", i % 5 == 4 ? i - 2 : i + 1, i);
    dvt_text_printf(text, "  i64 %%v%u = mul %%t%u, %%v%u\n", left, i, right);
    dvt_text_printf(text, "  store i64 %%v%u, %%p, %u\n  jump step%u\n", left, 8 * right, i + 1);
  }
  dvt_text_printf(text, "step%u:\n  tail @other(%%v0)\n}\n", steps);
}

/* Two functions pass their arguments to each other, rotated and reversed. An argument counts as a
   line wherever it is named. */
void write_many_arguments(struct dvt_text *text, unsigned lines)
{
  unsigned arity = lines / 6;
  for (unsigned which = 0; which < 2; which++) {
    dvt_text_printf(text, "export func @wide%u(i64 %%n", which);
    for (unsigned i = 0; i < arity; i++)
      dvt_text_printf(text, ",\n    i64 %%a%u", i);
    dvt_text_add(text, ") -> i64 {\n  br %n, more, done\ndone:\n");
    for (unsigned i = 0; i < arity; i++)
      dvt_text_printf(text, "  i64 %%n = %s %%n, %%a%u\n", i % 2 ? "add" : "xor", i);
    dvt_text_printf(text, "  ret %%n\nmore:\n  i64 %%n = sub %%n, 1\n  tail @wide%u(%%n",
                    1 - which);
    for (unsigned i = 0; i < arity; i++)
      dvt_text_printf(text, ",\n    %%a%u", which ? arity - 1 - i : (i + 1) % arity);
    dvt_text_add(text, ")\n}\n");
  }
}

/* An interpreter's loop. Half of the cases are dense, and half far apart. */
void write_many_cases(struct dvt_text *text, unsigned lines)
{
  unsigned cases = lines / 4;
  dvt_text_add(text, "export func @decode(ptr %p, i64 %sum) -> i64 {\nnext:\n"
                     "  i32 %code = load %p\n  ptr %p = index %p, 1, i32\n  switch %code, done");
  for (unsigned i = 0; i < cases; i++)
    dvt_text_printf(text, ", %u: case%u", i < cases / 2 ? i : 1009 * i, i);
  dvt_text_add(text, "\n");
  for (unsigned i = 0; i < cases; i++)
    dvt_text_printf(
        text, "case%u:\n  i64 %%sum = mul %%sum, %u\n  i64 %%sum = xor %%sum, %u\n  jump next\n", i,
        2 * i + 3, i);
  dvt_text_add(text, "done:\n  ret %sum\n}\n");
}

void write_random_programs(struct dvt_text *text, unsigned lines)
{
  /* LLVM makes no tail call whose results need memory. */
  struct generator_options options = {
      .core = true, .scalar_results = true, .max_arity = 24, .max_modules = 1};
  unsigned count = 0;
  for (unsigned total = 0; total < lines; count++) {
    struct program one = generate_batch(text->arena, &options, count + 1, 1);
    total += count_lines(&one.modules[0]);
  }
  struct program all = generate_batch(text->arena, &options, 1, count);
  dvt_text_add(text, all.modules[0].bytes);
}
