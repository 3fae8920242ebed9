// A stub that says anything at all, to a client that goes through a whole session.
import { Duplex } from 'node:stream';
import { openTarget } from '../../../gdb-proxy/connect';
import { frame } from '../../gdb-proxy/mock-stub';
import type { FuzzTarget } from '../target';

const REGISTERS = '80003100'.repeat(103);
const STOP = 'T0540:80003104;01:817f0000;';

/**
 * An input is lines of `prefix reply`. The first line whose prefix starts a request answers it:
 * framed, each part between bars as a packet, or as raw bytes after `!`. After `=` it is repeated
 * to the length that a read asks for.
 */
const COMMON = `p 80003100\nm80000c00 =4c000064\nm =90640000\nZ OK\nz OK\nP OK\nM OK\nD OK\nQ OK\nv \n`;
const DOLPHIN = `g ${REGISTERS.slice(0, 256)}\np44 ffffffff\np2 0*,\np3 0*,\nc ${STOP}\n? T0f40:80003100;01:00000000;\n`;

function scriptedStub(input: string): Duplex {
  const rules = input.split('\n').map((line) => /^(\S*) ?(.*)$/s.exec(line) ?? ['', '', '']);
  let budget = 400;
  let quietTicks = 0;
  let patience = input.startsWith('qSupported swbreak+;hwbreak+') ? 1000 : 10;
  const stub = new Duplex({
    read() {},
    write(chunk: Buffer, _, done) {
      for (const [, request = '^'] of chunk.toString('latin1').matchAll(/\$([^#]*)#..|[^+-]/g)) {
        if (request === 'c') patience = 10;
        let reply = rules.find(([, prefix]) => prefix && request.startsWith(prefix))?.[2];
        if (reply === undefined) continue;
        const length = parseInt(/^m.*,(.*)/.exec(request)?.[1] ?? '0', 16);
        if (reply.startsWith('=')) reply = ''.padEnd(length * 2, reply.slice(1));
        const text = reply.startsWith('!') ? reply.slice(1) : reply.split('|').map(frame).join('');
        // A game may run for ever, or stop for ever; this one hangs up.
        if (budget-- > 0) stub.push(Buffer.from(`+${text}`, 'latin1'));
      }
      quietTicks = 0;
      done();
    },
    final: (done) => (stub.destroy(), done()),
  });
  // It hangs up on a client that has gone quiet. Only Dolphin's waits on the clock while attaching.
  const ticker = setInterval(() => ++quietTicks > patience && stub.destroy(), 3);
  return stub.on('close', () => clearInterval(ticker));
}

export default {
  seeds: () => [
    `qSupported PacketSize=1000;QStartNoAckMode+\n? T02thread:1;\ng ${REGISTERS}\nc T05thread:1;\ns T05thread:1;\n^ T05\nmd3003600 47444253\nm80000700 7c9043a6\nm80000d00 7c9043a6\nm80000b98 80003100\n${COMMON}`,
    `qSupported PacketSize=40;swbreak+\nq \n? S05\ng ${REGISTERS}\nc O6869|${STOP}\ns S05\n${COMMON}`,
    `qSupported QStartNoAckMode+\n? S05\ng 0*~0*~0*X\np2 0*,\np3 0*,\nc T05watch:80004000;\ns !$S05#b8\n${COMMON}`,
    `qSupported swbreak+;hwbreak+\n${DOLPHIN}^ ${STOP}|\n${COMMON}`,
  ],
  dictionary: ['$', '#', '}', '*', '|', '!', '-', 'E01', 'OK', 'W00', 'S02', 'T05', 'xxxxxxxx'],
  shortRuns: 24,
  longRuns: 2000,
  async run(input) {
    const options = {
      address: 'fuzz',
      flushDataCache: input.length % 4 > 0,
    };
    const target = await openTarget(scriptedStub(input), options, false);
    try {
      await target.halt();
      await target.setBreakpoints(new Set([0x80003100, 0x80003200]));
      if (target.abilities.watchpoints) {
        await target.setWatchpoints([{ address: 0x80004000, length: 4, access: 'write' }]);
      }
      await Promise.all([target.resume(), target.halt()]);
      await target.step();
      await Promise.all([
        target.readFloatRegisters(),
        target.readSpecialRegister('fpscr'),
        target.readMemory(0x80003100, 8),
        target.writeMemory(0x80003102, new Uint8Array(100)),
      ]);
      await target.detach();
    } finally {
      target.close();
    }
  },
} satisfies FuzzTarget<string>;
