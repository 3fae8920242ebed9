// A log does not say where a Kamek module lay, but only few places fit its addresses.

import { decodeBranch } from '../../../../gdb-proxy/ppc/branch';
import type { LogFacts } from '../../../../gdb-proxy/target';
import { Image } from '../../../../symbols/image';
import type { KnownModule } from '../../../../symbols/model';
import { wordOf } from '../../game/words';
import { blockAt } from '../block';
import { isGameAddress } from '../linked';
import type { LoadedModule } from '../module-loader';

/** The loaders ask their heap for this. */
const ALIGNMENT = 32;
const MAX_FRAMES = 32;

interface Addresses {
  readonly pc: number;
  readonly lr: number;
  readonly returns: LogFacts['returns'];
}

/**
 * Each place at which every return address in the module follows a call, and a call or a hook leads
 * to the function of the frame before it at least once, and never to another.
 */
export function kamekPlaces(
  known: KnownModule,
  main: Image,
  { pc, lr, returns }: Addresses,
): LoadedModule[] {
  const { program, hookSets = [] } = known;
  const frames = [pc, ...returns.slice(0, MAX_FRAMES)].map((each) => each ?? 0);
  const isForeign = (address: number): boolean =>
    isGameAddress(address) && !main.sectionAt(address);
  const [origin, size] = [
    program?.sections[0]?.address ?? 0,
    Math.max(0, ...(program?.sections ?? []).map((each) => each.address + each.size)),
  ];
  const hooks = hookSets.flatMap((set) => set.hooks.filter(({ kind }) => kind === 'branch'));
  const code = (link: number): number => wordOf(program?.bytesAt(link, 4) ?? new Uint8Array());
  const pairs = [[pc, lr], ...frames.slice(1).map((each, index) => [frames[index], each])] as [
    number,
    number,
  ][];

  const fits = (base: number): boolean => {
    const link = (address: number): number | undefined =>
      isForeign(address) && address >= base && address - base + origin < size
        ? address - base + origin
        : undefined;
    let isWitnessed = false;
    for (const [index, [inner, outer]] of pairs.entries()) {
      const [callee, call] = [link(inner), link(outer - 4)];
      const start = callee === undefined ? undefined : program?.symbols.at(callee);
      if (callee !== undefined && start?.kind !== 'function') return false;
      const branch = call === undefined ? undefined : decodeBranch(code(call), call);
      if (call !== undefined && !branch?.links) return false;
      const targets = branch
        ? [branch.target]
        : hooks.flatMap((hook) => (hook.address === outer - 4 ? origin + hook.offset : []));
      isWitnessed ||= start !== undefined && targets.includes(start.address);
      // Before the first two, a frame may be missing or repeated.
      const isOwnCall =
        typeof branch?.target === 'number' &&
        program?.symbols.at(branch.target)?.address === branch.target;
      if (index > 1 && start && isOwnCall && branch.target !== start.address) return false;
    }
    return isWitnessed;
  };

  const bases = new Set<number>();
  for (const address of [...frames, lr].filter(isForeign).slice(0, 4)) {
    const highest = address - (address % ALIGNMENT);
    for (let base = highest; base > address - (size - origin); base -= ALIGNMENT) bases.add(base);
  }
  return [...bases].filter(fits).map((base) => blockAt(known, base));
}
