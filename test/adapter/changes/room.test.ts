import assert from 'node:assert/strict';
import { Room } from '../../../adapter/engine/patches/room';
import { memoryOf, RAM } from '../../support/flat-memory';

const [ENTRY, FILE_TABLE] = [0x80003100, 0x817fe000];

function machineWith(words: Record<number, number>, symbols: Record<string, number> = {}) {
  const ram = Buffer.alloc(24 << 20);
  for (const [at, value] of Object.entries({ 0x20: 0x0d15ea5e, ...words }))
    ram.writeUInt32BE(value, Number(at));
  const memory = {
    ...memoryOf(ram),
    write: async (address, bytes) => ram.set(bytes, address - RAM),
  };
  const images = { all: [], addressOf: (name: string) => symbols[name] };
  return { ram, memory, images, registers: { pc: ENTRY }, build: { main: { entry: ENTRY } } };
}

describe('room for new code', () => {
  const disc = () => machineWith({ 0x34: FILE_TABLE, 0x38: FILE_TABLE });

  it('is not found on a disc, unless it was reserved at boot', async () => {
    await assert.rejects(new Room(undefined).find(disc(), 64, 32, false), /no safe room/);
    const [room, machine] = [new Room(0x1000), disc()];
    assert.equal(await room.reserve(machine), undefined);
    const first = await room.find(machine, 0x800, 32, false);
    await first.take();
    const second = await room.find(machine, 0x800, 32, false);
    await second.take();
    assert.ok(machine.ram.readUInt32BE(0x34) < first.start);
    assert.deepEqual([first.start, second.start], [FILE_TABLE - 0x1000, FILE_TABLE - 0x800]);
    await assert.rejects(room.find(machine, 32, 32, false), /no safe room/);
  });

  it('cannot be reserved once the game runs', async () => {
    const machine = { ...disc(), registers: { pc: ENTRY + 4 } };
    assert.match(await new Room(0x1000).reserve(machine), /only as a game boots/);
    assert.equal(machine.ram.readUInt32BE(0x34), FILE_TABLE);
  });

  it('is not taken above the arena where something has written', async () => {
    const machine = machineWith({ 0x34: 0x81700000, 0x1700140: 1 });
    assert.equal((await new Room(undefined).find(machine, 64, 32, false)).start, 0x81700100);
    await assert.rejects(new Room(undefined).find(machine, 96, 32, false), /no safe room/);
  });

  it("comes off the top of libogc's arena, once it is taken", async () => {
    const machine = machineWith(
      { 0x4000: 0x81000000, 0x4004: 0x81001010 },
      { __sysarena1lo: RAM + 0x4000, __sysarena1hi: RAM + 0x4004 },
    );
    const room = new Room(undefined);
    await assert.rejects(room.find(machine, 64, 32, true), /takes memory from the arena/);
    await assert.rejects(room.find(machine, 0x2000, 32, false), /no safe room/);
    const grant = await room.find(machine, 64, 32, false);
    assert.equal(machine.ram.readUInt32BE(0x4004), 0x81001010);
    await grant.take();
    assert.deepEqual([grant.start, machine.ram.readUInt32BE(0x4004)], [0x81000fc0, 0x81000fc0]);
  });
});
