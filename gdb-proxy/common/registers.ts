import { RefusedError, TargetError } from '../errors';
import { wordsToBytes } from '../ppc/instruction';
import { command } from '../rsp/commands';
import type { Connection } from '../rsp/connection';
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

/** The answer to `g`. */
interface Block {
  readonly bytes: Buffer;
  /** The answer itself, if it has `x` for the digits of a register that is unavailable. */
  readonly withGaps?: string;
}

/** The registers at one stop, each fetched once. */
export class Registers {
  private readonly numbers: ReadonlyMap<string, number>;
  private block: Promise<Block> | undefined;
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
    const written: [number, Promise<Buffer>][] = [];
    for (const single of this.singles) if (single[0] < FIRST_FLOAT) written.push(single);
    const [{ bytes }, pc, msr, cr, lr, ctr] = await Promise.all([
      this.wholeBlock(),
      this.bytes(CORE_NUMBERS.pc),
      this.bytes(CORE_NUMBERS.msr),
      this.bytes(CORE_NUMBERS.cr),
      this.bytes(CORE_NUMBERS.lr),
      this.bytes(CORE_NUMBERS.ctr),
    ]);
    const gpr = GPR_NUMBERS.map((number) => bytes.readUInt32BE(number * 4));
    for (const [number, value] of written) gpr[number] = (await value).readUInt32BE();
    return {
      gpr,
      pc: pc.readUInt32BE(),
      msr: msr.readUInt32BE(),
      cr: cr.readUInt32BE(),
      lr: lr.readUInt32BE(),
      ctr: ctr.readUInt32BE(),
    };
  }

  async msr(): Promise<number> {
    return (await this.word('msr')) ?? 0;
  }

  floats(): Promise<Uint8Array[]> {
    return Promise.all(Array.from({ length: 32 }, (_, i) => this.bytes(FIRST_FLOAT + i)));
  }

  /** Undefined for one whose true value the stub does not give. */
  async word(name: RegisterName): Promise<number | undefined> {
    const number = this.numbers.get(name);
    return number === undefined ? undefined : (await this.bytes(number)).readUInt32BE();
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

  /** For a stub without `P`. `G` sets every register, so all of them have to be known. */
  async writeInBlock(name: RegisterName, value: Uint8Array): Promise<void> {
    const offset = offsetOf(this.numberOf(name));
    const { bytes, withGaps } = await this.wholeBlock();
    if (withGaps || offset + value.length > bytes.length) throw cannotChange(name);
    const changed = Buffer.from(bytes);
    changed.set(value, offset);
    this.forget();
    await command(this.connection, `G${toHex(changed)}`);
  }

  private numberOf(name: RegisterName): number {
    const number = this.numbers.get(name);
    if (number === undefined) throw cannotChange(name);
    return number;
  }

  private bytes(number: number): Promise<Buffer> {
    if (this.layout.shortBlock || this.singles.has(number)) return this.single(number);
    return this.wholeBlock().then(({ bytes, withGaps }) => {
      const start = offsetOf(number);
      const end = start + sizeOf(number);
      const isThere = end <= bytes.length && !withGaps?.slice(start * 2, end * 2).includes('x');
      return isThere ? bytes.subarray(start, end) : this.single(number);
    });
  }

  private single(number: number): Promise<Buffer> {
    const value =
      this.singles.get(number) ??
      this.fetch(`p${number.toString(16)}`, (answer) =>
        answer.length === sizeOf(number) * 2 ? fromHex(answer) : undefined,
      );
    this.singles.set(number, value);
    return value;
  }

  private wholeBlock(): Promise<Block> {
    return (this.block ??= this.fetch('g', parseBlock));
  }

  private fetch<T>(packet: string, parse: (answer: string) => T | undefined): Promise<T> {
    const value = this.connection.request(packet).then((answer) => {
      const parsed = parse(answer);
      if (parsed) return parsed;
      throw new RefusedError(
        `${this.connection.address} answered "${printable(answer)}" when asked for registers. ` +
          'Check that it is debugging a 32-bit PowerPC program.',
      );
    });
    value.catch(() => this.forget());
    return value;
  }
}

/** Undefined unless it holds r0-r31. */
function parseBlock(answer: string): Block | undefined {
  const gap = answer.indexOf('x');
  const bytes = fromHex(gap < 0 ? answer : answer.replaceAll('x', '0'));
  if (!bytes || (gap < 0 ? bytes.length : gap / 2) < offsetOf(FIRST_FLOAT)) return undefined;
  return { bytes, withGaps: gap < 0 ? undefined : answer };
}

function cannotChange(name: RegisterName): TargetError {
  return new TargetError(`This stub cannot change the register ${printable(name)}.`);
}
