import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { temporaryFolder } from '../../test/support/processes';
import { buildObject } from '../../test/support/toolchain';
import { buildGame, demoSource } from '../../test/support/game';
import { lineOf } from '../../test/support/markers';

export const MAIN = 'soak.cpp';

/** Always has a breakpoint. The game passes it once a room, counting `gRooms` up. */
export const CHECKPOINT = lineOf(MAIN, 'checkpoint');

/** Where breakpoints come and go: on every thread, in a callback, and in both modules. */
export const MARKERS: Record<string, string[]> = {
  [MAIN]: ['summed', 'load', 'frame', 'unload'],
  [demoSource('input.cpp')]: ['retrace', 'pad'],
  [demoSource('player.cpp')]: ['walk', 'coin', 'hurt'],
  [demoSource('forest/forest.cpp')]: ['hunt', 'bite', 'rest', 'forest-prolog'],
  [demoSource('cave/cave.cpp')]: ['fly', 'swoop', 'cave-prolog'],
};

const FLAGS = [`-I${demoSource('')}`];

export const buildSoakGame = () =>
  buildGame([MAIN, ...['input.cpp', 'player.cpp', 'world.cpp'].map(demoSource)], {
    flags: FLAGS,
    modules: ['forest', 'cave'].map((name) => ({
      name,
      sources: [demoSource(`${name}/${name}.cpp`)],
    })),
  });

const EDITED = demoSource('player.cpp');
const EDITED_IN_MODULE = demoSource('cave/cave.cpp');

/** A folder of objects for the adapter to watch, and a way to put other versions there that compute the same. */
export async function editableObjects(): Promise<{
  objects: string;
  recompile(version: number): void;
}> {
  const objects = temporaryFolder();
  const optimised = (level: number) => [
    ...FLAGS,
    `-O${level}`,
    '-ffp-contract=off',
    '-fno-inline',
    '-fno-ipa-ra',
  ];
  const versions = await Promise.all(
    [FLAGS, optimised(1), optimised(2)].map((flags) =>
      Promise.all([EDITED, EDITED_IN_MODULE].map((file) => buildObject(file, { flags }))),
    ),
  );
  const recompile = (version: number) => {
    for (const path of versions[version % versions.length])
      copyFileSync(path, join(objects, basename(path)));
  };
  recompile(0);
  return { objects, recompile };
}
