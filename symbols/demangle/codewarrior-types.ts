/** A type as C++ spells it around a declarator: `void (*` and `)(int)`. */
export interface Spelling {
  readonly left: string;
  readonly right: string;
}

/** Thrown where the text turns out not to be a mangled name. It is made once, for speed. */
export const NOT_MANGLED = new Error('not a CodeWarrior name');

/** The deepest name of a real game nests about ten levels. */
const MAX_NESTING = 100;

const BUILT_IN: Readonly<Record<string, string>> = {
  b: 'bool',
  c: 'char',
  d: 'double',
  e: '...',
  f: 'float',
  i: 'int',
  l: 'long',
  r: 'long double',
  s: 'short',
  v: 'void',
  w: 'wchar_t',
  x: 'long long',
};

const QUALIFIERS: Readonly<Record<string, string>> = {
  C: 'const ',
  V: 'volatile ',
  U: 'unsigned ',
  S: 'signed ',
};

const DIGITS = /\d+/y;
/** A template argument that is a number or an address rather than a type. */
const VALUE_ARGUMENT = /(?:-?\d+|&[^,<>]+)(?=[,>])/y;

/** Reads the types and class names inside a CodeWarrior name. */
export class TypeParser {
  private at = 0;

  constructor(
    private readonly text: string,
    private depth = 0,
  ) {
    if (depth > MAX_NESTING) throw NOT_MANGLED;
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  take(expected: string): boolean {
    const found = this.text.startsWith(expected, this.at);
    if (found) this.at += expected.length;
    return found;
  }

  /** `Q23std4list` or `4list`, outermost first; nothing where no class name stands. */
  scope(): string[] {
    if (!this.take('Q')) return /\d/.test(this.text.charAt(this.at)) ? [this.countedName()] : [];
    const count = Number(this.text.charAt(this.at++));
    if (!(count > 0)) throw NOT_MANGLED;
    return Array.from({ length: count }, () => this.countedName());
  }

  /** The whole text as one name, such as `TVec3<f>`. */
  name(): string {
    if (this.text.startsWith('@unnamed@')) return '(anonymous namespace)';
    const open = this.text.indexOf('<');
    if (open < 0) return this.text;
    this.at = open + 1;
    const list: string[] = [];
    do list.push(this.match(VALUE_ARGUMENT) ?? this.typeName());
    while (this.take(','));
    if (!this.take('>') || !this.done) throw NOT_MANGLED;
    return `${this.text.slice(0, open)}<${list.join(', ')}>`;
  }

  /** Up to the return type or the end. */
  parameters(): string[] {
    const list: string[] = [];
    while (!this.done && !'_,>'.includes(this.text.charAt(this.at))) list.push(this.typeName());
    return list.filter((type) => type !== 'void');
  }

  typeName(): string {
    const { left, right } = this.type();
    return left + right;
  }

  type(): Spelling {
    if (++this.depth > MAX_NESTING) throw NOT_MANGLED;
    let qualifiers = '';
    let pointers = '';
    for (; ; this.at++) {
      const code = this.text.charAt(this.at);
      if (code === 'P' || code === 'R') {
        pointers = `${code === 'P' ? '*' : '&'} ${qualifiers}`.trimEnd() + pointers;
        qualifiers = '';
      } else if (code in QUALIFIERS) {
        qualifiers += QUALIFIERS[code];
      } else {
        break;
      }
    }
    const spelling = this.innermost(qualifiers, pointers);
    this.depth--;
    return spelling;
  }

  private innermost(qualifiers: string, pointers: string): Spelling {
    if (this.take('F')) return this.functionType(pointers, '');
    if (this.take('M')) return this.memberPointer(`${qualifiers}${pointers}`.trimEnd());
    if (this.take('A')) {
      const count = this.match(DIGITS) ?? '';
      if (!this.take('_')) throw NOT_MANGLED;
      const { left, right } = this.type();
      return pointers === ''
        ? { left: qualifiers + left, right: `[${count}]${right}` }
        : { left: `${qualifiers}${left}(${pointers}`, right: `)[${count}]${right}` };
    }
    const name = this.scope().join('::') || BUILT_IN[this.text.charAt(this.at++)];
    if (name === undefined) throw NOT_MANGLED;
    return { left: qualifiers + name + pointers, right: '' };
  }

  private memberPointer(declarator: string): Spelling {
    const pointer = `${this.scope().join('::')}::*${declarator}`;
    // A method's type starts with two hidden parameters; the second is `this`.
    if (this.take('FPCvPv')) return this.functionType(pointer, '');
    if (this.take('FPCvPCv')) return this.functionType(pointer, ' const');
    const { left, right } = this.type();
    return { left: `${left} ${pointer}`, right };
  }

  private functionType(declarator: string, suffix: string): Spelling {
    const parameters = this.parameters().join(', ');
    if (!this.take('_')) throw NOT_MANGLED;
    const { left, right } = this.type();
    return declarator === ''
      ? { left: `${left} `, right: `(${parameters})${right}` }
      : { left: `${left} (${declarator}`, right: `)(${parameters})${suffix}${right}` };
  }

  private countedName(): string {
    const length = Number(this.match(DIGITS));
    if (!(length > 0) || this.at + length > this.text.length) throw NOT_MANGLED;
    this.at += length;
    return new TypeParser(this.text.slice(this.at - length, this.at), this.depth + 1).name();
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }
}
