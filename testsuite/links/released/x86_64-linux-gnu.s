	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	5
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	# c->function
	.cfi_startproc
	movq	plain@GOTPCREL(%rip), %rax
	movl	(%rax), %eax
	movq	_.gc.2ecount@GOTPCREL(%rip), %rcx
	movq	_.a.2edvt.2e.22b@GOTPCREL(%rip), %rdx
	addl	(%rcx), %eax
	addl	(%rdx), %eax
	ret
	.cfi_endproc
	.size	"c->function", .-"c->function"

	.p2align	5
	.globl	c_function
	.type	c_function, %function
c_function:
	.cfi_startproc
	ret
	.cfi_endproc
	.size	c_function, .-c_function

	.p2align	5
	.globl	_.wide.21.dvt.callee_pops
	.type	_.wide.21.dvt.callee_pops, %function
_.wide.21.dvt.callee_pops:
	.type	_.wide.21, %function
_.wide.21:	# wide!
	.cfi_startproc
	.cfi_def_cfa_offset 72
	.cfi_offset 16, -72
	leal	(%rsi,%rsi,2), %esi
	leal	(%rdi,%rdi,8), %edi
	addl	%esi, %edi
	addl	%edx, %edi
	leal	(%rcx,%rcx,2), %ecx
	addl	%ecx, %r8d
	leal	(%r8,%r8,2), %r8d
	imull	$27, %edi, %edi
	addl	%r8d, %edi
	addl	%edi, %r9d
	leal	(%rax,%rax,2), %edi
	addl	%edi, %r10d
	leal	(%r10,%r10,2), %edi
	movl	8(%rsp), %r11d
	addl	%edi, %r11d
	leal	(%r11,%r11,2), %r8d
	imull	$81, %r9d, %edi
	addl	%r8d, %edi
	movl	16(%rsp), %r8d
	addl	%edi, %r8d
	movl	24(%rsp), %r9d
	leal	(%r9,%r9,2), %edi
	movl	32(%rsp), %eax
	addl	%edi, %eax
	leal	(%rax,%rax,2), %eax
	movl	40(%rsp), %ecx
	addl	%eax, %ecx
	leal	(%rcx,%rcx,2), %eax
	movl	48(%rsp), %edx
	addl	%eax, %edx
	leal	(%rdx,%rdx,2), %ecx
	imull	$243, %r8d, %eax
	addl	%ecx, %eax
	movl	56(%rsp), %esi
	addl	%eax, %esi
	leal	(%rsi,%rsi,2), %eax
	addl	64(%rsp), %eax
	ret	$64
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	5
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	movq	plain@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	addq	$8, %rdi
	movq	_.gc.2ecount@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	addq	$8, %rdi
	movq	_.a.2edvt.2e.22b@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	addq	$8, %rdi
	movq	_.list.2d.3etable@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	addq	$8, %rdi
	movq	_.c.2d.3efunction@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	addq	$8, %rdi
	movq	c_function@GOTPCREL(%rip), %rax
	movq	%rax, (%rdi)
	movq	_.wide.21.dvt.callee_pops@GOTPCREL(%rip), %rax
	movq	%rax, 8(%rdi)
	ret
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	5
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	pushq	%r15
	.cfi_def_cfa_offset 16
	.cfi_offset 15, -16
	pushq	%r14
	.cfi_def_cfa_offset 24
	.cfi_offset 14, -24
	pushq	%r13
	.cfi_def_cfa_offset 32
	.cfi_offset 13, -32
	pushq	%r12
	.cfi_def_cfa_offset 40
	.cfi_offset 12, -40
	pushq	%rbp
	.cfi_def_cfa_offset 48
	.cfi_offset 6, -48
	pushq	%rbx
	.cfi_def_cfa_offset 56
	.cfi_offset 3, -56
	subq	$8, %rsp
	.cfi_def_cfa_offset 64
	movq	%rdi, (%rsp)
	call	collect@PLT
.L10:
	movq	(%rsp), %rax	# %p
	.cfi_remember_state
	addq	$8, %rsp
	.cfi_def_cfa_offset 56
	popq	%rbx
	.cfi_def_cfa_offset 48
	.cfi_restore 3
	popq	%rbp
	.cfi_def_cfa_offset 40
	.cfi_restore 6
	popq	%r12
	.cfi_def_cfa_offset 32
	.cfi_restore 12
	popq	%r13
	.cfi_def_cfa_offset 24
	.cfi_restore 13
	popq	%r14
	.cfi_def_cfa_offset 16
	.cfi_restore 14
	popq	%r15
	.cfi_def_cfa_offset 8
	.cfi_restore 15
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
	.4byte	0, 64, 56, 0, 6, 9, 8, 10, 16, 11, 24, 12, 32, 13, 40, 14, 48	# the frame of hold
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
