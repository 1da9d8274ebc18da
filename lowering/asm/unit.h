/* One module on its way to assembly: its symbols, and what is known of all its functions. */
#ifndef DVT_LOWERING_ASM_UNIT_H
#define DVT_LOWERING_ASM_UNIT_H

#include "lowering/asm/lir.h"
#include "lowering/backend.h"
#include "lowering/symbol.h"

struct lir_symbol {
  const char *label;
  /* Defined here, and no other object can stand in for it: it needs no GOT entry. */
  bool is_local;
  bool is_function;
  bool is_global; /* the label is a name that the linker resolves */
};

struct lir_pooled_float {
  enum lir_type type;
  uint64_t bits;
  uint32_t symbol;
};

struct lir_unit_function {
  const struct dvt_convention *convention;
  struct dvt_symbol symbol;
  /* Its address is that of ADDRESS. Calls from this module go to ENTRY, which is local if it can
     be. Both index the unit's symbols. */
  uint32_t address, entry;
  uint64_t padded_size; /* of its arguments, under a padded convention */
};

struct lir_unit {
  dvt_context *ctx;
  struct dvt_arena *arena;
  struct dvt_job *job;
  const struct dvt_settings *settings;
  const struct dvt_target *target;
  const struct dvt_machine *machine;
  const struct dvt_module *module; /* as it was written */
  const struct dvt_convention *tail, *c;

  DVT_VECTOR(struct lir_symbol) symbols; /* the data's come first, by index */
  struct lir_unit_function *functions;
  uint32_t labels; /* how many have been given out */

  /* Float constants in read-only data: an open hash table. */
  struct lir_pooled_float *pool;
  uint32_t pool_count, pool_capacity;

  /* Under a padded convention, the size that a call through a pointer must leave room for. */
  uint64_t padded_pointer_size;
};

/* Finds the conventions of the job's module, as it was written. False after an error. */
bool dvt_unit_begin(struct lir_unit *unit, struct dvt_job *job);
/* Makes a symbol for each of the module's globals. */
void dvt_unit_name_globals(struct lir_unit *unit);
/* NULL after an error at WHERE. */
const struct dvt_convention *dvt_unit_convention(const struct lir_unit *unit,
                                                 const struct dvt_signature *signature,
                                                 dvt_location where);

/* What symbols say of a convention; NULL for C's. */
const char *dvt_unit_abi(const struct lir_unit *unit, const struct dvt_convention *convention,
                         uint64_t padded_size);
lir_registers dvt_unit_preserved(const struct dvt_convention *convention);

/* A calls_by_name for machines whose lazy binding keeps only C's argument registers. */
bool dvt_unit_calls_unless_lazy(const struct lir_unit *unit, struct lir_operand symbol,
                                const struct dvt_convention *convention);

/* Each of these returns an LIR_SYMBOL. */
struct lir_operand dvt_unit_symbol(const struct lir_unit *unit, uint32_t number);
struct lir_operand dvt_unit_address_of(const struct lir_unit *unit,
                                       const struct dvt_global *global);
struct lir_operand dvt_unit_add_symbol(struct lir_unit *unit, struct lir_symbol symbol);
/* A new local label, with WHAT in its name. */
struct lir_operand dvt_unit_add_label(struct lir_unit *unit, const char *what);
struct lir_operand dvt_unit_pool_float(struct lir_unit *unit, enum lir_type type, uint64_t bits);

static inline const struct lir_symbol *lir_symbol_of(const struct lir_unit *unit,
                                                     struct lir_operand symbol)
{
  return &unit->symbols.items[symbol.number];
}

#endif
