/* Every function takes (%fuel, %a, %b, %s). A backward branch or a call to any but a later function
   first spends fuel, and returns if there is none, so every program ends. */
#include "testsuite/optimise/knots.h"

enum { FUNCTIONS = 5 };

struct knot {
  struct dvt_text *text;
  uint64_t state;
  const char *type;  /* of all the arithmetic */
  unsigned width;    /* of that type */
  unsigned function; /* being written */
  unsigned block, block_count;
  bool pure, has_slot;
};

#define PICK(knot, ...)                                                                            \
  ((const char *[]){__VA_ARGS__})[below(knot, DVT_LENGTH(((const char *[]){__VA_ARGS__})))]

static unsigned below(struct knot *knot, size_t bound)
{
  knot->state = knot->state * 6364136223846793005 + 1442695040888963407;
  return (unsigned)((knot->state >> 33) % bound);
}

/* Writes PATTERN, in which these stand for something new each time:
     L local   K constant   V either   C comparison   P pointer and offset   G a later function
     F any function   O an offset in @mixed   B a later block   A any block
   and T is the type, and N the number of this block. */
static void emit(struct knot *knot, const char *pattern)
{
  struct dvt_text *text = knot->text;
  for (; *pattern; pattern++) {
    const char code = *pattern != 'V' ? *pattern : below(knot, 3) ? 'L' : 'K';
    const unsigned later_blocks = knot->block_count - knot->block;
    if (code == 'L')
      dvt_text_add(text, PICK(knot, "%a", "%b", "%c", "%a", "%b", "%d"));
    else if (code == 'K' && below(knot, 8) == 0)
      dvt_text_printf(text, "%llu", (1ULL << (knot->width - 1)) - below(knot, 2));
    else if (code == 'K')
      dvt_text_add(text,
                   PICK(knot, "0", "1", "-1", "2", "3", "4", "7", "8", "31", "63", "-2", "0"));
    else if (code == 'C')
      dvt_text_add(text,
                   PICK(knot, "eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"));
    else if (code == 'P')
      dvt_text_printf(text, "%s, %u", knot->has_slot && below(knot, 2) ? "%slot" : "@cells",
                      8 * below(knot, 2));
    else if (code == 'G')
      dvt_text_printf(text, "@f%u", knot->function + 1 + below(knot, FUNCTIONS - knot->function));
    else if (code == 'F')
      dvt_text_printf(text, "@f%u", below(knot, 2) ? knot->function : below(knot, FUNCTIONS));
    else if (code == 'B')
      dvt_text_printf(text, "b%u", knot->block + 1 + below(knot, later_blocks));
    else if (code == 'A')
      dvt_text_printf(text, "b%u", below(knot, knot->block_count));
    else if (code == 'O')
      dvt_text_add_int(text, knot->width / 8 * below(knot, 192 / knot->width));
    else if (code == 'T')
      dvt_text_add(text, knot->type);
    else if (code == 'N')
      dvt_text_add_int(text, knot->block);
    else
      dvt_text_add_char(text, code);
  }
}

static void write_step(struct knot *knot)
{
  const unsigned kind = below(knot, 12);
  if (kind < 6) {
    emit(knot, "T L = ");
    emit(knot, PICK(knot, "add L, V", "add V, L", "sub V, V", "mul L, V", "and L, V", "or V, L",
                    "xor L, V", "shl V, V", "lshr L, V", "ashr L, V", "neg L", "not L", "copy V",
                    "udiv L, 8", "urem L, 4", "sdiv L, 4", "srem L, 2", "srem L, 7", "copy K"));
    emit(knot, "\n");
  } else if (kind < 10 || knot->pure) {
    emit(knot, PICK(knot, "i32 %t = C L, V\n", "i32 %t = C L, K\nT L = select %t, V, V\n",
                    "i32 %t = xor %t, 1\n", "i32 %t = eq %t, 0\n", "T %a, T %b = copy L, L\n",
                    "pair %s = make V, V\n", "T L = extract %s, 0\n", "T L = extract %s, 1\n",
                    "pair %u = make V, V\npair %s = select %t, %s, %u\n", "pair %s = copy %u\n",
                    "T %c = mul L, 31\nT %c = add %c, L\nT %c = mul %c, 33\nT %a = sub %c, L\n",
                    "T %c = sub L, L\nT %c = sub %c, L\nT %b = add L, %c\n",
                    "T %c = xor L, L\nT %c = xor %c, L\nT %b = xor L, %c\n",
                    "T %c = ashr L, 3\nT L = shl %c, 3\n", "T %c = lshr L, 2\nT L = shl %c, 2\n",
                    "i32 %t = C L, V\ni64 %w = zext %t\ni32 %t = C %w, 1\n",
                    "T L = load @mixed, O\n", "T L = call G(%fuel, V, V, %s)\n"));
    if (knot->width > 8 && below(knot, 4) == 0)
      emit(knot,
           PICK(knot, "i8 %n = trunc L\nT L = sext %n\n", "i8 %n = trunc L\nT L = zext %n\n"));
  } else {
    emit(knot, PICK(knot, "T L = load P\n", "store T V, P\n", "store T V, P\nT L = load P\n",
                    "T %i = and L, 1\nptr %p = index @cells, %i, i64\nstore T V, %p\n",
                    "ptr %p = index @cells, 1, i64\nT L = load %p, -8\n",
                    "T %i = and L, 1\nptr %p = index @table, %i, T\nT L = load %p\n"));
  }
}

static void write_ending(struct knot *knot)
{
  static const char twins[] = "br L, yN, nN\nyN:\nT %a = add %a, 1\nT %b = not %b\njump jN\n"
                              "nN:\nT %a = add %a, 1\njump jN\njN:\njump B\n";
  static const char twice[] = "T %c = call F(%fuel, %a, %b, %s)\ni32 %fuel = sub %fuel, 1\n"
                              "T %d = call F(%fuel, %a, %b, %s)\nT %c = add %c, %d\nret %c\n";
  if (below(knot, 3)) {
    emit(knot, PICK(knot, "jump B\n", "br L, B, B\n", "br %t, B, B\n",
                    "i32 %t = C L, V\nbr %t, B, B\n", "i32 %t = C L, K\nbr %t, B, B\n",
                    "switch L, B, 0: B, 1: B, 3: B, -1: B\n", "tail G(%fuel, V, V, %s)\n", twins));
    return;
  }
  emit(knot, "i32 %dry = sle %fuel, 0\nbr %dry, outN, onN\noutN:\nret V\n"
             "onN:\ni32 %fuel = sub %fuel, 1\n");
  emit(knot, PICK(knot, "jump A\n", "i32 %t = C L, V\nbr %t, A, A\n", "tail F(%fuel, V, V, %s)\n",
                  "tail F(%fuel, %a, %b, %u)\n", "T %c = call F(%fuel, V, V, %s)\nret %c\n",
                  "ptr %p = select %t, F, F\ntail %p as step(%fuel, V, V, %s)\n",
                  "T %c = call F(%fuel, V, V, %s)\nT %c = add L, %c\nret %c\n",
                  "T %c = call F(%fuel, V, V, %s)\nT %c = mul %c, L\nT %c = mul %c, V\nret %c\n",
                  "T %c = call F(%fuel, V, V, %s)\nT %c = sub L, L\nret %c\n", twice));
}

/* An error path. Most are never taken, which the optimiser cannot see. */
static void write_check(struct knot *knot)
{
  emit(knot, below(knot, 6) ? "i32 %bad = sgt %fuel, 100\n" : "i32 %bad = eq %a, K\n");
  emit(knot, "br %bad, doom, sound\ndoom:\ni64 %left = sext %fuel\ncall @printf(@format, %left)\n"
             "call @exit(0)\ntrap\nsound:\n");
}

static void write_function(struct knot *knot)
{
  knot->pure = below(knot, 2);
  knot->has_slot = !knot->pure && below(knot, 2);
  knot->block_count = 1 + below(knot, 1 + below(knot, 8));
  dvt_text_printf(knot->text, "%sfunc @f%u", below(knot, 4) ? "" : "export ", knot->function);
  emit(knot, "(i32 %fuel, T %a, T %b, pair %s) -> T {\n");
  if (below(knot, 4) == 0)
    write_check(knot);
  if (knot->has_slot)
    emit(knot, "ptr %slot = alloca 16, 8\nstore T %a, %slot\nstore T %b, %slot, 8\n");
  emit(knot, "jump b0\n");
  for (knot->block = 0; knot->block < knot->block_count; knot->block++) {
    emit(knot, "bN:\n");
    for (unsigned i = below(knot, 5); i > 0; i--)
      write_step(knot);
    write_ending(knot);
  }
  /* The last block also gives each local the assignment that declares it. */
  emit(knot, "bN:\nT %c = xor %c, %a\nT %d = add %d, %b\ni32 %t = copy 0\npair %u = copy %s\n"
             "T %c = add %c, %d\nret L\n}\n");
}

void write_knot(struct dvt_text *text, uint64_t seed)
{
  struct knot knot = {.text = text, .state = seed * 0x9e3779b97f4a7c15};
  knot.width = 8U << below(&knot, 4);
  knot.type = dvt_arena_printf(text->arena, "i%u", knot.width);
  emit(&knot,
       "struct pair { T, T }\nsig step(i32, T, T, pair) -> T\n"
       "extern func @printf(ptr, ...) -> i32 cc \"c\"\n"
       "extern func @exit(i32) cc \"c\"\n"
       "const data @format = { \"%llx\\n\", i8 0 }\n"
       "const data @mixed = { i16 0x1234, \"abc\", zero 3, f32 1.5, i32 -5, i64 0x123456789 }\n"
       "const data @table = { T K, T K }\ndata @cells = { zero 16 }\n");
  for (knot.function = 0; knot.function < FUNCTIONS; knot.function++)
    write_function(&knot);
  dvt_text_printf(text, "func @f%u", knot.function);
  emit(&knot, "(i32 %fuel, T %a, T %b, pair %s) -> T {\nT %a = sub %a, %b\nret %a\n}\n"
              "export func @main() -> i32 cc \"c\" {\njump again\nagain:\n"
              "pair %s = make %a, %b\nT %b = call @f0(4, %a, %b, %s)\nT %c = load @cells\n"
              "T %c = xor %c, %b\n");
  emit(&knot, knot.width < 64 ? "i64 %shown = zext %c\n" : "i64 %shown = copy %c\n");
  emit(&knot, "call @printf(@format, %shown)\nT %a = add %a, 1\nT %b = add %b, K\n"
              "i32 %more = ne %a, 6\nbr %more, again, done\ndone:\nret 0\n}\n");
}
