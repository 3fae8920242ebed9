/* Assembled without debug info. */
	.text
	.globl without_lines
	.type without_lines, @function
without_lines:
	addi 3, 3, 1
	addi 3, 3, 1
	blr
	.size without_lines, . - without_lines

/* Room for a test to write a hook into, as a cheat would. */
	.globl code_cave
code_cave:
	nop
	nop
