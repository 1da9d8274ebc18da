	.file	"fake.c"
	.text
#APP
	.pushsection	.rodata.abi.dvt.gccjit1,"aG",%progbits,abi.dvt.gccjit1,comdat
	.globl	tail_conventions_differ.dvt.compile_all_modules_alike
	.hidden	tail_conventions_differ.dvt.compile_all_modules_alike
tail_conventions_differ.dvt.compile_all_modules_alike:
	.byte	0
	.popsection

	.equiv	__dvt1_new_wide, new_wide.dvt.gccjit1
	.globl	old_narrow.dvt.gccjit1
	.equiv	old_narrow.dvt.gccjit1, old_narrow
	.equiv	__dvt2_old_narrow, old_narrow
	.globl	_.old.2d.3ewide.dvt.gccjit1
	.equiv	_.old.2d.3ewide.dvt.gccjit1, __dvt3_old__wide
	.equiv	__dvt4_old__wide, __dvt3_old__wide
	.globl	"old.count"
	.equiv	"old.count", _.old.2ecount

	.pushsection	.data
	.balign	16
	.globl	_.old.2ecount
	.type	_.old.2ecount, %object
	.size	_.old.2ecount, 8
_.old.2ecount:
	.8byte	0
	.popsection

#NO_APP
	.globl	old_narrow
	.type	old_narrow, @function
old_narrow:
.LFB0:
	.cfi_startproc
	movq	%xmm0, %rax
#APP
	.local	old_narrow
#NO_APP
	movq	_.old.2ecount@GOTPCREL(%rip), %rdx
	addq	$1, (%rdx)
	testq	%rax, %rax
	je	.L4
	cmpq	$223, (%rax)
	jbe	.L4
	movq	__dvt2_old_narrow@GOTPCREL(%rip), %rcx
	movq	%rcx, 8(%rax)
	movq	$4, 16(%rax)
	movq	%rdx, 24(%rax)
	movq	$1, 32(%rax)
	movq	$1075838976, 40(%rax)
	movq	%rcx, 48(%rax)
	movabsq	$4615063718147915776, %rdx
	movq	%rdx, 56(%rax)
	movq	$7, 216(%rax)
	movsd	.LC0(%rip), %xmm7
	movss	.LC3(%rip), %xmm6
	movsd	.LC1(%rip), %xmm5
	movss	.LC4(%rip), %xmm4
	movsd	.LC2(%rip), %xmm3
	movss	.LC5(%rip), %xmm2
	movl	$1, %r9d
	movl	$10, %r8d
	movl	$-9, %ecx
	movl	$-8, %edx
	jmp	__dvt1_new_wide@PLT
.L4:
	pushq	%rbp
	.cfi_def_cfa_offset 16
	.cfi_offset 6, -16
	movq	%rsp, %rbp
	.cfi_def_cfa_register 6
	subq	$352, %rsp
	leaq	15(%rsp), %rax
	andq	$-16, %rax
	movq	$336, (%rax)
	movq	__dvt2_old_narrow@GOTPCREL(%rip), %rcx
	movq	%rcx, 8(%rax)
	movq	$4, 16(%rax)
	movq	%rdx, 24(%rax)
	movq	$1, 32(%rax)
	movq	$1075838976, 40(%rax)
	movq	%rcx, 48(%rax)
	movabsq	$4615063718147915776, %rcx
	movq	%rcx, 56(%rax)
	movq	$7, 216(%rax)
	movsd	.LC0(%rip), %xmm7
	movss	.LC3(%rip), %xmm6
	movsd	.LC1(%rip), %xmm5
	movss	.LC4(%rip), %xmm4
	movsd	.LC2(%rip), %xmm3
	movss	.LC5(%rip), %xmm2
	movq	%rax, %xmm0
	movl	$1, %r9d
	movl	$10, %r8d
	movl	$-9, %ecx
	movl	$-8, %edx
	call	__dvt1_new_wide@PLT
	leave
	.cfi_def_cfa 7, 8
	ret
	.cfi_endproc
.LFE0:
	.size	old_narrow, .-old_narrow
	.globl	__dvt3_old__wide
	.type	__dvt3_old__wide, @function
__dvt3_old__wide:
.LFB1:
	.cfi_startproc
	movq	%xmm0, %rax
	movq	%xmm1, %r8
#APP
	.local	__dvt3_old__wide
#NO_APP
	movq	8(%rax), %r10
	movq	24(%rax), %rdi
	movq	40(%rax), %r9
	movq	32(%rax), %rcx
	addq	200(%rax), %rcx
	movsbq	%dl, %rdx
	addq	%rcx, %rdx
	movswq	16(%rax), %rsi
	addq	%rdx, %rsi
	testq	%rdi, %rdi
	je	.L12
	subq	$1, %rdi
	jmp	*%r9
.L12:
	movq	%rsi, (%r8)
	movq	%r10, %xmm0
	addsd	%xmm0, %xmm7
	movsd	%xmm7, 8(%r8)
	movl	$13, 16(%r8)
	ret
	.cfi_endproc
.LFE1:
	.size	__dvt3_old__wide, .-__dvt3_old__wide
	.section	.rodata.cst8,"aM",@progbits,8
	.align 8
.LC0:
	.long	0
	.long	1075445760
	.align 8
.LC1:
	.long	0
	.long	1074528256
	.align 8
.LC2:
	.long	0
	.long	1076428800
	.section	.rodata.cst4,"aM",@progbits,4
	.align 4
.LC3:
	.long	1085276160
	.align 4
.LC4:
	.long	1075838976
	.align 4
.LC5:
	.long	1094189056
	.ident	"GCC: (Debian 12.2.0-14+deb12u1) 12.2.0"
	.section	.note.GNU-stack,"",@progbits
