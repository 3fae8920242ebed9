/* Offsets in an OSContext. */
#define GPR(n) (4 * (n))
#define CR 0x80
#define LR 0x84
#define CTR 0x88
#define XER 0x8C
#define FPR(n) (0x90 + 8 * (n))
#define FPSCR 0x190
#define SRR0 0x198
#define SRR1 0x19C
#define STATE 0x1A2
#define GQR(n) (0x1A4 + 4 * (n))

#define EACH_GQR .irp n, 1,2,3,4,5,6,7

#define BEGIN(name) .globl name; .type name, @function; name:
#define END(name) .size name, . - name
