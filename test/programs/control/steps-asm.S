	.text
	.globl conditional_return
	.type conditional_return, @function
conditional_return:
	cmpwi 3, 0 // @compare
	beqlr // @return-if-zero
	addi 3, 3, 1
	blr
	.size conditional_return, . - conditional_return
