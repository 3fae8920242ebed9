import type { Machine } from './machine';
import { ARMED, FIELD, REGISTER_WORDS, STATE } from './mailbox';
import type { ConsoleMemory } from './memory';

const LONGEST_READ = 2047;
const LAST_REGISTER = 138;
/** Instructions that the PowerPC may get through while the ARM processor answers one packet. */
const PACKET_TIME = 3000;

const FIXED_ANSWERS: [RegExp, string][] = [
  [/^qSupported/, 'PacketSize=1000;QStartNoAckMode+'],
  [/^qAttached/, '1'],
  [/^qC/, 'QC1'],
  [/^qfThreadInfo/, 'm1'],
  [/^qsThreadInfo/, 'l'],
  [/^[HT]/, 'OK'],
];

/** What the stub does for each packet, apart from waiting. */
export class Commands {
  constructor(
    private readonly machine: Machine,
    private readonly memory: ConsoleMemory,
    private readonly hazards: string[],
  ) {}

  greet(): void {
    this.machine.post(FIELD.haltWanted, 0);
    this.machine.post(FIELD.state, STATE.idle);
  }

  /** The request stays pending until a poll sees it, even if a trap stops the game first. */
  requestHalt(): void {
    this.machine.post(FIELD.armed, ARMED);
    this.machine.post(FIELD.haltWanted, 1);
    this.machine.start();
  }

  stopReply(): string {
    return `T0${this.machine.mailbox[FIELD.signal]}thread:1;`;
  }

  answer(packet: string): string {
    this.machine.pass(PACKET_TIME);
    const [first = 0, second = 0] = packet
      .slice(1)
      .split(/[,:=]/)
      .map((hex) => parseInt(hex, 16));
    const data = packet.split(/[:=]/)[1] ?? '';
    switch (packet[0]) {
      case 'g':
        return this.readWords(REGISTER_WORDS.flat());
      case 'G':
        return this.writeWords(REGISTER_WORDS.flat(), packet.slice(1));
      case 'p':
        if (first in REGISTER_WORDS) return this.readWords(REGISTER_WORDS[first]);
        return first > LAST_REGISTER ? 'E01' : '0'.repeat(first >= 105 && first <= 137 ? 32 : 8);
      case 'P':
        return first > LAST_REGISTER ? 'E01' : this.writeWords(REGISTER_WORDS[first] ?? [], data);
      case 'm':
        return this.memory.read(first, Math.min(second, LONGEST_READ))?.toString('hex') ?? 'E14';
      case 'M':
        if (data.length < 2 * second) return 'E01';
        this.memory.write(first, Buffer.from(data, 'hex').subarray(0, second));
        return 'OK';
      case 'Z':
        if (first !== 0) return '';
        if (!this.machine.stopped) this.hazards.push('a breakpoint before the game was halted');
        return this.memory.insert(second) ? 'OK' : 'E01';
      case 'z':
        if (first !== 0) return '';
        return this.memory.remove(second) ? 'OK' : 'E01';
      default:
        return FIXED_ANSWERS.find(([pattern]) => pattern.test(packet))?.[1] ?? '';
    }
  }

  /** `c` or `s`. Only a step off a breakpoint is over by the time this returns. */
  move(packet: string): void {
    const { machine, memory } = this;
    machine.pass(PACKET_TIME);
    if (packet.length > 1) machine.post(FIELD.pc, parseInt(packet.slice(1), 16));
    const cover = memory.uncover(machine.mailbox[FIELD.pc] >>> 0);
    if (cover || packet.startsWith('s')) machine.post(FIELD.state, STATE.step);
    if (cover) {
      machine.runUntil(() => machine.stopped);
      cover();
    }
    if (packet.startsWith('s')) return;
    memory.checkIntact();
    machine.post(FIELD.state, STATE.resume);
  }

  /** `D`, `k`, or with neither the end of the connection. Gives the breakpoints that were left. */
  leave(packet?: string): number[] {
    const { machine, memory } = this;
    const left = memory.planted();
    if (packet === 'D' && !machine.stopped && left.length > 0) {
      this.hazards.push('D while the game ran, so removed breakpoints may still trap');
    }
    if (packet === 'k' && !machine.stopped) {
      this.hazards.push('k while the game ran, so it will exit at the next attach');
    }
    // The one kindness: on a console, leaving while the game's half is part-way into a stop hangs
    // or wrecks the game. No client can avoid that, and it would only make tests fail at random.
    machine.runUntil(() => !machine.isPartWayIntoStop, 100_000);
    for (const address of left) memory.remove(address, packet === 'D');
    memory.checkIntact();
    if (packet === 'k') machine.post(FIELD.exitWanted, 1);
    machine.post(FIELD.state, STATE.detach);
    machine.post(FIELD.haltWanted, 0);
    machine.post(FIELD.armed, 0);
    // Closing the socket and accepting the next takes far longer than this.
    machine.runUntil(() => false, 100_000);
    return left;
  }

  private readWords(fields: number[]): string {
    const { mailbox } = this.machine;
    return fields.map((field) => (mailbox[field] >>> 0).toString(16).padStart(8, '0')).join('');
  }

  private writeWords(fields: number[], hex: string): string {
    fields.forEach((field, i) => this.machine.post(field, parseInt(hex.substr(8 * i, 8), 16)));
    return 'OK';
  }
}
