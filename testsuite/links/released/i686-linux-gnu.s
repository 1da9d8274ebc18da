	.weakref	_.c.2d.3efunction, "c->function"
	.weakref	_.gc.2ecount, "gc.count"
	.weakref	_.list.2d.3etable, "list->table"
	.text

	.p2align	5
	.globl	"c->function"
	.type	"c->function", %function
"c->function":	# c->function
	.cfi_startproc
	call	.L2
.L2:
	.cfi_adjust_cfa_offset 4
	popl	%ecx
	.cfi_adjust_cfa_offset -4
	addl	$_GLOBAL_OFFSET_TABLE_+(.-.L2), %ecx
	movl	plain@GOT(%ecx), %eax
	movl	(%eax), %eax
	movl	_.gc.2ecount@GOT(%ecx), %edx
	movl	_.a.2edvt.2e.22b@GOT(%ecx), %ecx
	addl	(%edx), %eax
	addl	(%ecx), %eax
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
	.cfi_def_cfa_offset 68
	.cfi_offset 8, -68
	leal	(%edx,%edx,2), %ecx
	leal	(%eax,%eax,8), %eax
	addl	%ecx, %eax
	addl	4(%esp), %eax
	movl	8(%esp), %ecx
	leal	(%ecx,%ecx,2), %ecx
	addl	12(%esp), %ecx
	leal	(%ecx,%ecx,2), %ecx
	imull	$27, %eax, %eax
	addl	%eax, %ecx
	movl	16(%esp), %eax
	addl	%ecx, %eax
	movl	20(%esp), %ecx
	leal	(%ecx,%ecx,2), %ecx
	addl	24(%esp), %ecx
	leal	(%ecx,%ecx,2), %ecx
	movl	28(%esp), %edx
	addl	%ecx, %edx
	leal	(%edx,%edx,2), %ecx
	imull	$81, %eax, %eax
	addl	%ecx, %eax
	movl	32(%esp), %edx
	addl	%eax, %edx
	movl	36(%esp), %ecx
	leal	(%ecx,%ecx,2), %eax
	addl	40(%esp), %eax
	leal	(%eax,%eax,2), %eax
	addl	44(%esp), %eax
	leal	(%eax,%eax,2), %eax
	addl	48(%esp), %eax
	leal	(%eax,%eax,2), %ecx
	imull	$243, %edx, %eax
	addl	%ecx, %eax
	addl	52(%esp), %eax
	leal	(%eax,%eax,2), %eax
	addl	56(%esp), %eax
	ret	$64
	.cfi_endproc
	.size	_.wide.21.dvt.callee_pops, .-_.wide.21.dvt.callee_pops
	.size	_.wide.21, .-_.wide.21

	.p2align	5
	.globl	library_code
	.type	library_code, %function
library_code:
	.cfi_startproc
	call	.L9
.L9:
	.cfi_adjust_cfa_offset 4
	popl	%ecx
	.cfi_adjust_cfa_offset -4
	addl	$_GLOBAL_OFFSET_TABLE_+(.-.L9), %ecx
	movl	plain@GOT(%ecx), %edx
	movl	4(%esp), %eax
	movl	%edx, (%eax)
	addl	$4, %eax
	movl	_.gc.2ecount@GOT(%ecx), %edx
	movl	%edx, (%eax)
	addl	$4, %eax
	movl	_.a.2edvt.2e.22b@GOT(%ecx), %edx
	movl	%edx, (%eax)
	addl	$4, %eax
	movl	_.list.2d.3etable@GOT(%ecx), %edx
	movl	%edx, (%eax)
	addl	$4, %eax
	movl	_.c.2d.3efunction@GOT(%ecx), %edx
	movl	%edx, (%eax)
	addl	$4, %eax
	movl	c_function@GOT(%ecx), %edx
	movl	%edx, (%eax)
	movl	_.wide.21.dvt.callee_pops@GOT(%ecx), %ecx
	movl	%ecx, 4(%eax)
	ret
	.cfi_endproc
	.size	library_code, .-library_code

	.p2align	5
	.globl	hold
	.type	hold, %function
hold:
	.cfi_startproc
	call	.L12
.L12:
	.cfi_adjust_cfa_offset 4
	popl	%ecx
	.cfi_adjust_cfa_offset -4
	addl	$_GLOBAL_OFFSET_TABLE_+(.-.L12), %ecx
	pushl	%ebp
	.cfi_def_cfa_offset 8
	.cfi_offset 5, -8
	pushl	%ebx
	.cfi_def_cfa_offset 12
	.cfi_offset 3, -12
	pushl	%edi
	.cfi_def_cfa_offset 16
	.cfi_offset 7, -16
	pushl	%esi
	.cfi_def_cfa_offset 20
	.cfi_offset 6, -20
	subl	$12, %esp
	.cfi_def_cfa_offset 32
	movl	collect@GOT(%ecx), %ecx
	call	*%ecx
.L13:
	movl	32(%esp), %eax	# %p
	.cfi_remember_state
	addl	$12, %esp
	.cfi_def_cfa_offset 20
	popl	%esi
	.cfi_def_cfa_offset 16
	.cfi_restore 6
	popl	%edi
	.cfi_def_cfa_offset 12
	.cfi_restore 7
	popl	%ebx
	.cfi_def_cfa_offset 8
	.cfi_restore 3
	popl	%ebp
	.cfi_def_cfa_offset 4
	.cfi_restore 5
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
	.4byte	0, 32, 28, 0, 4, 3, 12, 4, 16, 9, 20, 10, 24	# the frame of hold
	.4byte	.L13-., 1, 32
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
