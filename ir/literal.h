/* Literals before they have a type, and the rules that give them one. The parser and the builder
   share these rules, and the printer leans on them to leave types out. */
#ifndef DVT_IR_LITERAL_H
#define DVT_IR_LITERAL_H

#include "ir/ir.h"

struct dvt_literal {
  bool is_integer; /* written as one, however large */
  bool negative;
  bool beyond_64_bits, beyond_f32, beyond_f64;
  uint64_t magnitude; /* of an integer */
  uint32_t as_f32;    /* each rounded once, from the exact value */
  uint64_t as_f64;
  const char *text; /* as written, or NULL */
  uint32_t length;
};

struct dvt_literal dvt_literal_from_int(int64_t value);
struct dvt_literal dvt_literal_from_double(double value);
/* False if the text is no number. */
bool dvt_literal_read(const char *text, size_t length, struct dvt_literal *literal);
void dvt_literal_report_malformed(dvt_context *ctx, dvt_location where,
                                  const struct dvt_literal *literal);
/* Adds the shortest text that reads back as this constant, whatever the locale. */
void dvt_literal_print(struct dvt_text *text, const struct dvt_type *type, uint64_t bits);

/* False, after an error, if it is not a value of TYPE. Needs a guard. */
bool dvt_literal_encode(dvt_context *ctx, dvt_location where, const struct dvt_literal *literal,
                        const struct dvt_type *type, uint64_t *bits);

/* The type that the rest of INSTRUCTION asks of its operand INDEX, or NULL if it leaves a choice.
 */
const struct dvt_type *dvt_place_type(const struct dvt_function *function,
                                      const struct dvt_instruction *instruction, uint32_t index);
/* Whether the operand is a condition, an index, a length or a byte. A bare literal there is an i64.
 */
bool dvt_place_takes_any_integer(const struct dvt_instruction *instruction, uint32_t index);

/* Gives a call or tail whose callee is a global that function's own signature. One that it has
   already must agree. False after an error. Needs a guard. */
bool dvt_call_bind(dvt_context *ctx, struct dvt_instruction *call);

/* Makes a constant of each operand that has no type, from its entry in LITERALS. False after an
   error. Needs a guard. */
bool dvt_instruction_settle(const struct dvt_function *function,
                            struct dvt_instruction *instruction,
                            const struct dvt_literal *literals);

/* Where to report a fault in operand INDEX. */
dvt_location dvt_operand_location(const struct dvt_instruction *instruction, uint32_t index);

#endif
