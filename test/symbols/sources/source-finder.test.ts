import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Progress } from '../../../symbols/progress';
import { baseNameOf, localSpellings } from '../../../symbols/sources/build-path';
import { SourceFinder } from '../../../symbols/sources/source-finder';
import { Workspace } from '../../../symbols/sources/workspace';
import { ROOT } from '../../support/paths';
import { temporaryFolder } from '../../support/processes';
import { buildProgram } from '../../support/toolchain';
import { open, writeTree } from '../build/fixtures';

/** A finder over a program that has just these files. */
function finderOver(root, files, sourceMap = {}) {
  const filesNamed = (name) =>
    files.filter(({ path }) => baseNameOf(path).toLowerCase() === name.toLowerCase());
  const finder = new SourceFinder(new Workspace(root, new Progress()), sourceMap, {
    objectOf: (file) => file.objectPath,
    programOf: (file) => file.program && join(root, file.program),
    landmarksOf: (file) => file.landmarks ?? [],
    filesNamedLike: (file) => filesNamed(baseNameOf(file.path)),
  });
  return {
    resolved: () => files.map((file) => finder.toLocal(file)).map((p) => p && relative(root, p)),
    filesFor: (path) => finder.filesFor(join(root, path), { debug: { filesNamed } }),
  };
}

const treeOf = (...paths) => writeTree(Object.fromEntries(paths.map((path) => [path, path])));

describe('finding sources', () => {
  const cases = {
    'foo.cpp': 'src/foo.cpp',
    'FOO.CPP': 'src/foo.cpp',
    'oo.cpp': undefined,
    'src\\foo.cpp': 'src/foo.cpp',
    'C:\\Games\\mod\\SRC\\Foo.cpp': 'src/foo.cpp',
    'c:/games/mod/build/../src/./foo.cpp': 'src/foo.cpp',
    'Z:\\home\\dev\\mod\\src\\a\\util.c': 'src/a/util.c',
    '/mnt/c/mod/src/b/util.c': 'src/b/util.c',
    '\\\\wsl$\\Ubuntu\\home\\dev\\mod\\src\\b\\util.c': 'src/b/util.c',
    '/home/runner/work/mod/src/a/util.c': 'src/a/util.c',
    '../src/a/util.c': 'src/a/util.c',
    'util.c': undefined,
    'D:\\My Mod\\my code\\two words.c': 'my code/two words.c',
    'C:\\開発\\ソース\\ゼルダ.cpp': 'ソース/ゼルダ.cpp'.normalize('NFD'),
    '/build/asm/start.S': 'asm/start.S',
  };
  let root;
  before(() => (root = treeOf(...Object.values(cases).filter(Boolean))));

  it('takes the file that lies with the program, not a backup of it', () => {
    const tree = treeOf('source/main.c', 'backup/source/main.c', 'old/copy/source/main.c');
    const resolved = (program) =>
      finderOver(tree, [{ path: 'C:/work/other-name/source/main.c', program }]).resolved();
    assert.deepEqual(resolved('game.elf'), ['source/main.c']);
    assert.deepEqual(resolved('build/game.elf'), ['source/main.c']);
    assert.deepEqual(resolved('backup/game.elf'), ['backup/source/main.c']);
  });

  for (const [path, local] of Object.entries(cases)) {
    it(`takes ${path} for ${local ?? 'no file'}`, () => {
      const file = { path };
      const { resolved, filesFor } = finderOver(root, [file]);
      assert.deepEqual(resolved(), [local]);
      if (local) assert.deepEqual(filesFor(local), [file]);
    });
  }

  it("tells files of one name apart by their objects' paths, in umbra's layout too", () => {
    const locals = [
      'libs/dolphin/src/os/OS.c',
      'libs/revolution/src/os/OS.c',
      'src/util.c',
      'src/net/util.c',
    ];
    const root = treeOf(...locals);
    const objects = ['src/dolphin/os/OS.o', 'src/revolution/os/OS.o', 'util.o', 'net/util.o'];
    const files = locals.map((local, index) => {
      return { path: baseNameOf(local), objectPath: join(root, 'build', objects[index]) };
    });
    const { resolved, filesFor } = finderOver(root, files);
    assert.deepEqual(resolved(), locals);
    assert.deepEqual(
      locals.map(filesFor),
      files.map((file) => [file]),
    );
  });

  it('tells them apart by their functions where nothing else does', () => {
    const root = writeTree({ 'a/main.c': 'void ddh_init() {}', 'b/main.c': 'void gdev_init() {}' });
    const files = ['gdev_init', 'ddh_init', 'absent'].map((name) => {
      return { path: 'main.c', landmarks: [{ name, line: 1 }] };
    });
    assert.deepEqual(finderOver(root, files).resolved(), ['b/main.c', 'a/main.c', undefined]);
  });

  it('goes by the text of a header before the object that included it', () => {
    const root = writeTree({ 'a/control.h': 'void stage();', 'b/control.h': 'void message() {}' });
    const landmarks = [{ name: 'message', line: 1 }];
    const file = { path: 'control.h', objectPath: join(root, 'build/a/control.o'), landmarks };
    assert.deepEqual(finderOver(root, [file]).resolved(), ['b/control.h']);
  });

  it("does not show a library's file as the project's file of the same name", () => {
    const files = [{ path: '/ci/libogc/video.c' }, { path: '/ci/mod/src/video.c' }];
    const { resolved, filesFor } = finderOver(treeOf('src/video.c'), files);
    assert.deepEqual(resolved(), [undefined, 'src/video.c']);
    assert.deepEqual(filesFor('src/video.c'), [files[1]]);
  });

  it('lets a breakpoint settle a tie, or point outside the project', () => {
    const outer = treeOf('p/a/x.h', 'p/b/x.h', 'sdk/os.c');
    const { resolved, filesFor } = finderOver(join(outer, 'p'), [
      { path: 'x.h' },
      { path: 'os.c' },
    ]);
    assert.deepEqual(resolved(), [undefined, undefined]);
    assert.deepEqual(
      ['b/x.h', '../sdk/os.c'].map((path) => filesFor(path).length),
      [1, 1],
    );
    assert.deepEqual(resolved(), ['b/x.h', '../sdk/os.c']);
  });

  it('keeps to a file that the build names outright, unless the project has its copy', () => {
    const outer = writeTree({
      'sdk/gx.h': 'a',
      'p/gx.h': 'b',
      'old/src/m.c': 'c',
      'p/src/m.c': 'c',
    });
    const files = ['sdk/gx.h', 'old/src/m.c'].map((path) => ({ path: join(outer, path) }));
    const { resolved, filesFor } = finderOver(join(outer, 'p'), files);
    assert.deepEqual(resolved(), ['../sdk/gx.h', 'src/m.c']);
    assert.deepEqual(filesFor('gx.h'), []);
  });

  it('applies the longest sourceMap prefix, by whole names', () => {
    const outer = treeOf('p/x.c', 'sdk/x.c', 'sdk/v2/x.c');
    const sourceMap = { 'C:/SDK': '../sdk', 'c:\\sdk\\new\\': join(outer, 'sdk/v2') };
    const resolve = (path) => finderOver(join(outer, 'p'), [{ path }], sourceMap).resolved()[0];
    const paths = ['c:\\sdk\\x.c', 'C:\\SDK\\New\\x.c', 'C:\\SDK2\\x.c'];
    assert.deepEqual(paths.map(resolve), ['../sdk/x.c', '../sdk/v2/x.c', 'x.c']);
  });

  it('spells files as the editor does in a linked workspace, whichever way it was built', () => {
    const outer = treeOf('real/a.c', 'real/b.c');
    symlinkSync('real', join(outer, 'link'));
    const files = ['real/a.c', 'link/b.c'].map((path) => ({ path: join(outer, path) }));
    for (const root of ['link', 'real']) {
      const { resolved, filesFor } = finderOver(join(outer, root), files);
      assert.deepEqual(resolved(), ['a.c', 'b.c']);
      assert.deepEqual(['a.c', 'b.c'].flatMap(filesFor), files);
    }
  });

  it('translates between Windows, WSL, Wine and MSYS, and never follows a network share', () => {
    const spellings = [
      ['win32', '/mnt/c/mod/a.c', ['c:/mod/a.c']],
      ['win32', '/c/mod/a.c', ['c:/mod/a.c']],
      ['win32', '\\\\?\\C:\\mod\\a.c', ['C:/mod/a.c']],
      ['win32', '\\\\server\\share\\a.c', []],
      ['linux', 'C:\\mod\\a.c', ['/mnt/c/mod/a.c']],
      ['darwin', 'Z:\\Users\\a.c', ['/mnt/z/Users/a.c', '/Users/a.c']],
      ['linux', '\\\\wsl.localhost\\Debian\\home\\a.c', ['/home/a.c']],
    ];
    for (const [platform, path, local] of spellings) {
      assert.deepEqual(localSpellings(path, platform), local);
    }
  });

  it('resolves what GCC wrote on another machine', async () => {
    const flags = [`-fdebug-prefix-map=${ROOT}=D:\\Mods\\My Game`];
    const { elf, sources } = await buildProgram('basic.c', { flags });
    const local = 'code/programs/Basic.c';
    const root = writeTree({ [local]: { copy: sources[0] }, 'basic.c': '' }, temporaryFolder());
    const build = await open(root, elf);
    const [file] = build.main.debug.filesNamed('basic.c');
    assert.match(file.path, /^D:\\Mods/);
    assert.equal(build.sources.toLocal(file), join(root, local));
    assert.deepEqual(build.sources.filesFor(join(root, 'basic.c'), build.main), []);
  });
});
