/* The register helpers of CodeWarrior's runtime: frameless, and entered by a label in the middle. */

  .macro helper function, label, instruction
  .text
  .globl \function
  .type \function, @function
\function:
  .irp n, 27, 28, 29, 30, 31
  .globl \label\()\n
\label\()\n:
  \instruction \n, -4 * (32 - \n)(11)
  .endr
  blr
  .size \function, . - \function
  .endm

  helper __save_gpr, _savegpr_, stw
  helper __restore_gpr, _restgpr_, lwz
