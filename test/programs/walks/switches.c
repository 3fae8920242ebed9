#include "walks.h"

enum Op { PUSH, ADD, MULTIPLY, NEGATE, DUPLICATE, SKIP_IF_ODD, DROP, HALT };

struct Machine {
  int stack[4];
  int depth;
};

static const unsigned char code[] = {
    PUSH, DUPLICATE, SKIP_IF_ODD, NEGATE, PUSH, MULTIPLY, DUPLICATE, ADD, PUSH, DROP, HALT,
};

CALLED static void push(struct Machine *machine, int value) {
  machine->stack[machine->depth++] = value;
}

CALLED static int pop(struct Machine *machine) {
  return machine->stack[--machine->depth];
}

CALLED static int interpret(int input) {
  struct Machine machine = {{0}, 0};
  for (int at = 0;; at++) {
    enum Op op = code[at];
    switch (op) {
    case PUSH:
      push(&machine, input + at);
      break;
    case ADD:
      push(&machine, pop(&machine) + pop(&machine));
      break;
    case MULTIPLY: {
      int factor = pop(&machine);
      push(&machine, factor * pop(&machine));
      break;
    }
    case NEGATE:
      machine.stack[machine.depth - 1] *= -1;
      continue;
    case DUPLICATE:
      push(&machine, machine.stack[machine.depth - 1]);
      break;
    case SKIP_IF_ODD:
      if (pop(&machine) & 1)
        at++;
      break;
    case DROP:
      machine.depth--;
      break;
    default:
      goto done;
    }
  }
done:
  return pop(&machine);
}

CALLED static int fall_through(int key, int value) {
  switch (key) {
  case 0:
    value += 7;
  case 1:
    value *= 3;
    break;
  case 2:
    return -value;
  case 3:
    value <<= 2;
  case 4:
    value ^= 0x55;
  case 5:
    value -= key;
    break;
  }
  return value;
}

int walk_switches(int round) {
  int value = round;
  int tries = 0;
  do {
    value = fall_through((round + tries * 3) % 7, value);
  } while (++tries < 2);
  return interpret(value & 15);
}
