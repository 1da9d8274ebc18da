/* Each target's emitter answers an operation that it does not have with an internal error, and
   writes no instruction in its place. */
#include "lowering/asm/emit/emitter.h"
#include "lowering/target.h"
#include "testsuite/lib/unit.h"

#include <string.h>

/* Whether the emitter left by its guard. */
static bool escapes(dvt_context *ctx, struct lir_emitter *emitter, enum lir_op op,
                    enum lir_type type)
{
  const struct dvt_machine *machine = emitter->machine;
  const struct lir_operand any =
      lir_register(type, lir_first(machine->allocatable & lir_class(machine, type)));
  struct lir_operand operands[] = {any, any, any, any, any};
  const struct lir_instruction instruction = {
      .op = op, .def_count = 1, .operand_count = 3, .operands = operands};
  struct dvt_guard guard;
  if (setjmp(dvt_guard_begin(ctx, &guard)->landing))
    return true;
  machine->emit(emitter, &instruction);
  dvt_guard_end(&guard);
  return false;
}

static bool is_refused(const struct dvt_target *target, enum lir_op op, enum lir_type type)
{
  dvt_context *ctx = dvt_context_new();
  const struct dvt_settings settings = {.target = target};
  const struct dvt_function source = {.global.name = "f"};
  const struct lir_function function = {.source = &source};
  struct lir_unit unit = {.ctx = ctx, .settings = &settings, .target = target};
  struct dvt_text out = {.arena = ctx->arena};
  struct lir_emitter emitter = {
      .out = &out, .unit = &unit, .machine = target->machine, .function = &function};
  const bool refused = escapes(ctx, &emitter, op, type) && !out.length && ctx->errors.count == 1 &&
                       strstr(ctx->errors.items[0].message, "internal error");
  dvt_context_release(ctx);
  return refused;
}

int main(void)
{
  static const enum lir_op for_no_target[] = {LIR_NOTHING, LIR_ENTRY,  LIR_COPY_BYTES,
                                              LIR_COVER,   LIR_TAIL,   LIR_DISPATCH,
                                              LIR_CUT,     LIR_CUT + 1};
  for (const struct dvt_target *const *target = dvt_targets; *target; target++) {
    size_t refused = 0;
    for (size_t i = 0; i < DVT_LENGTH(for_no_target); i++)
      refused += is_refused(*target, for_no_target[i], LIR_I32);
    CHECK(refused == DVT_LENGTH(for_no_target), "%s refuses the operations that no target has",
          (*target)->triple);
    if (!lir_has((*target)->machine, LIR_FLOOR, LIR_F64))
      CHECK(is_refused(*target, LIR_FLOOR, LIR_F64), "%s refuses one that it did not claim",
            (*target)->triple);
  }
  return unit_status();
}
