	.syntax	unified
	.arch	armv7-a
	.fpu	vfpv3-d16
	.arm
	.eabi_attribute	Tag_ABI_VFP_args, 1
	.eabi_attribute	Tag_ABI_align_needed, 1
	.eabi_attribute	Tag_ABI_align_preserved, 1
	.cfi_sections	.debug_frame
	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	2
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	@ c->function
	.cfi_startproc
	.fnstart
	ldr	r0, [pc, #4]
	ldr	r0, [pc, r0]
	b	.+8
	.word	plain(GOT_PREL)
	ldr	r0, [r0]
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.gc.2ecount(GOT_PREL)
	ldr	r1, [r1]
	ldr	r2, [pc, #4]
	ldr	r2, [pc, r2]
	b	.+8
	.word	_.a.2edvt.2e.22b(GOT_PREL)
	ldr	r2, [r2]
	add	r0, r0, r1
	add	r0, r0, r2
	bx	lr
	.cfi_endproc
	.fnend
	.size	"c->function", .-"c->function"

	.p2align	2
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	.fnstart
	bx	lr
	.cfi_endproc
	.fnend
	.size	c_function, .-c_function

	.p2align	2
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	@ wide!
	.cfi_startproc
	.fnstart
	.cfi_def_cfa_offset 48
	add	r1, r1, r1, lsl #1
	add	r0, r0, r0, lsl #3
	add	r0, r0, r1
	add	r0, r0, r2
	add	r1, r3, r3, lsl #1
	ldr	r3, [sp]
	add	r1, r1, r3
	add	r1, r1, r1, lsl #1
	mov	r3, #27
	mul	r0, r0, r3
	add	r0, r0, r1
	ldr	r1, [sp, #4]
	add	r3, r0, r1
	ldr	r12, [sp, #8]
	add	r0, r12, r12, lsl #1
	ldr	r1, [sp, #12]
	add	r0, r0, r1
	add	r0, r0, r0, lsl #1
	ldr	r1, [sp, #16]
	add	r0, r0, r1
	add	r1, r0, r0, lsl #1
	mov	r0, #81
	mul	r0, r3, r0
	add	r0, r0, r1
	ldr	r1, [sp, #20]
	add	r3, r0, r1
	ldr	r2, [sp, #24]
	add	r0, r2, r2, lsl #1
	ldr	r1, [sp, #28]
	add	r0, r0, r1
	add	r0, r0, r0, lsl #1
	ldr	r1, [sp, #32]
	add	r0, r0, r1
	add	r0, r0, r0, lsl #1
	ldr	r1, [sp, #36]
	add	r0, r0, r1
	add	r1, r0, r0, lsl #1
	mov	r0, #243
	mul	r0, r3, r0
	add	r0, r0, r1
	ldr	r1, [sp, #40]
	add	r0, r0, r1
	add	r0, r0, r0, lsl #1
	ldr	r1, [sp, #44]
	add	r0, r0, r1
	add	sp, sp, #48
	.cfi_def_cfa_offset 0
	bx	lr
	.cfi_endproc
	.pad	#48
	.fnend
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	2
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	.fnstart
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	plain(GOT_PREL)
	str	r1, [r0]
	add	r0, r0, #4
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.gc.2ecount(GOT_PREL)
	str	r1, [r0]
	add	r0, r0, #4
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.a.2edvt.2e.22b(GOT_PREL)
	str	r1, [r0]
	add	r0, r0, #4
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.list.2d.3etable(GOT_PREL)
	str	r1, [r0]
	add	r0, r0, #4
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.c.2d.3efunction(GOT_PREL)
	str	r1, [r0]
	add	r0, r0, #4
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	c_function(GOT_PREL)
	str	r1, [r0]
	ldr	r1, [pc, #4]
	ldr	r1, [pc, r1]
	b	.+8
	.word	_.wide.21.dvt.callee_pops(GOT_PREL)
	str	r1, [r0, #4]
	bx	lr
	.cfi_endproc
	.fnend
	.size	library_code, .-library_code

	.p2align	2
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	.fnstart
	sub	sp, sp, #4
	.cfi_def_cfa_offset 4
	push	{r4, r5, r6, r7, r8, r9, r10, r11, lr}
	.cfi_def_cfa_offset 40
	.cfi_offset 4, -40
	.cfi_offset 5, -36
	.cfi_offset 6, -32
	.cfi_offset 7, -28
	.cfi_offset 8, -24
	.cfi_offset 9, -20
	.cfi_offset 10, -16
	.cfi_offset 11, -12
	.cfi_offset 14, -8
	sub	sp, sp, #72
	.cfi_def_cfa_offset 112
	vstr	d8, [sp, #8]
	vstr	d9, [sp, #16]
	vstr	d10, [sp, #24]
	vstr	d11, [sp, #32]
	vstr	d12, [sp, #40]
	vstr	d13, [sp, #48]
	vstr	d14, [sp, #56]
	vstr	d15, [sp, #64]
	.cfi_offset 264, -104
	.cfi_offset 265, -96
	.cfi_offset 266, -88
	.cfi_offset 267, -80
	.cfi_offset 268, -72
	.cfi_offset 269, -64
	.cfi_offset 270, -56
	.cfi_offset 271, -48
	str	r0, [sp, #4]
	bl	collect
.L10:
	ldr	r0, [sp, #4]	@ %p
	.cfi_remember_state
	vldr	d15, [sp, #64]
	vldr	d14, [sp, #56]
	vldr	d13, [sp, #48]
	vldr	d12, [sp, #40]
	vldr	d11, [sp, #32]
	vldr	d10, [sp, #24]
	vldr	d9, [sp, #16]
	vldr	d8, [sp, #8]
	.cfi_restore 264
	.cfi_restore 265
	.cfi_restore 266
	.cfi_restore 267
	.cfi_restore 268
	.cfi_restore 269
	.cfi_restore 270
	.cfi_restore 271
	add	sp, sp, #72
	.cfi_def_cfa_offset 40
	pop	{r4, r5, r6, r7, r8, r9, r10, r11, lr}
	.cfi_def_cfa_offset 4
	.cfi_restore 4
	.cfi_restore 5
	.cfi_restore 6
	.cfi_restore 7
	.cfi_restore 8
	.cfi_restore 9
	.cfi_restore 10
	.cfi_restore 11
	.cfi_restore 14
	add	sp, sp, #4
	.cfi_def_cfa_offset 0
	bx	lr
	.cfi_restore_state
	.cfi_endproc
	.pad	#4
	.save	{r4, r5, r6, r7, r8, r9, r10, r11, lr}
	.vsave	{d15}
	.vsave	{d14}
	.vsave	{d13}
	.vsave	{d12}
	.vsave	{d11}
	.vsave	{d10}
	.vsave	{d9}
	.vsave	{d8}
	.pad	#8
	.fnend
	.size	hold, .-hold

	.section	.data
	.balign	16
	.globl	plain
	.type	plain, %object
plain:
	.4byte	1
	.size	plain, .-plain

	.section	.data
	.balign	16
	.globl	"gc.count"
	.type	"gc.count", %object
"gc.count":
	.4byte	1
	.size	"gc.count", .-"gc.count"

	.section	.data
	.balign	16
	.globl	_.a.2edvt.2e.22b
	.type	_.a.2edvt.2e.22b, %object
_.a.2edvt.2e.22b:
	.4byte	1
	.size	_.a.2edvt.2e.22b, .-_.a.2edvt.2e.22b

	.section	.rodata
	.balign	16
	.globl	"list->table"
	.type	"list->table", %object
"list->table":
	.4byte	5
	.size	"list->table", .-"list->table"

	.section	.data.rel.ro,"aw"
	.balign	16
	.globl	library_data
	.type	library_data, %object
library_data:
	.4byte	plain
	.4byte	_.gc.2ecount
	.4byte	_.a.2edvt.2e.22b
	.4byte	_.list.2d.3etable
	.4byte	_.c.2d.3efunction
	.4byte	c_function
	.4byte	_.wide.21.dvt.callee_pops
	.size	library_data, .-library_data

	.section	.rodata.dovetail.frames,"a",%progbits
	.balign	4
.Lframes:
	.4byte	0, 112, 104, 0, 8, 4, 72, 5, 76, 6, 80, 7, 84, 8, 88, 9, 92, 10, 96, 11, 100	@ the frame of hold
	.4byte	.L10-., 1, 4
.Lframes_end:
	.section	.note.dovetail.frames,"a",%note
	.balign	4
	.4byte	9, 8, 1
	.asciz	"Dovetail"
	.balign	4
	.4byte	.Lframes-.
	.4byte	.Lframes_end-.
	.pushsection	.rodata.abi.dvt.callee_pops,"aG",%progbits,abi.dvt.callee_pops,comdat
	.globl	tail_conventions_differ.dvt.compile_all_modules_alike
	.hidden	tail_conventions_differ.dvt.compile_all_modules_alike
tail_conventions_differ.dvt.compile_all_modules_alike:
	.byte	0
	.popsection
	.section	.note.GNU-stack,"",%progbits
