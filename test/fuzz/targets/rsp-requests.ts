// A client that says anything at all to the bridge. Nothing malformed may reach the target.
import assert from 'node:assert/strict';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { GdbSession } from '../../../adapter/bridge/session';
import { framePacket } from '../../../gdb-proxy/rsp/packet';
import { Attachment } from '../../../gdb-proxy/server/attachment';
import { Client } from '../../../gdb-proxy/server/client';
import { EditorSession } from '../../../gdb-proxy/server/editor-session';
import { SharedTarget } from '../../../gdb-proxy/server/shared-target';
import type { Target } from '../../../gdb-proxy/target';
import type { FuzzTarget } from '../target';

const RAM = [{ start: 0x80000000, end: 0x81800000 }];

function strictTarget(faults: string[]): Target {
  let pc = 0x80003100;
  const check = (...numbers) =>
    numbers.every((n) => n === n >>> 0) || faults.push(`the target got ${numbers}`);
  const move = () => nextTurn().then(() => ((pc += 4), { interrupted: false }));
  const abilities = {
    watchpoints: true,
    breakpointSlots: 30,
    readable: RAM,
    writable: RAM,
    handlerFunctions: [],
  };
  return {
    abilities,
    closed: new Promise(() => undefined),
    halt: async () => ({ interrupted: true }),
    resume: move,
    step: move,
    setBreakpoints: async (addresses) => check(...addresses),
    setWatchpoints: async (all) =>
      check(...all.flatMap(({ address, length }) => [address, length])),
    readRegisters: async () => ({ gpr: Array(32).fill(0), pc, msr: 0, cr: 0, lr: 0, ctr: 0 }),
    readFloatRegisters: async () => Array(32).fill(new Uint8Array(8)),
    readSpecialRegister: async () => undefined,
    writeRegister: async () => undefined,
    readMemory: async (address, length) => (check(address, length), new Uint8Array(length)),
    writeMemory: async (address) => check(address),
  } as unknown as Target;
}

export default {
  /** Each line is one packet's payload, or raw bytes after `!`. */
  seeds: () => [
    'qSupported:swbreak+\nQStartNoAckMode\nqXfer:features:read:target.xml:0,fff\n?\nHg1\ng\np40\nP1=817f0000\nD',
    'm80003100,40\nM80004000,2:abcd\nX80004000,2:ab\nqXfer:memory-map:read::0,20\nqXfer:threads:read::0,ff\nT1',
    'Z0,80003110,4\nZ2,80004000,8\nvCont;r80003100,80003140:1;c\nc\n!\x03\nS05;80003100\nz0,80003110,4\n!$g#00-\nk',
    '{"id":1,"method":"open","args":[{}]}\n{"id":2,"method":"setBreakpoints","args":[[2147496192]]}\n{"id":3,"method":"readMemory","args":[2147496192,16]}\n{"id":4,"method":"writeMemory","args":[2147496192,"00"]}\n{"id":5,"method":"ping","args":[7000]}',
  ],
  dictionary: [',', ':', ';', '-1', 'ffffffff', '}', '#', '$', '!', 'null', '1e99'],
  shortRuns: 200,
  async run(input) {
    const faults: string[] = [];
    const stream = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
    const socket = Object.assign(stream, { setNoDelay: () => socket, setKeepAlive: () => socket });
    const attachment = new Attachment(
      await SharedTarget.open(async () => strictTarget(faults)),
      () => undefined,
    );
    const client = new Client(socket as unknown as Socket, undefined!);
    const log = (message: string) => void (/bug in Antumbra/.test(message) && faults.push(message));
    client.listener = input.startsWith('{')
      ? new EditorSession(client, attachment)
      : new GdbSession(client, attachment, { warn: assert.fail, log });
    for (const line of input.split('\n').slice(0, 100)) {
      stream.push(Buffer.from(line.startsWith('!') ? line.slice(1) : framePacket(line), 'latin1'));
      for (let turn = 0; turn < 4; turn++) await nextTurn();
    }
    await attachment.leave();
    stream.destroy();
    assert.deepEqual(faults, []);
  },
} satisfies FuzzTarget<string>;
