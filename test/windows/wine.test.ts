import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gameTree } from '../../scripts/bench/game-tree/tree';
import { startDolphin } from '../support/dolphin';
import { buildDemo, demoSource } from '../support/game';
import { startLink } from '../support/link';
import { lineOf } from '../support/markers';
import { DEMO } from '../support/paths';
import { temporaryFolder } from '../support/processes';
import { Session } from '../support/session';
import {
  antumbraOnWindows,
  installDolphin,
  onWindows,
  outputOf,
  startWine,
  stopWine,
  unixPath,
} from '../support/wine';
import { startWiiModel } from '../support/wii-model';

const FOLDER = 'My Mods\\ゼルダ (1)';
const [PROJECT, project] = [`D:\\${FOLDER}`, `d:\\${FOLDER}`];
const BITE = lineOf(demoSource('forest/forest.cpp'), 'bite');
const FOREST = 'src\\forest\\forest.cpp';

describe("Windows' Node, under Wine", function () {
  this.timeout(180_000);
  let demo, dolphin, session: Session;
  const run = (...args) => outputOf(antumbraOnWindows(PROJECT, ...args));

  before(async () => {
    demo = await buildDemo();
    startWine(temporaryFolder());
    cpSync(join(DEMO, 'src'), unixPath(`${PROJECT}\\src`), { recursive: true });
    cpSync(demo.dir, unixPath(`${PROJECT}\\build`), { recursive: true });
    const { stdout: home } = await outputOf(onWindows(PROJECT, '-p', 'os.homedir()'));
    dolphin = await installDolphin(
      unixPath(`${home.trim()}\\Downloads\\dolphin-2506a-x64\\Dolphin-x64\\Dolphin.exe`),
    );
  });
  afterEach(() => session?.close());
  after(() => {
    dolphin?.remove();
    stopWine();
  });

  /** VS Code gives the drive's letter in lower case, and other editors in upper. */
  async function stopInTheForest(request, config, root) {
    session = new Session(antumbraOnWindows('C:\\', '--dap'));
    await session.begin(request, config, () =>
      session.request('setBreakpoints', {
        source: { path: `${root}\\${FOREST}` },
        breakpoints: [{ line: BITE }],
      }),
    );
    return expectBite();
  }

  async function expectBite() {
    const { name, line, frame } = await session.stopped();
    assert.deepEqual([name, line], ['Wolf::bite', BITE]);
    assert.equal(frame.source.path.toLowerCase(), `${project}\\${FOREST}`.toLowerCase());
    assert.equal((await session.locals()).damage, '5');
    assert.equal((await session.next()).line, BITE + 1);
  }

  it('looks up names, lines and types', async () => {
    const { stdout } = await run(
      'lookup',
      `"${project}\\BUILD\\demo.elf"`,
      `${FOREST}:${BITE}`,
      '--json',
    );
    const [{ symbol, source }] = JSON.parse(stdout)[0].places;
    assert.deepEqual([symbol.name, source.file], ['Wolf::bite(Player&)', `${PROJECT}\\${FOREST}`]);
    assert.match((await run('type', 'build/demo.elf', 'Player')).stdout, /class Player, 40 bytes/);
  });

  it('converts into a path with a variable in it', async () => {
    const { elf } = await gameTree(0.015);
    const { stdout, stderr } = await run('convert', `Z:${elf}`, '-o', '%SystemDrive%\\変換.elf');
    assert.match(stdout, /^Wrote C:\\変換\.elf/i, stderr);
    assert.ok(existsSync(unixPath('C:\\変換.elf')));
    assert.equal(readFileSync(unixPath('C:\\変換.elf'), 'latin1').slice(1, 4), 'ELF');
  });

  it('has the doctor find the build, and Dolphin where a download unpacks', async () => {
    const { stdout, code } = await run('doctor');
    assert.match(stdout, /2 modules: 2 with symbols/);
    assert.match(stdout, /Dolphin is C:.*dolphin-2506a-x64\\Dolphin-x64\\Dolphin\.exe/i);
    assert.equal(code, 0);
  });

  it('attaches to Dolphin through its own bridge, and lists the modules there', async () => {
    const game = await startDolphin(demo.elf);
    const link = await startLink(game.address);
    const bridge = antumbraOnWindows(PROJECT, 'proxy', '--target', link.address, '--listen', '0');
    try {
      let text = '';
      for await (const more of bridge.process.stdout.iterator({ destroyOnReturn: false }))
        if (/In gdb/.test((text += more))) break;
      const target = /Listening on (\S+)/.exec(text)[1];
      await stopInTheForest(
        'attach',
        { program: 'build\\demo.elf', cwd: PROJECT, target },
        project,
      );
      await session.close();
      assert.match(
        (await run('modules', 'build\\demo.elf', '--all', '--target', target)).stdout,
        /forest[^]*build\\forest\\forest\.plf/,
      );
    } finally {
      await link.close();
      await game.stop();
      await bridge.exited;
    }
  });

  it('attaches to a Wii', async () => {
    const wii = await startWiiModel(demo.elf);
    try {
      await stopInTheForest(
        'attach',
        { program: `${PROJECT}\\build\\demo.elf`, cwd: project, target: wii.address },
        PROJECT,
      );
      await session.close();
    } finally {
      await wii.stop();
    }
  });

  it('launches the Dolphin that it finds, restarts it, and ends it', async () => {
    await stopInTheForest(
      'launch',
      { program: `${project}/build/demo.elf`, cwd: project },
      project,
    );
    const first = await dolphin.nextBoot();
    assert.equal(first.args.at(-1), `${project}\\build\\demo.elf`);
    await session.request('restart');
    await Promise.all([first.ended, expectBite()]);
    const second = await dolphin.nextBoot();
    await session.close();
    await second.ended;
  });

  it("takes Dolphin's folder in quotes, and explains its exit code", async () => {
    const config = {
      program: 'build\\demo.elf',
      cwd: PROJECT,
      dolphin: '"%USERPROFILE%\\Downloads\\dolphin-2506a-x64"',
    };
    await stopInTheForest('launch', config, PROJECT);
    const boot = await dolphin.nextBoot();
    boot.crash(0xc0000005);
    await Promise.all([session.outputMatching(/exit code 0xC0000005: it crashed/), boot.ended]);
  });
});
