import assert from 'node:assert/strict';
import { dirname } from 'node:path';
import { writeDump } from '../../test/support/dumps';
import { removeFolder } from '../../test/support/processes';
import type { Random } from '../../test/support/random';
import type { Session } from '../../test/support/session';
import { CHECKPOINT, MAIN, MARKERS } from './game';

const WHILE_STOPPED = {
  next: 5,
  stepIn: 5,
  stepOut: 2,
  stepInstruction: 2,
  continue: 6,
  editLines: 3,
  guard: 1,
  editFunctions: 1,
  editWatchpoints: 1,
  look: 4,
  assign: 1,
  call: 2,
  snapshot: 1,
  explore: 1,
  change: 1,
};
const WHILE_RUNNING = {
  wait: 8,
  pause: 3,
  editLines: 2,
  editFunctions: 1,
  editWatchpoints: 1,
  profile: 1,
  change: 1,
};

const GUARD_LOOKS = 400;
const FUNCTIONS = ['_epilog', 'World::add', 'Wolf::bite', 'Bat::update'];
const WATCHED = ['gWorld.mPlayer.mHealth', 'gWorld.mPlayer.mCoins', 'gWorld.mActorCount'];
const OPTIONS = [{}, {}, { condition: 'gWorld.mFrame % 5 == 0' }, { logMessage: '{gRooms}' }];

/** Does random things in a session, and checks that each stop comes exactly once. */
export class RandomUser {
  /** What was done and where it stopped, for a report. */
  readonly log: string[] = [];
  /** How many were seen in the game. */
  guards = 0;
  private running = false;
  private isProfiling = false;
  private checkpoint = NaN;
  private checkpointsSeen = 0;
  private excused = 0;

  constructor(
    private readonly session: Session,
    private readonly random: Random,
    private readonly recompile: (version: number) => void,
    private readonly isWii: boolean,
  ) {}

  async begin(): Promise<void> {
    await this.session.setBreakpoints(MAIN, CHECKPOINT);
    this.checkpoint = (await this.session.continue()).pc;
    this.checkpointsSeen = 1;
  }

  async act(): Promise<void> {
    if (!this.running) assert.deepEqual(this.session.drain('stopped'), [], 'a stop came twice');
    const action = this.running
      ? this.random.weighted(WHILE_RUNNING)
      : this.random.weighted(WHILE_STOPPED);
    this.log.push(action);
    switch (action) {
      case 'stepInstruction':
        return this.run('stepIn', { granularity: 'instruction' });
      case 'next':
      case 'stepIn':
      case 'stepOut':
      case 'continue':
        return this.run(action);
      case 'pause':
        await this.session.request('pause', { threadId: this.session.threadId });
        return this.wait();
      default:
        return this[action]();
    }
  }

  /** Does not wait: the next action may edit breakpoints, or pause, in the middle of a step. */
  private async run(command: string, args?: object): Promise<void> {
    await this.session.request(command, { threadId: this.session.threadId, ...args });
    this.running = true;
  }

  private async wait(): Promise<void> {
    const { reason, name, line, pc } = await this.session.stopped();
    this.running = false;
    this.log.push(`  stopped (${reason}) in ${name}, line ${line}, at 0x${pc.toString(16)}`);
    assert.notEqual(reason, 'exception', 'the game crashed');
    const rooms = Number(await this.session.evaluate('gRooms'));
    // On a Wii another thread can run during a call, which the user is told.
    const passes = this.session.output().split('passed a breakpoint').length - 1;
    for (; rooms > this.checkpointsSeen && this.excused < passes; this.excused++)
      this.checkpointsSeen++;
    assert.ok(rooms <= this.checkpointsSeen, 'the checkpoint was passed with no stop');
    // A pause may come before the game has left the checkpoint.
    const stayed = reason === 'pause' && rooms === this.checkpointsSeen - 1;
    if (pc !== this.checkpoint || stayed) return;
    assert.equal(rooms, this.checkpointsSeen++, 'one pass of the checkpoint stopped twice');
  }

  private some<T>(choices: T[]): T[] {
    return choices.filter(() => this.random.below(6) === 0);
  }

  private async editLines(): Promise<void> {
    const [file, markers] = this.random.pick(Object.entries(MARKERS));
    const lines = this.some(markers).map((line) => ({ line, ...this.random.pick(OPTIONS) }));
    this.log.push(`  ${JSON.stringify(lines)}`);
    await this.session.setBreakpoints(file, ...(file === MAIN ? [CHECKPOINT] : []), ...lines);
  }

  /** A false condition on the busiest line, for a while. Other stops can keep its guard out. */
  private async guard(): Promise<void> {
    if (this.isWii) return;
    const { session } = this;
    const condition = `count == ${-1 - this.random.below(9)} || gRooms + 1 == 0`;
    const [, site] = await session.setBreakpoints(MAIN, CHECKPOINT, { line: 'add', condition });
    const code = async () =>
      (
        await session.request('readMemory', {
          memoryReference: site.instructionReference,
          count: 4,
        })
      ).data;
    const original = await code();
    await this.run('continue');
    for (let looks = 0; looks < GUARD_LOOKS; looks++) {
      if ((await code()) === original) continue;
      this.guards++;
      break;
    }
    if (this.random.below(2)) await session.request('pause', { threadId: session.threadId });
    await session.setBreakpoints(MAIN, CHECKPOINT);
  }

  private async editFunctions(): Promise<void> {
    await this.session.setFunctionBreakpoints(...this.some(FUNCTIONS));
  }

  private async editWatchpoints(): Promise<void> {
    const changes = this.session.history.filter(({ event }) => event === 'capabilities');
    const able = [this.session.capabilities, ...changes.map(({ body }) => body.capabilities)];
    if (!Object.assign({}, ...able).supportsDataBreakpoints) return;
    const breakpoints = [];
    for (const name of this.some(WATCHED)) {
      const { dataId } = await this.session.request('dataBreakpointInfo', { name });
      breakpoints.push({ dataId, accessType: 'write' });
    }
    const response = await this.session.request('setDataBreakpoints', { breakpoints });
    for (const { verified, message } of response.breakpoints) assert.ok(verified, message);
  }

  /** It changes nothing, unless the write harms what lies beside it. */
  private async assign(): Promise<void> {
    const name = this.random.pick([...WATCHED, 'gRetraces', 'gRooms']);
    await this.session.inspect(`${name} = ${name}`, 0, { context: 'repl' });
  }

  /** It takes the FPU from the thread that checks its sums. */
  private async call(): Promise<void> {
    const count = this.random.below(40);
    const result = await this.session.run(`sumOfThirds(${3 * count})`).catch((error: Error) => {
      assert.match(error.message, /interrupt handler|stack left|too few breakpoints/);
    });
    if (result !== undefined) assert.equal(result, String(count));
  }

  /** It reads all of RAM, so it is mostly passed over. */
  private async snapshot(): Promise<void> {
    if (this.random.below(100) > 0) return;
    const path = writeDump('soak.core', '');
    await this.session.request('antumbra/saveSnapshot', { path });
    removeFolder(dirname(path));
  }

  private async explore(): Promise<void> {
    const expression = this.random.pick(['$r1', '$pc', '$r3', ...WATCHED]);
    const frameId = (await this.session.frame(0)).id;
    const { address } = await this.session.request('antumbra/whatIsAt', { expression, frameId });
    await this.session.request('antumbra/memoryPage', { address, count: 512 });
    await this.session.request('antumbra/heaps', {});
    // It reads all of RAM.
    if (this.random.below(100) > 0) return;
    const { count } = await this.session.request('antumbra/search', {
      type: 'text',
      value: 'Wren',
    });
    assert.ok(count > 0);
  }

  private async change(): Promise<void> {
    this.recompile(this.random.below(3));
    await this.session
      .request(this.random.below(3) === 0 ? 'antumbra/revertChanges' : 'antumbra/applyChanges')
      .catch((error: Error) => assert.match(error.message, /Step (once|out first)/));
  }

  private async profile(): Promise<void> {
    this.isProfiling = !this.isProfiling;
    const path = writeDump('soak.cpuprofile', '');
    await this.session
      .request(this.isProfiling ? 'antumbra/startProfile' : 'antumbra/stopProfile', { path })
      .catch((error: Error) =>
        assert.match(error.message, /Only Dolphin|did not run|Start a profile/),
      );
    removeFolder(dirname(path));
  }

  private async look(): Promise<void> {
    const thread = this.random.pick(await this.session.threads());
    const frame = this.random.pick(await this.session.stack(thread.id));
    for (const scope of this.some(await this.session.scopes(frame))) {
      await this.session.variables(scope);
    }
    await this.session.request('modules');
    assert.match(await this.session.evaluate('gWorld.mPlayer.mName', frame), /"Wren"/);
  }
}
