	.option	pic
	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	2
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	# c->function
	.cfi_startproc
	la	t0, plain
	lw	t0, 0(t0)
	la	t2, _.gc.2ecount
	lw	t2, 0(t2)
	la	a0, _.a.2edvt.2e.22b
	lw	a0, 0(a0)
	addw	t0, t0, t2
	addw	a0, t0, a0
	ret
	.cfi_endproc
	.size	"c->function", .-"c->function"

	.p2align	2
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	ret
	.cfi_endproc
	.size	c_function, .-c_function

	.p2align	2
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	# wide!
	.cfi_startproc
	.cfi_def_cfa_offset 48
	slliw	t0, a1, 1
	addw	a1, t0, a1
	slliw	t0, a0, 3
	addw	a0, t0, a0
	addw	a0, a0, a1
	addw	a1, a0, a2
	slliw	a0, a3, 1
	addw	a0, a0, a3
	addw	a0, a0, a4
	slliw	a2, a0, 1
	addw	a0, a2, a0
	li	a2, 27
	mulw	a1, a1, a2
	addw	a0, a1, a0
	addw	a1, a0, a5
	slliw	a0, a6, 1
	addw	a0, a0, a6
	addw	a0, a0, a7
	slliw	a2, a0, 1
	addw	a0, a2, a0
	addw	a0, a0, t3
	slliw	a2, a0, 1
	addw	a0, a2, a0
	li	a2, 81
	mulw	a1, a1, a2
	addw	a0, a1, a0
	addw	a0, a0, t4
	slliw	a1, t5, 1
	addw	a1, a1, t5
	lw	t0, 0(sp)
	addw	t0, a1, t0
	slliw	a1, t0, 1
	addw	t0, a1, t0
	lw	t2, 8(sp)
	addw	t0, t0, t2
	slliw	t2, t0, 1
	addw	t0, t2, t0
	lw	t6, 16(sp)
	addw	t0, t0, t6
	slliw	t2, t0, 1
	addw	t0, t2, t0
	li	t2, 243
	mulw	t2, a0, t2
	addw	t0, t2, t0
	lw	t2, 24(sp)
	addw	t0, t0, t2
	slliw	t2, t0, 1
	addw	t0, t2, t0
	lw	t2, 32(sp)
	addw	a0, t0, t2
	addi	sp, sp, 48
	.cfi_def_cfa_offset 0
	ret
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	2
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	la	t0, plain
	sd	t0, 0(a0)
	addi	t0, a0, 8
	la	t2, _.gc.2ecount
	sd	t2, 0(t0)
	addi	t0, t0, 8
	la	t2, _.a.2edvt.2e.22b
	sd	t2, 0(t0)
	addi	t0, t0, 8
	la	t2, _.list.2d.3etable
	sd	t2, 0(t0)
	addi	t0, t0, 8
	la	t2, _.c.2d.3efunction
	sd	t2, 0(t0)
	addi	t0, t0, 8
	la	t2, c_function
	sd	t2, 0(t0)
	la	t2, _.wide.21.dvt.callee_pops
	sd	t2, 8(t0)
	ret
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	2
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	addi	sp, sp, -208
	.cfi_def_cfa_offset 208
	sd	ra, 104(sp)
	sd	s0, 112(sp)
	sd	s1, 120(sp)
	sd	s2, 128(sp)
	sd	s3, 136(sp)
	sd	s4, 144(sp)
	sd	s5, 152(sp)
	sd	s6, 160(sp)
	sd	s7, 168(sp)
	sd	s8, 176(sp)
	sd	s9, 184(sp)
	sd	s10, 192(sp)
	sd	s11, 200(sp)
	fsd	fs0, 8(sp)
	fsd	fs1, 16(sp)
	fsd	fs2, 24(sp)
	fsd	fs3, 32(sp)
	fsd	fs4, 40(sp)
	fsd	fs5, 48(sp)
	fsd	fs6, 56(sp)
	fsd	fs7, 64(sp)
	fsd	fs8, 72(sp)
	fsd	fs9, 80(sp)
	fsd	fs10, 88(sp)
	fsd	fs11, 96(sp)
	.cfi_offset 1, -104
	.cfi_offset 8, -96
	.cfi_offset 9, -88
	.cfi_offset 18, -80
	.cfi_offset 19, -72
	.cfi_offset 20, -64
	.cfi_offset 21, -56
	.cfi_offset 22, -48
	.cfi_offset 23, -40
	.cfi_offset 24, -32
	.cfi_offset 25, -24
	.cfi_offset 26, -16
	.cfi_offset 27, -8
	.cfi_offset 40, -200
	.cfi_offset 41, -192
	.cfi_offset 50, -184
	.cfi_offset 51, -176
	.cfi_offset 52, -168
	.cfi_offset 53, -160
	.cfi_offset 54, -152
	.cfi_offset 55, -144
	.cfi_offset 56, -136
	.cfi_offset 57, -128
	.cfi_offset 58, -120
	.cfi_offset 59, -112
	sd	a0, 0(sp)
	call	collect
.L10:
	ld	a0, 0(sp)	# %p
	.cfi_remember_state
	fld	fs11, 96(sp)
	fld	fs10, 88(sp)
	fld	fs9, 80(sp)
	fld	fs8, 72(sp)
	fld	fs7, 64(sp)
	fld	fs6, 56(sp)
	fld	fs5, 48(sp)
	fld	fs4, 40(sp)
	fld	fs3, 32(sp)
	fld	fs2, 24(sp)
	fld	fs1, 16(sp)
	fld	fs0, 8(sp)
	ld	s11, 200(sp)
	ld	s10, 192(sp)
	ld	s9, 184(sp)
	ld	s8, 176(sp)
	ld	s7, 168(sp)
	ld	s6, 160(sp)
	ld	s5, 152(sp)
	ld	s4, 144(sp)
	ld	s3, 136(sp)
	ld	s2, 128(sp)
	ld	s1, 120(sp)
	ld	s0, 112(sp)
	ld	ra, 104(sp)
	.cfi_restore 1
	.cfi_restore 8
	.cfi_restore 9
	.cfi_restore 18
	.cfi_restore 19
	.cfi_restore 20
	.cfi_restore 21
	.cfi_restore 22
	.cfi_restore 23
	.cfi_restore 24
	.cfi_restore 25
	.cfi_restore 26
	.cfi_restore 27
	.cfi_restore 40
	.cfi_restore 41
	.cfi_restore 50
	.cfi_restore 51
	.cfi_restore 52
	.cfi_restore 53
	.cfi_restore 54
	.cfi_restore 55
	.cfi_restore 56
	.cfi_restore 57
	.cfi_restore 58
	.cfi_restore 59
	addi	sp, sp, 208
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
	.4byte	0, 208, 104, 0, 12, 8, 112, 9, 120, 18, 128, 19, 136, 20, 144, 21, 152, 22, 160, 23, 168, 24, 176, 25, 184, 26, 192, 27, 200	# the frame of hold
	.4byte	.L10-., 1, 0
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
