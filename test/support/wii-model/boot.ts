// Puts a program in RAM, behind a stand-in for the SDK and the stub where it has none of its own.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LINK_BARE } from '../../../examples/demo/tools/compiler.mjs';
import { OS } from '../../../examples/demo/tools/link.mjs';
import { cachedFolder } from '../cache';
import { programPath } from '../paths';
import { buildInputs, buildObject, runTool } from '../toolchain';
import { type Core, MSR } from './gekko/core';

const CONSOLE_TYPE = 0x2c;
const RETAIL_GAMECUBE = 3;
const DOL_SECTIONS = 18;

async function buildResident(): Promise<string> {
  const shared = ['context.S', 'exceptions.c', 'gdb.c', 'report.c', 'runtime.c'];
  const sources = [programPath('runtime/resident.c'), ...shared.map((name) => join(OS, name))];
  // The timer of stub-scenes.S has these registers for itself.
  const flags = [`-I${OS}`, ...Array.from({ length: 12 }, (_, i) => `-ffixed-r${19 + i}`)];
  const objects = await Promise.all(sources.map((file) => buildObject(file, { flags })));
  const args = [...LINK_BARE, '-Wl,-Ttext=0x817e0000,-eresident', ...objects, '-o', 'resident.elf'];
  const link = (draft: string) => runTool('gcc', args, draft);
  return join(
    await cachedFolder('programs', [...buildInputs(objects), ...args], link),
    args.at(-1),
  );
}

/** Gives the entry point of the ELF or DOL. */
function load(ram: Int32Array, path: string): number {
  const file = Buffer.concat([readFileSync(path), Buffer.alloc(4)]);
  const word = (offset: number) => file.readInt32BE(offset);
  const copy = (from: number, address: number, size: number) => {
    for (let i = 0; i < size; i += 4) ram[((address & 0x3fffffff) + i) >> 2] = word(from + i);
  };
  if (file.toString('latin1', 1, 4) !== 'ELF') {
    for (let i = 0; i < DOL_SECTIONS * 4; i += 4) copy(word(i), word(0x48 + i), word(0x90 + i));
    return word(0xe0);
  }
  for (let i = 0, at = word(0x1c); i < file.readUInt16BE(0x2c); i++, at += 32) {
    if (word(at) === 1) copy(word(at + 4), word(at + 8), word(at + 16));
  }
  return word(0x18);
}

export async function boot(core: Core, program: string): Promise<void> {
  const { ram } = core.caches;
  ram[CONSOLE_TYPE >> 2] = RETAIL_GAMECUBE;
  core.pc = load(ram, await buildResident());
  core.gpr[1] = core.pc - 16;
  core.gpr[3] = load(ram, program);
  core.msr = MSR.FP | MSR.IR | MSR.DR | MSR.RI;
}
