/* The command-line options that GCC is given for a module. */
#include "lowering/gccjit/module/lower.h"

#include "support/dominators.h"
#include "support/loops.h"

/* What the IR promises and C does not. */
static const char *const semantics[] = {
    "-fno-strict-aliasing",
    "-fwrapv-pointer",
    "-fno-delete-null-pointer-checks",
    "-ffp-contract=off",
    /* A frame of several pages touches each, so that it cannot step over a guard page. */
    "-fstack-clash-protection",
    "--param=stack-clash-protection-guard-size=12",
    /* A module's calls to its own exports go to them. */
    "-fno-semantic-interposition",
    /* The address of a "c" function is in GCC's sight, and these two would put an ordinary call
       in front of its tail calls. */
    "-fno-partial-inlining",
    "-fno-ipa-icf",
    /* libgccjit makes an error of every warning, and of the note that a function is too large for
       its variables to be tracked. */
    "-w",
    "--param=max-vartrack-size=0",
};

/* Tail calls make many short loops, and closures of a few words. Working out such a loop's last
   values, or packing those words in a vector, only puts more on the way to the next jump. And
   the optimiser has ordered each sum by when its operands are ready, which GCC would undo. */
static const char *const tuning[] = {"-fno-tree-scev-cprop", "-fno-tree-slp-vectorize",
                                     "-fno-tree-reassoc"};

/* GCC's value numbering iterates over each loop for each round of the loop around it. It limits
   that depth for natural loops, but takes time exponential in the depth of irreducible ones, which
   a web of contified functions has many of. It can be turned off only for a whole compilation. */
enum { MAX_IRREDUCIBLE_DEPTH = 6 };
static const char *const no_value_numbering[] = {"-fno-tree-fre", "-fno-tree-pre",
                                                 "-fno-code-hoisting"};

/* Node 0 leads to the entry block, which may itself be jumped to; block I is node I + 1. */
static struct dvt_graph control_flow(struct dvt_arena *arena, const struct dvt_function *function)
{
  DVT_VECTOR(struct dvt_edge) edges = {0};
  DVT_PUSH(arena, edges, (struct dvt_edge){0, 1});
  for (uint32_t i = 0; i < function->blocks.count; i++) {
    const struct dvt_instruction *last = dvt_block_terminator(function->blocks.items[i]);
    for (uint32_t j = 0; j < dvt_successor_count(last); j++)
      DVT_PUSH(arena, edges, (struct dvt_edge){i + 1, dvt_successor(last, j)->index + 1});
  }
  return dvt_graph_make(arena, function->blocks.count + 1, edges.items, edges.count);
}

/* The most irreducible loops that any block is in. A loop is irreducible if a block that its
   header does not dominate jumps back to it. Blocks are numbered as in the dominator tree. */
static uint32_t irreducible_depth(struct dvt_arena *arena, const struct dvt_function *function)
{
  const struct dvt_graph flow = control_flow(arena, function);
  const struct dvt_dominator_tree tree = dvt_dominators(arena, &flow);
  uint32_t *number = DVT_ARRAY(arena, uint32_t, flow.node_count);
  uint32_t *depth = DVT_ARRAY(arena, uint32_t, tree.count);
  for (uint32_t i = 0; i < tree.count; i++)
    number[tree.nodes[i]] = i;
  DVT_VECTOR(struct dvt_edge) reversed = {0};
  for (uint32_t from = 0; from < tree.count; from++) {
    for (uint32_t i = flow.first[tree.nodes[from]]; i < flow.first[tree.nodes[from] + 1]; i++) {
      const uint32_t to = number[flow.targets[i]];
      DVT_PUSH(arena, reversed, (struct dvt_edge){to, from});
      depth[to] |= from >= to + tree.extent[to];
    }
  }
  const struct dvt_graph predecessors =
      dvt_graph_make(arena, tree.count, reversed.items, reversed.count);
  const struct dvt_loops loops = dvt_find_loops(arena, &predecessors, NULL);
  uint32_t deepest = 0;
  for (uint32_t i = 1; i < tree.count; i++) {
    depth[i] += depth[loops.enclosing[i]];
    deepest = depth[i] > deepest ? depth[i] : deepest;
  }
  return deepest;
}

static bool is_too_tangled(const struct dvt_gccjit_lowering *lowering)
{
  const struct dvt_module *module = lowering->module;
  for (uint32_t i = 0; i < module->functions.count; i++) {
    dvt_arena_reset(lowering->layer->scratch);
    if (module->functions.items[i]->blocks.count > MAX_IRREDUCIBLE_DEPTH &&
        irreducible_depth(lowering->layer->scratch, module->functions.items[i]) >
            MAX_IRREDUCIBLE_DEPTH)
      return true;
  }
  return false;
}

void dvt_gccjit_add_option(struct dvt_gccjit_lowering *lowering, const char *option)
{
  if (!dvt_gccjit_claim(lowering->layer, option))
    return;
  gcc_jit_context_add_command_line_option(lowering->layer->jit, option);
  if (lowering->job->settings->dump_after)
    dvt_text_printf(&lowering->job->dumps, "# GCC's option: %s\n", option);
}

static void add_all(struct dvt_gccjit_lowering *lowering, const char *const *options, size_t count)
{
  for (size_t i = 0; i < count; i++)
    dvt_gccjit_add_option(lowering, options[i]);
}

void dvt_gccjit_choose_options(struct dvt_gccjit_lowering *lowering)
{
  const unsigned level = lowering->job->settings->level;
  gcc_jit_context_set_bool_allow_unreachable_blocks(lowering->layer->jit, true);
  add_all(lowering, semantics, DVT_LENGTH(semantics));
  if (level < 3)
    add_all(lowering, tuning, DVT_LENGTH(tuning));
  if (level > 1 && is_too_tangled(lowering))
    add_all(lowering, no_value_numbering, DVT_LENGTH(no_value_numbering));
}
