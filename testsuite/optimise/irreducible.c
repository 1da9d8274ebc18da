/* Every function takes (%fuel, %a, %b, %s). A backward branch or a call to any but a later function
   first spends fuel, and returns if there is none, so every program ends. */
#include "testsuite/optimise/irreducible.h"

enum { FUNCTIONS = 5 };

struct cfg {
  struct dvt_text *text;
  uint64_t state;
  const char *type;  /* of all the arithmetic */
  unsigned width;    /* of that type */
  unsigned function; /* being written */
  unsigned block, block_count;
  bool pure, has_slot;
};

#define PICK(cfg, ...)                                                                             \
  ((const char *[]){__VA_ARGS__})[below(cfg, DVT_LENGTH(((const char *[]){__VA_ARGS__})))]

static unsigned below(struct cfg *cfg, size_t bound)
{
  cfg->state = cfg->state * 6364136223846793005 + 1442695040888963407;
  return (unsigned)((cfg->state >> 33) % bound);
}

/* Writes PATTERN, in which these stand for something new each time:
     L local   K constant   V either   C comparison   P pointer and offset   G a later function
     S a slot or data   U a number up to 8   X an operation that may overflow
     J a way to join bits   W a shift count
     F any function   O an offset in @mixed   B a later block   A any block
   and T is the type, and N the number of this block. */
static void emit(struct cfg *cfg, const char *pattern)
{
  struct dvt_text *text = cfg->text;
  for (; *pattern; pattern++) {
    const char code = *pattern != 'V' ? *pattern : below(cfg, 3) ? 'L' : 'K';
    const unsigned later_blocks = cfg->block_count - cfg->block;
    if (code == 'L')
      dvt_text_add(text, PICK(cfg, "%a", "%b", "%c", "%a", "%b", "%d"));
    else if (code == 'K' && below(cfg, 8) == 0)
      dvt_text_printf(text, "%llu", (1ULL << (cfg->width - 1)) - below(cfg, 2));
    else if (code == 'K')
      dvt_text_add(text, PICK(cfg, "0", "1", "-1", "2", "3", "4", "7", "8", "31", "63", "-2", "0"));
    else if (code == 'C')
      dvt_text_add(text,
                   PICK(cfg, "eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"));
    else if (code == 'P')
      emit(cfg, below(cfg, 2) ? "S, 0" : "S, 8");
    else if (code == 'S')
      dvt_text_add(text,
                   cfg->has_slot ? PICK(cfg, "%slot", "%slot", "%spare", "@cells") : "@cells");
    else if (code == 'U')
      dvt_text_add_int(text, below(cfg, 9));
    else if (code == 'J')
      dvt_text_add(text, PICK(cfg, "or", "or", "add", "xor"));
    else if (code == 'W')
      dvt_text_add(text, PICK(cfg, "8", "8", "8", "0", "24", "-8", "3", "-3"));
    else if (code == 'X')
      dvt_text_add(text, PICK(cfg, "sadd", "ssub", "smul", "uadd", "usub", "umul"));
    else if (code == 'G')
      dvt_text_printf(text, "@f%u", cfg->function + 1 + below(cfg, FUNCTIONS - cfg->function));
    else if (code == 'F')
      dvt_text_printf(text, "@f%u", below(cfg, 2) ? cfg->function : below(cfg, FUNCTIONS));
    else if (code == 'B')
      dvt_text_printf(text, "b%u", cfg->block + 1 + below(cfg, later_blocks));
    else if (code == 'A')
      dvt_text_printf(text, "b%u", below(cfg, cfg->block_count));
    else if (code == 'O')
      dvt_text_add_int(text, cfg->width / 8 * below(cfg, 192 / cfg->width));
    else if (code == 'T')
      dvt_text_add(text, cfg->type);
    else if (code == 'N')
      dvt_text_add_int(text, cfg->block);
    else
      dvt_text_add_char(text, code);
  }
}

/* Accesses that overlap in part, and that disagree on their types. */
static void write_raw_access(struct cfg *cfg)
{
  if (cfg->width > 8 && below(cfg, 4) == 0) {
    emit(cfg, "i8 %n = load @cells, 3\nT %c = zext %n\n");
    emit(cfg, PICK(cfg, "", "", "", "store T V, P\n"));
    emit(cfg,
         PICK(cfg, "i8 %n = load @cells, 2\n", "i8 %n = load @cells, 4\n", "i8 %n = load S, U\n"));
    emit(cfg, "T %d = zext %n\nT %d = shl %d, W\nT L = J %c, %d\n");
  }
  emit(cfg, PICK(cfg, "T L = load.unaligned S, U\n", "store.unaligned T V, S, U\n",
                 "T L = load.volatile P\n", "store.volatile T V, P\n", "memset S, L, U\n",
                 "memset S, 165, 16\n", "memmove S, S, 16\n", "memcpy S, @mixed, U\n",
                 "ptr %p = index S, U, 1\nmemmove %p, S, U\n", "store i8 7, S, U\n",
                 "ptr %p = index S, U, 1\nmemmove S, %p, U\n", "pair %s = load S\n",
                 "store pair %s, S\n", "blob %z = load S\nstore blob %z, S, 3\n",
                 "blob %z = load S, 2\nstore T V, P\nstore blob %z, S\n", "store f32 1.5, S, 4\n",
                 "f64 %f = load S\nstore f64 %f, S, 8\n", "T %i = and L, 7\nmemset S, 1, %i\n"));
}

static void write_extension(struct cfg *cfg)
{
  static const char swapped_bytes[] = "T %c = and %a, 255\nT %c = shl %c, W\nT %d = lshr %a, W\n"
                                      "T %d = and %d, 255\nT L = J %d, %c\n";
  emit(cfg,
       PICK(cfg, "T L = clz V\n", "T L = ctz V\n", "T L = popcount V\n", "T L = bswap V\n",
            "T L = rotl V, V\n", "T L = rotr V, V\n", "T L = smin V, V\n", "T L = smax V, V\n",
            "T L = umin V, V\n", "T L = umax V, V\n", "T L = smulh V, V\n", "T L = umulh V, V\n",
            "T L, i32 %t = X.overflow V, V\n",
            "T L, i32 %t = X.overflow L, K\nT L = select %t, V, V\n", "pair %s = insert %s, 0, V\n",
            "i32 %t = C L, V\ni32 %v = C L, K\ni32 %t = and %t, %v\n",
            "i32 %v = C L, V\ni32 %t = or %v, %t\n", "i32 %v = C L, V\ni32 %t = select %t, U, %v\n",
            "i32 %v = C L, V\ni32 %t = select %v, %t, 0\n",
            "T %c = shl %a, %b\nT %d = neg %b\nT %d = lshr %a, %d\nT L = J %c, %d\n",
            "T %c = shl %a, W\nT %d = lshr %a, W\nT L = J %c, %d\n", swapped_bytes,
            "pair %u = insert %s, 1, V\n"));
}

static void write_step(struct cfg *cfg)
{
  const unsigned kind = below(cfg, 17);
  if (kind >= 14 && !cfg->pure) {
    write_raw_access(cfg);
  } else if (kind >= 12) {
    write_extension(cfg);
  } else if (kind < 6) {
    emit(cfg, "T L = ");
    emit(cfg, PICK(cfg, "add L, V", "add V, L", "sub V, V", "mul L, V", "and L, V", "or V, L",
                   "xor L, V", "shl V, V", "lshr L, V", "ashr L, V", "neg L", "not L", "copy V",
                   "udiv L, 8", "urem L, 4", "sdiv L, 4", "srem L, 2", "srem L, 7", "copy K"));
    emit(cfg, "\n");
  } else if (kind < 10 || cfg->pure) {
    emit(cfg, PICK(cfg, "i32 %t = C L, V\n", "i32 %t = C L, K\nT L = select %t, V, V\n",
                   "i32 %t = xor %t, 1\n", "i32 %t = eq %t, 0\n", "T %a, T %b = copy L, L\n",
                   "pair %s = make V, V\n", "T L = extract %s, 0\n", "T L = extract %s, 1\n",
                   "pair %u = make V, V\npair %s = select %t, %s, %u\n", "pair %s = copy %u\n",
                   "T %c = mul L, 31\nT %c = add %c, L\nT %c = mul %c, 33\nT %a = sub %c, L\n",
                   "T %c = sub L, L\nT %c = sub %c, L\nT %b = add L, %c\n",
                   "T %c = xor L, L\nT %c = xor %c, L\nT %b = xor L, %c\n",
                   "T %c = ashr L, 3\nT L = shl %c, 3\n", "T %c = lshr L, 2\nT L = shl %c, 2\n",
                   "i32 %t = C L, V\ni64 %w = zext %t\ni32 %t = C %w, 1\n",
                   "T L = load @mixed, O\n", "T L = call G(%fuel, V, V, %s)\n"));
    if (cfg->width > 8 && below(cfg, 4) == 0)
      emit(cfg, PICK(cfg, "i8 %n = trunc L\nT L = sext %n\n", "i8 %n = trunc L\nT L = zext %n\n"));
  } else {
    emit(cfg, PICK(cfg, "T L = load P\n", "store T V, P\n", "store T V, P\nT L = load P\n",
                   "T %i = and L, 1\nptr %p = index @cells, %i, i64\nstore T V, %p\n",
                   "ptr %p = index @cells, 1, i64\nT L = load %p, -8\n",
                   "T %i = and L, 1\nptr %p = index @table, %i, T\nT L = load %p\n"));
  }
}

static void write_ending(struct cfg *cfg)
{
  static const char twins[] = "br L, yN, nN\nyN:\nT %a = add %a, 1\nT %b = not %b\njump jN\n"
                              "nN:\nT %a = add %a, 1\njump jN\njN:\njump B\n";
  static const char dispatch[] =
      "T %i = and L, 15\nptr %p = index @classes, %i, i8\ni8 %n = load %p\n"
      "switch %n, B, 1: B, 2: B, 3: B, 4: B, 5: B, 6: B, 7: B, 8: B, 9: B, 10: B, 11: B, -1: B\n";
  static const char twice[] = "T %c = call F(%fuel, %a, %b, %s)\ni32 %fuel = sub %fuel, 1\n"
                              "T %d = call F(%fuel, %a, %b, %s)\nT %c = add %c, %d\nret %c\n";
  if (below(cfg, 3)) {
    emit(cfg, PICK(cfg, "jump B\n", "br L, B, B\n", dispatch, "br %t, B, B\n",
                   "br.likely %t, B, B\n", "T L, i32 %t = X.overflow L, V\nbr.unlikely %t, B, B\n",
                   "i32 %t = C L, V\nbr %t, B, B\n", "i32 %t = C L, K\nbr %t, B, B\n",
                   "switch L, B, 0: B, 1: B, 3: B, -1: B\n", "tail G(%fuel, V, V, %s)\n", twins));
    return;
  }
  emit(cfg, "i32 %dry = sle %fuel, 0\nbr %dry, outN, onN\noutN:\nret V\n"
            "onN:\ni32 %fuel = sub %fuel, 1\n");
  emit(cfg, PICK(cfg, "jump A\n", "i32 %t = C L, V\nbr %t, A, A\n", "tail F(%fuel, V, V, %s)\n",
                 "tail F(%fuel, %a, %b, %u)\n", "T %c = call F(%fuel, V, V, %s)\nret %c\n",
                 "ptr %p = select %t, F, F\ntail %p as step(%fuel, V, V, %s)\n",
                 "T %c = call F(%fuel, V, V, %s)\nT %c = add L, %c\nret %c\n",
                 "T %c = call F(%fuel, V, V, %s)\nT %c = mul %c, L\nT %c = mul %c, V\nret %c\n",
                 "T %c = call F(%fuel, V, V, %s)\nT %c = sub L, L\nret %c\n", twice));
}

/* An error path. Most are never taken, which the optimiser cannot see. */
static void write_check(struct cfg *cfg)
{
  emit(cfg, below(cfg, 6) ? "i32 %bad = sgt %fuel, 100\n" : "i32 %bad = eq %a, K\n");
  emit(cfg, "br %bad, doom, sound\ndoom:\ni64 %left = sext %fuel\ncall @printf(@format, %left)\n"
            "call @exit(0)\ntrap\nsound:\n");
}

static void write_function(struct cfg *cfg)
{
  cfg->pure = below(cfg, 2);
  cfg->has_slot = !cfg->pure && below(cfg, 2);
  cfg->block_count = 1 + below(cfg, 1 + below(cfg, 8));
  dvt_text_printf(cfg->text, "%sfunc @f%u", below(cfg, 4) ? "" : "export ", cfg->function);
  emit(cfg, "(i32 %fuel, T %a, T %b, pair %s) -> T {\n");
  if (below(cfg, 4) == 0)
    write_check(cfg);
  if (cfg->has_slot)
    emit(cfg, "ptr %slot = alloca 16, 8\nptr %spare = alloca 16, 8\nmemset %slot, 0, 16\n"
              "memcpy %spare, @mixed, 16\nstore T %a, %slot\nstore T %b, %slot, 8\n");
  emit(cfg, "jump b0\n");
  for (cfg->block = 0; cfg->block < cfg->block_count; cfg->block++) {
    emit(cfg, "bN:\n");
    for (unsigned i = below(cfg, 5); i > 0; i--)
      write_step(cfg);
    write_ending(cfg);
  }
  /* The last block also gives each local the assignment that declares it. */
  emit(cfg, "bN:\nT %c = xor %c, %a\nT %d = add %d, %b\ni32 %t = copy 0\npair %u = copy %s\n"
            "T %c = add %c, %d\nret L\n}\n");
}

void write_irreducible(struct dvt_text *text, uint64_t seed)
{
  struct cfg cfg = {.text = text, .state = seed * 0x9e3779b97f4a7c15};
  cfg.width = 8U << below(&cfg, 4);
  cfg.type = dvt_arena_printf(text->arena, "i%u", cfg.width);
  emit(&cfg,
       "struct pair { T, T }\nstruct blob { [12] i8 }\nsig step(i32, T, T, pair) -> T\n"
       "extern func @printf(ptr, ...) -> i32 cc \"c\"\n"
       "extern func @exit(i32) cc \"c\"\n"
       "const data @format = { \"%llx\\n\", i8 0 }\n"
       "const data @mixed = { i16 0x1234, \"abc\", zero 3, f32 1.5, i32 -5, i64 0x123456789 }\n"
       "const data @classes = { i32 0x01020304, i64 0x05060708090a0bff, i8 3, zero 3 }\n"
       "const data @table = { T K, T K }\ndata @cells = { zero 16 }\n");
  for (cfg.function = 0; cfg.function < FUNCTIONS; cfg.function++)
    write_function(&cfg);
  dvt_text_printf(text, "func @f%u", cfg.function);
  emit(&cfg, "(i32 %fuel, T %a, T %b, pair %s) -> T {\nT %a = sub %a, %b\nret %a\n}\n"
             "export func @main() -> i32 cc \"c\" {\njump again\nagain:\n"
             "pair %s = make %a, %b\nT %b = call @f0(4, %a, %b, %s)\nT %c = load @cells\n"
             "T %c = xor %c, %b\n");
  emit(&cfg, cfg.width < 64 ? "i64 %shown = zext %c\n" : "i64 %shown = copy %c\n");
  emit(&cfg, "call @printf(@format, %shown)\nT %a = add %a, 1\nT %b = add %b, K\n"
             "i32 %more = ne %a, 6\nbr %more, again, done\ndone:\nret 0\n}\n");
}
