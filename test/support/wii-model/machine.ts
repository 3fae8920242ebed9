import { EventEmitter, once } from 'node:events';
import { Random } from '../random';
import { Core, type Devices, MSR } from './gekko/core';
import { run } from './gekko/run';
import { ARMED, FIELD, MAILBOX_ADDRESS, MAILBOX_WORDS, STATE } from './mailbox';

const SERIAL_DATA = 0x0c006810;
const SERIAL_COMMAND = 0xa0010000 | 0;
const RESET_REQUEST = 0x13003420;
const SIGINT = 2;
const VECTORS_END = 0x3000;
/** Instructions between two looks at the event loop, at most. */
const SLICE = 60_000;
/** Reads of the state with interrupts off after which nothing can happen until the ARM acts. */
const IDLE_READS = 4;

/** `held`: not yet booted, so that a test can attach before `main`. */
type State = 'held' | 'running' | 'poll' | 'trap' | 'exited';

/** The PowerPC running the game beside the event loop. Emits `stop`, and `ran` now and then. */
export class Machine extends EventEmitter implements Devices {
  readonly core = new Core(this);
  readonly mailbox = new Int32Array(MAILBOX_WORDS);
  /** What has been printed with `OSReport`, but for the stub's own lines. */
  readonly log: string[] = [];
  /** How often the stub's handler has passed an exception on to itself. */
  recursions = 0;
  /** While false, it is as if the game did not call `umbra_gdb_poll`. */
  polls = true;
  /** While false, the game moves only when it is waited for, or by `runFor`. */
  runsFreely = true;

  private power: 'held' | 'on' | 'exited' = 'held';
  private readonly random = new Random(1);
  private readonly limit = { cycles: 0 };
  private scheduled = false;
  private stateReads = 0;
  /** Code in a vector has found the stub armed, and the stub's handler has yet to look. */
  private isHandingOver = false;
  private line = '';

  constructor(private readonly hazards: string[]) {
    super();
  }

  get stopped(): boolean {
    return this.mailbox[FIELD.state] === STATE.stopped;
  }

  get state(): State {
    if (this.power !== 'on') return this.power;
    return !this.stopped ? 'running' : this.mailbox[FIELD.signal] === SIGINT ? 'poll' : 'trap';
  }

  /** The game is bound for the stub's handler, or in it, and can no longer turn back. */
  get isPartWayIntoStop(): boolean {
    const { msr, pc } = this.core;
    return !(msr & MSR.RI) && (pc >>> 0 >= VECTORS_END || this.isHandingOver);
  }

  private get isIdle(): boolean {
    return this.power !== 'on' || this.stateReads > IDLE_READS;
  }

  /** A word as the game sees it, whatever the stub would say. */
  peek(address: number): number {
    return this.core.caches.peek(address & 0x3ffffffc) >>> 0;
  }

  /** Resolves when the game has made this true. */
  async until(isSo: () => boolean): Promise<void> {
    while (!isSo()) await once(this, 'ran');
  }

  start(): void {
    if (this.power === 'held') this.power = 'on';
    this.schedule();
  }

  /** Until the next request to halt. */
  hold(): void {
    this.power = 'held';
  }

  switchOff(): void {
    this.power = 'exited';
  }

  /** The ARM's write to the mailbox. */
  post(field: number, value: number): void {
    this.mailbox[field] = value;
    this.stateReads = 0;
    this.schedule();
  }

  /** Lets a random while pass, as it does whenever the ARM processor does anything. */
  pass(most = SLICE): void {
    if (this.runsFreely) this.runFor(this.random.below(most));
  }

  /** Gives up after that many instructions, which stands for the stub's patience. */
  runUntil(isDone: () => boolean, patience = 3_000_000): void {
    const end = this.core.cycles + patience;
    while (!isDone() && !this.isIdle && this.core.cycles < end) this.runFor(100);
  }

  read(address: number): number {
    const field = (address - MAILBOX_ADDRESS) >> 2;
    if (field === FIELD.haltWanted && !this.polls) return 0;
    if (field === FIELD.armed) {
      this.isHandingOver = !(this.core.msr & MSR.IR) && this.mailbox[field] === ARMED;
    }
    const isWaiting = field === FIELD.state && !(this.core.msr & MSR.EE);
    if (isWaiting && this.mailbox[field] < STATE.resume && ++this.stateReads > IDLE_READS) {
      this.limit.cycles = 0;
    }
    return this.mailbox[field] ?? 0;
  }

  write(address: number, value: number): void {
    const field = (address - MAILBOX_ADDRESS) >> 2;
    if (field >= 0 && field < MAILBOX_WORDS) this.post(field, value);
    if (field === FIELD.state && this.stopped) this.emit('stop');
    if (address === RESET_REQUEST) this.switchOff();
    if (address === SERIAL_DATA && value !== SERIAL_COMMAND) this.print(value >>> 24);
  }

  private print(character: number): void {
    if (character !== 13) return void (this.line += String.fromCharCode(character));
    const isFatal = /^(Non-recoverable|gdb: no debugger)/.test(this.line);
    if (isFatal && !this.hazards.includes(this.line)) this.hazards.push(this.line);
    if (!this.line.startsWith('gdb: ')) this.log.push(this.line);
    else if (isFatal) this.recursions++;
    this.line = '';
  }

  runFor(instructions: number): void {
    if (this.isIdle) return;
    this.limit.cycles = this.core.cycles + instructions;
    try {
      run(this.core, this.limit);
    } catch (error) {
      this.hazards.push(`the model failed at ${(this.core.pc >>> 0).toString(16)}: ${error}`);
      this.switchOff();
    }
    this.emit('ran');
  }

  private schedule(): void {
    if (this.scheduled || this.isIdle) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      this.pass();
      this.schedule();
    });
  }
}
