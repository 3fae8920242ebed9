import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { dolphinArguments } from '../../../adapter/launch/command-line';
import { reserveEndpoint } from '../../../adapter/launch/endpoint';
import { findDolphin } from '../../../adapter/launch/find-dolphin';
import { dolphinSettingsFiles, flatpakId, snapFolder } from '../../../adapter/launch/places';
import { temporaryFolder } from '../../support/processes';

/** A home folder that holds these executables, with its `bin` on PATH. */
function machine(platform: NodeJS.Platform, ...files: string[]) {
  const home = temporaryFolder();
  for (const file of files) {
    mkdirSync(dirname(join(home, file)), { recursive: true });
    writeFileSync(join(home, file), '', { mode: 0o755 });
  }
  const env = { PATH: join(home, 'bin'), ProgramFiles: join(home, 'Program Files') };
  return { host: { platform, env, home }, at: (file: string) => join(home, file) };
}

describe('findDolphin', () => {
  it('prefers the front end that suits the run', () => {
    const { host, at } = machine('linux', 'bin/dolphin-emu', 'bin/dolphin-emu-nogui');
    assert.equal(findDolphin({}, host).executable, at('bin/dolphin-emu'));
    assert.equal(findDolphin({ headless: true }, host).executable, at('bin/dolphin-emu-nogui'));
  });

  for (const [platform, file] of [
    ['win32', 'Program Files/Dolphin/Dolphin.exe'],
    ['win32', 'Downloads/Dolphin-x64/Dolphin.exe'],
    ['win32', 'Downloads/dolphin-2506a-x64/Dolphin-x64/Dolphin.exe'],
    ['darwin', 'Applications/Dolphin.app/Contents/MacOS/Dolphin'],
  ] as const) {
    it(`finds ${file} on ${platform}`, () => {
      const { host, at } = machine(platform, file);
      assert.deepEqual(findDolphin({}, host), { executable: at(file) });
    });
  }

  it('prefers the latest of several downloads', () => {
    const files = ['master-5.0-21460', '2509', '2412'].map(
      (name) => `Desktop/dolphin-${name}-x64/Dolphin-x64/Dolphin.exe`,
    );
    const { host, at } = machine('win32', ...files);
    assert.equal(findDolphin({}, host).executable, at(files[1]));
  });

  it("puts a snap's socket where the snap can see it", async () => {
    const { host, at } = machine('linux');
    assert.equal(snapFolder('/usr/games/dolphin-emu', host), undefined);
    const { address } = await reserveEndpoint('linux', [
      snapFolder('/snap/bin/dolphin-emulator', host),
    ]);
    assert.equal(dirname(dirname(address)), at('snap/dolphin-emulator/common'));
  });

  it('takes an executable, its folder, a bundle or a command', () => {
    const inBundle = 'Fork.app/Contents/MacOS/Dolphin';
    const { host, at } = machine('darwin', 'fork/dolphin-emu', inBundle, 'bin/umbra-dolphin');
    const find = (dolphin: string) => findDolphin({ dolphin }, host).executable;
    assert.equal(find(at('fork/dolphin-emu')), at('fork/dolphin-emu'));
    assert.equal(find(at('fork')), at('fork/dolphin-emu'));
    assert.equal(find(at('Fork.app')), at(inBundle));
    assert.equal(find('umbra-dolphin'), at('bin/umbra-dolphin'));
  });

  it('never falls back from a wrong choice', () => {
    const { host, at } = machine('linux', 'bin/dolphin-emu');
    assert.throws(() => findDolphin({ dolphin: at('nowhere') }, host), /nowhere.*dolphinPath/);
  });

  it('says how to point at Dolphin when there is none', () => {
    assert.throws(() => findDolphin({}, machine('win32').host), /not found.*dolphinPath/);
  });

  it("lets the socket and the game into Flatpak's sandbox", () => {
    const { host, at } = machine('linux', 'bin/flatpak', `.local/share/flatpak/app/${flatpakId}/x`);
    const found = findDolphin({ dolphin: flatpakId }, host);
    assert.deepEqual(found, { executable: at('bin/flatpak'), flatpakId });

    const socket = { kind: 'socket', folder: '/tmp/a', address: '/tmp/a/gdb.sock' } as const;
    const boot = { game: '/games/a:b/tp.iso', headless: false, dolphinArgs: [] };
    assert.deepEqual(dolphinArguments(found, socket, boot).slice(0, 6), [
      'run',
      '--die-with-parent',
      '--filesystem=/tmp/a',
      '--filesystem=/games/a\\:b:ro',
      flatpakId,
      '--batch',
    ]);
    assert.deepEqual(dolphinSettingsFiles(found, host), [
      at(`.var/app/${flatpakId}/config/dolphin-emu/Dolphin.ini`),
    ]);
  });

  it("knows where a portable Dolphin's settings are", () => {
    const { host, at } = machine('win32', 'bin/Dolphin.exe', 'bin/portable.txt');
    assert.deepEqual(dolphinSettingsFiles(findDolphin({}, host), host), [
      at('bin/User/Config/Dolphin.ini'),
    ]);
  });
});
