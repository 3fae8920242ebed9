import { addAbsoluteListing, addRelativeListing } from '../../../symbols/build/add-listing';
import { rawBinary } from '../../../symbols/build/binary';
import { moduleSections } from '../../../symbols/build/module-sections';
import { parseListing } from '../../../symbols/maps/read-listing';
import { parseSplitsTxt } from '../../../symbols/maps/splits-txt';
import { inVersion, parseVersions, VERSIONS_MARK } from '../../../symbols/maps/versions';
import { createSymbolTable } from '../../../symbols/symbol-table';
import { decodeTextFile } from '../../../symbols/text';
import type { FuzzTarget } from '../target';

const CODEWARRIOR = `Link map of __start
  1] add__Fii (func,local) found in main.o

.text section layout
  Starting        Virtual  File
  address  Size   address  offset
  ---------------------------------
  00000000 000020 80003100 00000100  1 .text \tmain.o
  00000000 000020 80003100 00000100  4 add__Fii \tmain.o
  UNUSED   000010 ........ ........    gone main.o
  00000024 000000 80003124 00000124 _savegpr_15 (entry of __save_gpr) \tRuntime.a runtime.o
Memory map:
            .bss  80004000 00000020 00000200
Linker generated symbols:
       _stack_addr 80010000
`;
const DOLPHIN = '.text section layout\r\n80003100 000020 80003100 0 A::add(int, int)\r\n';
const DECOMP_TOOLKIT = `add__Fii = .text:0x00000010; // type:function size:0x20 scope:local
gCount = .bss:0x00000000; // type:object size:0x4
a/main.cpp:
\t.text       start:0x00000000 end:0x00000078
`;

const OF_MODDERS = [
  '// list\n80003100:add\n1,1,40:inRel\n',
  'SECTIONS {\n add = 0x80003100; /* old */\n}\n',
  '80003100 add\n80003200 00000040 sub\n',
  'Kamek Binary Map\n  Offset   Size   Name\n  00000000 000040 add\n  00000040 000000 _e_text\n',
  '  Address Publics by Value\n 0001:80003100 add\n',
  'Linker script and memory map\n.text 0x80003100 0x40\n .text.add\n    0x80003100 0x20 a.o\n    0x80003100    add\n',
  'a=0x80003100\n[P]\n[E]\nextend P\n80000000-*: -0x10\n',
];

export default {
  seeds: () =>
    [CODEWARRIOR, DOLPHIN, DECOMP_TOOLKIT, ...OF_MODDERS].flatMap((text) => [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
    ]),
  dictionary: ['ffffffff', '0x', ' section layout\n', '\t', '\x83\x5b', ' '.repeat(3000)].map((t) =>
    Buffer.from(t, 'latin1'),
  ),
  run(input) {
    const text = decodeTextFile(input);
    const listing = parseListing(text, 'fuzz.map', () => undefined, parseSplitsTxt(text));
    for (const version of VERSIONS_MARK.test(text) ? parseVersions(text).values() : [])
      inVersion(listing, version);
    const inRel = [{ index: 1, kind: 'code', size: 0x100 }] as const;
    const binaries = [
      addAbsoluteListing(rawBinary('fuzz', []), listing),
      ...[inRel, undefined].map((rel) =>
        addRelativeListing(rawBinary('fuzz', moduleSections(listing, rel)), listing),
      ),
    ];
    for (const { symbols, sections } of binaries) {
      const table = createSymbolTable(symbols, sections);
      for (const { address } of table.all) table.at(address + 4);
      table.find('add');
    }
  },
} satisfies FuzzTarget;
