import { writeSource } from '../../support/toolchain';

const crash = (statement: string, text: RegExp) => ({
  text,
  source: () =>
    writeSource(
      'main.c',
      `struct Foe { int id, hp; } *volatile foe;
unsigned zeros[8];
int main(void) {
  int kept = 7;
  ${statement}; // @guilty
  for (;;) {}
}
`,
    ),
});

const NO_CODE = /^Program: call to 0x8\w+, which holds no code$/;

export const CRASHES = {
  'a null write': crash('foe->id = 5', /^DSI: write to 0x00000000$/),
  'a null read': crash('kept = foe->hp', /^DSI: read from 0x00000004$/),
  'a call into zeroed data': crash('((void (*)(void))zeros)()', NO_CODE),
  'a call into empty RAM': crash('((void (*)(void))0x806e0000)()', NO_CODE),
};
