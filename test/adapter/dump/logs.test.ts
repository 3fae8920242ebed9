// Each log is printed, in its author's format, from a real crash on Dolphin.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readCrashLog } from '../../../adapter/dump/crash-log';
import { wordsToBytes } from '../../../gdb-proxy/ppc/instruction';
import { buildCrashingGame, inDump, writeDump } from '../../support/dumps';
import { FILE_ADDRESS, moddedGame, SUMS, writeMemory } from '../../support/mods';
import { onDolphin } from '../../support/stubs';
import { buildProgram } from '../../support/toolchain';

const hex = (value: number) => value.toString(16).padStart(8, '0');
const HEX = (value: number) => hex(value).toUpperCase();
const two = (value: number) => String(value).padStart(2, '0');
const range = (length: number) => [...Array(length).keys()];

async function capture(session) {
  const number = async (expression: string) =>
    Number(await session.evaluate(`(u32)${expression}`).catch(() => 0));
  const [pc, lr, ...gpr] = await Promise.all(
    ['$pc', '$lr', ...range(32).map((n) => `$r${n}`)].map(number),
  );
  const rows = [];
  for (let sp = gpr[1]; sp >= 0x80000000 && sp < 0x81800000; sp = rows.at(-1)[1])
    rows.push([sp, await number(`*(u32 *)${sp}u`), await number(`*(u32 *)${sp + 4}u`)]);
  const code = await Promise.all(range(4).map((n) => number(`*(u32 *)${pc + 4 * n}u`)));
  return { pc, lr, gpr, rows, code, stack: await frames(session) };
}

const frames = async (session) =>
  (await session.stack()).map(({ name, line }) => `${name}:${line}`);
const fourInARow = (gpr) =>
  range(8)
    .map((row) => [0, 8, 16, 24].map((n) => `GPR${two(row + n)} ${HEX(gpr[row + n])}`).join(' '))
    .join('\n\t');

const FORMATS = {
  libogc: ({ pc, lr, gpr, rows, code }) =>
    `\tException (DSI) occurred!\n\t${fourInARow(gpr)}\n\tLR ${HEX(lr)} SRR0 ${hex(pc)} SRR1 00009032 MSR 00001000\n\tDAR 00000010 DSISR 06000000\n\n` +
    `\tSTACK DUMP:\n\t${[pc, lr, ...rows.slice(3).map((row) => row[2])].map(hex).join(' --> ')}\n\n\tCODE DUMP:\n\t${hex(pc)}:  ${code.map(HEX).join(' ')}\n`,
  SDK: ({ pc, lr, gpr, rows }) =>
    `Unhandled Exception 2\n------------------------- Context 0x80400000 -------------------------\n` +
    range(16)
      .map((n) =>
        [n, n + 16]
          .map(
            (r) =>
              `r${String(r).padEnd(2)}  = 0x${hex(gpr[r])} (${String(gpr[r] | 0).padStart(14)})`,
          )
          .join('  '),
      )
      .join('\n') +
    `\nLR   = 0x${hex(lr)}                   CR   = 0x24000000\nSRR0 = 0x${hex(pc)}                   SRR1 = 0x00009032\n\nGQRs----------\ngqr0 = 0x00000000 \t gqr4 = 0x00060006\n` +
    `\nFPRs----------\nfr0 \t= 12345678 \t fr1 \t= 0\n\nAddress:      Back Chain    LR Save\n${rows.map(([a, b, c]) => `0x${hex(a)}:   0x${hex(b)}    0x${hex(c)}`).join('\n')}\n` +
    `\nDSISR = 0x06000000                   DAR  = 0x00000010\nTB = 0x0000000012345678\n`,
  JUTException: ({ pc, gpr, rows }, map = '') =>
    `******** EXCEPTION OCCURRED! ********\nFrameMemory:80500000H\nCONTEXT:80400000H  (DSI EXCEPTION)\nSRR0:   ${HEX(pc)}H   SRR1:00009032H\nDSISR:  06000000H   DAR: 00000010H\n` +
    `-------------------------------- GPR\n${gpr.map((value, n) => `R${two(n)}:${HEX(value)}H${n % 3 === 2 ? '\n' : '  '}`).join('')}\n${map}` +
    `-------------------------------- TRACE\nAddress:   BackChain   LR save\n${rows.map(([a, b, c]) => `${HEX(a)}:  ${HEX(b)}    ${HEX(c)}`).join('\n')}\n`,
};

function pulsar({ pc, lr, gpr, rows }): Buffer {
  const file = Buffer.alloc(0x3e8);
  file.write('PULDRMCP');
  file.writeUInt32BE(2, 0xc);
  [pc, 0xb032, 0, 0, lr, ...gpr].forEach((value, n) => file.writeUInt32BE(value, 0x14 + 8 * n));
  rows
    .slice(0, 10)
    .forEach(([sp, , saved], n) => file.set(wordsToBytes(0, sp, 0, saved), 0x348 + 16 * n));
  return file;
}

const PASTES: Record<string, (log: string) => string> = {
  quoted: (log) => `It broke:\n\`\`\`\n${log.replace(/^/gm, '> ')}\n\`\`\`\nany idea?`,
  'in lower case': (log) => log.toLowerCase(),
  'in capitals': (log) => log.toUpperCase(),
  'on one line': (log) => log.replace(/\s+/g, ' '),
  'wrapped between words': (log) => log.replace(/(.{20,}?) /g, '$1\r\n'),
  'wrapped at a column': (log) => log.replace(/(.{37})/g, '$1\n'),
  'retyped with dashes': (log) =>
    log
      .replace(/(GPR\d\d|SRR0|DAR) /g, '$1 - ')
      .replace(/ --> /g, '→')
      .replace('DSISR', 'DSIR'),
  "from Dolphin's log": (log) =>
    log.replace(/^/gm, '45:53:994 Core/HLE/HLE_OS.cpp:90 N[OSREPORT_HLE]: 80001234->80005678| '),
  twice: (log) => log + log.replace(/00000010/g, '00000020'),
};

describe('crash logs', () => {
  onDolphin((stub) => {
    let game, crash;
    before(async () => {
      game = await buildCrashingGame(['-DIN_MAIN']);
      const live = await stub.attach(game, { dolphin: { mmu: true } });
      await live.continue();
      crash = await capture(live);
    });

    for (const [name, print] of Object.entries({ SDK: FORMATS.SDK, 'Crash.pul': pulsar })) {
      it(`${name}: the stack, the variables in registers, and nothing else`, () =>
        inDump(game.elf, writeDump('crash', print(crash)), async (session, stop) => {
          assert.equal(stop.description, 'DSI: write to 0x00000010');
          assert.deepEqual(await frames(session), crash.stack);
          assert.equal(await session.evaluate('doubled'), '42');
          for (const expression of ['power', 'gHero.hearts', 'gNowhere', '$ctr', '$xer'])
            assert.match(
              await session.evaluate(expression),
              /^<un(available|readable)/,
              expression,
            );
          assert.match(await session.evaluate('luck', 1), /^(21|<un.*)$/);
          assert.equal(session.output(), '');
        }));
    }

    it('says where a log has left frames out, and shows none that are false', async () => {
      for (const log of [FORMATS.libogc(crash), FORMATS.JUTException(crash)]) {
        await inDump(
          game.elf,
          writeDump('crash.txt', Buffer.from(`\ufeff${log}`, 'utf16le')),
          async (session) => {
            const shown = await frames(session);
            assert.deepEqual(
              shown,
              crash.stack.filter((frame) => shown.includes(frame)),
            );
            assert.ok(shown.length >= crash.stack.length - 1, shown.join());
            assert.equal(
              /some may be missing/.test(session.output()),
              shown.length < crash.stack.length,
            );
          },
        );
      }
    });

    for (const [how, paste] of Object.entries(PASTES)) {
      it(`reads each the same ${how}`, () => {
        for (const print of Object.values(FORMATS))
          assert.deepEqual(
            readCrashLog(paste(print(crash)), false),
            readCrashLog(print(crash), false),
            print.name,
          );
      });
    }

    it('makes do with parts, and takes a word with a digit missing for unknown', async () => {
      const log = FORMATS.libogc(crash);
      const stackOnly = /STACK DUMP:\n.*/.exec(log)[0];
      await inDump(game.elf, writeDump('a', stackOnly), async (session, stop) => {
        assert.deepEqual(
          [stop.marker, (await frames(session)).at(-1)],
          ['strike', crash.stack.at(-1)],
        );
        assert.match(await session.evaluate('doubled'), /^<unavailable/);
      });
      assert.equal(
        readCrashLog(log.replace(/GPR01 ./, 'GPR01 '), false).registers.has('r1'),
        false,
      );
      const complaint = `Invalid write to 0x00000010, PC = 0x${hex(crash.pc)}; the game probably would have crashed`;
      await inDump(game.elf, writeDump('b', complaint), async (session, stop) => {
        assert.deepEqual(
          [stop.description, await frames(session)],
          ['Bad access: write to 0x00000010', crash.stack.slice(0, 1)],
        );
      });
    });

    it('notices a log of another build', async () => {
      const { elf } = await buildProgram(['values/frames.cpp', 'values/data.cpp']);
      for (const print of [FORMATS.libogc, FORMATS.SDK])
        await inDump(elf, writeDump('a', print(crash)), (session) =>
          session.outputMatching(/another build/),
        );
    });

    it('names an address in a REL where JUTException has said which', async () => {
      const built = await buildCrashingGame();
      const live = await stub.attach(built, { dolphin: { mmu: true } });
      await live.continue();
      const inModule = await capture(live);
      const [text] = (await live.request('antumbra/moduleDetails', { moduleId: 1 })).sections;
      const map = `SRR0: ${HEX(inModule.pc)}H\ntrap:${(inModule.pc - Number(text.address)).toString(16)} section:${text.index}\n`;
      await inDump(
        built.elf,
        writeDump('a', FORMATS.JUTException(inModule, map)),
        async (_, stop) => assert.equal(stop.marker, 'spring'),
      );
      await inDump(built.elf, writeDump('a', FORMATS.SDK(inModule)), async (session, stop) =>
        assert.deepEqual(
          [stop.name, (await frames(session)).slice(1)],
          [`0x${hex(inModule.pc)}`, inModule.stack.slice(1)],
        ),
      );
    });

    it('works out where a Kamek mod lay from the addresses alone', async () => {
      const mod = await moddedGame();
      const config = { modules: join(mod.project({ 'build/mod.bin': mod.binary }), 'build') };
      const live = await stub.attach(mod.game, { config });
      await writeMemory(live, FILE_ADDRESS, mod.binary);
      for (const [name, value] of Object.entries({ loader: 2, fileSize: mod.binary.length }))
        await writeMemory(live, mod.externals.get(name), wordsToBytes(value));
      await live.runTo(SUMS, 'sums');
      const stopped = await capture(live);
      await inDump(
        mod.game.elf,
        writeDump('Crash.pul', pulsar(stopped)),
        async (session) => assert.deepEqual(await frames(session), stopped.stack),
        config,
      );
    });
  });
});
