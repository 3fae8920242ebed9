import { TargetError } from '../errors';
import { wordsToBytes } from '../ppc/instruction';
import { command } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
import { inBackground } from '../rsp/deferred';
import { fromHex, printable, toHex } from '../rsp/packet';
import type { CoreRegisters, RegisterName, SpecialRegister } from '../target';

/** gdb's numbers for 32-bit PowerPC. r0 is 0 and f0 is 32. */
const CORE_NUMBERS = { pc: 64, msr: 65, cr: 66, lr: 67, ctr: 68 };
const FIRST_FLOAT = 32;
const GPR_NUMBERS = [...Array(FIRST_FLOAT).keys()];
const BANKED_NUMBERS = Array.from({ length: 64 }, (_, number): [string, number] => [
  number < FIRST_FLOAT ? `r${number}` : `f${number - FIRST_FLOAT}`,
  number,
]);

type SpecialNumbers = Readonly<Partial<Record<SpecialRegister, number>>>;
export const STANDARD_SPECIALS: SpecialNumbers = { xer: 69, fpscr: 70 };

interface RegisterLayout {
  /** `g` is known to hold r0-r31 only, so the rest is asked for along with it. */
  readonly shortBlock?: boolean;
  /** Those whose true value the stub gives. */
  readonly specials: SpecialNumbers;
}

const isFloat = (number: number): boolean => number >= FIRST_FLOAT && number < CORE_NUMBERS.pc;
const sizeOf = (number: number): number => (isFloat(number) ? 8 : 4);
const offsetOf = (number: number): number =>
  4 * (number + Math.min(Math.max(number - FIRST_FLOAT, 0), 32));

/** The registers at one stop, each fetched once. */
export class Registers {
  private readonly numbers: ReadonlyMap<string, number>;
  private block: Promise<Buffer> | undefined;
  private readonly singles = new Map<number, Promise<Buffer>>();

  constructor(
    private readonly connection: Connection,
    private readonly layout: RegisterLayout,
  ) {
    this.numbers = new Map([
      ...BANKED_NUMBERS,
      ...Object.entries({ ...CORE_NUMBERS, ...layout.specials }),
    ]);
  }

  /** The game has run. */
  forget(): void {
    this.block = undefined;
    this.singles.clear();
  }

  /** From a stop reply, which saves asking. */
  notePc(pc: number): void {
    this.singles.set(CORE_NUMBERS.pc, Promise.resolve(wordsToBytes(pc)));
  }

  async core(): Promise<CoreRegisters> {
    const written = [...this.singles].filter(([number]) => number < FIRST_FLOAT);
    const [block, pc, msr, cr, lr, ctr] = await Promise.all([
      this.wholeBlock(),
      this.word(CORE_NUMBERS.pc),
      this.word(CORE_NUMBERS.msr),
      this.word(CORE_NUMBERS.cr),
      this.word(CORE_NUMBERS.lr),
      this.word(CORE_NUMBERS.ctr),
    ]);
    const gpr = GPR_NUMBERS.map((number) => block.readUInt32BE(number * 4));
    for (const [number, value] of written) gpr[number] = (await value).readUInt32BE();
    return { gpr, pc, msr, cr, lr, ctr };
  }

  msr(): Promise<number> {
    return this.word(CORE_NUMBERS.msr);
  }

  floats(): Promise<Uint8Array[]> {
    return Promise.all(Array.from({ length: 32 }, (_, i) => this.bytes(FIRST_FLOAT + i)));
  }

  async special(name: SpecialRegister): Promise<number | undefined> {
    const number = this.layout.specials[name];
    return number === undefined ? undefined : this.word(number);
  }

  /** Later reads see the value at once, without waiting for the stub to accept it. */
  write(name: RegisterName, value: Uint8Array | number): Promise<void> {
    const number = this.numberOf(name);
    const bytes = Buffer.alloc(sizeOf(number));
    if (typeof value === 'number') bytes.writeUInt32BE(value >>> 0);
    else if (value.length === bytes.length) bytes.set(value);
    else throw new TargetError(`${name} holds ${bytes.length} bytes, not ${value.length}.`);
    this.singles.set(number, Promise.resolve(bytes));
    const outcome = command(this.connection, `P${number.toString(16)}=${toHex(bytes)}`);
    outcome.catch(() => this.forget());
    return outcome;
  }

  private numberOf(name: RegisterName): number {
    const number = this.numbers.get(name);
    if (number !== undefined) return number;
    throw new TargetError(`This stub cannot change the register ${printable(name)}.`);
  }

  private async word(number: number): Promise<number> {
    return (await this.bytes(number)).readUInt32BE();
  }

  private async bytes(number: number): Promise<Buffer> {
    if (this.layout.shortBlock || this.singles.has(number)) return this.single(number);
    const block = await this.wholeBlock();
    const end = offsetOf(number) + sizeOf(number);
    return end <= block.length ? block.subarray(offsetOf(number), end) : this.single(number);
  }

  private single(number: number): Promise<Buffer> {
    const value =
      this.singles.get(number) ??
      this.fetch(`p${number.toString(16)}`, (length) => length === sizeOf(number));
    this.singles.set(number, value);
    return value;
  }

  private wholeBlock(): Promise<Buffer> {
    return (this.block ??= this.fetch('g', (length) => length >= offsetOf(FIRST_FLOAT)));
  }

  private fetch(packet: string, fits: (length: number) => boolean): Promise<Buffer> {
    const value = this.connection.request(packet).then((answer) => {
      const bytes = fromHex(answer);
      if (bytes && fits(bytes.length)) return bytes;
      throw new TargetError(
        `${this.connection.address} answered "${printable(answer)}" when asked for registers. ` +
          'Check that it is debugging a 32-bit PowerPC program.',
      );
    });
    value.catch(() => this.forget());
    return inBackground(value);
  }
}
