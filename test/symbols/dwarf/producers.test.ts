import assert from 'node:assert/strict';
import { readDwarf } from '../../../symbols/dwarf';
import { At, Tag } from '../../../symbols/dwarf/constants';
import { openElf } from '../../../symbols/elf';
import { typeName } from '../../../symbols/model/type-tools';
import { buildObject, writeSource } from '../../support/toolchain';
import {
  address,
  assembleDwarf,
  type Attribute,
  block,
  byte,
  type Die,
  refer,
  string,
  word,
} from './assemble';
import { openDwarf } from './specimen';

function subprogram(
  name: string,
  start: number,
  end: number,
  children: Die[] = [],
  ...more: Attribute[]
): Die {
  const attributes = [
    string(At.name, name),
    address(At.lowPc, start),
    address(At.highPc, end),
    ...more,
  ];
  return { tag: Tag.subprogram, attributes, children };
}

const local = (name: string, ...more: Attribute[]): Die => ({
  tag: Tag.variable,
  attributes: [string(At.name, name), ...more],
});

describe("umbra's debug_info.o, for a module", () => {
  // Functions at 0, 0x10 and 0x20; the second has no debug info.
  const MODULE = ['update__6PlayerFv', 'plain', 'last']
    .map((name) => `.type ${name},@function; ${name}: .fill 4,4,0; .size ${name},16\n`)
    .join('');
  // One sequence: lines 10 at 0, 11 at 8, 30 at 0x20 and 31 at 0x24, where it also ends.
  const LINES = `.section .debug_line,""; .long 4f - 3f; 3: .short 2; .long 6f - 5f
    5: .byte 4, 1, 0, 1, 10, 0, 1, 1, 1, 1, 0, 0, 0, 1, 0; .asciz "src/d/player.cpp"; .byte 0, 0, 0, 0
    6: .byte 0, 5, 2, 0, 0, 0, 0, 3, 9, 1, 2, 2, 3, 1, 1, 2, 6, 3, 19, 1, 2, 1, 3, 1, 1, 0, 1, 1; 4:`;
  let debug: ReturnType<typeof openDwarf>;
  let text: number;

  before(async () => {
    const host = openElf(
      await buildObject(await writeSource('module.s', MODULE), { dwarf: false }),
    );
    const variables = [
      local('kept', refer(At.type, 'pointer'), block(At.location, [0x6f])),
      local('onStack', block(At.location, [0x71, 8])),
      local('inR0', block(At.location, [0x50])),
      local('inF0', block(At.location, [0x90, 32])),
      local('falseSlot', block(At.location, [0x71, 0])),
      local('unrelocated', block(At.location, [0x03, 0, 0, 0, 4])),
    ];
    const children = [
      {
        tag: Tag.baseType,
        label: 'pointer',
        attributes: [string(At.name, 'void *'), byte(At.byteSize, 4), byte(At.encoding, 1)],
      },
      subprogram('update', 0, 0x10, variables),
      subprogram('fromHeader', 0x10, 0x20),
      subprogram('last', 0x20, 0x30),
    ];
    const attributes = [
      word(At.stmtList, 0),
      address(At.lowPc, 0),
      address(At.highPc, 0x30),
      string(At.name, 'debug'),
    ];
    const path = await assembleDwarf([{ tag: Tag.compileUnit, attributes, children }], LINES);
    debug = readDwarf(openElf(path), assert.fail, { host });
    text = host.section('.text').address;
  });

  it("counts from the module's .text, and takes class names from its symbols", () => {
    const [update] = debug.findFunctions('Player::update');
    assert.deepEqual([update.entry, update.linkageName], [text, 'update__6PlayerFv']);
  });

  it('drops a function that lies on other code, and keeps lines to their functions', () => {
    assert.equal(debug.functionAt(text + 0x10), undefined);
    const rows = debug.linesOf(debug.filesNamed('player.cpp')[0]);
    assert.deepEqual(
      rows.map(({ line, start, end }) => [line, start - text, end - text]),
      [
        [10, 0, 8],
        [11, 8, 0x10],
        [30, 0x20, 0x24],
        [31, 0x24, 0x30],
      ],
    );
  });

  it('gives no home to a variable whose place is false', () => {
    const { variables } = debug.functionAt(text).body;
    assert.deepEqual(
      variables.map(({ location }) => location.entries.length),
      [1, 1, 0, 0, 0, 0],
    );
    assert.deepEqual([typeName(variables[0].type), variables[0].location.coarse], ['void *', true]);
  });
});

describe("CodeWarrior's DWARF 2", () => {
  const [FIRST, SECOND] = [0x80004000, 0x80005000];
  // The first unit's lists hold addresses, the second's offsets from one of its sections.
  const LISTS = `.section .debug_loc,""
    base1: .long ${FIRST}, ${FIRST + 0x20}; .short 1; .byte 0x6f; .long 0, 0
    list1: .long ${FIRST + 8}, ${FIRST + 0x10}; .short 1; .byte 0x6e; .long 0, 0
    base2: .long 0x40, 0x60; .short 1; .byte 0x6f; .long 0, 0
    list2: .long 0x48, 0x50; .short 1; .byte 0x6e; .long 0, 0`;
  let debug: ReturnType<typeof openDwarf>;

  before(async () => {
    const unit = (number: number, name: string, start: number): Die => ({
      tag: Tag.compileUnit,
      attributes: [
        address(At.lowPc, start - 0x100),
        address(At.highPc, 0x80010000),
        word(0x43, 0),
        string(At.name, `C:\\game\\src\\unit${number}.cpp`),
        string(At.producer, 'MW EABI PPC C-Compiler'),
        string(At.compDir, 'C:\\game\\src\\'),
      ],
      children: [
        subprogram(
          name,
          start,
          start + 0x20,
          [
            local('i', word(At.location, `list${number}`)),
            local('gone', block(At.location, [0x50])),
            local('goneFloat', block(At.location, [0x90, 32])),
          ],
          word(At.frameBase, `base${number}`),
          block(0x2020, [0, 0, 0, 11]),
        ),
      ],
    });
    const units = [unit(1, 'HW_init(int)', FIRST), unit(2, 'operator()(char *)', SECOND)];
    debug = openDwarf(await assembleDwarf(units, LISTS, '.byte 0, 0, 0, 0, 0'));
  });

  it('passes over stray zeros, and drops parameter lists from names', () => {
    assert.deepEqual(
      [FIRST, SECOND].map((at) => debug.functionAt(at).name),
      ['HW_init', 'operator()'],
    );
    assert.equal(debug.findFunctions('HW_init')[0].unit.file.path, 'C:\\game\\src\\unit1.cpp');
  });

  it('places location lists whatever they count from', () => {
    for (const start of [FIRST, SECOND]) {
      const { frameBase, body } = debug.functionAt(start);
      assert.deepEqual(frameBase.entries[0].range, { start, end: start + 0x20 });
      assert.deepEqual(
        body.variables.map(({ location }) => location.entries),
        [
          [
            {
              range: { start: start + 8, end: start + 0x10 },
              place: { kind: 'register', register: 30 },
            },
          ],
          [],
          [],
        ],
      );
    }
  });
});

describe('damaged DWARF', () => {
  const unit = (...children: Die[]): Die => ({ tag: Tag.compileUnit, attributes: [], children });
  const open = async (...units: Die[]) => {
    const warnings: string[] = [];
    const debug = readDwarf(openElf(await assembleDwarf(units)), (message) =>
      warnings.push(message),
    );
    return { debug, warnings };
  };

  it('costs only its own unit, and one warning', async () => {
    const broken = unit(subprogram('lost', 0x100, 0x110, [], [At.type, 0x7f, '.byte 0']));
    const { debug, warnings } = await open(broken, unit(subprogram('kept', 0x200, 0x210)));
    assert.deepEqual([debug.functionAt(0x100), debug.findFunctions('lost')], [undefined, []]);
    assert.equal(debug.findFunctions('kept')[0], debug.functionAt(0x200));
    assert.equal(warnings.length, 1);
    assert.match(
      warnings[0],
      /\.debug_info of .*dwarf\.o is damaged: .*unknown form 0x7f.*Rebuild it/,
    );
  });

  it('ends cycles of types and of origins', async () => {
    const { debug } = await open(
      unit(
        { tag: Tag.pointerType, label: 'loop', attributes: [refer(At.type, 'loop')] },
        { tag: Tag.member, label: 'self', attributes: [refer(At.specification, 'self')] },
        local('v', refer(At.type, 'loop'), refer(At.specification, 'self')),
      ),
    );
    assert.match(typeName(debug.findVariables('v')[0].type), /^… \*+$/);
  });

  it('is refused where entries nest more than 1000 deep', async () => {
    let nest = local('deepest');
    for (let depth = 0; depth < 1000; depth++)
      nest = { tag: Tag.lexicalBlock, attributes: [], children: [nest] };
    const { debug, warnings } = await open(unit(subprogram('deep', 0x100, 0x110, [nest])));
    assert.equal(debug.functionAt(0x100), undefined);
    assert.match(warnings.join(), /nest more than 1000 deep/);
  });
});
