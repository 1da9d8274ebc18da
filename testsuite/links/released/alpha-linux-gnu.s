	.arch	ev4
	.set	nomacro
	.set	noat
	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	4
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	# c->function
	.cfi_startproc
	br	$0, .+4
	ldah	$0, 0($0) !gpdisp!3
	lda	$0, 0($0) !gpdisp!3
	ldq	$1, plain($0) !literal
	ldl	$1, 0($1)
	ldq	$2, _.gc.2ecount($0) !literal
	ldl	$2, 0($2)
	ldq	$0, _.a.2edvt.2e.22b($0) !literal
	ldl	$0, 0($0)
	addl	$1, $2, $1
	addl	$1, $0, $0
	ret	$31, ($26), 1
	.cfi_endproc
	.size	"c->function", .-"c->function"

	.p2align	4
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	ret	$31, ($26), 1
	.cfi_endproc
	.size	c_function, .-c_function

	.p2align	4
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	# wide!
	.cfi_startproc
	addl	$17, $17, $23
	addl	$23, $17, $17
	s8addl	$16, $16, $16
	addl	$16, $17, $16
	addl	$16, $18, $17
	addl	$19, $19, $16
	addl	$16, $19, $16
	addl	$16, $20, $16
	addl	$16, $16, $18
	addl	$18, $16, $16
	mull	$17, 27, $17
	addl	$17, $16, $16
	addl	$16, $21, $16
	addl	$1, $1, $17
	addl	$17, $1, $1
	addl	$1, $2, $1
	addl	$1, $1, $2
	addl	$2, $1, $1
	addl	$1, $3, $1
	addl	$1, $1, $2
	addl	$2, $1, $1
	mull	$16, 81, $2
	addl	$2, $1, $1
	addl	$1, $4, $2
	addl	$5, $5, $1
	addl	$1, $5, $1
	addl	$1, $6, $1
	addl	$1, $1, $3
	addl	$3, $1, $1
	addl	$1, $7, $1
	addl	$1, $1, $3
	addl	$3, $1, $1
	addl	$1, $8, $1
	addl	$1, $1, $3
	addl	$3, $1, $1
	mull	$2, 243, $2
	addl	$2, $1, $1
	addl	$1, $22, $1
	addl	$1, $1, $2
	addl	$2, $1, $1
	addl	$1, $0, $0
	ret	$31, ($26), 1
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	4
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	br	$0, .+4
	ldah	$0, 0($0) !gpdisp!10
	lda	$0, 0($0) !gpdisp!10
	ldq	$1, plain($0) !literal
	stq	$1, 0($16)
	lda	$1, 8($16)
	ldq	$2, _.gc.2ecount($0) !literal
	stq	$2, 0($1)
	lda	$1, 8($1)
	ldq	$2, _.a.2edvt.2e.22b($0) !literal
	stq	$2, 0($1)
	lda	$1, 8($1)
	ldq	$2, _.list.2d.3etable($0) !literal
	stq	$2, 0($1)
	lda	$1, 8($1)
	ldq	$2, _.c.2d.3efunction($0) !literal
	stq	$2, 0($1)
	lda	$1, 8($1)
	ldq	$2, c_function($0) !literal
	stq	$2, 0($1)
	ldq	$0, _.wide.21.dvt.callee_pops($0) !literal
	stq	$0, 8($1)
	ret	$31, ($26), 1
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	4
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	br	$0, .+4
	ldah	$0, 0($0) !gpdisp!13
	lda	$0, 0($0) !gpdisp!13
	lda	$30, -144($30)
	.cfi_def_cfa_offset 144
	stq	$9, 80($30)
	stq	$10, 88($30)
	stq	$11, 96($30)
	stq	$12, 104($30)
	stq	$13, 112($30)
	stq	$14, 120($30)
	stq	$15, 128($30)
	stq	$26, 136($30)
	stt	$f2, 16($30)
	stt	$f3, 24($30)
	stt	$f4, 32($30)
	stt	$f5, 40($30)
	stt	$f6, 48($30)
	stt	$f7, 56($30)
	stt	$f8, 64($30)
	stt	$f9, 72($30)
	.cfi_offset 9, -64
	.cfi_offset 10, -56
	.cfi_offset 11, -48
	.cfi_offset 12, -40
	.cfi_offset 13, -32
	.cfi_offset 14, -24
	.cfi_offset 15, -16
	.cfi_offset 26, -8
	.cfi_offset 34, -128
	.cfi_offset 35, -120
	.cfi_offset 36, -112
	.cfi_offset 37, -104
	.cfi_offset 38, -96
	.cfi_offset 39, -88
	.cfi_offset 40, -80
	.cfi_offset 41, -72
	ldq	$27, collect($0) !literal
	stq	$16, 8($30)
	jsr	$26, ($27), 0
.L13:
	ldq	$0, 8($30)	# %p
	.cfi_remember_state
	ldt	$f9, 72($30)
	ldt	$f8, 64($30)
	ldt	$f7, 56($30)
	ldt	$f6, 48($30)
	ldt	$f5, 40($30)
	ldt	$f4, 32($30)
	ldt	$f3, 24($30)
	ldt	$f2, 16($30)
	ldq	$26, 136($30)
	ldq	$15, 128($30)
	ldq	$14, 120($30)
	ldq	$13, 112($30)
	ldq	$12, 104($30)
	ldq	$11, 96($30)
	ldq	$10, 88($30)
	ldq	$9, 80($30)
	.cfi_restore 9
	.cfi_restore 10
	.cfi_restore 11
	.cfi_restore 12
	.cfi_restore 13
	.cfi_restore 14
	.cfi_restore 15
	.cfi_restore 26
	.cfi_restore 34
	.cfi_restore 35
	.cfi_restore 36
	.cfi_restore 37
	.cfi_restore 38
	.cfi_restore 39
	.cfi_restore 40
	.cfi_restore 41
	lda	$30, 144($30)
	.cfi_def_cfa_offset 0
	ret	$31, ($26), 1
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
	.4byte	0, 144, 136, 0, 7, 20, 80, 21, 88, 22, 96, 23, 104, 24, 112, 25, 120, 26, 128	# the frame of hold
	.4byte	.L13-., 1, 8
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
