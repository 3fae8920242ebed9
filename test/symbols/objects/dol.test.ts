import assert from 'node:assert/strict';
import { typeName } from '../../../symbols/model/type-tools';
import { buildHostIo, HOST_IO_OBJECT } from '../../support/host-io';
import { itWithSamples } from '../../support/samples';
import { open, toDol, toSymbolsTxt, writeTree } from '../build/fixtures';

describe('objects beside a DOL', () => {
  itWithSamples('are placed by its symbols.txt, unless the code has been replaced', async () => {
    const { elf } = await buildHostIo({});
    const dol = toDol(elf);
    // `li r5,24`, in createChild.
    dol.writeUInt32BE(0x38a00010, dol.indexOf(Buffer.from('38a00018', 'hex')));
    const root = writeTree({
      'build/main.dol': dol,
      'build/src/m_Do_hostIO.o': { copy: HOST_IO_OBJECT },
      'config/symbols.txt': toSymbolsTxt(elf),
    });
    const { main, warnings } = await open(root, 'build/main.dol', {
      symbols: ['config/symbols.txt'],
    });
    const lineOf = (name: string) => main.debug.findFunctions(name)[0]?.declaration.line;
    assert.deepEqual(['deleteChild', '~mDoHIO_child_c', 'createChild'].map(lineOf), [
      39,
      26,
      undefined,
    ]);
    const [{ type, location }] = main.debug.findVariables('mDoHIO_root');
    assert.equal(typeName(type), 'mDoHIO_root_c');
    assert.equal(location.entries[0].place.address, main.symbols.named('mDoHIO_root')[0].address);
    assert.deepEqual(warnings, []);
  });
});
