// Our snapshot: an ELF core file, which gdb opens too. RAM is in its segments. Each thread has
// Linux's notes for gdb, and a last note has all that Antumbra reads.
import * as z from 'zod';
import type { MemoryRange, RegisterName, SavedStop } from '../../gdb-proxy/target';
import { ByteWriter } from '../../symbols/bytes/byte-writer';
import { UserError } from '../engine/game/errors';
import { type Dump, damaged } from './dump';

const VERSION = 1;
const [HEADER_SIZE, SEGMENT_SIZE] = [52, 32];
const [CORE, POWERPC, LOAD, NOTE] = [4, 20, 1, 4];
const IDENTITY = Buffer.from('7f454c46010201000000000000000000', 'hex');
const [STATUS_NOTE, FLOATS_NOTE, OWN_NOTE] = [1, 2, 0x414e54];
const OWNER = 'Antumbra';
const MAX_SEGMENTS = 16;
const MAX_NOTES_BYTES = 1 << 20;
/** Linux's `elf_prstatus`. */
const STATUS = { id: 24, registers: 72, size: 268 };
const STATUS_WORDS = [
  ...Array.from({ length: 32 }, (_, n) => `r${n}`),
  'pc',
  'msr',
  '',
  'ctr',
  'lr',
  'xer',
  'cr',
];

export interface SnapshotHead {
  readonly target: string;
  readonly registers: Dump['registers'];
  readonly stop: SavedStop;
  /** For gdb, with the one that is shown first. */
  readonly threads: readonly { id: number; registers: Dump['registers'] }[];
  readonly ram: readonly MemoryRange[];
}

/** All of the file up to the bytes of RAM, which follow in order. */
export function snapshotHead({ target, registers, stop, threads, ram }: SnapshotHead): Buffer {
  const notes = new ByteWriter();
  const note = (owner: string, type: number, body: Uint8Array): void => {
    notes
      .u32(owner.length + 1)
      .u32(body.length)
      .u32(type)
      .cString(owner)
      .zeros(-notes.length & 3);
    notes.bytes(body).zeros(-notes.length & 3);
  };
  for (const thread of threads) {
    const [status, floats] = [Buffer.alloc(STATUS.size), Buffer.alloc(33 * 8)];
    const put = (to: Buffer, name: string, at: number): void =>
      to.set(thread.registers.get(name as RegisterName) ?? [], at);
    status.writeUInt32BE(thread.id, STATUS.id);
    STATUS_WORDS.forEach((name, index) => put(status, name, STATUS.registers + 4 * index));
    for (let n = 0; n < 32; n++) put(floats, `f${n}`, 8 * n);
    put(floats, 'fpscr', 32 * 8 + 4);
    note('CORE', STATUS_NOTE, status);
    note('CORE', FLOATS_NOTE, floats);
  }
  const inHex = Object.fromEntries(
    [...registers].map(([name, bytes]) => [name, Buffer.from(bytes).toString('hex')]),
  );
  note(
    OWNER,
    OWN_NOTE,
    Buffer.from(JSON.stringify({ version: VERSION, target, registers: inHex, stop })),
  );

  const head = new ByteWriter()
    .bytes(IDENTITY)
    .u16(CORE)
    .u16(POWERPC)
    .u32(1)
    .u32(0)
    .u32(HEADER_SIZE)
    .u32(0)
    .u32(0);
  head
    .u16(HEADER_SIZE)
    .u16(SEGMENT_SIZE)
    .u16(ram.length + 1)
    .zeros(6);
  let offset = HEADER_SIZE + SEGMENT_SIZE * (ram.length + 1);
  const segment = (type: number, address: number, size: number): void => {
    head
      .u32(type)
      .u32(offset)
      .u32(address)
      .u32(0)
      .u32(size)
      .u32(type === LOAD ? size : 0)
      .u32(7)
      .u32(4);
    offset += size;
  };
  segment(NOTE, 0, notes.length);
  for (const { start, end } of ram) segment(LOAD, start, end - start);
  return head.bytes(notes.contents).contents;
}

export function isSnapshot(head: Buffer): boolean {
  return (
    head.length >= HEADER_SIZE &&
    head.subarray(0, 6).equals(IDENTITY.subarray(0, 6)) &&
    head.readUInt16BE(16) === CORE
  );
}

export function readSnapshot(file: Buffer): Dump {
  const [table, count] = [file.readUInt32BE(28), file.readUInt16BE(44)];
  if (count > MAX_SEGMENTS || table + count * SEGMENT_SIZE > file.length)
    throw damaged('snapshot', 'its header is wrong');
  const segments = Array.from({ length: count }, (_, index) => {
    const [type, offset = 0, start = 0, , size = 0] = [0, 4, 8, 12, 16].map((at) =>
      file.readUInt32BE(table + index * SEGMENT_SIZE + at),
    );
    if (offset + size > file.length) throw damaged('snapshot', 'it ends before its RAM does');
    return { type, start, bytes: file.subarray(offset, offset + size) };
  });
  const { target, registers, stop } = ownNote(segments.find(({ type }) => type === NOTE)?.bytes);
  const sized = Object.entries(registers).filter(
    ([name, digits]) => digits.length === (/^f\d/.test(name) ? 16 : 8),
  );
  return {
    description: `Snapshot of ${target}`,
    memory: segments.filter(({ type }) => type === LOAD),
    registers: new Map(
      sized.map(([name, digits]) => [name as RegisterName, Buffer.from(digits, 'hex')]),
    ),
    stop,
  };
}

function ownNote(
  notes = Buffer.alloc(0) as Buffer,
): Omit<SnapshotHead, 'registers' | 'threads' | 'ram'> & { registers: Record<string, string> } {
  const padded = (size: number): number => Math.ceil(size / 4) * 4;
  for (let at = 0; at + 12 <= Math.min(notes.length, MAX_NOTES_BYTES);) {
    const start = at + 12 + padded(notes.readUInt32BE(at));
    const end = start + Math.min(notes.readUInt32BE(at + 4), MAX_NOTES_BYTES);
    if (notes.readUInt32BE(at + 8) === OWN_NOTE)
      return checkedNote(notes.toString('utf8', start, end));
    at = padded(end);
  }
  throw new UserError("This core file is no snapshot of Antumbra's. Open it with gdb.");
}

function checkedNote(text: string): ReturnType<typeof ownNote> {
  let note: { version?: unknown } | null;
  try {
    note = JSON.parse(text) as typeof note;
  } catch {
    throw damaged('snapshot', 'its note cannot be read');
  }
  if (typeof note?.version === 'number' && note.version > VERSION) {
    throw new UserError('A newer Antumbra wrote this snapshot. Update Antumbra to open it.');
  }
  const word = z.int().min(0).max(0xffffffff);
  const { data } = z
    .object({
      target: z.string().max(100),
      registers: z.record(z.string(), z.string().regex(/^[\da-f]+$/)),
      stop: z.object({
        text: z.string().optional(),
        hiddenInlines: word.optional(),
        crash: z.object({ id: z.string(), description: z.string() }).optional(),
        shown: z.object({ pc: word, msr: word, inCall: z.boolean() }).optional(),
      }),
    })
    .safeParse(note);
  if (!data) throw damaged('snapshot', 'its note cannot be read');
  return data;
}
