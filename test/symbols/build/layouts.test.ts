import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildHostIo, HOST_IO_OBJECT } from '../../support/host-io';
import { describeWithSamples } from '../../support/samples';
import { open, toDol, toMap, writeTree } from './fixtures';

const ELF = 'build/GZ2E01/framework.elf';
const SOURCE = 'src/m_Do/m_Do_hostIO.cpp';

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

  it('is placed in a DOL through its map, from objects kept elsewhere', async () => {
    const { elf, source } = await buildHostIo({});
    const originOf = (name) => (name.includes('__') ? 'm_Do_hostIO.o' : 'main.o');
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
      const root = writeTree({ '.': { copy: project.root }, [decoy]: '// Another.\n' });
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
