import { startDolphin } from '../../../test/support/dolphin';
import { type Link, startLink } from '../../../test/support/link';
import { ROOT } from '../../../test/support/paths';
import { startAdapter } from '../../../test/support/session';
import { startWiiModel } from '../../../test/support/wii-model';
import { antumbra, type Debugger, peer } from '../beside-gdb/debuggers';
import { smallProgram } from '../beside-gdb/programs';
import { atBreakpoint, medianStepMs, type Place, stepAndRefresh } from '../beside-gdb/work';
import type { BenchCase, Measurement } from '../case';

const LINK = { latency: 20 };
/** Once round the program's loop. */
const LINES = 6;

type Boot = (elf: string, tool: Debugger) => Promise<{ link: Link; stop(): Promise<void> }>;

const bootDolphin: Boot = async (elf, { core }) => {
  const dolphin = await startDolphin(elf, { core });
  const link = await startLink(dolphin.address, LINK);
  return { link, stop: () => link.close().finally(dolphin.stop) };
};

const bootWii: Boot = (elf) => startWiiModel(elf, { link: LINK, realTime: true });

async function measureSteps(boot: Boot, tool: Debugger, place: Place) {
  const { link, stop } = await boot(place.elf, tool);
  return atBreakpoint(tool, link.address, place, async ({ session }) => {
    await stepAndRefresh(session);
    const trips = [];
    for (let line = 0; line < LINES; line++) {
      trips.push(await link.countRoundTrips(() => stepAndRefresh(session)));
    }
    return { trips: Math.max(...trips), ms: await medianStepMs(session, LINES) };
  }).finally(stop);
}

/** To the first stop, with a breakpoint set. */
async function attachRoundTrips(boot: Boot, place: Place): Promise<number> {
  const { link, stop } = await boot(place.elf, antumbra);
  const session = startAdapter();
  try {
    const config = { program: place.elf, target: link.address, cwd: ROOT, stopOnEntry: true };
    await session.begin('attach', config, () => session.setBreakpoints(place.file, place.marker));
    await session.stoppedEvent();
    return link.roundTrips;
  } finally {
    await session.close().finally(stop);
  }
}

const slowLink: BenchCase = async () => {
  const place = await smallProgram();
  const gdb = await measureSteps(bootDolphin, await peer(), place);
  const rows: Measurement[] = [];
  for (const [stub, boot] of Object.entries({ Dolphin: bootDolphin, 'Wii model': bootWii })) {
    const { trips, ms } = await measureSteps(boot, antumbra, place);
    const work = `${stub}, 20 ms link: step over + threads + stack (10 frames) + locals`;
    // gdb is run only on Dolphin.
    const beside = boot === bootDolphin ? gdb : undefined;
    rows.push(
      { work, value: trips, unit: 'round trips', atMost: 4, peer: beside?.trips },
      { work, value: ms, unit: 'ms', atMost: beside && beside.ms / 15, peer: beside?.ms },
      {
        work: `${stub}, 20 ms link: attach`,
        value: await attachRoundTrips(boot, place),
        unit: 'round trips',
        atMost: 10,
      },
    );
  }
  return rows;
};

export default slowLink;
