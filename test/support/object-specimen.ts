// A generated object with one of each thing that CodeWarrior writes, for clones without the samples.
import { Attribute, Tag } from '../../symbols/dwarf1/constants';
import { type EntrySpec, wordBytes } from './dwarf1-writer';
import {
  BLR,
  FLOAT,
  inRegister,
  INT,
  LONG_LONG,
  ObjectBuilder,
  onStack,
  pointerTo,
  type TypeSpec,
} from './object-builder';

const NOP = 0x60000000;
const CONST = 3;
/** r30 and r29, as DWARF 2 pieces of four bytes. */
const IN_A_PAIR = [0x50 + 30, 0x93, 4, 0x50 + 29, 0x93, 4];

/** `Hero::run` is on lines 10 to 13 of hero.cpp, and `Hero::rest` on 3 and 4 of hero.h. */
export function specimenObject(): ObjectBuilder {
  const object = new ObjectBuilder('hero.cpp', true);
  const named = (name: string, size: number): EntrySpec[1] => [
    [Attribute.name, name],
    [Attribute.byteSize, size],
  ];
  const member = (name: string, type: TypeSpec, offset: number, more: EntrySpec[1] = []) => {
    const [tag, attributes] = object.child(Tag.member, name, type, [4, ...wordBytes(offset), 7]);
    return [tag, [...attributes, ...more]] as EntrySpec;
  };
  const elements = [0xff, ...Buffer.from('Sad\0'), 1, ...Buffer.from('Glad\0')];
  const mood = object.type([
    Tag.enumeration,
    [...named('Mood', 1), [Attribute.elements, elements]],
  ]);
  const bounds = [0, 0, 10, ...wordBytes(0), ...wordBytes(2)];
  const path = object.type([Tag.array, [[Attribute.subscripts, [...bounds, 8, 0, 0x55, 0, 14]]]]);
  const callback = object.type([
    Tag.functionType,
    [object.typeAttribute(INT)],
    [object.child(Tag.parameter, undefined, FLOAT), [Tag.variadic, []]],
  ]);
  const field = object.type([
    Tag.memberPointer,
    [
      [Attribute.containingType, object.record('Point', { x: INT }).offset],
      object.typeAttribute(INT),
    ],
  ]);
  const hero = object.type(
    [
      Tag.class,
      named('Hero', 32),
      [
        member('mood', mood, 0),
        member('path', path, 4),
        member('onHit', pointerTo(callback), 16),
        member('field', field, 20),
        member('id', { ...INT, modifiers: [CONST] }, 24),
        member('lives', INT, 28, [
          [Attribute.bitOffset, 2],
          [Attribute.bitSize, 3],
        ]),
        object.child(Tag.typedef, 'count', INT),
      ],
    ],
    'Hero::Hero',
  );
  const self = object.child(Tag.parameter, 'this', pointerTo(hero), inRegister(31));
  const [tag, ticks] = object.child(Tag.localVariable, 'ticks', LONG_LONG, inRegister(30));
  const children: EntrySpec[] = [
    self,
    object.child(Tag.localVariable, 'speed', FLOAT, onStack(8)),
    [tag, [...ticks, [Attribute.dwarf2Location, IN_A_PAIR]]],
  ];
  const uses = [object.variable('gHero', hero, 'global', 32)];
  return object
    .function('run__4HeroFv', {
      owner: hero,
      line: 10,
      code: [NOP, 'rest__4HeroFv', NOP, BLR],
      children,
      uses,
    })
    .include('hero.h')
    .function('rest__4HeroFv', { owner: hero, line: 3, code: [NOP, BLR], children: [self] });
}
