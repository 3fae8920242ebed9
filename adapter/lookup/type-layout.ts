import type { KnownModule, Program, RecordType, Type } from '../../symbols/model';
import { resolveType, sizeOf, typeName } from '../../symbols/model/type-tools';
import { UserError } from '../engine/game/errors';
import type { BaseLayout, MemberLayout, TypeLayout } from './layout';

/** A hundred times what a real class has. It ends the cycles that a damaged file can hold. */
const MAX_NESTED_RECORDS = 1000;

/** Looks in the program, then in the modules. `module::Name` looks in that module first. */
export function findLayout(
  main: Program,
  modules: readonly KnownModule[],
  typed: string,
): TypeLayout | undefined {
  const name = typed
    .trim()
    .replace(/^(struct|class|union|enum)\s+/, '')
    .replace(/^::/, '');
  const scopedIn = ({ name: module }: KnownModule): boolean => name.startsWith(`${module}::`);
  const searches = [
    ...modules
      .filter(scopedIn)
      .map((m) => () => m.program?.debug.findType(name.slice(m.name.length + 2))),
    () => main.debug.findType(name),
    ...modules.map((module) => () => module.program?.debug.findType(name)),
  ];
  let declared = false;
  for (const search of searches) {
    const type = search();
    const resolved = type && resolveType(type);
    if (resolved?.kind === 'record' && !resolved.complete) declared = true;
    else if (type) return new LayoutMaker(name).layoutOf(type, 0);
  }
  if (!declared) return undefined;
  throw new UserError(`${name} is only declared: no file with debug info defines its members.`);
}

class LayoutMaker {
  private recordsLeft = MAX_NESTED_RECORDS;

  constructor(private readonly subject: string) {}

  layoutOf(type: Type, start: number): TypeLayout {
    const resolved = resolveType(type);
    const [name, target] = [typeName(type), typeName(resolved)];
    const isAlias = type.kind === 'typedef' && target !== name && !target.endsWith('{...}');
    const common = { name, size: sizeOf(type), aliasOf: isAlias ? target : undefined };
    if (resolved.kind === 'record') {
      const members = this.membersOf(resolved, start);
      return { ...common, kind: resolved.keyword, members, bases: this.basesOf(resolved, start) };
    }
    if (resolved.kind !== 'enum') return { ...common, kind: 'other', members: [], bases: [] };
    const enumerators = resolved.enumerators.map(({ name, value }) => ({
      name,
      value: Number.isSafeInteger(Number(value)) ? Number(value) : String(value),
    }));
    return { ...common, kind: 'enum', members: [], bases: [], enumerators };
  }

  private membersOf(record: RecordType, start: number): MemberLayout[] {
    if (this.recordsLeft-- === 0) {
      throw new UserError(`${this.subject} contains itself: its debug info is damaged. Rebuild.`);
    }
    return record.members.flatMap(({ name, type, offset, bitOffset, bitSize }) => {
      const resolved = resolveType(type);
      if (name === undefined) {
        return resolved.kind === 'record' ? this.membersOf(resolved, start + offset) : [];
      }
      const size = sizeOf(type);
      return { name, type: typeName(type), offset: start + offset, size, bitOffset, bitSize };
    });
  }

  private basesOf(record: RecordType, start: number): BaseLayout[] {
    return record.bases.map(({ type, offset, virtual, vtableSlot }) => {
      const placed = vtableSlot === undefined ? start + offset : undefined;
      return { ...this.layoutOf(type, placed ?? 0), offset: placed, virtual };
    });
  }
}
