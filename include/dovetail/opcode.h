/* The IR's kinds of type, and its operations. */
#ifndef DOVETAIL_OPCODE_H
#define DOVETAIL_OPCODE_H

enum dvt_type_kind {
  DVT_I8,
  DVT_I16,
  DVT_I32,
  DVT_I64,
  DVT_F32,
  DVT_F64,
  DVT_PTR,
  DVT_STRUCT,
  DVT_ARRAY_OF /* only as a field */
};

/* Each is named as in the text form. The numbers are part of the ABI: add at the end. */
enum dvt_op {
  DVT_OP_COPY,

  DVT_OP_ADD,
  DVT_OP_SUB,
  DVT_OP_MUL,
  DVT_OP_DIV,
  DVT_OP_SDIV,
  DVT_OP_UDIV,
  DVT_OP_SREM,
  DVT_OP_UREM,
  DVT_OP_AND,
  DVT_OP_OR,
  DVT_OP_XOR,
  DVT_OP_SHL,
  DVT_OP_LSHR,
  DVT_OP_ASHR,
  DVT_OP_NEG,
  DVT_OP_NOT,

  DVT_OP_EQ,
  DVT_OP_NE,
  DVT_OP_SLT,
  DVT_OP_SLE,
  DVT_OP_SGT,
  DVT_OP_SGE,
  DVT_OP_ULT,
  DVT_OP_ULE,
  DVT_OP_UGT,
  DVT_OP_UGE,
  DVT_OP_LT,
  DVT_OP_LE,
  DVT_OP_GT,
  DVT_OP_GE,

  DVT_OP_SEXT,
  DVT_OP_ZEXT,
  DVT_OP_TRUNC,
  DVT_OP_SITOF,
  DVT_OP_UITOF,
  DVT_OP_FTOSI,
  DVT_OP_FTOUI,
  DVT_OP_FCONV,
  DVT_OP_BITCAST,
  DVT_OP_PTRTOINT,
  DVT_OP_INTTOPTR,

  DVT_OP_SELECT,
  DVT_OP_INDEX,
  DVT_OP_LOAD,
  DVT_OP_STORE,
  DVT_OP_ALLOCA,
  DVT_OP_MAKE,
  DVT_OP_EXTRACT,
  DVT_OP_CALL,
  DVT_OP_VACOUNT,
  DVT_OP_VAARG,
  DVT_OP_CONTINUATION,
  DVT_OP_RECEIVE,

  DVT_OP_JUMP,
  DVT_OP_BR,
  DVT_OP_SWITCH,
  DVT_OP_RET,
  DVT_OP_TAIL,
  DVT_OP_CUT,
  DVT_OP_TRAP,

  DVT_OP_CLZ,
  DVT_OP_CTZ,
  DVT_OP_POPCOUNT,
  DVT_OP_BSWAP,
  DVT_OP_ROTL,
  DVT_OP_ROTR,
  DVT_OP_SMIN,
  DVT_OP_SMAX,
  DVT_OP_UMIN,
  DVT_OP_UMAX,
  DVT_OP_SMULH,
  DVT_OP_UMULH,

  DVT_OP_SQRT,
  DVT_OP_FABS,
  DVT_OP_FLOOR,
  DVT_OP_CEIL,
  DVT_OP_COPYSIGN,

  DVT_OP_SADD_OVERFLOW,
  DVT_OP_SSUB_OVERFLOW,
  DVT_OP_SMUL_OVERFLOW,
  DVT_OP_UADD_OVERFLOW,
  DVT_OP_USUB_OVERFLOW,
  DVT_OP_UMUL_OVERFLOW,

  DVT_OP_MEMCPY,
  DVT_OP_MEMMOVE,
  DVT_OP_MEMSET,
  DVT_OP_INSERT
};

/* How a load or a store of a scalar reaches memory. */
enum dvt_access {
  DVT_ACCESS_PLAIN,
  DVT_ACCESS_UNALIGNED, /* at any address */
  DVT_ACCESS_VOLATILE   /* once, and in order with the other volatile accesses */
};

/* How often a branch goes to its first target. Only speed depends on it. */
enum dvt_likelihood { DVT_LIKELIHOOD_UNKNOWN, DVT_LIKELY, DVT_UNLIKELY };

#endif
