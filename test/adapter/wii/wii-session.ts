import assert from 'node:assert/strict';
import { ROOT } from '../../support/paths';
import { type Session, startAdapter } from '../../support/session';
import type { WiiModel } from '../../support/wii-model';

/** Adapters on one model, which outlives them as a console does. */
export class WiiSessions {
  private readonly open: Session[] = [];

  constructor(
    readonly wii: WiiModel,
    private readonly program: string,
  ) {}

  /** Starts attaching, with `stopOnEntry` unless `config` says otherwise. */
  begin(config: object = {}, configure?: (session: Session) => Promise<unknown>) {
    const session = startAdapter();
    this.open.push(session);
    const defaults = {
      program: this.program,
      target: this.wii.address,
      cwd: ROOT,
      stopOnEntry: true,
    };
    return { session, attached: session.begin('attach', { ...defaults, ...config }, configure) };
  }

  async attach(config: object = {}, configure?: (session: Session) => Promise<unknown>) {
    const { session, attached } = this.begin(config, configure);
    await attached;
    return Object.assign(session, { entry: await session.stopped() });
  }

  /** Detaches them all, and fails if one crashed or harmed the console. */
  async close() {
    for (const session of this.open.splice(0)) {
      await session.close();
      assert.equal(session.adapter.stderr(), '');
    }
    await this.wii.idle();
    assert.deepEqual(this.wii.hazards.splice(0), []);
    assert.deepEqual(this.wii.planted(), []);
  }
}
