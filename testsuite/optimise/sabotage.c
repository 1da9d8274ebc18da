/* The SSA verifier: a pass that breaks a function, in each of many ways, is caught and named. */
#include "lowering/optimise/passes.h"
#include "lowering/target.h"
#include "testsuite/lib/unit.h"

#include <stdlib.h>
#include <string.h>

static const char program[] = "extern func @g(i64) -> i64\n"
                              "export func @victim(i64 %a, i32 %c) -> i64 {\n"
                              "  i64 %x, i32 %o = sadd.overflow %a, 5\n"
                              "  br %o, left, right\n"
                              "left:\n  i64 %x = mul %x, %a\n  jump join\n"
                              "right:\n  i64 %x = call @g(%x)\n  jump join\n"
                              "join:\n  i64 %y = xor %x, 9\n  i64 %z = sub %y, %a\n  ret %z\n}\n";

enum damage {
  NONE,
  USE_FROM_ONE_ARM,
  USE_BEFORE_DEFINITION,
  USE_OF_DELETED,
  USE_OF_REPLACED,
  WRONG_OPERAND_TYPE,
  WRONG_EDGE_ARGUMENT,
  WRONG_CALL_ARGUMENT,
  LOST_TERMINATOR,
  LOST_EDGE,
  LOST_BLOCK,
  LOST_FLAG,
  WRONG_OWNER,
  DAMAGE_COUNT
};

static const struct {
  const char *name, *message;
} cases[DAMAGE_COUNT] = {
    [NONE] = {"nothing", NULL},
    [USE_FROM_ONE_ARM] = {"a use of one arm's value after the join", "does not dominate"},
    [USE_BEFORE_DEFINITION] = {"a use before its definition", "does not dominate"},
    [USE_OF_DELETED] = {"a use of a deleted value", "does not dominate"},
    [USE_OF_REPLACED] = {"a use of a replaced value", "was replaced"},
    [WRONG_OPERAND_TYPE] = {"an operand of the wrong type", "operand has the wrong type"},
    [WRONG_EDGE_ARGUMENT] = {"a block argument of the wrong type", "argument of the wrong type"},
    [WRONG_CALL_ARGUMENT] = {"a call argument of the wrong type", "operand has the wrong type"},
    [LOST_TERMINATOR] = {"a block with no terminator", "terminator"},
    [LOST_EDGE] = {"a branch with one edge", "edges do not fit"},
    [LOST_BLOCK] = {"an edge moved without reordering", "stale"},
    [LOST_FLAG] = {"an overflow check parted from its flag", "may not"},
    [WRONG_OWNER] = {"a value that names another block", "list of values"},
};

static enum damage chosen;

static struct value *find(const struct ssa_function *function, unsigned op)
{
  EACH_BLOCK (block, function)
    EACH_VALUE (value, block)
      if (value->op == op)
        return value;
  exit(EXIT_FAILURE);
}

static void sabotage(struct optimiser *opt, struct ssa_function *function)
{
  struct block *entry = function->blocks.items[0];
  struct value *product = find(function, DVT_OP_MUL), *mixed = find(function, DVT_OP_XOR);
  struct value *narrow = entry->params.items[1];
  switch (chosen) {
  case USE_FROM_ONE_ARM:
    mixed->args[1] = product;
    break;
  case USE_BEFORE_DEFINITION:
    mixed->args[1] = mixed->next;
    break;
  case USE_OF_DELETED:
    dvt_opt_unlink(mixed);
    break;
  case USE_OF_REPLACED:
    mixed->same = mixed->args[0];
    break;
  case WRONG_OPERAND_TYPE:
    mixed->args[1] = narrow;
    break;
  case WRONG_EDGE_ARGUMENT:
    product->block->edges->args[0] = narrow;
    break;
  case WRONG_CALL_ARGUMENT:
    find(function, DVT_OP_CALL)->args[1] = narrow;
    break;
  case LOST_TERMINATOR:
    dvt_opt_unlink(mixed->block->last);
    break;
  case LOST_EDGE:
    entry->edge_count = 1;
    break;
  case LOST_BLOCK:
    entry->edges[0].to = entry->edges[1].to;
    break;
  case LOST_FLAG:
    dvt_opt_insert_by(opt, find(function, OP_FLAG), DVT_OP_ADD, narrow, 1);
    break;
  case WRONG_OWNER:
    mixed->block = entry;
    break;
  default:
    break;
  }
}

/* Returns whether the passes ran to the end. */
static bool optimise(dvt_context *ctx)
{
  static const struct pass table[] = {{"simplify", NULL, 1, .on_module = dvt_opt_module_into_ssa},
                                      {"saboteur", NULL, 1, .on_function = sabotage}};
  static const struct dvt_target target = {.model = DVT_MODEL_LP64};
  static const struct dvt_settings settings = {
      .target = &target, .level = 2, .verify_passes = true};
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return false;
  struct dvt_job job = {.ctx = ctx,
                        .arena = ctx->arena,
                        .settings = &settings,
                        .module = dvt_module_parse(ctx, "victim.dvt", program, strlen(program))};
  dvt_opt_run(&job, table, DVT_LENGTH(table), NULL);
  dvt_guard_end(&guard);
  return true;
}

int main(void)
{
  for (chosen = NONE; chosen < DAMAGE_COUNT; chosen++) {
    dvt_context *ctx = dvt_context_new();
    const bool finished = optimise(ctx);
    const char *error = ctx->errors.count ? ctx->errors.items[0].message : "";
    if (chosen == NONE)
      CHECK(finished && !*error, "a sound function passes the verifier");
    else
      CHECK(!finished && strstr(error, "internal error") && strstr(error, "'saboteur'") &&
                strstr(error, "@victim") && strstr(error, cases[chosen].message),
            "the verifier catches %s", cases[chosen].name);
    dvt_context_release(ctx);
  }
  return unit_status();
}
