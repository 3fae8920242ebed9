import { buildManyModules } from '../../../test/support/game';
import { buildObject, buildProgram, writeSource } from '../../../test/support/toolchain';
import type { Place } from './work';

/** A loop ten frames down. */
export async function smallProgram(): Promise<Place> {
  return { elf: (await buildProgram('deep.c')).elf, file: 'deep.c', marker: 'loop' };
}

/** The same loop as in a game, with breakpoints set that it does not reach. */
export async function busyProgram(): Promise<Place> {
  const lines = Array.from({ length: 20 }, (_, index) => index + 1);
  const file = await writeSource(
    'idle.c',
    lines.map((n) => `int idle${n}(void) { return ${n}; }\n`).join(''),
  );
  const { elf } = await buildManyModules(8, 'busy.c', [await buildObject(file)]);
  return { elf, file: 'deep.c', marker: 'loop', others: { file, lines } };
}

const [UNITS, FUNCTIONS_PER_UNIT] = [200, 80];

function unitText(unit: number): string {
  const parts = Array.from({ length: FUNCTIONS_PER_UNIT }, (_, i) => {
    const name = `${unit}_${i}`;
    return `struct Actor${name} { int id; float position[3]; struct Actor${name} *next; };
struct Actor${name} actor${name};
int update${name}(int ticks) {
  struct Actor${name} *self = &actor${name};
  int moved = ticks * ${i + 1}; ${i === 0 ? '// @first' : ''}
  self->position[0] += moved;
  return self->id + moved;
}`;
  });
  return parts.join('\n');
}

/** 16,000 functions, each with a struct and a global of its own. */
export async function largeProgram(): Promise<Place> {
  const objects = [];
  let file = '';
  for (let unit = 0; unit < UNITS; unit++) {
    file = await writeSource(`unit${unit}.c`, unitText(unit));
    objects.push(await buildObject(file));
  }
  const last = `update${UNITS - 1}_0`;
  const main = await writeSource('main.c', `int ${last}(int);\nint main() { return ${last}(1); }`);
  return { elf: (await buildProgram(main, { objects })).elf, file, marker: 'first' };
}
