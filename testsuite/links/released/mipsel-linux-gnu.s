	.module	arch=mips32r2
	.module	fp=xx
	.module	nooddspreg
	.abicalls
	.set	noreorder
	.set	nomacro
	.set	noat
	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	2
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	# c->function
	.cfi_startproc
	move	$at, $ra
	.cfi_register 31, 1
	nal
	lui	$v0, %hi(_gp_disp-4)
	addiu	$v0, $v0, %lo(_gp_disp-4)
	addu	$v0, $v0, $ra
	move	$ra, $at
	.cfi_restore 31
	lw	$v1, %got(plain)($v0)
	lw	$v1, 0($v1)
	lw	$a0, %got(_.gc.2ecount)($v0)
	lw	$a0, 0($a0)
	lw	$v0, %got(_.a.2edvt.2e.22b)($v0)
	lw	$v0, 0($v0)
	addu	$v1, $v1, $a0
	jr	$ra
	addu	$v0, $v1, $v0
	.cfi_endproc
	.size	"c->function", .-"c->function"

	.p2align	2
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	jr	$ra
	nop
	.cfi_endproc
	.size	c_function, .-c_function

	.p2align	2
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	# wide!
	.cfi_startproc
	.cfi_def_cfa_offset 16
	sll	$v0, $a1, 1
	addu	$a1, $v0, $a1
	sll	$v0, $a0, 3
	addu	$a0, $v0, $a0
	addu	$a0, $a0, $a1
	addu	$a1, $a0, $a2
	sll	$a0, $a3, 1
	addu	$a0, $a0, $a3
	addu	$a0, $a0, $t0
	sll	$a2, $a0, 1
	addu	$a0, $a2, $a0
	li	$a2, 27
	mul	$a1, $a1, $a2
	addu	$a0, $a1, $a0
	addu	$a1, $a0, $t1
	sll	$a0, $t2, 1
	addu	$a0, $a0, $t2
	addu	$a0, $a0, $t3
	sll	$a2, $a0, 1
	addu	$a0, $a2, $a0
	addu	$a0, $a0, $t4
	sll	$a2, $a0, 1
	addu	$a0, $a2, $a0
	li	$a2, 81
	mul	$a1, $a1, $a2
	addu	$a0, $a1, $a0
	addu	$a1, $a0, $t5
	sll	$a0, $t6, 1
	addu	$a0, $a0, $t6
	addu	$a0, $a0, $t7
	sll	$a2, $a0, 1
	addu	$a0, $a2, $a0
	lw	$v0, 0($sp)
	addu	$v0, $a0, $v0
	sll	$a0, $v0, 1
	addu	$v0, $a0, $v0
	lw	$v1, 4($sp)
	addu	$v0, $v0, $v1
	sll	$v1, $v0, 1
	addu	$v0, $v1, $v0
	li	$v1, 243
	mul	$v1, $a1, $v1
	addu	$v0, $v1, $v0
	lw	$t8, 8($sp)
	addu	$v0, $v0, $t8
	sll	$v1, $v0, 1
	addu	$v0, $v1, $v0
	lw	$t9, 12($sp)
	addu	$v0, $v0, $t9
	jr	$ra
	.cfi_def_cfa_offset 0
	addiu	$sp, $sp, 16
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	2
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	move	$at, $ra
	.cfi_register 31, 1
	nal
	lui	$v0, %hi(_gp_disp-4)
	addiu	$v0, $v0, %lo(_gp_disp-4)
	addu	$v0, $v0, $ra
	move	$ra, $at
	.cfi_restore 31
	lw	$v1, %got(plain)($v0)
	sw	$v1, 0($a0)
	addiu	$v1, $a0, 4
	lw	$a0, %got(_.gc.2ecount)($v0)
	sw	$a0, 0($v1)
	addiu	$v1, $v1, 4
	lw	$a0, %got(_.a.2edvt.2e.22b)($v0)
	sw	$a0, 0($v1)
	addiu	$v1, $v1, 4
	lw	$a0, %got(_.list.2d.3etable)($v0)
	sw	$a0, 0($v1)
	addiu	$v1, $v1, 4
	lw	$a0, %got(_.c.2d.3efunction)($v0)
	sw	$a0, 0($v1)
	addiu	$v1, $v1, 4
	lw	$a0, %got(c_function)($v0)
	sw	$a0, 0($v1)
	lw	$v0, %got(_.wide.21.dvt.callee_pops)($v0)
	jr	$ra
	sw	$v0, 4($v1)
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	2
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	move	$at, $ra
	.cfi_register 31, 1
	nal
	lui	$v0, %hi(_gp_disp-4)
	addiu	$v0, $v0, %lo(_gp_disp-4)
	addu	$v0, $v0, $ra
	move	$ra, $at
	.cfi_restore 31
	addiu	$sp, $sp, -112
	.cfi_def_cfa_offset 112
	sw	$s0, 72($sp)
	sw	$s1, 76($sp)
	sw	$s2, 80($sp)
	sw	$s3, 84($sp)
	sw	$s4, 88($sp)
	sw	$s5, 92($sp)
	sw	$s6, 96($sp)
	sw	$s7, 100($sp)
	sw	$s8, 104($sp)
	sw	$ra, 108($sp)
	sdc1	$f20, 24($sp)
	sdc1	$f22, 32($sp)
	sdc1	$f24, 40($sp)
	sdc1	$f26, 48($sp)
	sdc1	$f28, 56($sp)
	sdc1	$f30, 64($sp)
	.cfi_offset 16, -40
	.cfi_offset 17, -36
	.cfi_offset 18, -32
	.cfi_offset 19, -28
	.cfi_offset 20, -24
	.cfi_offset 21, -20
	.cfi_offset 22, -16
	.cfi_offset 23, -12
	.cfi_offset 30, -8
	.cfi_offset 31, -4
	.cfi_offset 52, -88
	.cfi_offset 53, -84
	.cfi_offset 54, -80
	.cfi_offset 55, -76
	.cfi_offset 56, -72
	.cfi_offset 57, -68
	.cfi_offset 58, -64
	.cfi_offset 59, -60
	.cfi_offset 60, -56
	.cfi_offset 61, -52
	.cfi_offset 62, -48
	.cfi_offset 63, -44
	lw	$t9, %got(collect)($v0)
	jalr	$t9
	sw	$a0, 20($sp)
.L10:
	lw	$v0, 20($sp)	# %p
	.cfi_remember_state
	ldc1	$f30, 64($sp)
	ldc1	$f28, 56($sp)
	ldc1	$f26, 48($sp)
	ldc1	$f24, 40($sp)
	ldc1	$f22, 32($sp)
	ldc1	$f20, 24($sp)
	lw	$ra, 108($sp)
	lw	$s8, 104($sp)
	lw	$s7, 100($sp)
	lw	$s6, 96($sp)
	lw	$s5, 92($sp)
	lw	$s4, 88($sp)
	lw	$s3, 84($sp)
	lw	$s2, 80($sp)
	lw	$s1, 76($sp)
	lw	$s0, 72($sp)
	.cfi_restore 16
	.cfi_restore 17
	.cfi_restore 18
	.cfi_restore 19
	.cfi_restore 20
	.cfi_restore 21
	.cfi_restore 22
	.cfi_restore 23
	.cfi_restore 30
	.cfi_restore 31
	.cfi_restore 52
	.cfi_restore 53
	.cfi_restore 54
	.cfi_restore 55
	.cfi_restore 56
	.cfi_restore 57
	.cfi_restore 58
	.cfi_restore 59
	.cfi_restore 60
	.cfi_restore 61
	.cfi_restore 62
	.cfi_restore 63
	jr	$ra
	.cfi_def_cfa_offset 0
	addiu	$sp, $sp, 112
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
	.4byte	0, 112, 108, 0, 9, 16, 72, 17, 76, 18, 80, 19, 84, 20, 88, 21, 92, 22, 96, 23, 100, 24, 104	# the frame of hold
	.4byte	.L10-., 1, 20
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
