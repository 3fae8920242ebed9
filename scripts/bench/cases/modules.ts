import { setTimeout as delay } from 'node:timers/promises';
import { startDolphin } from '../../../test/support/dolphin';
import { buildManyModules } from '../../../test/support/game';
import { startLink } from '../../../test/support/link';
import { antumbra } from '../beside-gdb/debuggers';
import { atBreakpoint, onDolphinAt, type Place, stepAndRefresh } from '../beside-gdb/work';
import { type BenchCase, timeMs } from '../case';

async function placeWith(modules: number): Promise<Place> {
  return { elf: (await buildManyModules(modules)).elf, file: 'many-modules.c', marker: 'sum' };
}

async function stepRoundTrips(place: Place): Promise<number> {
  const dolphin = await startDolphin(place.elf);
  const link = await startLink(dolphin.address);
  return atBreakpoint(antumbra, link.address, place, async ({ session }) => {
    await stepAndRefresh(session);
    return link.countRoundTrips(() => stepAndRefresh(session));
  }).finally(() => link.close().finally(dolphin.stop));
}

/** The game does little but load and unload one module, in which a breakpoint waits. */
function visitMs(place: Place): Promise<number> {
  return onDolphinAt(antumbra, 'tcp', place, async ({ session }) => {
    await session.setBreakpoints('many-modules-visitor.c', 'never');
    const ms = await timeMs(async () => {
      await session.resume();
      await delay(2000);
      await session.pause();
    });
    return ms / Number(await session.evaluate('gVisits'));
  });
}

const modules: BenchCase = async () => {
  const [none, many] = [await placeWith(0), await placeWith(100)];
  return [
    {
      work: 'A step with 100 modules loaded',
      value: await stepRoundTrips(many),
      unit: 'round trips',
      atMost: await stepRoundTrips(none),
      note: 'the count with none',
    },
    {
      work: 'One more module loading and unloading, local TCP',
      value: await visitMs(many),
      unit: 'ms',
      atMost: 5,
      note: "both holds, and the game's own linking",
    },
  ];
};

export default modules;
