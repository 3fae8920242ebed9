type Input = string | Uint8Array;

export interface Corpus {
  seeds: Input[];
  dictionary: Input[];
  /** Chooses the whole series of inputs. */
  seed: number;
}

/** A whole number from 0 up to, not including, `limit`. */
type Random = (limit: number) => number;
type Mutation = (data: Buffer, random: Random, corpus: Corpus) => Buffer;

const MAX_GROWTH = 256 * 1024;
const BYTES = [0, 1, 2, 0x7f, 0x80, 0xfe, 0xff];
const WORDS = [0, 1, 4, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xfffffffc, 0xffffffff];
// prettier-ignore
const TOKENS = [
  '0', '-1', '4294967296', '99999999999999999999', 'ffffffff', '1e999',
  '\0', '\n', '\r', '\t', ' ', '\\', '"', '(', ')', '<', '>', 'é', '\u{1f600}',
  '__proto__', 'constructor',
];

const pick = <T>(items: readonly T[], random: Random): T => items[random(items.length)] as T;

function chunk(data: Buffer, random: Random): Buffer {
  const start = random(data.length);
  return data.subarray(start, start + 1 + random(1 << random(9)));
}

function replace(data: Buffer, part: Buffer, ...others: Uint8Array[]): Buffer {
  const start = part.byteOffset - data.byteOffset;
  return Buffer.concat([data.subarray(0, start), ...others, data.subarray(start + part.length)]);
}

function overwrite(data: Buffer, random: Random, bytes: ArrayLike<number>): Buffer {
  Buffer.from(Array.from(bytes)).copy(data, random(data.length));
  return data;
}

function insert(data: Buffer, random: Random, bytes: Input): Buffer {
  const at = random(data.length + 1);
  return replace(data, data.subarray(at, at), Buffer.from(bytes));
}

/** These keep every offset in a file valid, so that they reach deep into a binary format. */
const IN_PLACE: Mutation[] = [
  (data, random) => overwrite(data, random, [random(256)]),
  (data, random) => overwrite(data, random, [pick(BYTES, random)]),
  (data, random) => overwrite(data, random, chunk(data, random)),
  (data, random) => overwrite(data, random, Buffer.alloc(1 + random(24), pick(BYTES, random))),
  (data, random) => {
    const word = Buffer.alloc(4);
    word.writeUInt32BE(pick(WORDS, random));
    return overwrite(data, random, word);
  },
  (data, random) => {
    const at = random(data.length);
    if (at < data.length) data[at] = (data[at] as number) ^ (1 << random(8));
    return data;
  },
  (data, random) => {
    const at = random(data.length);
    if (at < data.length) data[at] = (data[at] as number) + random(33) - 16;
    return data;
  },
];

const RESIZING: Mutation[] = [
  (data, random) => data.subarray(0, random(data.length)),
  (data, random) => replace(data, chunk(data, random)),
  (data, random) => insert(data, random, pick(TOKENS, random)),
  (data, random, { seeds }) =>
    insert(data, random, chunk(Buffer.from(pick(seeds, random)), random)),
  (data, random, { dictionary }) =>
    insert(data, random, pick(dictionary.length > 0 ? dictionary : TOKENS, random)),
  // Repetition makes deep nesting and long runs.
  (data, random) => {
    const part = chunk(data, random);
    if (part.length === 0) return data;
    const size = Math.min(MAX_GROWTH, part.length << (1 + random(14)));
    return replace(data, part, Buffer.alloc(size, part));
  },
];

/** Input number `run`, the same every time. The first ones are the seeds as they are. */
export function inputFor(corpus: Corpus, run: number): Input {
  const random = generator(corpus.seed, run);
  const original = corpus.seeds[run] ?? pick(corpus.seeds, random);
  const isText = typeof original === 'string';
  let data: Buffer = Buffer.from(original);
  for (let count = run < corpus.seeds.length ? 0 : 1 << random(4); count > 0; count--) {
    const resizes = isText ? random(3) > 0 : random(data.length > 1024 ? 16 : 3) === 0;
    data = pick(resizes ? RESIZING : IN_PLACE, random)(data, random, corpus);
  }
  return isText ? data.toString() : data;
}

/** SplitMix32. */
function generator(seed: number, run: number): Random {
  let state = Math.imul(seed, 0x2c1b3c6d) ^ Math.imul(run + 1, 0x297a2d39);
  return (limit) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  };
}
