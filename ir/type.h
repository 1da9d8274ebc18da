/* Laying out structs and arrays, and comparing types and signatures. */
#ifndef DVT_IR_TYPE_H
#define DVT_IR_TYPE_H

#include "ir/ir.h"

/* Completes TYPE, which has its kind, name, place and count, and either its element or, in FIELDS,
   its fields' types, all of them complete. A struct joins the module's list. False after an error.
   Needs a guard. */
bool dvt_type_complete(struct dvt_module *module, struct dvt_type *type, struct dvt_field *fields);

/* The element of an `index` by a number of bytes: [SIZE] i8, where SIZE may be 0. Needs a guard. */
const struct dvt_type *dvt_type_stride(struct dvt_module *module, uint32_t size);

static inline bool dvt_type_is_scalar(const struct dvt_type *type)
{
  return type->kind <= DVT_PTR;
}

/* The width of an integer or a float. */
static inline unsigned dvt_type_bits(const struct dvt_type *type)
{
  return 8 * type->size[DVT_MODEL_LP64];
}

/* An integer of TYPE, held zero-extended in BITS, read as signed. */
static inline int64_t dvt_type_sign_extend(const struct dvt_type *type, uint64_t bits)
{
  const uint64_t sign = (uint64_t)1 << (dvt_type_bits(type) - 1);
  return (int64_t)((bits ^ sign) - sign);
}

/* The scalar type with this name, or NULL. */
const struct dvt_type *dvt_type_named(const char *name, size_t length);

/* What one of the public interface's types means in a signature. */
struct dvt_formal dvt_type_formal(const struct dvt_type *type);

/* Whether a call made as one is right for a function defined as the other. */
bool dvt_signatures_agree(const struct dvt_signature *left, const struct dvt_signature *right);

#endif
