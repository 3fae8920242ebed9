import assert from 'node:assert/strict';
import type { Link } from '../../../support/link';
import { type AttachedSession, dolphinStub } from '../../../support/stubs';
import { buildValues } from '../../engine/values/file-game';

describe('round trips for values', () => {
  const stub = dolphinStub();
  let session: AttachedSession, link: Link;
  before(async () => {
    session = await stub.attach(await buildValues(), { overLink: true });
    link = session.link;
    await session.runTo('values/frames.cpp', 'objects');
  });
  after(() => stub.closeSessions());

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
