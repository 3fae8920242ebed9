import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { openElf } from '../../../symbols/elf';
import { typeName } from '../../../symbols/model/type-tools';
import { buildHostIo, HOST_IO_OBJECT } from '../../support/host-io';
import { describeWithSamples } from '../../support/samples';
import { open, toDol, toMap, writeTree } from './fixtures';

const ELF = 'build/GZ2E01/framework.elf';
const SOURCE = 'src/m_Do/m_Do_hostIO.cpp';

const originOf = (name) => (name.includes('__') ? 'm_Do_hostIO.o' : 'main.o');

/** The lines of a local file that have code, each as often as it has a row. */
const linesOf = ({ sources }, program, path) =>
  sources.filesFor(path, program).flatMap((file) => program.debug.linesOf(file).map((r) => r.line));

describeWithSamples("CodeWarrior's debug info in a build", () => {
  let expected;
  before(async () => {
    const { root, source } = await buildHostIo({ linkedDebugInfo: true });
    const build = await open(root, ELF);
    expected = linesOf(build, build.main, source);
    assert.ok(expected.length > 10);
  });

  for (const where of [
    { linkedDebugInfo: true },
    { objects: true },
    { linkedDebugInfo: true, objects: true },
  ]) {
    for (const inModule of [false, true]) {
      const title = `${Object.keys(where).join(' and ')}, ${inModule ? 'a module' : 'the program'}`;
      it(`is found with no configuration: ${title}`, async () => {
        const { root, source, header, driver } = await buildHostIo({ ...where, inModule });
        const build = await open(root, ELF);
        const modules = inModule ? build.modules : [];
        for (const path of [source, header])
          assert.deepEqual(build.modulesWithSource(path), modules);
        const program = modules[0]?.program ?? build.main;
        assert.deepEqual(linesOf(build, program, source), expected);
        assert.notDeepEqual(linesOf(build, program, driver), [], "GCC's DWARF is there beside it");
        assert.equal(program.debug.findType('mDoHIO_root_c').complete, true);
        assert.deepEqual(build.warnings, []);
      });
    }
  }

  it("prefers the objects to umbra's debug_info.o, and never falls back for other code", async () => {
    const project = await buildHostIo({ objects: true, converted: true });
    const options = { debugInfo: 'build/GZ2E01/debug_info.o' };
    const build = await open(project.root, ELF, options);
    assert.deepEqual(linesOf(build, build.main, project.source), expected);
    const [{ entry, body }] = build.main.debug.findFunctions('mDoHIO_subRoot_c::createChild');
    assert.equal(typeName(body.variables[1].type), 'const char *');

    // As in a unit that does not match yet: the same name and size, but other code was linked.
    const text = openElf(project.elf).section('.text');
    const linked = readFileSync(project.elf);
    linked.writeUInt32BE(0x60000000, text.offset + entry - text.address + 4);
    const root = writeTree({ '.': { copy: project.root }, [ELF]: linked });
    const { debug } = (await open(root, ELF, options)).main;
    assert.equal(debug.functionAt(entry), undefined);
    assert.deepEqual(debug.linesIn({ start: entry, end: entry + 8 }), []);
  });

  it("finds a module's debug_info.o where there are no objects", async () => {
    const { root, source } = await buildHostIo({ converted: true, inModule: true });
    const build = await open(root, ELF);
    const [{ program }] = build.modulesWithSource(source);
    assert.deepEqual(new Set(linesOf(build, program, source)), new Set(expected));
  });

  it('drops the header lines that debug_info.o lays over other functions', async () => {
    const [truth, converted] = await Promise.all(
      [{ objects: true }, { converted: true }].map(
        async (where) => (await open((await buildHostIo(where)).root, ELF)).main.debug,
      ),
    );
    const rowsOf = (debug) =>
      debug.linesOf(debug.filesNamed('m_Do_hostIO.cpp')[0]).map((r) => `${r.start} ${r.line}`);
    const extra = rowsOf(converted).filter((row) => !rowsOf(truth).includes(row));
    // Of the header's five, this one is also a line of the function that it fell in.
    assert.deepEqual(
      extra.map((row) => row.split(' ')[1]),
      ['35'],
    );
    assert.equal(rowsOf(converted).length, rowsOf(truth).length + 1);
  });

  it('is placed in a DOL through its map, from objects kept elsewhere', async () => {
    const { elf, source } = await buildHostIo({});
    const root = writeTree({
      'out/main.dol': toDol(elf),
      'out/main.map': toMap(elf, 'three columns', originOf),
      'obj/m_Do_hostIO.o': { copy: HOST_IO_OBJECT },
      [SOURCE]: { copy: source },
    });
    const build = await open(root, 'out/main.dol', { objects: ['obj'] });
    assert.deepEqual(linesOf(build, build.main, join(root, SOURCE)), expected);
  });

  for (const linkedDebugInfo of [false, true]) {
    const place = linkedDebugInfo ? 'linked' : 'in objects';
    it(`tells two files of one name apart by the object's path (${place})`, async () => {
      const project = await buildHostIo({ linkedDebugInfo, objects: true });
      const decoy = 'src/m_Do_hostIO.cpp';
      const root = writeTree({
        '.': { copy: project.root },
        [`${ELF}.MAP`]: toMap(project.elf, 'four columns', originOf),
        [decoy]: '// Another.\n',
      });
      const build = await open(root, ELF);
      const [file] = build.main.debug.filesNamed('m_Do_hostIO.cpp');
      assert.deepEqual(build.sources.filesFor(join(root, decoy), build.main), []);
      assert.equal(build.sources.toLocal(file), join(root, SOURCE));
    });
  }

  it("follows config.json to a module's objects, and passes over extracted ones", async () => {
    const project = await buildHostIo({ objects: true, inModule: true });
    const object = 'build/GZ2E01/host_io/obj/m_Do/m_Do_hostIO.o';
    const units = [{ name: 'm_Do/m_Do_hostIO.cpp', object }];
    const config = { module_id: 0, units: [], modules: [{ name: 'host_io', module_id: 1, units }] };
    const root = writeTree({
      '.': { copy: project.root },
      'build/GZ2E01/config.json': JSON.stringify(config),
      [object]: 'would cost a warning',
    });
    rmSync(join(root, 'build/GZ2E01/host_io/host_io.rel'));
    const build = await open(root, ELF);
    const [module] = build.modulesWithSource(join(root, SOURCE));
    assert.deepEqual(linesOf(build, module.program, join(root, SOURCE)), expected);
    assert.deepEqual(build.warnings, []);
  });

  it("says nothing of models, macOS's side files, or the ELF behind the DOL", async () => {
    const project = await buildHostIo({ objects: true, inModule: true });
    const root = writeTree({
      '.': { copy: project.root },
      'build/GZ2E01/framework.dol': toDol(project.elf),
      'build/GZ2E01/teapot.obj': 'v 1 2 3\n',
      'build/GZ2E01/src/m_Do/._m_Do_hostIO.o': 'attributes',
      'build/GZ2E01/host_io/._host_io.rel': 'attributes',
    });
    for (const modules of [undefined, ['build']]) {
      const build = await open(root, 'build/GZ2E01/framework.dol', { modules });
      const [module] = build.modulesWithSource(join(root, SOURCE));
      assert.deepEqual(linesOf(build, module.program, join(root, SOURCE)), expected);
      assert.deepEqual(build.warnings, []);
    }
  });

  it("takes a Windows user's backslashes in every path", async () => {
    const { root, source } = await buildHostIo({ converted: true });
    const debugInfo = 'build\\GZ2E01\\debug_info.o';
    const build = await open(root, 'build\\GZ2E01\\framework.elf', { debugInfo });
    assert.deepEqual(new Set(linesOf(build, build.main, source)), new Set(expected));
    assert.deepEqual(build.warnings, []);
  });

  it('loses only its own symbols, with one warning, to a damaged object', async () => {
    const project = await buildHostIo({ objects: true });
    const cut = readFileSync(HOST_IO_OBJECT).subarray(0, 3000);
    const root = writeTree({ '.': { copy: project.root }, 'build/GZ2E01/cut.o': cut });
    const build = await open(root, ELF);
    assert.deepEqual(linesOf(build, build.main, join(root, SOURCE)), expected);
    assert.deepEqual(
      build.warnings.map((warning) => warning.includes('cut.o')),
      [true],
    );
  });
});
