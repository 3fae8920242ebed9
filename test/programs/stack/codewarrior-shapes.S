/* The frames that CodeWarrior makes. None has frame information. */

#define BEGIN(name) .globl name; .type name, @function; name:
#define END(name) .size name, . - name

  .machine "gekko"
  .text

BEGIN(cw_leaf)
  cmpwi 3, 0
  beqlr
  addi 3, 3, 1
  blr
END(cw_leaf)

/* GC 1.3.2 on, with single saves scheduled among the body's code. */
BEGIN(cw_modern)
  stwu 1, -32(1)
  mflr 0
  cmpwi 3, 0
  stw 0, 36(1)
  stw 31, 28(1)
  mr 31, 3
  stw 30, 24(1)
  li 30, 0x130
  beq 1f
  bl cw_leaf
1:
  lwz 0, 36(1)
  lwz 31, 28(1)
  lwz 30, 24(1)
  mtlr 0
  addi 1, 1, 32
  blr
END(cw_modern)

/* The SDK's: LR is saved before the frame is made, and restored after it has gone. */
BEGIN(cw_old)
  mflr 0
  stw 0, 4(1)
  stwu 1, -40(1)
  stmw 27, 20(1)
  addi 27, 3, 0
  li 31, 0x231
  bl cw_modern
  lmw 27, 20(1)
  lwz 0, 44(1)
  addi 1, 1, 40
  mtlr 0
  blr
END(cw_old)

BEGIN(cw_helpers)
  stwu 1, -64(1)
  mflr 0
  stw 0, 68(1)
  addi 11, 1, 64
  bl _savefpr_30
  addi 11, 1, 48
  bl _savegpr_28
  li 28, 0x328
  li 31, 0x331
  fmr 30, 1
  fmr 31, 2
  bl cw_old
  addi 11, 1, 64
  bl _restfpr_30
  addi 11, 1, 48
  bl _restgpr_28
  lwz 0, 68(1)
  mtlr 0
  addi 1, 1, 64
  blr
END(cw_helpers)

BEGIN(cw_floats)
  stwu 1, -48(1)
  mflr 0
  stw 0, 52(1)
  stfd 31, 32(1)
  psq_st 31, 40(1), 0, 0
  stfd 30, 16(1)
  psq_st 30, 24(1), 0, 0
  stw 31, 12(1)
  fmr 31, 3
  fadd 30, 2, 3
  li 31, 0x431
  bl cw_helpers
  psq_l 31, 40(1), 0, 0
  lfd 31, 32(1)
  psq_l 30, 24(1), 0, 0
  lfd 30, 16(1)
  lwz 0, 52(1)
  lwz 31, 12(1)
  mtlr 0
  addi 1, 1, 48
  blr
END(cw_floats)

BEGIN(cw_realigned)
  clrlwi 11, 1, 27
  mr 12, 1
  subfic 11, 11, -128
  stwux 1, 1, 11
  mflr 0
  mr 11, 12
  stw 0, 4(12)
  bl _savegpr_29
  li 29, 0x529
  li 30, 0x530
  bl cw_modern
  lwz 10, 0(1)
  mr 11, 10
  bl _restgpr_29
  lwz 10, 0(1)
  lwz 0, 4(10)
  mtlr 0
  mr 1, 10
  blr
END(cw_realigned)

BEGIN(cw_frame_pointer)
  stwu 1, -32(1)
  mflr 0
  stw 0, 36(1)
  stw 31, 28(1)
  mr 31, 1
  li 4, -48
  lwz 0, 0(1)
  stwux 0, 1, 4
  bl cw_modern
  mr 10, 31
  lwz 31, 28(10)
  lwz 10, 0(1)
  lwz 0, 4(10)
  mr 1, 10
  mtlr 0
  blr
END(cw_frame_pointer)

BEGIN(cw_switch)
  stwu 1, -16(1)
  mflr 0
  stw 0, 20(1)
  stw 31, 12(1)
  mr 31, 3
  cmplwi 3, 1
  bgt 3f
  lis 4, cases@ha
  slwi 0, 3, 2
  addi 4, 4, cases@l
  lwzx 0, 4, 0
  mtctr 0
  bctr
1:
  li 31, 0
  b 3f
2:
  bl cw_leaf
3:
  lwz 31, 12(1)
  lwz 0, 20(1)
  mtlr 0
  addi 1, 1, 16
  blr
END(cw_switch)

  .section .rodata
  .balign 4
cases:
  .long 1b, 2b
  .text

BEGIN(cw_thunk)
  addi 3, 3, -20
  b cw_modern
END(cw_thunk)

BEGIN(codewarrior_shapes)
  stwu 1, -16(1)
  mflr 0
  stw 0, 20(1)
  li 3, 1
  bl cw_floats
  bl cw_realigned
  bl cw_frame_pointer
  li 3, 1
  bl cw_switch
  bl cw_thunk
  lwz 0, 20(1)
  mtlr 0
  addi 1, 1, 16
  blr
END(codewarrior_shapes)

/* Gives every callee-saved register a value of its own, and turns paired singles on. */
BEGIN(main)
  stwu 1, -16(1)
  mflr 0
  stw 0, 20(1)
  mfspr 3, 920
  oris 3, 3, 0xA000
  mtspr 920, 3
  lis 3, 0x4000
  stw 3, 12(1)
  .irp n, 1,2,3,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  addi 3, 3, 0x111
  stw 3, 8(1)
  lfd \n, 8(1)
  .endr
  .irp n, 14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30,31
  li \n, 0x7000 + \n
  .endr
  lis 3, 0x0012
  ori 3, 3, 0x3000
  mtcr 3
  bl run_all
  b __idle
END(main)
