import { setTimeout as delay } from 'node:timers/promises';
import { buildManyModules } from '../../../test/support/game';
import { symbolsOf } from '../../../test/support/toolchain';
import { antumbra, type Debugger } from '../beside-gdb/debuggers';
import { roundTripsIn, onDolphinAt, type Place, stepAndRefresh } from '../beside-gdb/work';
import { type BenchCase, median } from '../case';

async function placeWith(modules: number): Promise<Place> {
  return { elf: (await buildManyModules(modules)).elf, file: 'many-modules.c', marker: 'sum' };
}

const stepRoundTrips = (place: Place) => roundTripsIn(place, stepAndRefresh, stepAndRefresh);

/**
 * The game does little but load and unload one module, in which a breakpoint waits. The packet log
 * tells when it stopped for each load, and when it was last resumed before the unload.
 */
async function loadHoldMs(place: Place): Promise<number> {
  const symbols = await symbolsOf(place.elf);
  const stopAt = (name: string) => `<- T0540:${symbols.get(name)?.toString(16)}`;
  const logging: Debugger = {
    ...antumbra,
    attachArguments: (...args) => ({ ...antumbra.attachArguments(...args), verbose: true }),
  };
  return onDolphinAt(logging, 'tcp', place, async ({ session }) => {
    await session.setBreakpoints('many-modules-visitor.c', 'never');
    const before = session.output().length;
    await session.resume();
    await delay(3000);
    await session.pause();
    const visits = session.output().slice(before).split('\n').join('|');
    const VISIT = new RegExp(
      `([\\d.]+) ms ${stopAt('OSNotifyLink')}(.*?)${stopAt('OSNotifyUnlink')}`,
      'g',
    );
    const holds = [...visits.matchAll(VISIT)].map(([, stopped, packets = '']) => {
      const resumed = [...packets.matchAll(/([\d.]+) ms -> c\|/g)].at(-1)?.[1];
      return Number(resumed) - Number(stopped);
    });
    return median(holds);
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
      work: "One more module's load holds the game, local TCP",
      value: await loadHoldMs(many),
      unit: 'ms',
      atMost: 3 * (await loadHoldMs(none)),
      note: 'three times that with none; packets are logged',
    },
  ];
};

export default modules;
