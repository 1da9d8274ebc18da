/* Branch relaxation. A branch reaches 128 KiB, and the jump instruction is not
   position-independent. Further than that, the target is computed from the program counter. The
   branch's delay slot stays where it is, and serves the jump that takes the branch's place. */
#include "lowering/asm/targets/mips/mips.h"

/* Only a linking branch reads the program counter. nal is one that is never taken, so it leaves the
   processor's stack of return addresses alone. */
void dvt_mips_begin_reading_pc(struct lir_emitter *emitter, bool link_is_saved)
{
  const uint16_t *columns = emitter->machine->dwarf_numbers;
  if (!link_is_saved) {
    dvt_listing_add(emitter, "move %w, %o", &dvt_mips_scratch, &dvt_mips_link);
    dvt_emit_cfi(emitter, "register %d, %d", columns[MIPS_RA], columns[MIPS_AT]);
  }
  struct lir_line *link = dvt_listing_add(emitter, "nal");
  link->transfers = true;
  link->writes = lir_bit(MIPS_RA);
}

void dvt_mips_end_reading_pc(struct lir_emitter *emitter, bool link_is_saved)
{
  if (link_is_saved)
    return;
  dvt_listing_add(emitter, "move %w, %o", &dvt_mips_link, &dvt_mips_scratch);
  dvt_emit_cfi(emitter, "restore %d", emitter->machine->dwarf_numbers[MIPS_RA]);
}

static void relax(struct lir_emitter *emitter, const struct lir_branch *branch, const char *target,
                  bool link_is_saved)
{
  const struct lir_operand here = dvt_emit_new_label(emitter), past = dvt_emit_new_label(emitter);
  if (branch->opposite) {
    dvt_listing_skip(emitter, branch, &past);
    dvt_emit_line(emitter, "nop");
  }
  dvt_mips_begin_reading_pc(emitter, link_is_saved);
  /* The assembler sometimes takes %hi of a difference of labels for 0, so it is not used. */
  dvt_emit_line(emitter, "lui $gp, %%lo(((%s-%y)>>16)&0xffff)", target, &here);
  dvt_emit_label(emitter, &here);
  dvt_emit_line(emitter, "ori $gp, $gp, %%lo((%s-%y)&0xffff)", target, &here);
  dvt_emit_line(emitter, "addu $gp, $gp, $ra");
  dvt_mips_end_reading_pc(emitter, link_is_saved);
  dvt_emit_line(emitter, branch->links ? "jalr $gp" : "jr $gp");
  if (branch->opposite)
    dvt_emit_label(emitter, &past);
}

const struct lir_reach dvt_mips_reach = {1 << 15, 9, relax};
