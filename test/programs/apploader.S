/* The least that boots a disc: has one flat image read to its place, and names its first word as
   the entry point. Dolphin loads this at BASE. IMAGE_OFFSET and IMAGE_SIZE say where the image is. */
#define BASE 0x81200000
#define FILE_TABLE 0x817fe000
#define IMAGE_ADDRESS 0x80003100

.macro give value, pointer
  lis 0, (\value)@h
  ori 0, 0, (\value)@l
  stw 0, 0(\pointer)
.endm

entry:
  give BASE + (init - entry), 3
  give BASE + (next_read - entry), 4
  give BASE + (close - entry), 5
init:
  blr

/* Returns 1 with a read to make, then 0. */
next_read:
  give IMAGE_ADDRESS, 3
  give IMAGE_SIZE, 4
  give IMAGE_OFFSET, 5
  lis 4, BASE@h
  lwz 3, (reads_left - entry)(4)
  li 0, 0
  stw 0, (reads_left - entry)(4)
  blr

close:
  lis 3, 0x8000
  addi 3, 3, 0x34 /* The arena's end, and the file table just above it */
  give FILE_TABLE, 3
  stw 0, 4(3)
  lis 3, IMAGE_ADDRESS@h
  ori 3, 3, IMAGE_ADDRESS@l
  blr

reads_left:
  .long 1
