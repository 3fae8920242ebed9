// Sets what our adapter shows at a stop beside what gdb showed there.
import { basename } from 'node:path';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { Session } from '../support/session';
import { type GdbValue, haveSameText, parseGdbValue, plainLeaf } from './gdb-values';
import type { RecordedStop } from './record';

export interface Difference {
  /** After a difference of `place`, the rest of a walk cannot be compared. */
  kind: 'place' | 'stack' | 'value';
  /** For a value: its function, and the way to it, such as `flags.tilt`. */
  subject?: string;
  depth?: number;
  gdb: string;
  ours: string;
}

/** gdb's frame names have no parameter lists. */
const plainName = (name: string): string =>
  name
    .replace(/ \[.*\]$/, '')
    .replace(/(?<!operator)\(.*$/, '')
    .replace(/.*(?=operator\(\))/, '');

export const placeText = (name: string, file = '', line = 0, pc = 0): string =>
  `${plainName(name)} ${basename(file)}:${line} 0x${pc.toString(16)}`;

export const placeOf = ({ name, source, line, instructionPointerReference }: Dap.StackFrame) =>
  placeText(name, source?.path ?? source?.name, line, Number(instructionPointerReference));

/** Counts the leaves that were compared. */
export interface Tally {
  values: number;
}

/** A reference opens to its dynamic type, so gdb's members may lie under a base class. */
async function findMember(
  session: Session,
  members: Dap.Variable[],
  name: string,
): Promise<Dap.Variable | undefined> {
  const own = members.find((member) => member.name === name);
  if (own) return own;
  for (const base of members.filter((member) => member.name === member.type)) {
    const inherited = await findMember(session, await session.variables(base), name);
    if (inherited) return inherited;
  }
  return undefined;
}

async function* compareValue(
  session: Session,
  subject: string,
  gdb: GdbValue,
  ours?: Dap.Variable,
  tally: Tally = { values: 0 },
): AsyncGenerator<Difference> {
  if (typeof gdb === 'string') {
    const isFloat = /^(const )?(float|f32)( &)?$/.test(ours?.type ?? '');
    // We show what a `u8 *` points to as numbers.
    const isText = /^(const )?char \*/.test(ours?.type ?? '');
    tally.values++;
    const isSame = ours && plainLeaf(gdb, isFloat) === plainLeaf(ours.value, isFloat);
    if (!isSame || (isText && !haveSameText(gdb, ours.value))) {
      yield { kind: 'value', subject, gdb, ours: ours?.value ?? '(missing)' };
    }
    return;
  }
  const members = ours?.variablesReference ? await session.variables(ours) : undefined;
  for (const [name, value] of gdb) {
    // What we call optimized out as a whole, gdb may list part by part.
    const member = members ? await findMember(session, members, name) : ours;
    yield* compareValue(session, `${subject}.${name}`, value, member, tally);
  }
}

export async function* compareLocals(
  session: Session,
  frame: Dap.StackFrame,
  gdb: Record<string, string>,
  tally?: Tally,
): AsyncGenerator<Difference> {
  const [scope = { variablesReference: 0 }] = await session.scopes(frame);
  const ours = await session.variables(scope);
  const subject = (name: string) => `${plainName(frame.name)} ${name}`;
  for (const [name, printed] of Object.entries(gdb)) {
    const variable = ours.find((each) => each.name === name);
    yield* compareValue(session, subject(name), parseGdbValue(printed), variable, tally);
  }
  // Other rows are hidden variables of a repeated name, and what a step out returned.
  for (const variable of ours.filter(({ name }) => /^\w+$/.test(name) && !(name in gdb))) {
    // gdb's list leaves out a variable that has no location anywhere.
    yield* compareValue(session, subject(variable.name), '<optimized out>', variable);
  }
}

async function* compareReturned(session: Session, gdb: string): AsyncGenerator<Difference> {
  const [scope = { variablesReference: 0 }] = await session.scopes();
  const ours = (await session.variables(scope)).find(({ name }) => name.endsWith(' returned'));
  yield* compareValue(session, ours?.name ?? 'returned', parseGdbValue(gdb), ours);
}

export async function compareStop(session: Session, stop: RecordedStop): Promise<Difference[]> {
  const stack = await session.stack();
  // gdb hides the start-up code below main.
  const frames = stack.slice(0, stack.findIndex(({ name }) => name === 'main') + 1 || undefined);
  const gdb = stop.frames.map(({ name, file, line, pc }) => placeText(name, file, line, pc));
  const ours = frames.map(placeOf);
  if (gdb.join() !== ours.join()) {
    const kind = gdb[0] === ours[0] ? 'stack' : 'place';
    return [{ kind, gdb: gdb.join(' < '), ours: ours.join(' < ') }];
  }
  const differences = [];
  for (const [depth, frame] of frames.entries()) {
    for await (const difference of compareLocals(
      session,
      frame,
      stop.frames[depth]?.locals ?? {},
    )) {
      differences.push({ ...difference, depth });
    }
  }
  if (stop.returned === undefined) return differences;
  for await (const difference of compareReturned(session, stop.returned)) {
    differences.push({ ...difference, depth: 0 });
  }
  return differences;
}
