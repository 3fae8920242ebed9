import type { EnumType, Type } from '../../../symbols/model';
import { resolveType, typeName, VOID } from '../../../symbols/model/type-tools';
import { ResumedError, UserError } from '../game/errors';
import { isFloat, isIntegral, isUntyped, UNSIGNED } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { findMembers, findNamedBases, recordOf } from '../values/records';
import {
  integerValue,
  isReference,
  NO_VALUE,
  readBytes,
  type Value,
  valueAt,
  writeBytes,
} from '../values/value';
import { registerNamed, registerValue } from '../variables/registers';
import { applyBinary, applyUnary, isComparison, truth } from './arithmetic';
import { assignedBytes, assignText, fittedTo } from './assign';
import { callFunction } from './calls';
import type { Caller } from './calls/call';
import { becomesPointerLike, cast, toCommonBase } from './casts';
import { ContainerOperand } from './containers';
import { arrayFrom, dereference, elementFrom, isIndexable } from './indexing';
import { accessMember, accessThroughPointer, PolymorphicMemberError } from './member-access';
import { namedValue, quotedValue } from './names';
import {
  commonType,
  convert,
  isZero,
  knownSize,
  load,
  type Operand,
  pointer,
  requireAddress,
  store,
} from './operand';
import { isSameText, isText, stringLiteral } from './strings';
import {
  type Expression,
  ExpressionError,
  type Name,
  type Node,
  type NodeOf,
  type Span,
} from './syntax';
import { buildType } from './type-names';

interface Mode {
  /** Only the type is wanted, as under `sizeof`: nothing is written, and no value is true. */
  readonly dry?: boolean;
  /** An enum whose enumerators need no qualifying. */
  readonly expected?: EnumType;
  readonly caller?: Caller;
}

/** Walks a syntax tree. */
export class Evaluator {
  constructor(
    private readonly expression: Expression,
    private readonly context: EvaluationContext,
    private readonly mode: Mode = {},
  ) {}

  /** A reference gives what it refers to. */
  value(node: Node): Promise<Value> {
    return this.blaming(node, async () => {
      // A long chain such as `1+1+…` is not nested, so only this keeps it off the call stack.
      await Promise.resolve();
      return this.referent(await this.compute(node));
    });
  }

  async isTrue(node: Node): Promise<boolean> {
    const value = await this.value(node);
    const container = this.container(value);
    if (container?.form === 'holder') return !(await this.blaming(node, () => container.isEmpty()));
    return !isZero(await this.load(value, node));
  }

  expecting(type: Type): Evaluator {
    const resolved = resolveType(type);
    if (resolved.kind !== 'enum') return this;
    return new Evaluator(this.expression, this.context, { ...this.mode, expected: resolved });
  }

  private async compute(node: Node): Promise<Value> {
    const { context } = this;
    switch (node.kind) {
      case 'number':
        return node.value;
      case 'string':
        return stringLiteral(node.bytes);
      case 'quoted':
        return quotedValue(node, context);
      case 'name':
        return namedValue(node.name, context, this.mode.expected);
      case 'register': {
        const name = registerNamed(node.register);
        if (!name) throw new UserError('No register has this name.');
        return registerValue(name, context);
      }
      case 'unary':
        return this.unary(node);
      case 'binary':
        return this.binary(node);
      case 'conditional':
        return this.conditional(node);
      case 'assignment':
        return this.assignment(node);
      case 'index':
        return this.index(node);
      case 'member':
        return this.member(await this.object(node.object, node.arrow), node.name);
      case 'call':
        return this.call(node);
      case 'cast': {
        const type = buildType(node.type, context);
        const { operand: inner } = node;
        const operand = await (inner.kind === 'call'
          ? this.blaming(inner, async () => this.referent(await this.call(inner, type)))
          : this.expecting(type).value(inner));
        if (resolveType(type).kind === 'void') return NO_VALUE;
        return this.mode.dry ? valueAt(type, 0) : cast(operand, type, node.style, context);
      }
      case 'sizeof':
        return this.sizeOf((await this.dry().value(node.operand)).type);
      case 'sizeofType':
        return this.sizeOf(await this.blaming(node.type, () => buildType(node.type, context)));
    }
  }

  private async unary({ operator, operand }: NodeOf<'unary'>): Promise<Value> {
    if (operator === '!') return store(truth(!(await this.isTrue(operand)), this.context));
    if (operator !== '*' && operator !== '&') {
      return store(applyUnary(operator, await this.operand(operand)));
    }
    const value = await this.value(operand);
    if (operator === '*') return (await this.through(value)) ?? this.follow(value);
    const target = isUntyped(value.type) ? VOID : value.type;
    return store(pointer(target, this.mode.dry ? 0 : requireAddress(value)));
  }

  private async binary(node: NodeOf<'binary'>): Promise<Value> {
    const { operator, left, right } = node;
    const { context } = this;
    switch (operator) {
      case ',':
        await this.value(left);
        return this.value(right);
      case '&&':
      case '||': {
        const first = await this.isTrue(left);
        const isSettled = first === (operator === '||');
        if (isSettled) await this.skip(right);
        return store(truth(isSettled ? first : await this.isTrue(right), context));
      }
      case '@':
        return this.repeat(node);
      case '.*':
      case '->*':
        return accessThroughPointer(await this.object(left), await this.value(right), context);
    }
    const [a, b] = await this.pair(node);
    const same = operator === '==' || operator === '!=' ? await this.isSame(a, b) : undefined;
    if (same !== undefined) return store(truth(same === (operator === '=='), context));
    const operands = await Promise.all([this.load(a, left), this.load(b, right)]);
    const adjusts = isComparison(operator) && !this.mode.dry;
    const [x, y] = adjusts ? await toCommonBase(operands, context) : operands;
    return store(applyBinary(operator, x, y, context));
  }

  /** Undefined unless one is text or an empty optional, which do not compare as numbers. */
  private async isSame(...sides: [Value, Value]): Promise<boolean | undefined> {
    const { context } = this;
    const open = async (value: Value): Promise<Value | undefined> => {
      const container = this.container(value);
      if (container?.form !== 'holder') return value;
      return (await container.isEmpty()) ? undefined : container.held();
    };
    const [a, b] = await Promise.all(sides.map(open));
    if (!a || !b) return a === b;
    if (!isText(a, context) && !isText(b, context)) return undefined;
    return this.mode.dry ?? isSameText(a, b, context);
  }

  /** Both sides at once, so that their reads share round trips, unless their order matters. */
  private async pair({ left, right }: { left: Node; right: Node }): Promise<[Value, Value]> {
    if (!this.hasEffects && right.kind !== 'name') {
      return Promise.all([this.value(left), this.value(right)]);
    }
    const first = await this.value(left);
    const type = this.container(first)?.keyType ?? first.type;
    return [first, await this.expecting(type).value(right)];
  }

  private get hasEffects(): boolean {
    return !!this.expression.sideEffect || (this.expression.hasCall && !!this.mode.caller);
  }

  private async conditional({ test, yes, no }: NodeOf<'conditional'>): Promise<Value> {
    const [taken, skipped] = (await this.isTrue(test)) ? [yes, no] : [no, yes];
    const [value, other] = [await this.value(taken), await this.skip(skipped)];
    if (other && becomesPointerLike(value, other.type, this.context)) {
      return this.mode.dry ? other : cast(value, other.type, 'static', this.context);
    }
    const isNumber = (type: Type): boolean => isIntegral(type) || isFloat(type);
    if (!other || !isNumber(value.type) || !isNumber(other.type)) return value;
    const isSameType = typeName(resolveType(value.type)) === typeName(resolveType(other.type));
    if (isSameType && !value.bitField && !other.bitField) return value;
    const [operand, alternative] = [
      await this.load(value, taken),
      await this.dry().load(other, skipped),
    ];
    return store(convert(operand, commonType(operand.type, alternative.type)));
  }

  private async assignment(node: NodeOf<'assignment'>): Promise<Value> {
    const { context } = this;
    const target = await this.value(node.target);
    let source = await this.expecting(target.type).value(node.source);
    if (this.mode.dry) return target;
    if (node.operator) {
      const [old, change] = [
        await this.load(target, node.target),
        await this.load(source, node.source),
      ];
      source = store(applyBinary(node.operator, old, change, context));
    }
    if (await assignText(target, source, context)) return target;
    const bytes = await assignedBytes(target, source, context);
    const result = node.postfix ? fittedTo(target, await readBytes(target, context)) : target;
    await writeBytes(target, bytes, context);
    return result;
  }

  private async index(node: NodeOf<'index'>): Promise<Value> {
    const [a, b] = await this.pair({ left: node.array, right: node.index });
    const container = this.container(a);
    if (container && container.form !== 'pointer') return container.index(b);
    const own = container ? await container.held() : a;
    const [array, index] = isIndexable(b) && !isIndexable(own) ? [b, own] : [own, b];
    if (!isIndexable(array)) {
      const remedy = isUntyped(array.type) ? ' Cast its address, as in ((u32 *)&name)[1].' : '';
      throw new UserError(`${typeName(array.type)} is no array or pointer.${remedy}`);
    }
    const [first, count] = await Promise.all([this.follow(array), this.integer(index, node.index)]);
    return elementFrom(first, count, this.context);
  }

  /** `pointer@3` is what it points to; `*pointer@3` and `array[2]@3` start there, as in gdb. */
  private async repeat({ left, right }: NodeOf<'binary'>): Promise<Value> {
    const value = await this.value(left);
    const isElement = left.kind === 'index' || (left.kind === 'unary' && left.operator === '*');
    const first = isIndexable(value) && !isElement ? await this.follow(value) : value;
    // The count is part of the type, so it is needed even under `sizeof`.
    const counter = this.hasEffects ? this : new Evaluator(this.expression, this.context);
    return arrayFrom(first, await counter.integer(await counter.value(right), right), this.context);
  }

  /** What stands before `.` or `->`; as in gdb, either will do. */
  private async object(node: Node, arrow = false): Promise<Value> {
    const value = await this.value(node);
    return this.blaming(node, async () => {
      const held = (arrow && (await this.through(value))) || value;
      return isIndexable(held) ? this.follow(held) : held;
    });
  }

  /** What a smart pointer or an optional lacks is sought in what it holds. */
  private async member(object: Value, { parts }: Name): Promise<Value> {
    const record = recordOf(object.type, this.context);
    const isOwn =
      !record ||
      parts.length > 1 ||
      findMembers(record, parts[0] ?? '', this.context).length > 0 ||
      findNamedBases(record, parts[0] ?? '', this.context).length > 0;
    return accessMember((!isOwn && (await this.through(object))) || object, parts, this.context);
  }

  /** @param castTo What the result is cast to, which is taken as its type where none is known. */
  private async call({ callee, given }: NodeOf<'call'>, castTo?: Type): Promise<Value> {
    const { context, mode } = this;
    const subject =
      callee.kind === 'member'
        ? { object: await this.object(callee.object, callee.arrow), name: callee.name }
        : callee.kind === 'name' || callee.kind === 'quoted'
          ? { name: callee.name }
          : { pointer: await this.value(callee) };
    const container = subject.object && this.container(subject.object);
    const values: Value[] = [];
    for (const node of given)
      values.push(await this.expecting(container?.keyType ?? VOID).value(node));
    const known = await container?.method(subject.name?.parts.join('::') ?? '', values);
    return known ?? callFunction(subject, values, { ...mode, castTo }, context);
  }

  private container(value: Value): ContainerOperand | undefined {
    return ContainerOperand.of(value, this.context, this.mode.dry);
  }

  /** `*value`, for a smart pointer or an optional. */
  private async through(value: Value): Promise<Value | undefined> {
    const container = this.container(value);
    const held = container?.holdsOne ? await container.held() : undefined;
    return held && container?.form === 'pointer' ? this.follow(held) : held;
  }

  private referent(value: Value): Promise<Value> | Value {
    return isReference(value.type) ? this.follow(value) : value;
  }

  private sizeOf(type: Type): Value {
    const resolved = resolveType(type);
    const referred = resolved.kind === 'pointer' && isReference(type) ? resolved.target : type;
    return integerValue(UNSIGNED, knownSize(referred, this.context));
  }

  /** Checks an operand that is not evaluated, so that a misspelt name is reported all the same. */
  private async skip(node: Node): Promise<Value | undefined> {
    try {
      return await this.dry().value(node);
    } catch (error) {
      if (error instanceof Error && error.cause instanceof PolymorphicMemberError) return undefined;
      throw error;
    }
  }

  private dry(): Evaluator {
    return new Evaluator(this.expression, this.context, { ...this.mode, dry: true });
  }

  private follow(value: Value): Promise<Value> {
    return dereference(value, this.context, this.mode.dry ?? false);
  }

  private async operand(node: Node): Promise<Operand> {
    return this.load(await this.value(node), node);
  }

  private async integer(value: Value, node: Node): Promise<bigint> {
    const operand = await this.load(value, node);
    if (operand.kind === 'integer') return operand.value;
    throw new ExpressionError('An integer is needed here.', this.expression.text, node);
  }

  private load(value: Value, node: Node): Promise<Operand> {
    const container = this.container(value);
    return this.blaming(node, async () =>
      load(container?.holdsOne ? await container.held() : value, this.context, this.mode.dry),
    );
  }

  /** Points an error at a token, unless it already points at one. */
  private async blaming<T>(span: Span, work: () => Promise<T> | T): Promise<T> {
    try {
      return await work();
    } catch (error) {
      const isPlaced = error instanceof ExpressionError || error instanceof ResumedError;
      if (isPlaced || !(error instanceof UserError)) throw error;
      throw new ExpressionError(error.message, this.expression.text, span, { cause: error });
    }
  }
}
