import type { Member, RecordType } from '../../../symbols/model';
import type { EvaluationContext } from './context';
import { fixedOffset, hasVirtualStep } from './dynamic-type';
import { findSubobjects, isVtablePointer, type Step } from './records';

interface PreviewMember {
  readonly path: readonly Step[];
  readonly member: Member;
}

const cache = new WeakMap<RecordType, PreviewMember[]>();

/** The data of a class and its bases as one list, in the order of memory. */
export function previewMembers(
  record: RecordType,
  context: EvaluationContext,
): readonly PreviewMember[] {
  let members = cache.get(record);
  if (!members) {
    const position = ({ path, member }: PreviewMember): number =>
      hasVirtualStep(path)
        ? record.size * 8
        : (fixedOffset(path) + member.offset) * 8 + (member.bitOffset ?? 0);
    members = findSubobjects(record, () => true, context)
      .flatMap(({ record: part, path }) => part.members.map((member) => ({ path, member })))
      .filter(({ member }) => member.name !== undefined && !isVtablePointer(member))
      .sort((a, b) => position(a) - position(b));
    cache.set(record, members);
  }
  return members;
}
