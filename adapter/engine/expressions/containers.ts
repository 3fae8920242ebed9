// What the operators and plain methods of a container would give, worked out from its memory.
import type { Type } from '../../../symbols/model';
import { sizeOf, typeName } from '../../../symbols/model/type-tools';
import { UserError } from '../game/errors';
import { BOOL, INT, UNSIGNED } from '../values/builtin-types';
import type { EvaluationContext } from '../values/context';
import { fromInteger } from '../values/numbers';
import { subobjectsOf, type Step, recordOf } from '../values/records';
import { integerValue, startOf, valueAt, writeBytes, type Value } from '../values/value';
import { followPath } from '../variables/members';
import { containerOf } from '../views';
import { elementAt, type Container, type Contents } from '../views/containers/container';
import { entryOf } from '../views/containers/view';
import { isRaw } from '../views/row';
import { applyBinary } from './arithmetic';
import { toCommonBase } from './casts';
import { convert, isZero, load, pointer, store } from './operand';
import { isSameText, isStringLiteral, isText } from './strings';

const METHODS: Readonly<Record<Container['form'], string>> = {
  list: 'size empty front back at nth data capacity',
  text: 'size length empty front back at nth data c_str capacity',
  set: 'size empty nth count contains',
  map: 'size empty nth count contains at',
  fields: '',
  holder: 'has_value value index',
  pointer: 'get use_count',
};
const TAKES_ONE = ['at', 'nth', 'count', 'contains'];

/** A container in an expression. With `dry`, nothing is read and only types are true. */
export class ContainerOperand {
  private constructor(
    private readonly container: Container,
    private readonly whole: Value,
    private readonly path: readonly Step[],
    private readonly context: EvaluationContext,
    private readonly dry: boolean,
  ) {}

  /** A class that derives from a container counts as one. */
  static of(value: Value, context: EvaluationContext, dry = false): ContainerOperand | undefined {
    const record = isRaw(value.type) ? undefined : recordOf(value.type, context);
    for (const { record: part, path } of record ? subobjectsOf(record, context) : []) {
      const container = path.every((step) => 'base' in step) && containerOf(part, context);
      if (container) return new ContainerOperand(container, value, path, context, dry);
    }
    return undefined;
  }

  get form(): Container['form'] {
    return this.container.form;
  }

  /** A smart pointer or an optional, which `*` and `->` go through. */
  get holdsOne(): boolean {
    return this.form === 'pointer' || this.form === 'holder';
  }

  /** Of what it is indexed by. */
  get keyType(): Type {
    const { element, form } = this.container;
    if (form === 'map') return entryOf(valueAt(element, 0), this.context)[0].type;
    return form === 'set' ? element : INT;
  }

  async contents(): Promise<Contents> {
    if (this.dry) return { size: 1, from: () => [valueAt(this.container.element, 0)] };
    return this.container.open(await followPath(this.whole, this.path, this.context), this.context);
  }

  async isEmpty(): Promise<boolean> {
    return (await this.contents()).size === 0;
  }

  /** A smart pointer's pointer, or an optional's value. */
  async held(): Promise<Value> {
    const value = await elementAt(await this.contents(), 0);
    if (!value) throw new UserError('It holds no value.');
    return value;
  }

  async index(key: Value): Promise<Value> {
    if (this.form !== 'map') return this.nth(key);
    const [found] = await this.matches(key, 1);
    if (!found) throw new UserError('The map has no such key.');
    return entryOf(found, this.context)[1];
  }

  /** Undefined for a method that only the game's own code can answer. */
  async method(name: string, given: readonly Value[]): Promise<Value | undefined> {
    const [argument] = given;
    const isKnown = METHODS[this.form].split(' ').includes(name);
    if (!isKnown || given.length !== Number(TAKES_ONE.includes(name))) return undefined;
    const bool = (holds: boolean): Value => integerValue(BOOL, Number(holds));
    if (argument) {
      if (name === 'contains') return bool((await this.matches(argument, 1)).length > 0);
      if (name === 'count') return integerValue(UNSIGNED, (await this.matches(argument)).length);
      return name === 'at' ? this.index(argument) : this.nth(argument);
    }
    const { size, first, facts } = await this.contents();
    switch (name) {
      case 'size':
      case 'length':
        return integerValue(UNSIGNED, size);
      case 'empty':
      case 'has_value':
        return bool((size === 0) === (name === 'empty'));
      case 'front':
      case 'back':
        return this.nth(integerValue(INT, name === 'back' ? Math.max(size - 1, 0) : 0));
      case 'get':
      case 'value':
        return this.held();
      case 'data':
      case 'c_str': {
        const address = this.dry ? 0 : first && startOf(first);
        return address === undefined ? address : store(pointer(this.container.element, address));
      }
    }
    const fact = this.dry ? 0 : facts?.[name];
    return fact === undefined ? fact : integerValue(UNSIGNED, fact);
  }

  /** A string takes text that fits the room that it has, since more would need the game's heap. */
  async setText(terminated: Uint8Array): Promise<void> {
    const { first, length, facts } = await this.contents();
    const [size, room = 0] = [terminated.length - 1, facts?.capacity];
    if (!first || !length || sizeOf(first.type) !== 1) {
      throw new UserError('This text cannot be replaced. Set its characters one by one.');
    }
    if (size > room) {
      throw new UserError(`The text needs ${size} bytes, and the string has room for ${room}.`);
    }
    await Promise.all([
      writeBytes(first, terminated, this.context),
      writeBytes(length, fromInteger(BigInt(size), 4), this.context),
    ]);
  }

  private async nth(position: Value): Promise<Value> {
    const { fields } = this.container;
    // Which field it is decides the type.
    const isRead = !this.dry || (!!fields && position.storage.kind === 'bytes');
    const operand = await load(position, this.context, !isRead);
    if (operand.kind !== 'integer') throw new UserError('An integer is needed as the index.');
    const index = Number(operand.value);
    if (this.dry) return valueAt(fields?.[index] ?? this.container.element, 0);
    const contents = await this.contents();
    const held = contents.facts?.index;
    if (held !== undefined && held !== index) {
      throw new UserError(`It holds ${held < 0 ? 'nothing' : `alternative ${held}`}.`);
    }
    const element = await elementAt(contents, index - (held ?? 0));
    if (!element) throw new UserError(`It has no element ${index}: its size is ${contents.size}.`);
    return element;
  }

  /** The order and the hash are the game's code, so each key is compared in turn. */
  private async matches(key: Value, most = Infinity): Promise<Value[]> {
    const { context } = this;
    const found: Value[] = [];
    for await (const element of (await this.contents()).from(0)) {
      const own = this.form === 'map' ? entryOf(element, context)[0] : element;
      if ((this.dry || (await this.isSameKey(own, key))) && found.push(element) === most) break;
    }
    return found;
  }

  private async isSameKey(own: Value, key: Value): Promise<boolean> {
    const { context } = this;
    if (isText(own, context) || isStringLiteral(key)) return isSameText(own, key, context);
    if (recordOf(own.type, context)) {
      throw new UserError(
        `Keys of type ${typeName(own.type)} cannot be compared. Use .nth(0) and so on.`,
      );
    }
    const [a, b] = await Promise.all([load(own, context), load(key, context)]);
    const [x, y] = await toCommonBase([a, a.kind === 'float' ? convert(b, a.type) : b], context);
    return !isZero(applyBinary('==', x, y, context));
  }
}
