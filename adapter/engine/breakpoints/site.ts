import type {
  FunctionInfo,
  LinkAddress,
  Program,
  Scope,
  SourcePosition,
} from '../../../symbols/model';
import { lineAt } from '../stack/line-at';
import { inlinedCallsAt } from '../stack/scopes';
import { bodyStart } from '../stepping/body-start';

/** One place in a program that a breakpoint is bound to. */
export interface Site {
  readonly link: LinkAddress;
  readonly position?: SourcePosition;
  /** The function body or inlined call whose frame a hit shows, where that is what was asked for. */
  readonly scope?: Scope;
}

/** Where to stop in a function so that its parameters can be seen. */
export function functionSite(program: Program, owner: FunctionInfo): Site {
  const link = owner.unit.tracksLocations ? owner.entry : bodyStart(program, owner);
  const inlined = inlinedCallsAt(owner, link).at(-1)?.inlined;
  return { link, position: inlined?.callSite ?? lineAt(program, link), scope: owner.body };
}
