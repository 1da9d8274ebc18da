/* Run time, beside the other ways in which a front end can get tail calls. */
#include "testsuite/bench/bench.h"

#include "dovetail/compile.h"

#include <math.h>
#include <string.h>

enum { MAX_PEERS = 6, BACKENDS = 2 };

static const char *const backends[BACKENDS] = {"gccjit", "asm"};

bool build_with_peer(struct bench *bench, const struct peer *peer, const struct workload *workload,
                     const char *program)
{
  struct command command = COMMAND(peer->compiler, "-w", "-O2", "-fno-strict-aliasing",
                                   "-ffp-contract=off", "-o", program);
  command.quiet = !bench->verbose;
  for (unsigned i = 0; i < workload->count; i++) {
    struct dvt_text text = {.arena = bench->arena};
    bool is_llvm = peer->dialect == DIALECT_LLVM;
    if (is_llvm ? !translate_to_llvm(&text, workload->modules[i])
                : !translate_to_c(&text, peer->dialect, workload->modules, workload->count, i))
      return false;
    add_word(&command,
             scratch_file(bench, STRING(bench, "peer%u.%s", i, is_llvm ? "ll" : "c"), &text));
  }
  return succeeds(bench, command);
}

static size_t find_peers(struct bench *bench, struct peer *peers)
{
  static const char *const clangs[] = {"clang-22", "clang-19", "clang", NULL};
  size_t count = 0;
  peers[count++] = (struct peer){"trampoline", "gcc", DIALECT_TRAMPOLINE};
  peers[count++] = (struct peer){"GCC sibling calls", "gcc", DIALECT_SIBLING};
  const char *newest = find_tool(bench, clangs);
  if (newest)
    peers[count++] = (struct peer){STRING(bench, "%s musttail", newest), newest, DIALECT_MUSTTAIL};
  for (const char *const *name = clangs; *name; name++)
    if (find_tool(bench, name) == *name && (name[1] || *name == newest))
      peers[count++] = (struct peer){STRING(bench, "%s tailcc", *name), *name, DIALECT_LLVM};
  return count;
}

static bool has_backend(size_t index)
{
  return dvt_backend_is_available(index ? DVT_BACKEND_ASM : DVT_BACKEND_GCCJIT);
}

static bool build_with_backend(struct bench *bench, size_t backend, const struct workload *workload,
                               const char *convention, const char *program)
{
  struct command command =
      COMMAND(bench->dovetail, STRING(bench, "--backend=%s", backends[backend]), "-o", program);
  if (convention)
    add_word(&command, STRING(bench, "--convention=%s", convention));
  for (unsigned i = 0; i < workload->count; i++)
    add_word(&command, workload->paths[i]);
  return has_backend(backend) && succeeds(bench, command);
}

/* CONVENTION is NULL for the default. */
static struct bar_pair measure_row(struct bench *bench, const struct workload *workload,
                                   const char *convention, const struct peer *peers,
                                   size_t peer_count)
{
  struct entrant entrants[MAX_PEERS + BACKENDS] = {0};
  for (size_t i = 0; i < peer_count + BACKENDS; i++) {
    const char *program = scratch_file(bench, STRING(bench, "entrant%zu", i), NULL);
    entrants[i].command = COMMAND(program);
    entrants[i].command.small_stack = true;
    entrants[i].is_out =
        i < peer_count ? !build_with_peer(bench, &peers[i], workload, program)
                       : !build_with_backend(bench, i - peer_count, workload, convention, program);
  }
  race(bench, entrants, peer_count + BACKENDS, workload->answer);

  double fastest = INFINITY;
  printf("| %s%s%s |", workload->name, convention ? ", " : "", convention ? convention : "");
  for (size_t i = 0; i < peer_count + BACKENDS; i++) {
    print_cell(!entrants[i].is_out, 3, entrants[i].seconds);
    if (i < peer_count && !entrants[i].is_out)
      fastest = fmin(fastest, entrants[i].seconds);
  }
  struct bar_pair pair = {.name = workload->name};
  for (size_t i = 0; i < BACKENDS; i++) {
    const struct entrant *own = &entrants[peer_count + i];
    bench->failed |= own->is_out && has_backend(i);
    pair.ratios[i] = own->is_out ? 0 : own->seconds / fastest;
    print_cell(pair.ratios[i] > 0, 2, pair.ratios[i]);
  }
  printf("\n");
  return pair;
}

/* A back end that failed any row has no summary. */
static void print_summary(const struct bar_pair *pairs, size_t count, size_t peer_count, bool mean)
{
  printf("| **%s** |", mean ? "geometric mean" : "worst");
  for (size_t i = 0; i < peer_count + BACKENDS; i++)
    printf(" |");
  for (size_t backend = 0; backend < BACKENDS; backend++) {
    double product = 1;
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
      product *= pairs[i].ratios[backend];
      worst = fmax(worst, pairs[i].ratios[backend]);
    }
    print_cell(count && product > 0, 2, mean ? pow(product, 1 / (double)count) : worst);
  }
  printf("\n");
}

void measure_run_time(struct bench *bench)
{
  struct peer peers[MAX_PEERS];
  size_t peer_count = find_peers(bench, peers);
  const char *columns[1 + MAX_PEERS + 2 * BACKENDS] = {"seconds"};
  for (size_t i = 0; i < peer_count; i++)
    columns[1 + i] = peers[i].name;
  for (size_t i = 0; i < BACKENDS; i++) {
    columns[1 + peer_count + i] = backends[i];
    columns[1 + peer_count + BACKENDS + i] = STRING(bench, "%s / fastest peer", backends[i]);
  }
  print_heading(columns, 1 + peer_count + 2 * BACKENDS);

  struct bar_pair *pairs = DVT_ARRAY(bench->arena, struct bar_pair, bench->workloads.count + 1);
  size_t count = 0;
  for (unsigned i = 0; i < bench->workloads.count; i++)
    if (settle_answer(bench, &bench->workloads.items[i]))
      pairs[count++] = measure_row(bench, &bench->workloads.items[i], NULL, peers, peer_count);
  print_summary(pairs, count, peer_count, true);
  print_summary(pairs, count, peer_count, false);
  /* These two pass more words than the default conventions have registers. */
  for (unsigned i = 0; i < bench->workloads.count; i++) {
    const struct workload *workload = &bench->workloads.items[i];
    if (strcmp(workload->name, "vm_wide") == 0 || strcmp(workload->name, "modules") == 0)
      measure_row(bench, workload, "all-registers", peers, peer_count);
  }
  if (bench->plot && !write_plot(bench, backends, pairs, count))
    bench->failed = true;
}
