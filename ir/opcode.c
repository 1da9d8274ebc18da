/* The operations' names, as the text form spells them. */
#include "ir/ir.h"

static const char names[DVT_OP_COUNT][sizeof "sadd.overflow"] = {
    [DVT_OP_COPY] = "copy",
    [DVT_OP_ADD] = "add",
    [DVT_OP_SUB] = "sub",
    [DVT_OP_MUL] = "mul",
    [DVT_OP_DIV] = "div",
    [DVT_OP_SDIV] = "sdiv",
    [DVT_OP_UDIV] = "udiv",
    [DVT_OP_SREM] = "srem",
    [DVT_OP_UREM] = "urem",
    [DVT_OP_AND] = "and",
    [DVT_OP_OR] = "or",
    [DVT_OP_XOR] = "xor",
    [DVT_OP_SHL] = "shl",
    [DVT_OP_LSHR] = "lshr",
    [DVT_OP_ASHR] = "ashr",
    [DVT_OP_NEG] = "neg",
    [DVT_OP_NOT] = "not",
    [DVT_OP_EQ] = "eq",
    [DVT_OP_NE] = "ne",
    [DVT_OP_SLT] = "slt",
    [DVT_OP_SLE] = "sle",
    [DVT_OP_SGT] = "sgt",
    [DVT_OP_SGE] = "sge",
    [DVT_OP_ULT] = "ult",
    [DVT_OP_ULE] = "ule",
    [DVT_OP_UGT] = "ugt",
    [DVT_OP_UGE] = "uge",
    [DVT_OP_LT] = "lt",
    [DVT_OP_LE] = "le",
    [DVT_OP_GT] = "gt",
    [DVT_OP_GE] = "ge",
    [DVT_OP_SEXT] = "sext",
    [DVT_OP_ZEXT] = "zext",
    [DVT_OP_TRUNC] = "trunc",
    [DVT_OP_SITOF] = "sitof",
    [DVT_OP_UITOF] = "uitof",
    [DVT_OP_FTOSI] = "ftosi",
    [DVT_OP_FTOUI] = "ftoui",
    [DVT_OP_FCONV] = "fconv",
    [DVT_OP_BITCAST] = "bitcast",
    [DVT_OP_PTRTOINT] = "ptrtoint",
    [DVT_OP_INTTOPTR] = "inttoptr",
    [DVT_OP_SELECT] = "select",
    [DVT_OP_INDEX] = "index",
    [DVT_OP_LOAD] = "load",
    [DVT_OP_STORE] = "store",
    [DVT_OP_ALLOCA] = "alloca",
    [DVT_OP_MAKE] = "make",
    [DVT_OP_EXTRACT] = "extract",
    [DVT_OP_CALL] = "call",
    [DVT_OP_VACOUNT] = "vacount",
    [DVT_OP_VAARG] = "vaarg",
    [DVT_OP_CONTINUATION] = "continuation",
    [DVT_OP_RECEIVE] = "receive",
    [DVT_OP_JUMP] = "jump",
    [DVT_OP_BR] = "br",
    [DVT_OP_SWITCH] = "switch",
    [DVT_OP_RET] = "ret",
    [DVT_OP_TAIL] = "tail",
    [DVT_OP_CUT] = "cut",
    [DVT_OP_TRAP] = "trap",
    [DVT_OP_CLZ] = "clz",
    [DVT_OP_CTZ] = "ctz",
    [DVT_OP_POPCOUNT] = "popcount",
    [DVT_OP_BSWAP] = "bswap",
    [DVT_OP_ROTL] = "rotl",
    [DVT_OP_ROTR] = "rotr",
    [DVT_OP_SMIN] = "smin",
    [DVT_OP_SMAX] = "smax",
    [DVT_OP_UMIN] = "umin",
    [DVT_OP_UMAX] = "umax",
    [DVT_OP_SMULH] = "smulh",
    [DVT_OP_UMULH] = "umulh",
    [DVT_OP_SQRT] = "sqrt",
    [DVT_OP_FABS] = "fabs",
    [DVT_OP_FLOOR] = "floor",
    [DVT_OP_CEIL] = "ceil",
    [DVT_OP_COPYSIGN] = "copysign",
    [DVT_OP_SADD_OVERFLOW] = "sadd.overflow",
    [DVT_OP_SSUB_OVERFLOW] = "ssub.overflow",
    [DVT_OP_SMUL_OVERFLOW] = "smul.overflow",
    [DVT_OP_UADD_OVERFLOW] = "uadd.overflow",
    [DVT_OP_USUB_OVERFLOW] = "usub.overflow",
    [DVT_OP_UMUL_OVERFLOW] = "umul.overflow",
    [DVT_OP_MEMCPY] = "memcpy",
    [DVT_OP_MEMMOVE] = "memmove",
    [DVT_OP_MEMSET] = "memset",
    [DVT_OP_INSERT] = "insert",
};

const char *dvt_op_name(enum dvt_op op)
{
  return names[op];
}

const struct dvt_op_variant dvt_op_variants[DVT_OP_VARIANT_COUNT] = {
    {"load.unaligned", DVT_OP_LOAD, .access = DVT_ACCESS_UNALIGNED},
    {"load.volatile", DVT_OP_LOAD, .access = DVT_ACCESS_VOLATILE},
    {"store.unaligned", DVT_OP_STORE, .access = DVT_ACCESS_UNALIGNED},
    {"store.volatile", DVT_OP_STORE, .access = DVT_ACCESS_VOLATILE},
    {"br.likely", DVT_OP_BR, .likelihood = DVT_LIKELY},
    {"br.unlikely", DVT_OP_BR, .likelihood = DVT_UNLIKELY}};

const char *dvt_instruction_name(const struct dvt_instruction *instruction)
{
  if (instruction->access || instruction->likelihood)
    for (size_t i = 0; i < DVT_OP_VARIANT_COUNT; i++) {
      const struct dvt_op_variant *variant = &dvt_op_variants[i];
      if (variant->op == instruction->op && variant->access == instruction->access &&
          variant->likelihood == instruction->likelihood)
        return variant->name;
    }
  return names[instruction->op];
}
