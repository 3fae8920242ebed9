import assert from 'node:assert/strict';
import { startDolphin } from '../../../support/dolphin';
import { startLink } from '../../../support/link';
import { ROOT } from '../../../support/paths';
import { type Session, startAdapter } from '../../../support/session';
import { buildValues } from '../../engine/values/file-game';

describe('round trips for values', () => {
  let session: Session;
  let link: Awaited<ReturnType<typeof startLink>>;
  before(async () => {
    const { elf } = await buildValues();
    const dolphin = await startDolphin(elf);
    link = await startLink(dolphin.address);
    session = startAdapter();
    session.afterClose = async () => void (await Promise.all([link.close(), dolphin.stop()]));
    await session.begin('attach', {
      program: elf,
      target: link.address,
      cwd: ROOT,
      stopOnEntry: true,
    });
    await session.stopped();
    await session.runTo('values/frames.cpp', 'objects');
  });
  after(() => session.close());

  it('are one for locals with text, pointees and real classes, and none at the next step', async () => {
    assert.equal(await link.countRoundTrips(() => session.locals()), 1);
    await session.next();
    assert.equal(await link.countRoundTrips(() => session.locals()), 0);
  });

  it('are one for a batch of live values', async () => {
    const rows = Array.from({ length: 100 }, (_, n) => ({ expression: `many[${n * 199}]` }));
    assert.equal(
      await link.countRoundTrips(() => session.request('antumbra/liveValues', { rows })),
      1,
    );
  });

  it('are none for a wild pointer', async () => {
    await session.evaluate('wild');
    const packets = link.packets;
    assert.equal(await session.evaluate('*wild'), '<unreadable 0x7e000000>');
    assert.equal(link.packets, packets);
  });
});
