/* The parallel-move resolver: on every small input, on seeded large ones, and on known cases. */
#include "testsuite/lib/unit.h"
#include "testsuite/moves/machine.h"

#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

enum { NO_SOURCE = -1, CONSTANT = -2 };

static uint32_t random_below(uint64_t *seed, uint32_t bound)
{
  *seed = *seed * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(*seed >> 33) % bound;
}

static dvt_place constant(uint32_t number, uint32_t size)
{
  return (dvt_place){
      number % 2 ? DVT_PLACE_WIDE_CONSTANT : DVT_PLACE_CONSTANT, 0, number, size, 0, 0};
}

/* Places that do not overlap, so that the best plan is known. Place I gets SOURCES[I]. */

struct mapping {
  const dvt_place *places;
  const int *sources;
  int count;
};

/* Whether the value that moves to TO from the cycle can be read at COPY instead. */
static bool can_read_copy(const struct mapping *mapping, int to, int copy)
{
  const dvt_place *places = mapping->places;
  return places[copy].kind == DVT_PLACE_MEMORY ||
         places[copy].register_class == places[to].register_class ||
         places[copy].register_class == places[mapping->sources[to]].register_class;
}

struct best {
  uint32_t changes, cycles, scratch_uses;
  bool overwrites;
};

static struct best best_plan(const struct mapping *mapping)
{
  struct best best = {0};
  const int *sources = mapping->sources;
  struct mark {
    int walk, cycle, reader; /* each is a place's number plus one, or zero */
    bool has_copy;
  } *marks = calloc((size_t)mapping->count, sizeof *marks);
  for (int start = 0; start < mapping->count; start++) {
    int at = start;
    for (; at >= 0 && !marks[at].walk; at = sources[at])
      marks[at].walk = start + 1;
    if (at < 0 || marks[at].walk != start + 1 || sources[at] == at)
      continue;
    best.cycles++;
    for (int member = at; !marks[member].cycle; member = sources[member]) {
      marks[member].cycle = at + 1;
      marks[sources[member]].reader = member + 1;
    }
  }
  best.scratch_uses = best.cycles;
  for (int i = 0; i < mapping->count; i++) {
    const int from = sources[i];
    best.changes += from != NO_SOURCE && from != i;
    best.overwrites |=
        from >= 0 && from != i && sources[from] != NO_SOURCE && sources[from] != from;
    if (from < 0 || marks[i].cycle || !marks[from].cycle)
      continue;
    bool *has_copy = &marks[marks[from].cycle - 1].has_copy;
    if (!*has_copy && can_read_copy(mapping, marks[from].reader - 1, i)) {
      *has_copy = true;
      best.scratch_uses--;
    }
  }
  free(marks);
  return best;
}

static const char *try_mapping(dvt_resolver *resolver, const struct mapping *mapping,
                               dvt_move *moves, dvt_move_room room, uint32_t extent)
{
  const uint32_t size = mapping->places[0].size;
  uint32_t count = 0;
  for (int i = 0; i < mapping->count; i++) {
    const int from = mapping->sources[i];
    if (from == NO_SOURCE)
      continue;
    moves[count] = (dvt_move){
        mapping->places[i], from == CONSTANT ? constant(i, size) : mapping->places[from], count, 0};
    count++;
  }
  struct trial trial = {moves, count, room, .extent = extent};
  const char *fault = run_trial(resolver, &trial);
  const struct best best = best_plan(mapping);
  if (fault)
    return fault;
  if (trial.ordered.step_count != best.changes + best.scratch_uses)
    return "the steps are not the fewest";
  if (trial.ordered.cycles != best.cycles || trial.ordered.overwrites_source != best.overwrites)
    return "the plan misdescribes the moves";
  return trial.ordered.scratch_size != (best.scratch_uses ? size : 0)
             ? "the scratch is not one slot"
             : NULL;
}

/* KINDS has a letter for each of six places: a register of class 0 or 1, or memory for either.
   The sets over fewer places are among these, as those that leave some alone. */
static void test_all_sets(dvt_resolver *resolver, const char *kinds, uint32_t free_count)
{
  enum { PLACES = 6, SIZE = 2, CHOICES = PLACES + 2 };
  dvt_place places[PLACES], registers[PLACES + 2];
  uint32_t register_count = 0;
  for (int i = 0; i < PLACES; i++) {
    const uint16_t register_class = kinds[i] == 'f' || kinds[i] == 'M';
    const bool is_register = kinds[i] == 'r' || kinds[i] == 'f';
    places[i] = is_register ? in_register(register_class, SIZE * i, SIZE)
                            : in_memory(SIZE * (i - 3), SIZE, register_class);
    if (is_register)
      registers[register_count++] = places[i];
  }
  registers[register_count++] = in_register(0, SIZE * PLACES, SIZE);
  registers[register_count++] = in_register(1, SIZE * PLACES, SIZE);
  const dvt_move_room room =
      room_of(registers, register_count, free_count < register_count ? free_count : register_count);

  int sources[PLACES];
  dvt_move moves[PLACES];
  const char *fault = NULL;
  uint32_t set = 0;
  for (; !fault && set < 1u << 3 * PLACES; set++) {
    for (int i = 0; i < PLACES; i++)
      sources[i] = (int)(set >> 3 * i) % CHOICES + CONSTANT;
    fault = try_mapping(resolver, &(struct mapping){places, sources, PLACES}, moves, room, 16);
  }
  if (!CHECK(!fault, "every move set over the places %s", kinds))
    printf("set %o: %s\n", set - 1, fault);
}

static const char *try_large_set(dvt_resolver *resolver, uint64_t seed, int count)
{
  dvt_place *places = calloc((size_t)count, sizeof *places);
  int *sources = calloc((size_t)count, sizeof *sources);
  dvt_move *moves = calloc((size_t)count, sizeof *moves);
  for (int i = 0; i < count; i++) {
    const uint16_t register_class = (uint16_t)random_below(&seed, 2);
    places[i] = random_below(&seed, 3) ? in_memory(2 * (i - count / 2), 2, register_class)
                                       : in_register(register_class, 2 * i, 2);
    places[i].space += 2 * random_below(&seed, 2) * (places[i].space == 0);
    /* A random permutation, which is all cycles. */
    const uint32_t other = random_below(&seed, (uint32_t)i + 1);
    sources[i] = sources[other];
    sources[other] = i;
  }
  for (uint32_t changes = random_below(&seed, (uint32_t)count) >> random_below(&seed, 12);
       changes--;)
    sources[random_below(&seed, (uint32_t)count)] =
        (int)random_below(&seed, (uint32_t)count + 2) + CONSTANT;
  const dvt_place spare[] = {in_register(0, -2, 2), in_register(1, -2, 2)};
  const char *fault =
      try_mapping(resolver, &(struct mapping){places, sources, count}, moves,
                  room_of(spare, 2, random_below(&seed, 3)), 2 * (uint32_t)count + 8);
  free(places);
  free(sources);
  free(moves);
  return fault;
}

static void test_large_sets(dvt_resolver *resolver)
{
  const char *fault = NULL;
  uint64_t seed = 0;
  while (!fault && ++seed <= 600)
    fault = try_large_set(resolver, seed, seed % 300 == 0 ? 100000 : 1 + (int)seed);
  if (!CHECK(!fault, "random sets of up to 100,000 moves"))
    printf("seed %u: %s\n", (unsigned)seed, fault);
}

/* Places that overlap in part. */

enum { WORD = 4, BANK_BYTES = 32, MEMORY_BYTES = 96, MAX_MOVES = 2 * BANK_BYTES + MEMORY_BYTES };

struct overlap_style {
  const char *name;
  uint32_t unit;  /* of sizes and offsets in memory */
  uint16_t grain; /* of the registers of two words */
};

static dvt_place bank_register(const struct overlap_style *style, uint16_t bank, uint32_t offset,
                               uint32_t size)
{
  dvt_place place = in_register(bank, offset, size);
  place.grain = style->grain;
  return place;
}

static dvt_place random_source(uint64_t *seed, const struct overlap_style *style, uint32_t size)
{
  if ((size == WORD || size == 2 * WORD) && random_below(seed, 2))
    return bank_register(style, (uint16_t)random_below(seed, 2),
                         size * random_below(seed, BANK_BYTES / size), size);
  if (size <= 2 * WORD && random_below(seed, 16) == 0)
    return constant(random_below(seed, 100), size);
  const uint32_t offset = style->unit * random_below(seed, (MEMORY_BYTES - size) / style->unit + 1);
  return in_memory(offset, size, (uint16_t)random_below(seed, 2));
}

static uint32_t random_overlaps(uint64_t *seed, const struct overlap_style *style, dvt_move *moves)
{
  uint32_t count = 0;
  const uint32_t gaps = 2 + random_below(seed, 20);
  for (uint16_t space = 0; space < 3; space++) {
    const uint32_t end = space < 2 ? BANK_BYTES : MEMORY_BYTES;
    for (uint32_t offset = 0, size; offset < end; offset += size) {
      size = space < 2 ? (uint32_t)WORD << (offset % (2 * WORD) == 0 && random_below(seed, 2))
                       : style->unit * (1 + random_below(seed, 6));
      if (offset + size > end || random_below(seed, gaps) == 0)
        continue;
      const dvt_place to =
          space < 2 ? bank_register(style, space, offset, size) : in_memory(offset, size, 0);
      moves[count] = (dvt_move){to, random_source(seed, style, size), count, 0};
      count++;
    }
  }
  return count;
}

/* The fewest steps for the same moves, had they all been cut into words. */
static uint32_t steps_by_words(const dvt_move *moves, uint32_t count)
{
  enum { WORDS = MAX_MOVES / WORD };
  dvt_place places[WORDS];
  int sources[WORDS];
  for (int i = 0; i < WORDS; i++) {
    const int bank = i * WORD / BANK_BYTES;
    places[i] = bank < 2 ? in_register((uint16_t)bank, 0, WORD) : in_memory(0, WORD, 2);
    sources[i] = NO_SOURCE;
  }
  for (const dvt_move *move = moves; move < moves + count; move++) {
    const dvt_place *ends[] = {&move->to, &move->from};
    int words[2];
    for (int i = 0; i < 2; i++)
      words[i] = (int)((ends[i]->kind == DVT_PLACE_MEMORY ? 2 : ends[i]->space) * BANK_BYTES +
                       ends[i]->offset) /
                 WORD;
    for (int i = 0; i < (int)(move->to.size / WORD); i++)
      sources[words[0] + i] = move->from.kind <= DVT_PLACE_MEMORY ? words[1] + i : CONSTANT;
  }
  const struct best best = best_plan(&(struct mapping){places, sources, WORDS});
  return best.changes + best.scratch_uses;
}

static void test_overlaps(dvt_resolver *resolver, const struct overlap_style *style)
{
  dvt_place registers[2 * BANK_BYTES / (2 * WORD)];
  for (uint32_t i = 0; i < LENGTH(registers); i++)
    registers[i] = in_register(i % 2, i / 2 * 2 * WORD, 2 * WORD);
  const char *fault = NULL;
  uint64_t round = 0;
  uint32_t cut = 0;
  while (!fault && ++round <= 10000) {
    uint64_t seed = round;
    dvt_move moves[MAX_MOVES];
    const uint32_t count = random_overlaps(&seed, style, moves);
    const uint32_t free_count = random_below(&seed, LENGTH(registers) + 1);
    struct trial trial = {moves, count, room_of(registers, LENGTH(registers), free_count),
                          .extent = 2 * MEMORY_BYTES};
    fault = run_trial(resolver, &trial);
    cut += trial.ordered.step_count > count + trial.ordered.cycles;
    if (fault || style->grain != style->unit)
      continue;
    if (trial.ordered.step_count > steps_by_words(moves, count))
      fault = "there are more steps than cutting everything into words would take";
    if (trial.ordered.scratch_size > 6 * WORD)
      fault = "the scratch is larger than any one value";
  }
  if (!CHECK(!fault && cut > 1000, "random overlapping places, %s", style->name))
    printf("seed %u, after %u that were cut: %s\n", (unsigned)round, cut, fault);
}

/* Known cases. */

static struct trial known(dvt_resolver *resolver, dvt_move *moves, size_t count, dvt_move_room room)
{
  for (size_t i = 0; i < count; i++)
    moves[i].tag = (uint32_t)i;
  struct trial trial = {moves, count, room, .extent = 128};
  const char *fault = run_trial(resolver, &trial);
  if (fault) {
    puts(fault);
    trial.expanded.step_count = UINT32_MAX;
  }
  return trial;
}

static bool costs(struct trial trial, uint32_t steps, uint32_t slot_size)
{
  return trial.expanded.step_count == steps && trial.expanded.slot_size == slot_size;
}

static void test_known_cases(dvt_resolver *resolver)
{
  const dvt_place first = in_register(0, 0, 8), second = in_register(0, 8, 8);
  const dvt_place third = in_register(0, 16, 8), floating = in_register(1, 0, 8);
  const dvt_place low = in_memory(0, 8, 0), high = in_memory(8, 8, 0), top = in_memory(16, 8, 0);
  const dvt_place registers[] = {floating, first, second, third};
  const dvt_move_room all_free = room_of(registers, 4, 4), none_free = room_of(registers, 4, 0);

  dvt_move swap[] = {{.to = first, second}, {.to = second, first}, {.to = third, third}};
  CHECK(costs(known(resolver, swap, 2, all_free), 3, 0), "max(y, x) swaps through a free register");
  CHECK(costs(known(resolver, swap, 3, all_free), 3, 8),
        "a register that is in place, or of another class, is no scratch");
  swap[2].from = constant(0, 8);
  CHECK(costs(known(resolver, swap, 3, all_free), 4, 0),
        "a constant's register is free until last");
  swap[2].from = first;
  CHECK(costs(known(resolver, swap, 3, none_free), 3, 0), "a cycle with a copy needs no scratch");

  dvt_move mixed[] = {{.to = first, low}, {.to = high, first}, {.to = low, high}};
  CHECK(costs(known(resolver, mixed, 3, all_free), 4, 0),
        "a cycle is broken where it is in memory");
  dvt_move exchange[] = {{.to = low, high}, {.to = high, low}};
  CHECK(costs(known(resolver, exchange, 2, all_free), 4, 0), "memory swaps through two registers");
  dvt_move ring[] = {
      {.to = second, low}, {.to = low, high}, {.to = high, top}, {.to = top, second}};
  const struct trial tight = known(resolver, ring, 4, room_of(&first, 1, 1));
  CHECK(costs(tight, 8, 8) && tight.placed.slot_size == 8, "the last free register is no scratch");
  dvt_move slide[] = {{.to = top, high}, {.to = high, low}};
  CHECK(costs(known(resolver, slide, 2, all_free), 4, 0),
        "memory moves go through a free register");
  CHECK(costs(known(resolver, slide, 2, none_free), 6, 8), "one borrowing serves a run of steps");

  dvt_move shift[] = {{.to = in_memory(8, 32, 0), in_memory(0, 32, 0)}};
  const struct trial shifted = known(resolver, shift, 1, all_free);
  CHECK(costs(shifted, 8, 0) && shifted.ordered.step_count == 4 && shifted.ordered.cycles == 0,
        "a struct shifted by a word is moved a word at a time");
  dvt_move narrow[] = {{.to = low, high}, {.to = in_memory(8, 1, 0), in_memory(0, 1, 0)}};
  const struct trial whole = known(resolver, narrow, 2, all_free);
  CHECK(costs(whole, 4, 0) && whole.ordered.step_count == 3, "nothing is cut that need not be");
  dvt_move wide[] = {{.to = floating, constant(1, 8)}, {.to = low, constant(3, 8)}};
  CHECK(costs(known(resolver, wide, 2, all_free), 4, 0), "wide constants go through their class");
}

static bool last_error_has(dvt_context *ctx, const char *words)
{
  const size_t count = dvt_context_error_count(ctx);
  const bool has = count == 1 && strstr(dvt_context_error_message(ctx, 0), words);
  dvt_context_clear_errors(ctx);
  return has;
}

static void test_misuse(dvt_context *ctx, dvt_resolver *resolver)
{
  const dvt_place low = in_memory(0, 8, 0), high = in_memory(8, 8, 0), reg = in_register(0, 0, 8);
  const dvt_move clash[] = {{low, reg, 7, 0}, {in_memory(4, 8, 0), reg, 9, 0}};
  const dvt_move_room empty = room_of(NULL, 0, 0);
  CHECK(!dvt_resolver_order(resolver, clash, 2) && !dvt_resolver_place_scratch(resolver, &empty) &&
            last_error_has(ctx, "tagged 7 and 9"),
        "destinations that meet are one error");
  CHECK(!dvt_resolver_order(resolver, &(dvt_move){.to = low, in_register(0, 0, 4)}, 1) &&
            last_error_has(ctx, "differs in size"),
        "a move has one size");
  CHECK(!dvt_resolver_order(resolver, &(dvt_move){.to = constant(0, 8), low}, 1) &&
            last_error_has(ctx, "is a constant"),
        "a constant is no destination");
  const dvt_move copy = {.to = low, high};
  CHECK(dvt_resolver_order(resolver, &copy, 1) && !dvt_resolver_expand(resolver, &empty) &&
            last_error_has(ctx, "in the order"),
        "the passes have an order");
  CHECK(dvt_resolver_order(resolver, &copy, 1) && dvt_resolver_place_scratch(resolver, &empty) &&
            !dvt_resolver_expand(resolver, &empty) && last_error_has(ctx, "no register can carry"),
        "a move within memory needs some register");
  const dvt_move_room twice = room_of((dvt_place[]){reg, reg}, 2, 2);
  CHECK(dvt_resolver_order(resolver, &copy, 1) && !dvt_resolver_place_scratch(resolver, &twice) &&
            last_error_has(ctx, "overlaps"),
        "a room's registers are distinct");
  CHECK(!dvt_resolver_order(dvt_resolver_new(NULL), &copy, 1), "an earlier failure passes quietly");
}

int main(void)
{
  static const struct overlap_style styles[] = {
      {"cut into words", WORD, WORD}, {"with whole registers", WORD, 0}, {"at any byte", 1, WORD}};
  dvt_context *ctx = dvt_context_new();
  dvt_resolver *resolver = dvt_resolver_new(ctx);
  test_known_cases(resolver);
  test_misuse(ctx, resolver);
  test_all_sets(resolver, "rrrrrr", 6);
  test_all_sets(resolver, "mmmmMM", 0);
  test_all_sets(resolver, "rrffmM", 5);
  test_large_sets(resolver);
  for (size_t i = 0; i < LENGTH(styles); i++)
    test_overlaps(resolver, &styles[i]);
  dvt_context_release(ctx);
  return unit_status();
}
