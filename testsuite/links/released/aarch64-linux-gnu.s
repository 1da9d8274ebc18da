	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	4
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	// c->function
	.cfi_startproc
	adrp	x0, :got:plain
	ldr	x0, [x0, :got_lo12:plain]
	ldr	w0, [x0]
	adrp	x1, :got:_.gc.2ecount
	ldr	x1, [x1, :got_lo12:_.gc.2ecount]
	ldr	w1, [x1]
	adrp	x2, :got:_.a.2edvt.2e.22b
	ldr	x2, [x2, :got_lo12:_.a.2edvt.2e.22b]
	ldr	w2, [x2]
	add	w0, w0, w1
	add	w0, w0, w2
	ret
	.cfi_endproc
	.size	"c->function", .-"c->function"

	.p2align	4
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	ret
	.cfi_endproc
	.size	c_function, .-c_function

	.p2align	4
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	// wide!
	.cfi_startproc
	.cfi_def_cfa_offset 32
	add	w1, w1, w1, lsl 1
	add	w0, w0, w0, lsl 3
	add	w0, w0, w1
	add	w1, w0, w2
	add	w0, w3, w3, lsl 1
	add	w0, w0, w4
	add	w0, w0, w0, lsl 1
	mov	w2, 27
	mul	w1, w1, w2
	add	w0, w1, w0
	add	w1, w0, w5
	add	w0, w6, w6, lsl 1
	add	w0, w0, w7
	add	w0, w0, w0, lsl 1
	add	w0, w0, w8
	add	w0, w0, w0, lsl 1
	mov	w2, 81
	mul	w1, w1, w2
	add	w0, w1, w0
	add	w1, w0, w9
	add	w0, w10, w10, lsl 1
	add	w0, w0, w11
	add	w0, w0, w0, lsl 1
	add	w0, w0, w12
	add	w0, w0, w0, lsl 1
	ldr	w13, [sp]
	add	w0, w0, w13
	add	w0, w0, w0, lsl 1
	mov	w2, 243
	mul	w1, w1, w2
	add	w0, w1, w0
	ldr	w14, [sp, 8]
	add	w0, w0, w14
	add	w0, w0, w0, lsl 1
	ldr	w15, [sp, 16]
	add	w0, w0, w15
	add	sp, sp, 32
	.cfi_def_cfa_offset 0
	ret
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	4
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	adrp	x1, :got:plain
	ldr	x1, [x1, :got_lo12:plain]
	str	x1, [x0]
	add	x0, x0, 8
	adrp	x1, :got:_.gc.2ecount
	ldr	x1, [x1, :got_lo12:_.gc.2ecount]
	str	x1, [x0]
	add	x0, x0, 8
	adrp	x1, :got:_.a.2edvt.2e.22b
	ldr	x1, [x1, :got_lo12:_.a.2edvt.2e.22b]
	str	x1, [x0]
	add	x0, x0, 8
	adrp	x1, :got:_.list.2d.3etable
	ldr	x1, [x1, :got_lo12:_.list.2d.3etable]
	str	x1, [x0]
	add	x0, x0, 8
	adrp	x1, :got:_.c.2d.3efunction
	ldr	x1, [x1, :got_lo12:_.c.2d.3efunction]
	str	x1, [x0]
	add	x0, x0, 8
	adrp	x1, :got:c_function
	ldr	x1, [x1, :got_lo12:c_function]
	str	x1, [x0]
	adrp	x1, :got:_.wide.21.dvt.callee_pops
	ldr	x1, [x1, :got_lo12:_.wide.21.dvt.callee_pops]
	str	x1, [x0, 8]
	ret
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	4
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	sub	sp, sp, 176
	.cfi_def_cfa_offset 176
	str	x19, [sp, 80]
	str	x20, [sp, 88]
	str	x21, [sp, 96]
	str	x22, [sp, 104]
	str	x23, [sp, 112]
	str	x24, [sp, 120]
	str	x25, [sp, 128]
	str	x26, [sp, 136]
	str	x27, [sp, 144]
	str	x28, [sp, 152]
	str	x29, [sp, 160]
	str	x30, [sp, 168]
	str	d8, [sp, 16]
	str	d9, [sp, 24]
	str	d10, [sp, 32]
	str	d11, [sp, 40]
	str	d12, [sp, 48]
	str	d13, [sp, 56]
	str	d14, [sp, 64]
	str	d15, [sp, 72]
	.cfi_offset 19, -96
	.cfi_offset 20, -88
	.cfi_offset 21, -80
	.cfi_offset 22, -72
	.cfi_offset 23, -64
	.cfi_offset 24, -56
	.cfi_offset 25, -48
	.cfi_offset 26, -40
	.cfi_offset 27, -32
	.cfi_offset 28, -24
	.cfi_offset 29, -16
	.cfi_offset 30, -8
	.cfi_offset 72, -160
	.cfi_offset 73, -152
	.cfi_offset 74, -144
	.cfi_offset 75, -136
	.cfi_offset 76, -128
	.cfi_offset 77, -120
	.cfi_offset 78, -112
	.cfi_offset 79, -104
	str	x0, [sp, 8]
	bl	collect
.L10:
	ldr	x0, [sp, 8]	// %p
	.cfi_remember_state
	ldr	d15, [sp, 72]
	ldr	d14, [sp, 64]
	ldr	d13, [sp, 56]
	ldr	d12, [sp, 48]
	ldr	d11, [sp, 40]
	ldr	d10, [sp, 32]
	ldr	d9, [sp, 24]
	ldr	d8, [sp, 16]
	ldr	x30, [sp, 168]
	ldr	x29, [sp, 160]
	ldr	x28, [sp, 152]
	ldr	x27, [sp, 144]
	ldr	x26, [sp, 136]
	ldr	x25, [sp, 128]
	ldr	x24, [sp, 120]
	ldr	x23, [sp, 112]
	ldr	x22, [sp, 104]
	ldr	x21, [sp, 96]
	ldr	x20, [sp, 88]
	ldr	x19, [sp, 80]
	.cfi_restore 19
	.cfi_restore 20
	.cfi_restore 21
	.cfi_restore 22
	.cfi_restore 23
	.cfi_restore 24
	.cfi_restore 25
	.cfi_restore 26
	.cfi_restore 27
	.cfi_restore 28
	.cfi_restore 29
	.cfi_restore 30
	.cfi_restore 72
	.cfi_restore 73
	.cfi_restore 74
	.cfi_restore 75
	.cfi_restore 76
	.cfi_restore 77
	.cfi_restore 78
	.cfi_restore 79
	add	sp, sp, 176
	.cfi_def_cfa_offset 0
	ret
	.cfi_restore_state
	.cfi_endproc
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
	.8byte	plain
	.8byte	_.gc.2ecount
	.8byte	_.a.2edvt.2e.22b
	.8byte	_.list.2d.3etable
	.8byte	_.c.2d.3efunction
	.8byte	c_function
	.8byte	_.wide.21.dvt.callee_pops
	.size	library_data, .-library_data

	.section	.rodata.dovetail.frames,"a",%progbits
	.balign	4
.Lframes:
	.4byte	0, 176, 168, 0, 11, 19, 80, 20, 88, 21, 96, 22, 104, 23, 112, 24, 120, 25, 128, 26, 136, 27, 144, 28, 152, 29, 160	// the frame of hold
	.4byte	.L10-., 1, 8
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
