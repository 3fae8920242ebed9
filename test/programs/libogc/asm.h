/* Low memory, where `enter_exception` leaves what `rfi` overwrites. SPRG0 and SPRG1 hold r11 and r12. */
#define ENTRY_PC 0x60
#define ENTRY_MSR 0x64
#define ENTRY_CR 0x68
#define HANDLERS 0x70

  .macro each op, first, last, base, size, register
  .set n, \first
  .rept \last - \first + 1
  \op n, \base + \size * n(\register)
  .set n, n + 1
  .endr
  .endm

/* Each stores or loads all that a call does not keep, but the GPRs, by way of r0 and r3. */
  .macro save_specials register, pc, msr, cr, lr, ctr, xer
  lis 3, 0x8000
  lwz 0, ENTRY_PC(3); stw 0, \pc(\register)
  lwz 0, ENTRY_MSR(3); stw 0, \msr(\register)
  lwz 0, ENTRY_CR(3); stw 0, \cr(\register)
  mflr 0; stw 0, \lr(\register)
  mfctr 0; stw 0, \ctr(\register)
  mfxer 0; stw 0, \xer(\register)
  .endm

  .macro load_specials register, pc, msr, cr, lr, ctr, xer
  lwz 0, \pc(\register); mtsrr0 0
  lwz 0, \msr(\register); rlwinm 0, 0, 0, 19, 17; mtsrr1 0
  lwz 0, \cr(\register); mtcr 0
  lwz 0, \lr(\register); mtlr 0
  lwz 0, \ctr(\register); mtctr 0
  lwz 0, \xer(\register); mtxer 0
  .endm

/* Runs untranslated, with the vector's number in r11, and goes on to that vector's handler. */
  .globl enter_exception
enter_exception:
  mfcr 12; stw 12, ENTRY_CR(0)
  mfsrr0 12; stw 12, ENTRY_PC(0)
  mfsrr1 12; stw 12, ENTRY_MSR(0)
  slwi 12, 11, 2; lwz 12, HANDLERS(12); mtsrr0 12
  li 12, 0x3030; mtsrr1 12
  rfi
