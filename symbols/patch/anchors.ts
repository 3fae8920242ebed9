// An optimiser keeps one address of a data section in a register, its anchor, and reaches each
// variable by its distance from there, with no relocation. This finds those instructions.
import { decodeBranch } from '../../gdb-proxy/ppc/branch';
import { decode } from '../../gdb-proxy/ppc/decode';
import { field } from '../../gdb-proxy/ppc/fields';
import { primaryOpcode } from '../../gdb-proxy/ppc/instruction';

const [ADDI, FIRST_ACCESS, LAST_ACCESS, LMW, STMW] = [14, 32, 55, 46, 47];
/** r9 and r10 mostly hold what is left over. */
const ARGUMENTS = [3, 4, 5, 6, 7, 8];
const WRITES_NO_REGISTER = /^(st|psq_st|cmp|tw|mt|dcb|icb|lf|psq_l|b)/;
/** What may leave an address in its result. */
const KEEPS_ADDRESS = /^(add|subf|or$)/;

export interface AnchorUse {
  readonly offset: number;
  readonly anchor: string;
  readonly distance: number;
  /** `access` and `address` have the anchor itself as their base, and so can be rewritten. */
  readonly kind: 'access' | 'address' | 'other';
}

/** For each register, the anchors that it may come from. A lone one that is `isExact` is its value. */
type State = ReadonlyMap<
  number,
  { readonly anchors: readonly string[]; readonly isExact: boolean }
>;

export interface AnchoredCode {
  readonly bytes: Buffer;
  /** The instructions that put an anchor into a register, by offset. */
  readonly loads: ReadonlyMap<number, string>;
  /** Those with a relocation, which says all about them. */
  readonly relocated: ReadonlySet<number>;
  /** Calls that may leave r3 and r4 alone. */
  readonly localCalls: ReadonlySet<number>;
  readonly jumpTargets: readonly number[];
}

/** Undefined where an anchor is put on the stack, and so lost sight of. */
export function anchorUses(code: AnchoredCode): AnchorUse[] | undefined {
  const uses: AnchorUse[] = [];
  for (const [offset, state] of statesIn(code)) {
    const word = code.bytes.readUInt32BE(offset);
    const { name = '', operands = [] } = decode(word) ?? {};
    const [opcode, [data, base, index]] = [primaryOpcode(word), registersIn(word)];
    if (/^stw/.test(name) && base === 1 && state.get(data)?.isExact) return undefined;
    const branch = decodeBranch(word, offset);
    const leaves =
      branch && (branch.links || typeof branch.target !== 'number' || code.relocated.has(offset));
    const handedOn = leaves ? ARGUMENTS : /^stw/.test(name) ? [data] : [];
    for (const anchor of handedOn.flatMap((register) => state.get(register)?.anchors ?? []))
      uses.push({ offset, anchor, distance: 0, kind: 'other' });
    if (code.relocated.has(offset)) continue;
    const isPlain =
      opcode >= FIRST_ACCESS && opcode <= LAST_ACCESS && opcode % 2 === 0 && opcode !== LMW;
    const hasDistance =
      opcode === ADDI || (opcode >= FIRST_ACCESS && opcode <= LAST_ACCESS) || opcode === STMW;
    const sources = [
      base !== 0 && operands.includes('rA') && !writesBase(name, operands) ? base : -1,
      operands.includes('rB') ? index : -1,
    ];
    for (const { anchors, isExact } of sources.flatMap((register) => state.get(register) ?? [])) {
      const kind = isExact && opcode === ADDI ? 'address' : isExact && isPlain ? 'access' : 'other';
      const distance = hasDistance
        ? field(word, 'd')
        : name.startsWith('psq')
          ? field(word, 'psD')
          : 0;
      uses.push(...anchors.map((anchor) => ({ offset, anchor, distance, kind }) as const));
    }
  }
  return uses.sort((a, b) => a.offset - b.offset);
}

const registersIn = (word: number): [number, number, number] => [
  field(word, 'rD'),
  field(word, 'rA'),
  field(word, 'rB'),
];

const writesBase = (name: string, operands: readonly string[]): boolean =>
  operands[0] === 'rA' && !WRITES_NO_REGISTER.test(name);

function statesIn(code: AnchoredCode): Map<number, State> {
  const { bytes, relocated, jumpTargets } = code;
  const states = new Map<number, State>([[0, new Map()]]);
  for (const pending = [0]; pending.length > 0;) {
    const offset = pending.pop() ?? 0;
    const word = bytes.readUInt32BE(offset);
    const after = stateAfter(code, offset, states.get(offset) ?? new Map());
    const { target, links, conditional } = decodeBranch(word, offset) ?? { links: true };
    const jumps =
      links || target === 'lr' || relocated.has(offset)
        ? []
        : target === 'ctr'
          ? jumpTargets
          : [target ?? -1];
    for (const next of [...jumps, ...(links || conditional ? [offset + 4] : [])]) {
      const joined =
        next >= 0 && next % 4 === 0 && next + 4 <= bytes.length && join(states.get(next), after);
      if (joined) pending.push((states.set(next, joined), next));
    }
  }
  return states;
}

/** Undefined where it adds nothing. */
function join(known: State | undefined, more: State): State | undefined {
  if (!known) return more;
  const joined = new Map(known);
  let hasGrown = false;
  for (const register of new Set([...known.keys(), ...more.keys()])) {
    const [a, b] = [known.get(register), more.get(register)];
    const anchors = [...new Set([...(a?.anchors ?? []), ...(b?.anchors ?? [])])];
    const isExact = !!a?.isExact && !!b?.isExact && anchors.length === 1;
    hasGrown ||= anchors.length !== a?.anchors.length || isExact !== a.isExact;
    joined.set(register, { anchors, isExact });
  }
  return hasGrown ? joined : undefined;
}

function stateAfter(
  { bytes, loads, localCalls }: AnchoredCode,
  offset: number,
  before: State,
): State {
  const word = bytes.readUInt32BE(offset);
  const { name = '', operands = [] } = decode(word) ?? {};
  const [data, base, index] = registersIn(word);
  const after = new Map(before);
  const derive = (register: number, sources: number[]): void => {
    const anchors = [...new Set(sources.flatMap((each) => before.get(each)?.anchors ?? []))];
    if (anchors.length > 0) after.set(register, { anchors, isExact: false });
    else after.delete(register);
  };
  const [loaded, copied] = [
    loads.get(offset),
    name === 'or' && data === index ? before.get(data) : undefined,
  ];
  if (decodeBranch(word, offset)?.links)
    for (const result of [3, 4]) derive(result, localCalls.has(offset) ? [result] : []);
  else if (loaded !== undefined) after.set(data, { anchors: [loaded], isExact: true });
  else if (copied) after.set(base, copied);
  else if (name === 'lmw')
    for (let register = data; register < 32; register++) after.delete(register);
  else if (writesBase(name, operands)) derive(base, KEEPS_ADDRESS.test(name) ? [data, index] : []);
  else if (operands[0] === 'rD' && !WRITES_NO_REGISTER.test(name)) {
    // What `addi` makes of the anchor itself is one variable's address.
    const isResolved = name === 'addi' && (before.get(base)?.isExact ?? base === 0);
    derive(
      data,
      KEEPS_ADDRESS.test(name) && !isResolved
        ? [base, ...(operands.includes('rB') ? [index] : [])]
        : [],
    );
  }
  if (/^(l|st|psq_).*ux?$/.test(name)) derive(base, [base]);
  return after;
}
