import { NO_POINTS, withBreakpoints } from '../common/stub';
import { wordsToBytes } from '../ppc/instruction';
import { inBackground } from '../rsp/deferred';
import { fromHex } from '../rsp/packet';
import { type DolphinCpu, ramAddress } from './cpu';

/**
 * What `c` does on a breakpoint.
 * - `stepsOff`: runs that instruction, as the JIT and the cached interpreter do.
 * - `hitsAgain`: nothing. That is the interpreter, whose watchpoints also stop late and lose loads.
 * - `ignores`: runs on, because debug mode is off. The stub accepts breakpoints all the same.
 */
export type CoreBehaviour = 'stepsOff' | 'hitsAgain' | 'ignores';

const BDNZ_TO_ITSELF = 0x42000000;
const READ_CTR = 'p44';

/**
 * Before the game's first instruction, puts a counting loop with a breakpoint in its place, runs
 * it and breaks in. The count tells the behaviours apart with no clock and none of the game's code.
 */
export async function probeCore(cpu: DolphinCpu): Promise<CoreBehaviour> {
  const [{ pc, ctr }, word] = await Promise.all([cpu.registers.core(), cpu.instruction()]);
  const entry = ramAddress(pc);
  cpu.memory.translating = entry === pc;

  void inBackground(cpu.memory.write(entry, wordsToBytes(BDNZ_TO_ITSELF)));
  void cpu.registers.write('ctr', 0);
  void cpu.planted.sync(withBreakpoints(NO_POINTS, [pc]));
  const stopped = cpu.go();
  cpu.breakIn();
  const [counter] = await Promise.all([cpu.connection.request(READ_CTR), stopped]);

  void cpu.planted.sync(NO_POINTS);
  void cpu.registers.write('ctr', ctr);
  void inBackground(cpu.memory.write(entry, wordsToBytes(word)));

  const bytes = fromHex(counter);
  if (bytes?.length !== 4) throw cpu.connection.refuse(READ_CTR, counter);
  const passes = -bytes.readInt32BE();
  return passes === 0 ? 'hitsAgain' : passes === 1 ? 'stepsOff' : 'ignores';
}
