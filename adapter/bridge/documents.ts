import type { Abilities } from '../../gdb-proxy/target';
import { hex32 } from '../engine/game/words';
import { type Thread, threadLabel } from '../engine/threads/threads';
import type { Library } from './library';
import { REGISTERS } from './registers';

/** The OS ABI keeps a gdb built for Linux from looking for a Linux dynamic loader. */
export function targetDescription(): string {
  const features = [...new Set(REGISTERS.map(({ feature }) => feature))].map((name) => {
    const registers = REGISTERS.flatMap(({ feature, name: register, size, type }, number) =>
      feature === name
        ? `<reg name="${register}" bitsize="${size * 8}" type="${type}" regnum="${number}"/>`
        : [],
    );
    return `<feature name="${name}">${registers.join('')}</feature>`;
  });
  const head = '<architecture>powerpc:common</architecture><osabi>none</osabi>';
  return `<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">${head}${features.join('')}</target>`;
}

export function memoryMap({ readable, vectorBreakpoints }: Abilities): string {
  // gdb plants no breakpoint outside the map, and the vectors run at their physical addresses.
  const ranges = [...(vectorBreakpoints ? [VECTORS] : []), ...readable];
  const regions = ranges.map(
    ({ start, end }) =>
      `<memory type="ram" start="${hex32(start)}" length="${hex32(end - start)}"/>`,
  );
  return `<memory-map>${regions.join('')}</memory-map>`;
}

/** Not from 0, so that a null pointer stays unreadable. */
export const VECTORS = { start: 0x100, end: 0x1800 };

export function libraryList(libraries: readonly Library[]): string {
  const entries = libraries.map(({ path, offsets }) => {
    const sections = offsets.map((offset) => `<section address="${hex32(offset)}"/>`);
    return `<library name="${escapeXml(path)}">${sections.join('')}</library>`;
  });
  return `<library-list>${entries.join('')}</library-list>`;
}

export async function threadList(threads: readonly Thread[]): Promise<string> {
  const entries = threads.map(
    async (thread) =>
      `<thread id="${thread.id.toString(16)}" name="${escapeXml(await threadLabel(thread))}"/>`,
  );
  return `<threads>${(await Promise.all(entries)).join('')}</threads>`;
}

/** A packet holds bytes, so all but plain ASCII becomes a character reference. */
function escapeXml(text: string): string {
  return text.replace(/\p{Cc}/gu, '?').replace(/[^ -~]|[<>&"]/gu, (c) => `&#${c.codePointAt(0)};`);
}

/** The longest packet that a gdb client may send, and that it is sent. */
export const PACKET_SIZE = 0x4000;

/** The answer to a `qXfer` read of `offset,length`. */
export function transferred(document: string, span: string): string {
  const [offset = NaN, length = NaN] = span.split(',').map((hex) => parseInt(hex, 16));
  if (!(offset >= 0 && length > 0)) return 'E00';
  const end = offset + Math.min(length, PACKET_SIZE / 2);
  return `${end < document.length ? 'm' : 'l'}${document.slice(offset, end)}`;
}
