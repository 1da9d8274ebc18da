/* A slot used as a C union is: stores, loads and block moves of any size overlap in it at constant
   offsets. The result would depend on byte order, so the code is written twice. A big-endian
   machine takes the copy whose offsets are mirrored, and so computes the same values. */
#include "testsuite/oracle/generator/plan.h"

enum { MAX_STEPS = 9 };

enum step_kind { STEP_STORE, STEP_LOAD, STEP_FILL, STEP_MOVE, STEP_COPY_OUT, STEP_COPY_IN };

struct step {
  enum step_kind kind;
  const struct shape *shape;
  unsigned offset, other_offset, length;
  const char *value;     /* that is stored or loaded */
  const char *condition; /* or NULL, if the step is always taken */
};

struct script {
  unsigned size, count;
  struct step steps[MAX_STEPS];
};

static struct step choose_step(struct plan *plan, unsigned size, bool is_last)
{
  static const enum step_kind kinds[] = {STEP_STORE,    STEP_STORE,  STEP_STORE, STEP_STORE,
                                         STEP_LOAD,     STEP_LOAD,   STEP_FILL,  STEP_MOVE,
                                         STEP_COPY_OUT, STEP_COPY_IN};
  struct step step = {.kind = is_last ? STEP_LOAD : PICK(plan, kinds)};
  step.shape = chance(plan, 20) && step.kind != STEP_FILL ? any_float(plan) : any_integer(plan);
  step.length =
      step.kind <= STEP_LOAD || chance(plan, 50) ? step.shape->size : between(plan, 1, size);
  const unsigned grain = chance(plan, 80) ? step.shape->size : 1;
  step.offset = below(plan, size - step.length + 1) / grain * grain;
  step.other_offset = below(plan, size - step.length + 1) / grain * grain;
  if (step.kind == STEP_LOAD)
    step.value = compute(plan, step.shape, "copy 0");
  else if (step.kind == STEP_FILL)
    step.value = typed_operand(plan, step.shape);
  else if (step.kind == STEP_STORE && is_float(step.shape))
    step.value = without_nan(plan, step.shape, local_operand(plan, step.shape));
  else if (step.kind == STEP_STORE)
    step.value = operand(plan, step.shape);
  if (!is_last && chance(plan, 20))
    step.condition = hash_below(plan, 2);
  return step;
}

static void write_step(struct plan *plan, const struct script *script, const struct step *step,
                       const char *const slots[2], bool mirrors)
{
  const unsigned last = script->size - step->length;
  const unsigned offset = mirrors ? last - step->offset : step->offset;
  const unsigned other_offset = mirrors ? last - step->other_offset : step->other_offset;
  const char *suffix = offset % step->shape->size ? ".unaligned" : "";
  if (step->kind == STEP_STORE) {
    emit(plan, "store%s %s %s, %s, %u", suffix, step->shape->name, step->value, slots[0], offset);
    return;
  }
  if (step->kind == STEP_LOAD) {
    emit(plan, "%s %s = load%s %s, %u", step->shape->name, step->value, suffix, slots[0], offset);
    return;
  }
  const struct shape *pointer = SCALAR(plan, DVT_PTR);
  const char *dest =
      compute(plan, pointer, "index %s, %u, 1", slots[step->kind == STEP_COPY_OUT], offset);
  if (step->kind == STEP_FILL)
    emit(plan, "memset %s, %s, %u", dest, step->value, step->length);
  else
    emit(plan, "%s %s, %s, %u", step->kind == STEP_MOVE ? "memmove" : "memcpy", dest,
         compute(plan, pointer, "index %s, %u, 1", slots[step->kind == STEP_COPY_IN], other_offset),
         step->length);
}

static void write_script(struct plan *plan, const struct script *script, bool mirrors)
{
  const char *slots[2];
  for (unsigned i = 0; i < 2; i++) {
    slots[i] = compute(plan, SCALAR(plan, DVT_PTR), "alloca %u, 8", script->size);
    emit(plan, "memset %s, %u, %u", slots[i], 0xa7 * i, script->size);
  }
  for (unsigned i = 0; i < script->count; i++) {
    const struct step *step = &script->steps[i];
    const char *taken = new_label(plan);
    const char *after = new_label(plan);
    if (step->condition) {
      branch(plan, step->condition, taken, after);
      begin_block(plan, taken);
    }
    write_step(plan, script, step, slots, mirrors);
    if (step->condition) {
      emit(plan, "jump %s", after);
      begin_block(plan, after);
    }
  }
}

void write_union(struct plan *plan)
{
  struct script script = {.size = 8 * between(plan, 1, 3)};
  script.count = between(plan, 3, MAX_STEPS);
  for (unsigned i = 0; i < script.count; i++)
    script.steps[i] = choose_step(plan, script.size, i + 2 >= script.count);

  const char *probe = compute(plan, SCALAR(plan, DVT_PTR), "alloca 2, 2");
  emit(plan, "store i16 1, %s", probe);
  const char *copies[2];
  for (unsigned i = 0; i < 2; i++)
    copies[i] = new_label(plan);
  const char *after = new_label(plan);
  branch(plan, compute(plan, SCALAR(plan, DVT_I8), "load %s", probe), copies[0], copies[1]);
  for (unsigned i = 0; i < 2; i++) {
    begin_block(plan, copies[i]);
    write_script(plan, &script, i == 1);
    emit(plan, "jump %s", after);
  }
  begin_block(plan, after);
  for (unsigned i = 0; i < script.count; i++)
    if (script.steps[i].kind == STEP_LOAD)
      absorb(plan, script.steps[i].shape, script.steps[i].value);
}
