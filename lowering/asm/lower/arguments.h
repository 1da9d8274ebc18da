/* Whole argument lists and result lists: what calls, tail calls and returns share. */
#ifndef DVT_LOWERING_ASM_LOWER_ARGUMENTS_H
#define DVT_LOWERING_ASM_LOWER_ARGUMENTS_H

#include "lowering/asm/lower/call_operands.h"

/* A call's arguments, with C's promotions made. */
struct lir_object *dvt_arguments_of(struct lir_builder *builder, const struct lir_call_abi *abi,
                                    const struct dvt_instruction *call);

/* Sends COUNT arguments, and what goes with them unseen, to a callee whose stack pointer on entry
   will be ENTRY_SP. RESULT_ADDRESS is read only if the ABI has one. */
void dvt_arguments_send(struct lir_builder *builder, struct lir_call_operands *call_operands,
                        const struct lir_call_abi *abi, const struct lir_object *arguments,
                        uint32_t count, struct lir_overflow entry_sp,
                        struct lir_operand result_address);

/* Returns what to call or jump to: CALLEE, which is a symbol or a value, or else the jump register,
   which it is then sent to. */
struct lir_operand dvt_arguments_aim(struct lir_builder *builder,
                                     struct lir_call_operands *call_operands,
                                     struct lir_operand callee);
struct lir_operand dvt_arguments_callee(struct lir_builder *builder,
                                        const struct dvt_operand *callee);

/* Several results as the one struct that a call's ABI makes of them. It shares their parts, or is
   in memory if any of them is. */
struct lir_object dvt_arguments_tuple(struct lir_builder *builder, const struct lir_call_abi *abi,
                                      const struct lir_object *members);
/* The origin of the results' overflow block, whose low end is at ADDRESS. */
struct lir_overflow dvt_arguments_result_block(const struct lir_call_abi *abi,
                                               struct lir_operand address);

/* variadic.c: stores EXTRAS from LOWEST up, and returns the word that describes them. */
struct lir_operand dvt_variadic_store(struct lir_builder *builder, const struct lir_call_abi *abi,
                                      const struct lir_object *extras, uint32_t count,
                                      struct lir_operand lowest);
/* On entry: finds the extras from that word, and returns the address just above them. */
struct lir_operand dvt_variadic_find(struct lir_builder *builder, struct lir_operand description);

#endif
