import type { Import } from '../../model';
import { At, Tag } from '../constants';
import type { Entry } from '../entries/entry';
import { bareName, qualifiedName } from './names';

const MAX_ALIASES = 16;

export function isImport({ tag }: { tag: number }): boolean {
  return tag === Tag.importedModule || tag === Tag.importedDeclaration;
}

/** A `using` directive or declaration, or a namespace alias. */
export function readImport(entry: Entry): Import[] {
  let imported = entry.reference(At.import);
  for (let count = 0; imported && isImport(imported) && count < MAX_ALIASES; count++) {
    imported = imported.reference(At.import);
  }
  const target = imported && qualifiedName(imported);
  if (!imported || target === undefined) return [];
  const { parent } = entry;
  const owner = parent?.tag === Tag.namespace ? qualifiedName(parent) : undefined;
  const into = owner === undefined ? '' : `${owner}::`;
  if (entry.tag === Tag.importedModule) return [{ into, target }];
  const name = entry.string(At.name) ?? bareName(entry.reference(At.import) ?? imported);
  return name === undefined ? [] : [{ into, target, name }];
}
