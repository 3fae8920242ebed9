import { NOT_MANGLED, type Spelling, TypeParser } from './codewarrior-types';

/** A CodeWarrior name taken apart. */
export interface CodeWarriorName {
  /** The namespaces and classes around it, outermost first. */
  readonly scope: readonly string[];
  /** With its scope, without return type or parameters. */
  readonly qualified: string;
  /** The types of a function's parameters. */
  readonly parameters?: readonly string[];
  /** The whole C++ form. */
  readonly text: string;
}

/** The compiler itself cuts names off at about this length. */
const MAX_NAME_LENGTH = 8192;
/** How many of a name's `__` are tried as the end of the plain name. */
const MAX_SEPARATORS = 8;

// prettier-ignore
const OPERATORS = new Map(Object.entries({
  nw: ' new', nwa: ' new[]', dl: ' delete', dla: ' delete[]',
  pl: '+', mi: '-', ml: '*', dv: '/', md: '%', er: '^', ad: '&', or: '|', co: '~', nt: '!',
  as: '=', apl: '+=', ami: '-=', amu: '*=', adv: '/=', amd: '%=', aer: '^=', aad: '&=', aor: '|=',
  ls: '<<', rs: '>>', als: '<<=', ars: '>>=', aa: '&&', oo: '||', pp: '++', mm: '--',
  eq: '==', ne: '!=', lt: '<', gt: '>', le: '<=', ge: '>=',
  cm: ',', rm: '->*', rf: '->', cl: '()', vc: '[]',
}));

/** Undefined where the name is not mangled, or is cut short. */
export function parseCodeWarriorName(name: string): CodeWarriorName | undefined {
  if (name.length > MAX_NAME_LENGTH || !name.includes('__')) return undefined;
  return parseThunk(name) ?? parseLocalStatic(name) ?? parseEntity(name);
}

/** A class name as it stands inside a mangled name, without its length: `TVec3<f>`. */
export function demangleClassName(name: string): string {
  return attempt(() => new TypeParser(name).name()) ?? name;
}

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error === NOT_MANGLED) return undefined;
    throw error;
  }
}

/** `@20@name` adjusts `this` by a constant; a second number is a virtual base's slot. */
function parseThunk(name: string): CodeWarriorName | undefined {
  const [, second, rest] = /^@\d+@(\d+@)?(?:\d+@)?(.+)$/.exec(name) ?? [];
  const target = rest === undefined ? undefined : parseEntity(rest);
  if (!target) return undefined;
  const prefix = second === undefined ? 'non-virtual thunk to ' : 'virtual thunk to ';
  return { scope: target.scope, qualified: prefix + target.qualified, text: prefix + target.text };
}

/** A static variable of an inline function, or its guard, in the older and the newer style. */
function parseLocalStatic(name: string): CodeWarriorName | undefined {
  let owner: string | undefined;
  let variable: string | undefined;
  const older = /^([^$]+)\$(localstatic\d+)\$(.+)$/.exec(name);
  const newer = /^@(LOCAL|GUARD)@(.+)@([A-Za-z_]\w*)(?:@\d+)?$/.exec(name);
  if (older) {
    owner = older[3];
    variable = older[1] === 'init' ? `${older[2]} guard` : older[1];
  } else if (newer) {
    owner = newer[2];
    variable = newer[1] === 'GUARD' ? `${newer[3]} guard` : newer[3];
  }
  const parsed = owner === undefined ? undefined : parseEntity(owner);
  return (
    parsed && {
      scope: [parsed.qualified],
      qualified: `${parsed.qualified}::${variable}`,
      text: `${parsed.text}::${variable}`,
    }
  );
}

function parseEntity(name: string): CodeWarriorName | undefined {
  let depth = 0;
  let tries = 0;
  for (let at = 1; at < name.length - 2 && tries < MAX_SEPARATORS; at++) {
    const character = name[at];
    if (character === '<') depth++;
    if (character === '>') depth--;
    if (depth !== 0 || character !== '_' || !/^_[FQ1-9]/.test(name.slice(at + 1, at + 3))) continue;
    tries++;
    const parsed = attempt(() => parseParts(name.slice(0, at), name.slice(at + 2)));
    if (parsed) return parsed;
  }
  return undefined;
}

function parseParts(plain: string, signature: string): CodeWarriorName {
  const parser = new TypeParser(signature);
  const scope = parser.scope();
  const qualified = [...scope, spellName(plain, scope)].join('::');
  if (parser.done) return { scope, qualified, text: qualified };

  const suffix = (parser.take('C') ? ' const' : '') + (parser.take('V') ? ' volatile' : '');
  if (!parser.take('F') || parser.done) throw NOT_MANGLED;
  const parameters = parser.parameters();
  const call = `${qualified}(${parameters.join(', ')})${suffix}`;
  const returns: Spelling | undefined = parser.take('_') ? parser.type() : undefined;
  if (!parser.done) throw NOT_MANGLED;
  const text = returns ? `${returns.left} ${call}${returns.right}` : call;
  return { scope, qualified, parameters, text };
}

function spellName(plain: string, scope: readonly string[]): string {
  if (plain.startsWith('__op')) {
    const parser = new TypeParser(plain.slice('__op'.length));
    const target = attempt(() => parser.typeName());
    if (target !== undefined && parser.done) return `operator ${target}`;
  }
  const name = new TypeParser(plain).name();
  const [, code, templateArguments = ''] = /^__([a-z]{2,3})(<.*)?$/.exec(name) ?? [];
  const owner = scope.at(-1)?.replace(/<.*/, '');
  if (code === 'ct' && owner) return owner + templateArguments;
  if (code === 'dt' && owner) return `~${owner}`;
  if (code === 'vt') return '__vtable';
  const operator = OPERATORS.get(code ?? '');
  if (operator === undefined) return name;
  const gap = operator.endsWith('<') && templateArguments ? ' ' : '';
  return `operator${operator}${gap}${templateArguments}`;
}
