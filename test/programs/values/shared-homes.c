// Code in CodeWarrior's manner, to which a test gives variables as DWARF 1 would.
asm(".text\n"
    ".globl shared_homes\n"
    ".type shared_homes, @function\n"
    "shared_homes:\n"
    "  stwu 1,-48(1)\n"
    "  mflr 0\n"
    "  stw 0,52(1)\n"
    "  stw 31,44(1)\n"
    "  stw 30,40(1)\n"
    "  mr 30,3\n"
    "  mr 31,4\n"
    "  bl main\n"
    "  stw 3,8(1)\n"
    "  bl main\n"
    "  mr 31,3\n"
    "  addi 3,1,24\n"
    "  bl main\n"
    "  lwz 31,44(1)\n"
    "  lwz 30,40(1)\n"
    "  lwz 0,52(1)\n"
    "  mtlr 0\n"
    "  addi 1,1,48\n"
    "  blr\n"
    ".size shared_homes, .-shared_homes\n");

void shared_homes(void);

int main(void) {
  shared_homes();
  return 0;
}
