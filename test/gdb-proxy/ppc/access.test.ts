import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { accessOf } from '../../../gdb-proxy/ppc/access';
import { temporaryFolder } from '../../support/processes';
import { buildObject, runTool, writeSource } from '../../support/toolchain';

/** With r1 = 0x1000 and r2 = 0x24: mnemonics, operands, then address, length and direction. */
const TABLE: [string, string, string | undefined][] = [
  ['lbz lbzu', '3,-1(1)', 'fff 1 read'],
  ['lhz lhzu lha lhau', '3,2(1)', '1002 2 read'],
  ['lwz lwzu lfs lfsu', '3,4(1)', '1004 4 read'],
  ['lfd lfdu', '3,8(1)', '1008 8 read'],
  ['stb stbu', '3,1(1)', '1001 1 write'],
  ['sth sthu', '3,2(1)', '1002 2 write'],
  ['stw stwu stfs stfsu', '3,4(1)', '1004 4 write'],
  ['stfd stfdu', '3,8(1)', '1008 8 write'],
  ['lwz', '3,-4(0)', 'fffffffc 4 read'],
  ['lbzx lbzux', '3,1,2', '1024 1 read'],
  ['lhzx lhzux lhax lhaux lhbrx', '3,1,2', '1024 2 read'],
  ['lwzx lwzux lfsx lfsux lwarx lwbrx', '3,1,2', '1024 4 read'],
  ['lfdx lfdux', '3,1,2', '1024 8 read'],
  ['stbx stbux', '3,1,2', '1024 1 write'],
  ['sthx sthux sthbrx', '3,1,2', '1024 2 write'],
  ['stwx stwux stfsx stfsux stwcx. stwbrx stfiwx', '3,1,2', '1024 4 write'],
  ['stfdx stfdux', '3,1,2', '1024 8 write'],
  ['lmw', '29,8(1)', '1008 12 read'],
  ['stmw', '29,8(1)', '1008 12 write'],
  ['lswi', '5,1,7', '1000 7 read'],
  ['stswi', '5,1,0', '1000 32 write'],
  ['dcbz', '1,2', '1020 32 write'],
  ['psq_l psq_lu', '3,-8(1),0,7', 'ff8 8 read'],
  ['psq_st psq_stu', '3,8(1),1,7', '1008 4 write'],
  ['psq_lx psq_lux', '3,1,2,1,7', '1024 4 read'],
  ['psq_stx psq_stux', '3,1,2,0,7', '1024 8 write'],
  ['add ps_add ps_merge11 fadd', '3,1,2', undefined],
  ['dcbf dcbt dcbst icbi', '1,2', undefined],
];

describe('the access that an instruction makes', () => {
  it('is right for each load and store, as the assembler encodes it', async () => {
    const rows = TABLE.flatMap(([names, operands, expected]) =>
      names.split(' ').map((name) => ({ line: `${name} ${operands}`, expected })),
    );
    const source = await writeSource('accesses.S', rows.map(({ line }) => `${line}\n`).join(''));
    const object = await buildObject(source, { dwarf: false, flags: ['-Wa,-m750cl'] });
    const binary = join(temporaryFolder(), 'text');
    await runTool('objcopy', ['-O', 'binary', '-j', '.text', object, binary]);
    const code = readFileSync(binary);
    rows.forEach(({ line, expected }, i) => {
      const access = accessOf(code.readUInt32BE(i * 4), [0x5000, 0x1000, 0x24]);
      const found =
        access &&
        `${access.address.toString(16)} ${access.length} ${access.write ? 'write' : 'read'}`;
      assert.equal(found, expected, line);
    });
  });
});
