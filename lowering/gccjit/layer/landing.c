/* The landing of lowering/trampoline.h, through libgccjit: the code that puts one after a call and
   publishes the record, and the code by which a callee finds that record. */
#include "lowering/gccjit/layer/layer.h"

#include "lowering/trampoline.h"

static const struct dvt_landing_form *form_of(const dvt_gccjit *layer)
{
  return dvt_landing_form_of(layer->host->triple);
}

static gcc_jit_rvalue *with(const dvt_gccjit *layer, gcc_jit_rvalue *left,
                            enum gcc_jit_binary_op op, int64_t right)
{
  return dvt_gccjit_compute(layer, left, op, dvt_gccjit_uintptr(layer, (uint64_t)right));
}

static gcc_jit_rvalue *as_number(const dvt_gccjit *layer, gcc_jit_rvalue *pointer)
{
  return dvt_gccjit_bitcast(layer, pointer, layer->uintptr_type);
}

/* The TYPE at the number ADDRESS. */
static gcc_jit_lvalue *at(const dvt_gccjit *layer, gcc_jit_rvalue *address, gcc_jit_type *type)
{
  return dvt_gccjit_at(layer, dvt_gccjit_bitcast(layer, address, layer->address_type), type);
}

/* Only GCC knows the size of the call, so the span 2^N is worked out twice: here as a value, and by
   the assembler in dvt_gccjit_begin_landing. It is the least power of two above 2 * size + slack.
 */
static gcc_jit_rvalue *span_mask(const struct dvt_gccjit_site *site, gcc_jit_type *call)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_rvalue *bytes = with(layer, dvt_gccjit_size_of(layer, call), GCC_JIT_BINARY_OP_MULT, 2);
  bytes = with(layer, bytes, GCC_JIT_BINARY_OP_PLUS, DVT_LANDING_SLACK_BYTES);
  gcc_jit_rvalue *zeros = dvt_gccjit_cast(
      layer, dvt_gccjit_call_builtin(layer, "__builtin_clzl", bytes), layer->uintptr_type);
  return dvt_gccjit_copy(site, dvt_gccjit_compute(layer, dvt_gccjit_uintptr(layer, UINT64_MAX),
                                                  GCC_JIT_BINARY_OP_RSHIFT, zeros));
}

/* One alloca finds the end of the frame, and a second moves the stack pointer to just below the
   next multiple of the span. */
void dvt_gccjit_publish_record(const struct dvt_gccjit_site *site, gcc_jit_rvalue *record,
                               gcc_jit_type *call)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_rvalue *mask = span_mask(site, call);
  gcc_jit_rvalue *top = dvt_gccjit_launder(
      site, as_number(layer, dvt_gccjit_call_builtin(layer, "__builtin_alloca",
                                                     dvt_gccjit_uintptr(layer, sizeof(void *)))));
  gcc_jit_rvalue *below = with(layer, top, GCC_JIT_BINARY_OP_MINUS, sizeof(void *));
  gcc_jit_rvalue *excess =
      dvt_gccjit_copy(site, dvt_gccjit_compute(layer, below, GCC_JIT_BINARY_OP_BITWISE_AND, mask));
  gcc_jit_rvalue *slot = dvt_gccjit_compute(layer, below, GCC_JIT_BINARY_OP_MINUS, excess);
  gcc_jit_rvalue *bytes =
      with(layer, excess, GCC_JIT_BINARY_OP_PLUS, sizeof(void *) + DVT_LANDING_MARGIN_BYTES);
  gcc_jit_rvalue *gap =
      dvt_gccjit_copy(site, dvt_gccjit_call_builtin(layer, "__builtin_alloca", bytes));
  /* The slot is written only once it is above the stack pointer, out of a signal's way. */
  gcc_jit_extended_asm *barrier = gcc_jit_block_add_extended_asm(site->block, NULL, "");
  gcc_jit_extended_asm_add_input_operand(barrier, NULL, "r", gap);
  gcc_jit_extended_asm_add_clobber(barrier, "memory");
  dvt_gccjit_set(site, at(layer, slot, layer->address_type), record);
}

/* libgccjit cannot keep an asm statement right behind a call: it may pop the arguments or move the
   result first. So for the length of the call, the call instruction is an assembler macro that adds
   the landing. On x86-64 a call to memcpy for an argument gets one too, and ignores it.

   Where the host has two instruction sets, the length of the call tells which is in use. */
void dvt_gccjit_begin_landing(const struct dvt_gccjit_site *site, gcc_jit_type *call)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_landing_form *form = form_of(layer);
  const char *mnemonic = layer->host->indirect_call;
  struct dvt_text text = {.arena = layer->scratch};
  dvt_text_printf(&text,
                  ".set .Ldvt_bits, 0\n"
                  "\t.rept %d\n"
                  "\t.if (2 * %%c0 + %d) >> .Ldvt_bits\n"
                  "\t.set .Ldvt_bits, .Ldvt_bits + 1\n"
                  "\t.endif\n"
                  "\t.endr\n"
                  "\t.set .Ldvt_landed, 0\n"
                  "\t.macro dvt_catch_call\n"
                  "\t.macro %s target:vararg\n"
                  "\t.purgem %s\n"
                  "7380:\t%s \\target\n"
                  "7381:\n",
                  DVT_LANDING_MAX_SPAN_BITS, DVT_LANDING_SLACK_BYTES, mnemonic, mnemonic, mnemonic);
  for (int second = 0; second <= 1; second++) {
    dvt_text_printf(&text, "\t.4byte (%#x + (%d * .Ldvt_bits << %u))",
                    dvt_landing_word(form->even, 0), second, form->even.payload_shift);
    if (form->odd.bits)
      dvt_text_printf(
          &text,
          " * ((7381b - 7380b) / 4) + (%#x + (%d * .Ldvt_bits << %u)) * (1 - (7381b - 7380b) / 4)",
          dvt_landing_word(form->odd, 0), second, form->odd.payload_shift);
    dvt_text_add(&text, "\n");
  }
  dvt_text_add(&text, "\t.set .Ldvt_landed, 1\n"
                      "\tdvt_catch_call\n"
                      "\t.endm\n"
                      "\t.endm\n"
                      "\tdvt_catch_call");
  gcc_jit_rvalue *size = dvt_gccjit_end_of(layer, call);
  gcc_jit_extended_asm *macro =
      gcc_jit_block_add_extended_asm(site->block, NULL, dvt_text_string(&text));
  gcc_jit_extended_asm_add_input_operand(macro, NULL, "i", size);
  gcc_jit_extended_asm_add_clobber(macro, "memory");
}

void dvt_gccjit_end_landing(const struct dvt_gccjit_site *site)
{
  const dvt_gccjit *layer = site->layer;
  const char *text = dvt_arena_printf(
      layer->scratch,
      ".purgem %s\n"
      "\t.purgem dvt_catch_call\n"
      "\t.ifeq .Ldvt_landed\n"
      "\t.error \"dovetail: this context's options change how GCC makes an indirect call, so a "
      "tail call cannot have its trampoline; drop the option, or use dvt_gccjit_signature_new\"\n"
      "\t.endif",
      layer->host->indirect_call);
  gcc_jit_extended_asm_add_clobber(gcc_jit_block_add_extended_asm(site->block, NULL, text),
                                   "memory");
}

/* Sets BITS to N. The second instruction is read only behind a matching first. */
static void read_landing(struct dvt_gccjit_site *site, gcc_jit_rvalue *address,
                         struct dvt_idle_instruction instruction, gcc_jit_lvalue *bits,
                         gcc_jit_block *absent)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_landing_form *form = form_of(layer);
  gcc_jit_type *type = gcc_jit_type_get_aligned(
      gcc_jit_context_get_type(layer->jit, GCC_JIT_TYPE_UINT32_T), form->alignment);
  gcc_jit_rvalue *words[2], *first = dvt_gccjit_uintptr(layer, dvt_landing_word(instruction, 0));
  for (unsigned i = 0; i < DVT_LENGTH(words); i++)
    words[i] =
        dvt_gccjit_cast(layer,
                        dvt_gccjit_read(at(layer,
                                           with(layer, address, GCC_JIT_BINARY_OP_PLUS,
                                                form->offset + i * DVT_LANDING_INSTRUCTION_BYTES),
                                           type)),
                        layer->uintptr_type);
  dvt_gccjit_require(site, words[0], GCC_JIT_COMPARISON_EQ, first, absent);
  gcc_jit_rvalue *payload = dvt_gccjit_copy(
      site, dvt_gccjit_compute(layer, words[1], GCC_JIT_BINARY_OP_BITWISE_XOR, first));
  gcc_jit_rvalue *rest = with(layer, payload, GCC_JIT_BINARY_OP_BITWISE_AND,
                              ~((int64_t)DVT_LANDING_MAX_SPAN_BITS << instruction.payload_shift));
  dvt_gccjit_require(site, rest, GCC_JIT_COMPARISON_EQ, dvt_gccjit_uintptr(layer, 0), absent);
  dvt_gccjit_set(site, bits,
                 with(layer, payload, GCC_JIT_BINARY_OP_RSHIFT, instruction.payload_shift));
}

static gcc_jit_rvalue *read_any_landing(struct dvt_gccjit_site *site,
                                        gcc_jit_rvalue *return_address, gcc_jit_block *absent)
{
  const dvt_gccjit *layer = site->layer;
  const struct dvt_landing_form *form = form_of(layer);
  gcc_jit_lvalue *bits = dvt_gccjit_new_local(site, layer->uintptr_type, "_span_bits");
  /* The root of a coroutine has no return address. */
  dvt_gccjit_require(site, return_address, GCC_JIT_COMPARISON_NE, dvt_gccjit_uintptr(layer, 0),
                     absent);
  if (!form->odd.bits) {
    read_landing(site, return_address, form->even, bits, absent);
    return dvt_gccjit_read(bits);
  }
  struct dvt_gccjit_site even = {site->layer, dvt_gccjit_new_block(site), site->where};
  gcc_jit_rvalue *address =
      with(layer, return_address, GCC_JIT_BINARY_OP_BITWISE_AND, -(int64_t)form->alignment);
  dvt_gccjit_require(site, address, GCC_JIT_COMPARISON_NE, return_address, even.block);
  read_landing(site, address, form->odd, bits, absent);
  read_landing(&even, address, form->even, bits, absent);
  gcc_jit_block *join = dvt_gccjit_new_block(site);
  gcc_jit_block_end_with_jump(site->block, site->where, join);
  gcc_jit_block_end_with_jump(even.block, even.where, join);
  site->block = join;
  return dvt_gccjit_read(bits);
}

/* A frame with a highly aligned local starts again at an aligned address, and __builtin_dwarf_cfa
   gives that copy of its top:

     | return address | unused | return address | frame pointer | saved registers | ...
     ^ the true top            ^ the copy

   The copy leads to the same slot, unless the alignment exceeds the span; and then the copy is a
   multiple of the span, which the true top never is. GCC keeps the true top among the saved
   registers. It is the lowest of them that lies in the step's frame, just above the return address.
   The step has a frame pointer, since it calls alloca. */
static void correct_frame_top(struct dvt_gccjit_site *site, gcc_jit_lvalue *top,
                              gcc_jit_rvalue *mask, gcc_jit_rvalue *return_address)
{
  enum { WORD = sizeof(void *), SAVED_REGISTERS = 6 };
  const dvt_gccjit *layer = site->layer;
  gcc_jit_type *type = layer->uintptr_type;
  struct dvt_gccjit_site search = {site->layer, dvt_gccjit_new_block(site), site->where};
  gcc_jit_rvalue *low_bits =
      dvt_gccjit_compute(layer, dvt_gccjit_read(top), GCC_JIT_BINARY_OP_BITWISE_AND, mask);
  dvt_gccjit_require(site, low_bits, GCC_JIT_COMPARISON_NE, dvt_gccjit_uintptr(layer, 0),
                     search.block);

  gcc_jit_rvalue *copy = dvt_gccjit_launder(&search, dvt_gccjit_read(top));
  gcc_jit_lvalue *cursor = dvt_gccjit_new_local(site, type, "_cursor");
  dvt_gccjit_set(&search, cursor, with(layer, copy, GCC_JIT_BINARY_OP_MINUS, 2 * WORD));
  gcc_jit_rvalue *saved = dvt_gccjit_read(at(layer, dvt_gccjit_read(cursor), type));
  dvt_gccjit_set(&search, top, saved);
  gcc_jit_block *again = dvt_gccjit_new_block(site);
  gcc_jit_block_end_with_jump(search.block, search.where, again);

  search.block = again;
  gcc_jit_block_add_assignment_op(again, search.where, cursor, GCC_JIT_BINARY_OP_MINUS,
                                  dvt_gccjit_uintptr(layer, WORD));
  dvt_gccjit_require(&search, dvt_gccjit_read(cursor), GCC_JIT_COMPARISON_GE,
                     with(layer, copy, GCC_JIT_BINARY_OP_MINUS, (2 + SAVED_REGISTERS) * WORD),
                     site->block);
  dvt_gccjit_require(&search, saved, GCC_JIT_COMPARISON_GT, copy, again);
  dvt_gccjit_require(&search, saved, GCC_JIT_COMPARISON_LT, dvt_gccjit_read(top), again);
  dvt_gccjit_require(
      &search, dvt_gccjit_read(at(layer, with(layer, saved, GCC_JIT_BINARY_OP_MINUS, WORD), type)),
      GCC_JIT_COMPARISON_EQ, return_address, again);
  dvt_gccjit_set(&search, top, saved);
  gcc_jit_block_end_with_jump(search.block, search.where, again);
}

gcc_jit_rvalue *dvt_gccjit_find_record(struct dvt_gccjit_site *site, gcc_jit_block *absent)
{
  const dvt_gccjit *layer = site->layer;
  gcc_jit_rvalue *return_address = dvt_gccjit_copy(
      site,
      as_number(layer,
                dvt_gccjit_call_builtin(
                    layer, "__builtin_return_address",
                    gcc_jit_context_zero(layer->jit, gcc_jit_context_get_type(
                                                         layer->jit, GCC_JIT_TYPE_UNSIGNED_INT)))));
  gcc_jit_rvalue *bits = read_any_landing(site, return_address, absent);
  gcc_jit_rvalue *span =
      dvt_gccjit_compute(layer, dvt_gccjit_uintptr(layer, 1), GCC_JIT_BINARY_OP_LSHIFT, bits);
  gcc_jit_rvalue *mask = dvt_gccjit_copy(site, with(layer, span, GCC_JIT_BINARY_OP_MINUS, 1));
  gcc_jit_lvalue *top = dvt_gccjit_new_local(site, layer->uintptr_type, "_top");
  dvt_gccjit_set(site, top,
                 as_number(layer, dvt_gccjit_call_builtin(layer, "__builtin_dwarf_cfa", NULL)));
  if (layer->host->realigns_frames)
    correct_frame_top(site, top, mask, return_address);
  gcc_jit_rvalue *below =
      dvt_gccjit_compute(layer, dvt_gccjit_read(top), GCC_JIT_BINARY_OP_BITWISE_OR, mask);
  return dvt_gccjit_copy(site,
                         dvt_gccjit_read(at(layer, with(layer, below, GCC_JIT_BINARY_OP_PLUS, 1),
                                            layer->address_type)));
}
