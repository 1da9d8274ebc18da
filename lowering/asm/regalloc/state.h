/* Which value is in which register at one point of the allocator's walk, and the moves, loads and
   stores that change that. */
#ifndef DVT_LOWERING_ASM_REGALLOC_STATE_H
#define DVT_LOWERING_ASM_REGALLOC_STATE_H

#include "lowering/asm/regalloc/intervals.h"

/* A value's next use is the position of an instruction in this block, or one of these. */
enum { LIR_DEAD = 0, LIR_LIVE_OUT = INT32_MAX };

struct lir_location {
  int8_t reg;
  bool stored; /* its slot holds it too; if it is live and in no register, always */
  bool listed; /* it is in the state's list of pointers */
  uint32_t next_use;
  uint32_t slot; /* 0 until the value is first spilled */
};

/* Spill slots of one size, as a min-heap. A key's high half is the position at which the slot falls
   free, and its low half is the slot's number. */
struct lir_spill_slots {
  DVT_VECTOR(uint64_t) keys;
};

struct lir_register_state {
  struct lir_function *function;
  const struct lir_intervals *whole;     /* of the function */
  const struct lir_intervals *intervals; /* of the innermost region, which starts at REGION_START */
  uint32_t region_start;
  const struct lir_operand *const *constants; /* by value, as in the intervals */
  struct lir_block *block;                    /* which new instructions go to */
  const dvt_location *where;
  uint32_t position;

  struct lir_location *at; /* by value */
  uint32_t holder[LIR_MAX_REGISTERS];
  lir_registers held;
  /* Registers to avoid: the preserved ones, while this path has needed no frame. */
  lir_registers shunned;
  lir_registers used;    /* registers that some value has been given or assigned */
  uint32_t end_position; /* of the block's last instruction */
  bool ends_in_tail;
  bool lists_pointers;             /* for frame tables */
  struct lir_spill_slots slots[2]; /* of 4 bytes and of 8 */
  DVT_VECTOR(uint32_t) pointers;   /* if they are listed: all live pointers, and some dead ones */
};

/* Adds VALUE to the state's list of pointers, if it is one and is not there. */
void dvt_state_list_pointer(struct lir_register_state *state, uint32_t value);

/* These two note that VALUE is in no register, or in REG. They add no code. */
static inline void dvt_state_release(struct lir_register_state *state, uint32_t value)
{
  state->held &= ~lir_bit(state->at[value].reg);
  state->at[value].reg = LIR_NO_REGISTER;
}

static inline void dvt_state_put(struct lir_register_state *state, uint32_t value, int reg,
                                 bool stored)
{
  struct lir_location *at = &state->at[value];
  state->held &= ~lir_bit(at->reg);
  at->reg = (int8_t)reg;
  at->stored = stored;
  if (reg != LIR_NO_REGISTER) {
    state->holder[reg] = value;
    state->held |= lir_bit(reg);
    state->used |= lir_bit(reg);
    if (state->shunned & lir_bit(reg))
      state->shunned = 0;
  }
  if (state->lists_pointers)
    dvt_state_list_pointer(state, value);
}

/* Where OPERAND, a value, is when no register has it: its slot, or the constant that it is. */
struct lir_operand dvt_state_in_memory(struct lir_register_state *state,
                                       struct lir_operand operand);
/* OPERAND, with its register or else its slot in place of a value. */
struct lir_operand dvt_state_locate(struct lir_register_state *state, struct lir_operand operand);

/* The best free register among ALLOWED for VALUE, or LIR_NO_REGISTER. */
int dvt_state_choose(const struct lir_register_state *state, uint32_t value, lir_registers allowed);
/* Empties REG, into a free register that is not LOCKED or else into its value's slot. */
void dvt_state_vacate(struct lir_register_state *state, int reg, lir_registers locked);
/* Empties the register in SET, if it holds only an idle copy of a value that lives in memory. */
void dvt_state_reclaim(struct lir_register_state *state, lir_registers set);
/* Empties the register among ALLOWED whose value is needed last, and returns it. */
int dvt_state_evict(struct lir_register_state *state, lir_registers allowed, lir_registers locked);
/* Returns a free register among ALLOWED. That is REG, the caller's choice, unless REG is none or
   would cost a save in the prologue, and evicting another value costs less. */
int dvt_state_secure(struct lir_register_state *state, int reg, lir_registers allowed,
                     lir_registers locked);
/* Brings VALUE to one of ALLOWED that is not LOCKED. */
void dvt_state_fetch(struct lir_register_state *state, uint32_t value, lir_registers allowed,
                     lir_registers locked);

#endif
