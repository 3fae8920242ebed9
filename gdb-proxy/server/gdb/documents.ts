import type { Abilities } from '../../target';
import type { BridgeThread, Library } from '../insight';
import { REGISTERS } from './registers';

const hex = (value: number): string => `0x${(value >>> 0).toString(16)}`;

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
    ({ start, end }) => `<memory type="ram" start="${hex(start)}" length="${hex(end - start)}"/>`,
  );
  return `<memory-map>${regions.join('')}</memory-map>`;
}

/** Not from 0, so that a null pointer stays unreadable. */
export const VECTORS = { start: 0x100, end: 0x1800 };

export function libraryList(libraries: readonly Library[]): string {
  const entries = libraries.map(({ path, offsets }) => {
    const sections = offsets.map((offset) => `<section address="${hex(offset)}"/>`);
    return `<library name="${escapeXml(path)}">${sections.join('')}</library>`;
  });
  return `<library-list>${entries.join('')}</library-list>`;
}

export async function threadList(threads: readonly BridgeThread[]): Promise<string> {
  const entries = threads.map(
    async (thread) =>
      `<thread id="${thread.id.toString(16)}" name="${escapeXml(await thread.label())}"/>`,
  );
  return `<threads>${(await Promise.all(entries)).join('')}</threads>`;
}

/** A packet holds bytes, so all but plain ASCII becomes a character reference. */
function escapeXml(text: string): string {
  return text.replace(/\p{Cc}/gu, '?').replace(/[^ -~]|[<>&"]/gu, (c) => `&#${c.codePointAt(0)};`);
}
