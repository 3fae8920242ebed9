// Turns a condition into a formula. It follows the evaluator's rules, and refuses whatever else.
import type { EnumType, Type } from '../../../symbols/model';
import { VOID, resolveType, sizeOf } from '../../../symbols/model/type-tools';
import { INT, isSigned, isUntyped } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { fromFloat, toWord } from '../values/numbers';
import { isReference, valueAt } from '../values/value';
import { fixedOffset, hasVirtualStep } from '../variables/dynamic-type';
import { registerNamed, registerValue } from '../variables/registers';
import { applyBinary, applyUnary, isComparison, truth } from './arithmetic';
import { findBase } from './casts';
import {
  constant,
  inexpressible,
  lowBits,
  offsetBy,
  operation,
  signExtended,
  splitOffset,
  type Comparison,
  type Formula,
  type Operator,
  type Term,
} from './formula';
import {
  type FormulaPlace,
  contentsOf,
  fixedPlace,
  inMemory,
  memberPlace,
  namedPlace,
  pointeePlace,
} from './formula-places';
import { isIndexable } from './indexing';
import { quotedValue } from './names';
import { commonType, convert, knownSize, load, pointer, wrapped, type Operand } from './operand';
import type { Node, NodeOf } from './syntax';
import { buildType } from './type-names';

/** With no term it is a constant. With one, only the operand's type is true. */
interface Scalar {
  readonly operand: Operand;
  readonly term?: Term;
}

const MIRRORED = { '==': '==', '!=': '!=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
/** A guard has room for far fewer. */
const MAX_NODES = 200;

export class Compiler {
  constructor(
    private readonly context: EvaluationContext,
    /** An enum whose enumerators need no qualifying. */
    private readonly expected?: EnumType,
    private readonly budget = { nodes: MAX_NODES },
  ) {}

  async formula(node: Node): Promise<Formula> {
    this.spend();
    if (node.kind === 'unary' && node.operator === '!')
      return { kind: '!', formula: await this.formula(node.operand) };
    if (node.kind === 'binary' && (node.operator === '&&' || node.operator === '||')) {
      const [first, second] = [await this.formula(node.left), await this.formula(node.right)];
      return { kind: node.operator, first, second };
    }
    if (node.kind === 'binary' && isComparison(node.operator))
      return this.compare(node.operator as Comparison, ...(await this.pair(node.left, node.right)));
    return this.compare('!=', await this.scalar(node), { operand: wrapped(INT, 0n) });
  }

  private compare(kind: Comparison, left: Scalar, right: Scalar): Formula {
    const [x, y] = [left.operand, right.operand];
    if (x.kind === 'float' || y.kind === 'float') return compareFloats(kind, left, right);
    if (x.kind === 'pointer' && y.kind === 'pointer') this.requireSameAddress(x.target, y.target);
    const signed =
      x.kind !== 'pointer' && y.kind !== 'pointer' && isSigned(commonType(x.type, y.type));
    return { kind, signed, a: wordOfScalar(left), b: wordOfScalar(right) };
  }

  private async pair(left: Node, right: Node): Promise<[Scalar, Scalar]> {
    const first = await this.scalar(left);
    const compiler = right.kind === 'name' ? this.expecting(first.operand.type) : this;
    return [first, await compiler.scalar(right)];
  }

  private async scalar(node: Node): Promise<Scalar> {
    return this.read(await this.compute(node));
  }

  private async read(place: FormulaPlace | Scalar): Promise<Scalar> {
    if ('operand' in place) return place;
    if (place.kind === 'constant') return { operand: await load(place.value, this.context) };
    const bitField = place.kind === 'memory' ? place.bitField : undefined;
    const operand = await load({ ...valueAt(place.type, 0), bitField }, this.context, true);
    const { kind } = resolveType(place.type);
    if (kind === 'array' || kind === 'function') return { operand, term: addressTerm(place) };
    if (operand.kind === 'float' && place.kind !== 'memory') inexpressible();
    return { operand, term: contentsOf(place) };
  }

  private async compute(node: Node): Promise<FormulaPlace | Scalar> {
    this.spend();
    const result = await this.computeAny(node);
    return 'type' in result && isReference(result.type) ? pointeePlace(result) : result;
  }

  private async computeAny(node: Node): Promise<FormulaPlace | Scalar> {
    const { context } = this;
    switch (node.kind) {
      case 'number':
        return fixedPlace(node.value);
      case 'quoted':
        return node.bytes.length > 4
          ? inexpressible()
          : fixedPlace(await quotedValue(node, context));
      case 'name':
        return namedPlace(node.name, context, this.expected);
      case 'register':
        return fixedPlace(registerValue(registerNamed(node.register) ?? inexpressible(), context));
      case 'member': {
        const object = await this.compute(node.object);
        const isObject = 'type' in object && !isIndexable(valueAt(object.type, 0));
        // An arrow after a class is a smart pointer's.
        if (isObject && node.arrow) inexpressible();
        return memberPlace(isObject ? object : await this.follow(object), node.name, context);
      }
      case 'index': {
        const first = await this.follow(await this.compute(node.array));
        const index = await this.scalar(node.index);
        if (index.operand.kind !== 'integer') inexpressible();
        return inMemory(first.type, elementTerm(first, index, knownSize(first.type, context)));
      }
      case 'cast':
        return this.cast(node);
      case 'unary':
        return this.unary(node);
      case 'binary':
        if (/^(&&|\|\|)$/.test(node.operator) || isComparison(node.operator))
          return this.truth(node);
        return arithmetic(node.operator, ...(await this.pair(node.left, node.right)), context);
      default:
        return inexpressible();
    }
  }

  private async unary(node: NodeOf<'unary'>): Promise<FormulaPlace | Scalar> {
    const { operator } = node;
    if (operator === '!') return this.truth(node);
    const inner = await this.compute(node.operand);
    if (operator === '*') return this.follow(inner);
    if (operator === '&') {
      if ('operand' in inner) inexpressible();
      return {
        operand: pointer(isUntyped(inner.type) ? VOID : inner.type, 1),
        term: addressTerm(inner),
      };
    }
    const source = await this.read(inner);
    const operand = applyUnary(operator, source.operand);
    if (!source.term || operator === '+') return { ...source, operand };
    if (operand.kind === 'float') return { operand, term: operation('^', source.term, 0x80000000) };
    const term = operation('-', constant(operator === '-' ? 0 : -1), source.term);
    return { operand, term };
  }

  private async cast(node: NodeOf<'cast'>): Promise<FormulaPlace | Scalar> {
    const type = buildType(node.type, this.context);
    const inner = await this.expecting(type).compute(node.operand);
    if (isReference(type) || node.style === 'dynamic') inexpressible();
    if ('type' in inner && isUntyped(inner.type)) return inMemory(type, addressTerm(inner));
    const source = await this.read(inner);
    const [from, operand] = [source.operand, convert(source.operand, type)];
    if (from.kind === 'pointer' && operand.kind === 'pointer')
      this.requireSameAddress(from.target, operand.target);
    if (!source.term) return { operand };

    const resolved = resolveType(type);
    const isBool = resolved.kind === 'scalar' && resolved.encoding === 'bool';
    if (from.kind === 'float' || operand.kind === 'float' || isBool || sizeOf(type) > 4)
      inexpressible();
    return { operand, term: lowBits(source.term, 8 * sizeOf(type), isSigned(type)) };
  }

  private async truth(node: Node): Promise<Scalar> {
    const formula = await this.formula(node);
    return { operand: truth(true, this.context), term: { kind: 'truth', formula } };
  }

  private async follow(source: FormulaPlace | Scalar): Promise<FormulaPlace> {
    const scalar = await this.read(source);
    const { operand } = scalar;
    if (operand.kind === 'float') inexpressible();
    return inMemory(operand.kind === 'pointer' ? operand.target : INT, wordOfScalar(scalar));
  }

  /** A pointer moves between a class and its base, unless it is null. */
  private requireSameAddress(one: Type, other: Type): void {
    const path = (findBase(one, other, this.context) ?? findBase(other, one, this.context))?.path;
    if (path && (hasVirtualStep(path) || fixedOffset(path) !== 0)) inexpressible();
  }

  private expecting(type: Type): Compiler {
    const resolved = resolveType(type);
    return resolved.kind === 'enum' ? new Compiler(this.context, resolved, this.budget) : this;
  }

  private spend(): void {
    if (--this.budget.nodes < 0) inexpressible();
  }
}

function addressTerm(place: FormulaPlace): Term {
  return place.kind === 'memory' && !place.bitField ? place.address : inexpressible();
}

function elementTerm(first: FormulaPlace, index: Scalar, size: number): Term {
  const [start, count] = [addressTerm(first), wordOfScalar(index)];
  if (count.kind === 'constant') return offsetBy(start, Math.imul(count.value, size));
  const { base, offset } = splitOffset(start);
  const distance = operation('*', count, size);
  return offsetBy(base ? operation('+', base, distance) : distance, offset);
}

function wordOfScalar({ operand, term }: Scalar): Term {
  if (operand.kind === 'float' || sizeOf(operand.type) > 4) inexpressible();
  return term ?? constant(Number(operand.value));
}

function arithmetic(
  operator: string,
  left: Scalar,
  right: Scalar,
  context: EvaluationContext,
): Scalar {
  const operand = applyBinary(
    operator,
    left.operand,
    right.term ? one(right) : right.operand,
    context,
  );
  if (!left.term && !right.term) return { operand };
  if (left.operand.kind !== 'integer' || right.operand.kind !== 'integer') inexpressible();
  const [a, b, signed] = [wordOfScalar(left), wordOfScalar(right), isSigned(operand.type)];
  if (/^[-+*&|^]$/.test(operator)) return { operand, term: operation(operator as Operator, a, b) };

  const by = b.kind === 'constant' && b.value > 0 ? b.value : inexpressible();
  if (operator === '/' || operator === '%') {
    const quotient = operation(signed ? '/' : '//', a, by);
    const remainder = operation('-', a, operation('*', quotient, by));
    return { operand, term: operator === '/' ? quotient : remainder };
  }
  if (by >= 32) inexpressible();
  const shifted = operation(operator === '<<' ? '<<' : '>>>', a, by);
  return { operand, term: operator === '>>' && signed ? signExtended(shifted, 32 - by) : shifted };
}

/** Stands for a value that varies, without being a zero divisor or a negative shift. */
const one = ({ operand }: Scalar): Operand => convert(wrapped(INT, 1n), operand.type);

/** By integers, since the game's FPU may be off, or hold another thread's values. */
function compareFloats(kind: Comparison, left: Scalar, right: Scalar): Formula {
  if (!left.term && right.term) return compareFloats(MIRRORED[kind], right, left);
  const rank = ({ operand, term }: Scalar): Term =>
    term && operand.kind === 'float' ? { kind: 'rank', bits: term } : inexpressible();
  const a = rank(left);
  if (right.term) return { kind, signed: true, a, b: rank(right) };

  const exact = Number(
    convert(right.operand, commonType(left.operand.type, right.operand.type)).value,
  );
  const nearest = Math.fround(exact);
  if (Number.isNaN(exact)) inexpressible();
  const magnitude = toWord(fromFloat(Math.abs(nearest), 4));
  const b = constant(nearest < 0 ? -magnitude : magnitude);
  if (nearest === exact) return { kind, signed: true, a, b };
  // No float equals it, and none lies between it and the nearest.
  if (kind === '==' || kind === '!=') return { kind, signed: true, a: constant(0), b: constant(1) };
  const [below, above] = nearest > exact ? (['<', '>='] as const) : (['<=', '>'] as const);
  return { kind: kind.startsWith('<') ? below : above, signed: true, a, b };
}
