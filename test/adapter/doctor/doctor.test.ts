import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { buildDemo, stripSymbols } from '../../support/game';
import { buildHomebrew } from '../../support/libogc';
import { DEMO, ROOT } from '../../support/paths';
import { buildProgram } from '../../support/toolchain';
import { makeRel, writeTree } from '../../symbols/build/fixtures';
import { antumbra } from '../cli/run';

const READY = '[General]\nGDBPort = 2159\n[Interface]\nDebugModeEnabled = True\n';

async function doctor(args, settings, cwd = DEMO) {
  const user = writeTree(
    Object.fromEntries(Object.entries(settings).map(([name, text]) => [`Config/${name}`, text])),
  );
  const env = { ...process.env, DOLPHIN_EMU_USERPATH: user };
  return antumbra(['doctor', ...args], { cwd, env });
}

/** What is not ok, as `status: message`. Each must have its fix. */
function complaints({ stdout }) {
  const found = JSON.parse(stdout).findings.filter(({ status }) => status !== 'ok');
  for (const { fix, message } of found) assert.ok(fix, message);
  return found.map(({ status, message }) => `${status}: ${message}`).join('\n');
}

describe('antumbra doctor', () => {
  let demo;
  before(async () => (demo = await buildDemo()));

  it('finds the build by itself, and passes a sound one', async () => {
    const root = writeTree({ build: { copy: demo.dir } });
    const { stdout, code } = await doctor([], { 'Dolphin.ini': READY }, root);
    assert.match(stdout, /ok +Debug info: DWARF \d/);
    assert.match(stdout, /ok +2 modules: 2 with symbols, 2 with debug info/);
    assert.match(stdout, /ok +The GDB port is 2159/);
    assert.doesNotMatch(stdout, /warning|problem/);
    assert.equal(code, 0);
  });

  it("says what a game on the SDK lacks of the Wii's stub, and how to add it", async () => {
    const { elf } = await stripSymbols(demo, ['umbra_gdb_poll']);
    const result = await doctor([elf, '--json'], { 'Dolphin.ini': READY });
    assert.match(complaints(result), /^warning: It has no umbra_gdb_poll, .* not on a Wii\.$/);
    assert.match(result.stdout, /umbra\/umbra_gdb\.cpp.* to umbra_objects in mod_config\.py/);
    assert.equal(result.code, 0);
  });

  it("does not warn of the toolchain's own sources", async () => {
    const { elf } = await buildHomebrew('lwp');
    const result = await doctor([elf, '--json'], { 'Dolphin.ini': READY }, ROOT);
    assert.equal(complaints(result), '');
    assert.match(result.stdout, /toolchain's libraries have \d source file/);
  });

  it('reports sources that do not resolve and modules without symbols', async () => {
    const { elf } = await buildProgram('basic.c', { flags: ['-fdebug-prefix-map=/=/elsewhere/'] });
    const root = writeTree({ 'a.elf': { copy: elf }, 'bare.rel': makeRel(5, {}) });
    const result = await doctor(['a.elf', '--json'], { 'Dolphin.ini': READY }, root);
    assert.match(
      complaints(result),
      /^warning: No symbols for 1 module.\nproblem: 1 source file cannot/,
    );
    assert.match(result.stdout, /\/elsewhere\/.*basic\.c/);
    assert.equal(result.code, 1);
  });

  it('names the flags for a build without debug info, and goes on after a missing one', async () => {
    const { elf } = await buildProgram('basic.c', { dwarf: false });
    assert.match(
      (await doctor([elf], {})).stdout,
      /problem .*no debug info.*\n +Fix: .*-sym on.*-g/,
    );
    const missing = await doctor(['absent.elf', '--json'], {});
    assert.match(
      complaints(missing),
      /^problem: \S+absent\.elf does not exist.\nwarning: Dolphin has no settings/,
    );
  });

  it("reports Dolphin's settings without connecting to it", async () => {
    const connections = [];
    const socket = join(writeTree({}), 'gdb');
    const server = createServer((connection) => connections.push(connection)).listen(socket);
    const ini = `\ufeff[general]\r\nGDBSocket = ${socket}\r\n[Interface]\r\nPauseOnFocusLost=true\r\n`;
    const result = await doctor([demo.elf, '--json'], {
      'Dolphin.ini': Buffer.from(ini, 'utf16le'),
      'RetroAchievements.ini': '[Achievements]\nEnabled = True\nHardcoreEnabled = True\n',
    });
    // Ours queues behind any that the doctor made.
    const ours = connect(socket).end('ours');
    await once(server, 'connection');
    const first = await Promise.race([once(connections[0], 'data'), once(connections[0], 'close')]);
    [ours, ...connections].forEach((connection) => connection.destroy());
    server.close();
    assert.equal(String(first[0]), 'ours');
    assert.match(
      complaints(result),
      /^problem: Debug mode is off.*\nwarning: .*focus.*\nproblem: .*hardcore/,
    );
    assert.equal(result.code, 1);
  });
});
