// A condition with its names and types worked out for one address, in a form that the game can run.

/** A 32-bit word. */
export type Term =
  | { readonly kind: 'constant'; readonly value: number }
  | { readonly kind: 'register'; readonly register: number }
  /** Unsigned. Outside RAM, the whole formula is undecided. */
  | { readonly kind: 'load'; readonly size: 1 | 2 | 4; readonly address: Term }
  | { readonly kind: 'operation'; readonly operator: Operator; readonly a: Term; readonly b: Term }
  /** A signed integer that is ordered as the float with these bits. A NaN leaves the formula undecided. */
  | { readonly kind: 'rank'; readonly bits: Term }
  | { readonly kind: 'truth'; readonly formula: Formula };

/** `/` is signed and `//` unsigned. `>>>` fills with zeros. */
export type Operator = '+' | '-' | '*' | '/' | '//' | '&' | '|' | '^' | '<<' | '>>>';

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';

export type Formula =
  | { readonly kind: Comparison; readonly signed: boolean; readonly a: Term; readonly b: Term }
  | { readonly kind: '&&' | '||'; readonly first: Formula; readonly second: Formula }
  | { readonly kind: '!'; readonly formula: Formula };

/** What a formula, or the code for one, cannot express. The debugger then does the testing. */
export class Inexpressible extends Error {}

export function inexpressible(): never {
  throw new Inexpressible();
}

export const constant = (value: number): Term => ({ kind: 'constant', value: value | 0 });

export function operation(operator: Operator, a: Term, b: Term | number): Term {
  return { kind: 'operation', operator, a, b: typeof b === 'number' ? constant(b) : b };
}

export function offsetBy(term: Term, offset: number): Term {
  const { base, offset: own } = splitOffset(term);
  if (!base) return constant(own + offset);
  return own + offset === 0 ? base : operation('+', base, own + offset);
}

/** A constant has no base. */
export function splitOffset(term: Term): { base?: Term; offset: number } {
  if (term.kind === 'constant') return { offset: term.value };
  return term.kind === 'operation' && term.operator === '+' && term.b.kind === 'constant'
    ? { base: term.a, offset: term.b.value }
    : { base: term, offset: 0 };
}

/** Extends the lowest bits of a term whose others are zero. `srawi` would change the game's carry. */
export function signExtended(term: Term, bits: number): Term {
  const sign = 2 ** (bits - 1);
  return bits === 32 ? term : offsetBy(operation('^', term, sign), -sign);
}

export function lowBits(term: Term, bits: number, signed: boolean): Term {
  if (bits === 32) return term;
  const masked = operation('&', term, 2 ** bits - 1);
  return signed ? signExtended(masked, bits) : masked;
}
