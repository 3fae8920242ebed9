import assert from 'node:assert/strict';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseLaunchConfig } from '../../../adapter/config/launch-config';

describe('parseLaunchConfig', () => {
  const cwd = resolve('/project');
  const base = { program: 'build/game.elf', cwd };

  it('fills in the defaults', () => {
    const attach = parseLaunchConfig(base, 'attach');
    assert.equal(attach.target, '127.0.0.1:2159');
    assert.deepEqual(
      [attach.stopOnEntry, attach.fastStops, attach.flushDataCache, attach.waitForTarget],
      [false, true, true, 0],
    );
    assert.equal(attach.modules, undefined);

    const launch = parseLaunchConfig({ program: 'game.elf' }, 'launch');
    assert.equal(launch.game, resolve('game.elf'));
    assert.equal(launch.cwd, process.cwd());
  });

  it('resolves paths against cwd, and takes one path for a list', () => {
    const config = parseLaunchConfig(
      { ...base, symbols: 'a.map', modules: ['rels/*.plf'], game: '~/game.iso' },
      'launch',
    );
    assert.equal(config.program, join(cwd, 'build/game.elf'));
    assert.deepEqual(config.symbols, [join(cwd, 'a.map')]);
    assert.deepEqual(config.modules, [join(cwd, 'rels/*.plf')]);
    assert.equal(config.game, join(homedir(), 'game.iso'));
  });

  it('takes the backslashes of a launch.json that was written on Windows', () => {
    const written = { cwd: `${cwd}\\mod`, program: 'build\\a.elf', sourceMap: { 'Z:': '..\\src' } };
    const { game, sourceMap } = parseLaunchConfig(written, 'launch');
    assert.equal(game, join(cwd, 'mod/build/a.elf'));
    assert.deepEqual(sourceMap, { 'Z:': join(cwd, 'src') });
  });

  it('resolves only the local side of sourceMap', () => {
    const { sourceMap } = parseLaunchConfig({ ...base, sourceMap: { 'Z:\\tp': 'src' } }, 'attach');
    assert.deepEqual(sourceMap, { 'Z:\\tp': join(cwd, 'src') });
  });

  it('tells a socket or executable path from a name', () => {
    const target = (target: string) => parseLaunchConfig({ ...base, target }, 'attach').target;
    assert.equal(target('wii:2159'), 'wii:2159');
    assert.equal(target('./gdb.sock'), join(cwd, 'gdb.sock'));
    const dolphin = (dolphin: string) => parseLaunchConfig({ ...base, dolphin }, 'launch').dolphin;
    assert.equal(dolphin('dolphin-emu'), 'dolphin-emu');
    assert.equal(dolphin('tools/Dolphin'), join(cwd, 'tools/Dolphin'));
  });

  it('tolerates the keys that editors add', () => {
    const added = { type: 'x', request: 'launch', name: 'n', __sessionId: '1', noDebug: false };
    const config = parseLaunchConfig({ ...base, ...added, debugInfo: null }, 'launch');
    assert.deepEqual(config.warnings, []);
  });

  it('warns of keys that it ignores', () => {
    assert.deepEqual(parseLaunchConfig({ ...base, headless: true, zebra: 1 }, 'attach').warnings, [
      '"headless" has no effect when "request" is "attach".',
      'The debug configuration has an unknown key, "zebra". It is ignored.',
    ]);
  });

  for (const [typed, meant] of [
    ['programm', 'program'],
    ['taregt', 'target'],
    ['debuginfo', 'debugInfo'],
    ['stop_on_entry', 'stopOnEntry'],
    ['stopAtEntry', 'stopOnEntry'],
    ['cdw', 'cwd'],
  ]) {
    it(`takes "${typed}" for a slip of "${meant}"`, () => {
      assert.throws(() => parseLaunchConfig({ [typed]: 'x' }, 'attach'), {
        name: 'UserError',
        message: new RegExp(`"${typed}"\\. Did you mean "${meant}"\\?`),
      });
    });
  }

  for (const [args, message] of [
    [undefined, /needs "program"/],
    [{ program: '' }, /"program" .* must be a non-empty string, not ""/],
    [{ ...base, stopOnEntry: 'yes' }, /"stopOnEntry" .* must be true or false, not "yes"/],
    [{ ...base, target: 2159 }, /"target" .* not 2159\. .*host:port/],
    [{ ...base, symbols: [1] }, /"symbols" .* string or a list of strings, not \[1\]/],
    [{ ...base, waitForTarget: -1 }, /"waitForTarget" .* a number from 0 up/],
    [{ ...base, sourceMap: [] }, /"sourceMap" .* an object of strings/],
  ] as const) {
    it(`refuses with ${message}`, () => {
      assert.throws(() => parseLaunchConfig(args, 'attach'), { name: 'UserError', message });
    });
  }
});
