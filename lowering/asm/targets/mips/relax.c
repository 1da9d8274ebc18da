/* A branch reaches 128 KiB, and the jump instruction is not position-independent. Further than
   that, the target is computed from the program counter. The branch's delay slot stays where it
   is, and serves the jump that takes the branch's place. */
#include "lowering/asm/targets/mips/mips.h"

#include <string.h>

/* Only a linking branch reads the program counter. This one is never taken, so it leaves the
   processor's stack of return addresses alone. */
void dvt_mips_begin_reading_pc(struct lir_emitter *emitter, bool link_is_saved)
{
  if (!link_is_saved)
    dvt_emit(emitter, "\tmove\t$at, $ra\n\t.cfi_register 31, 1\n");
  dvt_emit_line(emitter, "nal");
}

void dvt_mips_end_reading_pc(struct lir_emitter *emitter, bool link_is_saved)
{
  if (!link_is_saved)
    dvt_emit(emitter, "\tmove\t$ra, $at\n\t.cfi_restore 31\n");
}

static bool is_branch(const char *text)
{
  return text[1] == 'b';
}

/* NULL for a branch that is always taken. */
static const char *opposite(const char *mnemonic)
{
  static const char *const pairs[] = {"beq",  "bne",  "beqz", "bnez", "bltz",
                                      "bgez", "blez", "bgtz", "bc1t", "bc1f"};
  for (size_t i = 0; i < DVT_LENGTH(pairs); i++)
    if (strcmp(mnemonic, pairs[i]) == 0)
      return pairs[i ^ 1];
  return NULL;
}

static void relax(struct lir_emitter *emitter, const char *mnemonic, const char *operands,
                  const char *target, bool link_is_saved)
{
  const struct lir_operand here = dvt_emit_new_label(emitter), past = dvt_emit_new_label(emitter);
  const char *skip = opposite(mnemonic);
  if (skip)
    dvt_emit(emitter, "\t%s\t%s%y\n\tnop\n", skip, operands, &past);
  dvt_mips_begin_reading_pc(emitter, link_is_saved);
  /* The assembler sometimes takes %hi of a difference of labels for 0, so it is not used. */
  dvt_emit(emitter, "\tlui\t$gp, %%lo(((%s-%y)>>16)&0xffff)\n%y:\n", target, &here, &here);
  dvt_emit_line(emitter, "ori $gp, $gp, %%lo((%s-%y)&0xffff)", target, &here);
  dvt_emit_line(emitter, "addu $gp, $gp, $ra");
  dvt_mips_end_reading_pc(emitter, link_is_saved);
  dvt_emit_line(emitter, strcmp(mnemonic, "bal") == 0 ? "jalr $gp" : "jr $gp");
  if (skip)
    dvt_emit(emitter, "%y:\n", &past);
}

const struct lir_reach dvt_mips_reach = {1 << 15, 9, is_branch, relax};
