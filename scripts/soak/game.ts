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

export const buildSoakGame = () =>
  buildGame([MAIN, ...['input.cpp', 'player.cpp', 'world.cpp'].map(demoSource)], {
    flags: [`-I${demoSource('')}`],
    modules: ['forest', 'cave'].map((name) => ({
      name,
      sources: [demoSource(`${name}/${name}.cpp`)],
    })),
  });
