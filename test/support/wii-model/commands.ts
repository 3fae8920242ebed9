import type { ConsoleMemory } from './memory';
import type { PowerPc } from './power-pc';
import { PC, REGISTER_COUNT } from './register-block';

const LONGEST_READ = 2047;
const LAST_REGISTER = 138;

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
    private readonly cpu: PowerPc,
    private readonly memory: ConsoleMemory,
    private readonly hazards: string[],
  ) {}

  stopReply(): string {
    return `T0${this.cpu.state === 'poll' ? 2 : 5}thread:1;`;
  }

  async answer(packet: string): Promise<string> {
    const [first = 0, second = 0] = packet
      .slice(1)
      .split(/[,:=]/)
      .map((hex) => parseInt(hex, 16));
    const data = Buffer.from(packet.split(/[:=]/)[1] ?? '', 'hex');
    const { shared } = this.cpu;
    switch (packet[0]) {
      case 'g':
        return shared.bytes.toString('hex');
      case 'G':
        shared.bytes.write(packet.slice(1), 'hex');
        return 'OK';
      case 'p':
        if (first < REGISTER_COUNT) return shared.slice(first).toString('hex');
        return first > LAST_REGISTER ? 'E01' : '0'.repeat(first >= 105 && first <= 137 ? 32 : 8);
      case 'P':
        if (first < REGISTER_COUNT) data.copy(shared.slice(first));
        return first > LAST_REGISTER ? 'E01' : 'OK';
      case 'm':
        return (
          (await this.memory.read(first, Math.min(second, LONGEST_READ)))?.toString('hex') ?? 'E14'
        );
      case 'M':
        if (data.length < second) return 'E01';
        await this.memory.write(first, data.subarray(0, second));
        return 'OK';
      case 'Z':
        if (first !== 0) return '';
        if (!this.cpu.stopped) this.hazards.push('a breakpoint before the game was halted');
        return (await this.memory.insert(second)) ? 'OK' : 'E01';
      case 'z':
        if (first !== 0) return '';
        return (await this.memory.remove(second)) ? 'OK' : 'E01';
      default:
        return FIXED_ANSWERS.find(([pattern]) => pattern.test(packet))?.[1] ?? '';
    }
  }

  /** `c` or `s`. Only a step off a breakpoint is over by the time this resolves. */
  async move(packet: string): Promise<{ stepping?: Promise<void> }> {
    const { cpu } = this;
    if (packet.length > 1) cpu.shared.set(PC, parseInt(packet.slice(1), 16));
    const cover = await this.memory.uncover(cpu.shared.get(PC));
    if (cover) {
      await cpu.step();
      await cover();
    }
    if (packet.startsWith('c')) await cpu.resume();
    return packet.startsWith('s') && !cover ? { stepping: cpu.step() } : {};
  }

  /** `D`, `k`, or with neither the end of the connection. Gives the breakpoints that were left. */
  async leave(packet?: string): Promise<number[]> {
    const left = this.memory.planted();
    if (packet === 'D' && !this.cpu.stopped && left.length > 0) {
      this.hazards.push('D while the game ran, so removed breakpoints may still trap');
    }
    if (packet === 'k' && !this.cpu.stopped) {
      this.hazards.push('k while the game ran, so it will exit at the next attach');
    }
    await this.memory.removeAll(packet === 'D');
    await this.cpu.detach(packet === 'k');
    return left;
  }
}
