/*
 * Short scenes for testing stubs, entered by setting PC after `main` has reached `ready`.
 * A timer interrupt fires every few instructions while MSR.EE is set.
 *
 *   r19       non-zero: the timer switches between two threads
 *   r20, r21  a thread's counter and its value; r24-r27 hold the other thread
 *   r23       the start of their loop
 *   r28       timer interrupts so far; r29 and r30 are the handlers' own
 */

#define LABEL(name) .globl name; name:
#define ADDRESS(reg, name) lis reg, name@ha; addi reg, reg, name@l
#define INSTALL(vector, handler) li 3, vector; ADDRESS(4, handler); bl install

  .text
LABEL(main)
  INSTALL(0x300, skip_instruction)
  /* On the Wii model, that vector is the stub's. */
  lis 3, 0x8000
  lwz 3, 0x2FFC(3)
  cmpwi 3, 0
  bne 1f
  INSTALL(0x700, skip_instruction)
1:
  INSTALL(0x800, enable_fpu)
  INSTALL(0x900, on_timer)
  INSTALL(0xc00, on_system_call)
  li 19, 0
  li 28, 0
  ADDRESS(20, counters)
  mtdec 28
  mfmsr 3
  ori 3, 3, 0x8000
  mtmsr 3
LABEL(ready)
  nop
LABEL(idle)
  bl umbra_gdb_poll
LABEL(after_poll)
  b idle

/* Two threads count in the same code. Each pass stores a number one higher than its last. */
LABEL(threads)
  ADDRESS(20, counters)
  ADDRESS(24, count)
  mr 23, 24
  addi 25, 20, 4
  li 19, 1
LABEL(count)
  lwz 21, 0(20)
  addi 21, 21, 1
LABEL(store_count)
  stw 21, 0(20)
  bl umbra_gdb_poll
  /* The cached interpreter takes a waiting interrupt at mtmsr, or after thousands of cycles. */
  mfmsr 22
  mtmsr 22
  b count
count_end:

LABEL(branches)
  li 3, 3
  mtctr 3
LABEL(spin)
  bdnz spin
  cmpwi 3, 3
  bne 1f
  beq 2f
1:
  nop
2:
  bl leaf
  ADDRESS(4, branches_end)
  mtctr 4
  bctr
leaf:
  bnelr
  beqlr
LABEL(branches_end)
  b idle

LABEL(msr_moves)
  mfmsr 3
  rlwinm 4, 3, 0, 17, 15
  mtmsr 4
  mtmsr 3
  sc
  isync
  nop
  b idle

LABEL(return_from_interrupt)
  mfmsr 3
  rlwinm 4, 3, 0, 17, 15
  mtmsr 4
  ADDRESS(5, idle)
  mtsrr0 5
  mtsrr1 3
LABEL(rfi_word)
  rfi

LABEL(fpu)
  ADDRESS(4, one_and_a_half)
LABEL(load_float)
  lfd 1, 0(4)
LABEL(fpu_done)
  b idle

LABEL(faults)
  li 3, 0x10
LABEL(bad_load)
  lwz 4, 0(3)
  nop
  nop
LABEL(trap_word)
  trap
LABEL(faults_end)
  b idle

LABEL(accesses)
  ADDRESS(3, cells)
  li 4, 0x11
  li 5, 8
LABEL(store_0)
  stw 4, 0(3)
LABEL(load_0)
  lwz 6, 0(3)
LABEL(store_5)
  stb 4, 5(3)
LABEL(store_8)
  sthx 4, 3, 5
LABEL(load_8)
  lwzu 7, 8(3)
LABEL(accesses_end)
  b idle

/* Stands for a module that is loaded over another. */
LABEL(overwrite)
  ADDRESS(3, sled)
  lis 4, 0x3860
LABEL(overwrite_with_r4)
  nop
  stw 4, 0(3)
  dcbst 0, 3
  icbi 0, 3
LABEL(overwrite_end)
  b idle

LABEL(slide)
  li 3, 0
LABEL(sled)
  .rept 40
  addi 3, 3, 1
  .endr
LABEL(sled_end)
  b idle

LABEL(hang)
  lwz 3, 0(20)
  cmpwi 3, 0
  beq hang
  b idle

/* Copies from r4 to the vector r3, as far as the rfi. */
install:
  oris 3, 3, 0x8000
1:
  lwz 5, 0(4)
  stw 5, 0(3)
  dcbst 0, 3
  icbi 0, 3
  addi 3, 3, 4
  addi 4, 4, 4
  xoris 5, 5, 0x4c00
  cmpwi 5, 0x64
  bne 1b
  blr

on_timer:
  mfcr 30
  addi 28, 28, 1
  andi. 29, 28, 15
  addi 29, 29, 6
  mtdec 29
  cmpwi 19, 0
  beq 1f
  /* Not inside the poll, whose registers and stack the two would share. */
  mfsrr0 29
  subf 29, 23, 29
  cmplwi 29, count_end - count
  bge 1f
  mfsrr0 29; mtsrr0 24; mr 24, 29
  mr 29, 20; mr 20, 25; mr 25, 29
  mr 29, 21; mr 21, 26; mr 26, 29
  mflr 29; mtlr 27; mr 27, 29
1:
  mtcr 30
  rfi

enable_fpu:
  mfsrr1 29
  ori 29, 29, 0x2000
  mtsrr1 29
  rfi

skip_instruction:
  mfsrr0 29
  addi 29, 29, 4
  mtsrr0 29
  rfi

on_system_call:
  sync
  rfi

  .data
  .balign 32
LABEL(counters)
  .long 0, 0
one_and_a_half:
  .double 1.5
  .balign 32
LABEL(cells)
  .space 64
LABEL(buffer)
  .space 0x5000
