// The stack of a crash log, which is only a list of return addresses, and not always a whole one.

import { accessOf } from '../../../gdb-proxy/ppc/access';
import { decodeBranch } from '../../../gdb-proxy/ppc/branch';
import type { LogFacts } from '../../../gdb-proxy/target';
import { LINK_REGISTER, type Warn } from '../../../symbols/model';
import { STACK_POINTER } from '../../flow/abi';
import { isSameValue } from '../../flow/unwind/plan';
import { codeOnDisk } from '../code/code-reader';
import { flowAtHand, functionRange } from '../code/function-flows';
import { codeName } from '../code/spot';
import { CrashView, crashCause } from '../crashes/crash-view';
import { EXCEPTIONS, causeOfFault } from '../crashes/fault';
import { isLacking } from '../game/cpu-state';
import type { MachineState, RegisterHome } from '../game/game-state';
import { ImageSet } from '../game/image-set';
import { isGameAddress } from '../modules/linked';
import { planFromBuild } from '../stack/choose-plan';
import type { StopCause } from '../stops/reason';
import { inRegister } from '../../flow/unwind/plan';

type Callers = (number | null)[];

class LoggedView extends CrashView {
  constructor(
    cpu: MachineState,
    pc: number,
    inCall: boolean,
    readonly callers: Callers,
  ) {
    super(cpu, { pc }, inCall);
  }

  /** With no PC, the registers are not those of any frame that is shown. */
  override homeOf(register: number, msr?: number): Promise<RegisterHome | undefined> {
    return this.inCall ? Promise.resolve(undefined) : super.homeOf(register, msr);
  }
}

export async function causeInLog(cpu: MachineState, log: LogFacts, warn: Warn): Promise<StopCause> {
  const { images, registers } = cpu;
  const listed = [...log.returns];
  const hasPc = !isLacking(cpu, 'pc');
  const pc = hasPc ? registers.pc : (listed.splice(0, listed.findIndex(Boolean) + 1).at(-1) ?? 0);
  const all = hasPc ? withFirstCaller(cpu, listed) : listed;
  const callers = withoutGaps(
    images,
    pc,
    all.map((each) => (isGameAddress(each ?? 0) ? each : null)),
  );
  const missing = callers.findIndex(
    (each, index) => each === null && callers.slice(index).some(Boolean),
  );
  if (missing >= 0) {
    const callee = codeName(images, callers[missing - 1] ?? pc);
    warn(`The log does not list every frame: some may be missing after ${callee}.`);
  }
  const context = new LoggedView(cpu, pc, !hasPc, callers);
  const exception = EXCEPTIONS.find(({ vector }) => vector === log.vector);
  if (exception && hasPc)
    return causeOfFault({ exception, context, dar: log.dar, dsisr: log.dsisr });
  const { id = exception?.name ?? 'Crash', text = 'the log does not say what went wrong' } =
    log.complaint ?? {};
  const word = log.complaint && hasPc ? await cpu.memory.readWord(pc) : undefined;
  // Dolphin's JIT may name the start of the block.
  const isVague = word !== undefined && !accessOf(word, registers.gpr);
  return crashCause(id, isVague ? `${text}, at or soon after this line` : text, context);
}

const startOf = (images: ImageSet, address: number): number | undefined =>
  images.symbolAt(address)?.start;

/** The function that crashed may have had its return address in LR still, with a frame or without. */
function withFirstCaller(cpu: MachineState, listed: Callers): Callers {
  const {
    images,
    registers: { pc, lr },
  } = cpu;
  const plan =
    planFromBuild(cpu, { instruction: pc, inCall: false }) ??
    flowAtHand(images, pc)?.planAt(pc, false);
  const isSaved = plan && typeof plan.onEntry(LINK_REGISTER)?.base === 'object';
  const hasFrame = plan && !isSameValue(plan.cfa, inRegister(STACK_POINTER));
  // After a call of its own, LR leads back into the function.
  const isOwn =
    startOf(images, pc) !== undefined && startOf(images, lr - 4) === startOf(images, pc);
  const caller =
    isLacking(cpu, 'lr') || !isGameAddress(lr) || (isOwn && isSaved !== false) ? null : lr;
  const [first, ...rest] = listed;
  if (first === null || first === undefined) return [caller, ...listed];
  if (isSaved || (!plan && (caller === null || caller === first))) return listed;
  // A function that has a frame and has not saved LR leaves an old address in that slot.
  const isSound = plan ? !hasFrame : calledBefore(images, first) === startOf(images, lr - 4);
  return [caller, ...(isSound ? listed : plan ? rest : [null, ...rest])];
}

/** The function that the main program calls just before an address, if it does so directly. */
function calledBefore(images: ImageSet, address: number): number | undefined {
  const { links, target } = decodeBranch(codeOnDisk(images)(address - 4) ?? 0, address - 4) ?? {};
  return links && typeof target === 'number' && images.at(address) === images.main
    ? target
    : undefined;
}

/** A gap is closed where the code leaves only one way across it. */
function withoutGaps(images: ImageSet, pc: number, listed: Callers): Callers {
  const calledAt = (returnAddress: number): number | undefined =>
    calledBefore(images, returnAddress);
  /** The lists of return addresses that lead from a function up to a call of `outer`. */
  const ways = (
    outer: number | undefined,
    inner: number | undefined,
    depth: number,
  ): number[][] => {
    if (outer === undefined || outer === inner) return outer === undefined ? [] : [[]];
    const { start = 0, end = 0 } = (depth > 0 && functionRange(images, outer)) || {};
    const sites = Array.from({ length: (end - start) / 4 }, (_, index) => start + 4 * index + 4);
    return sites.flatMap((site) =>
      ways(calledAt(site), inner, depth - 1).map((way) => [...way, site]),
    );
  };
  const callers: Callers = [];
  for (const [index, address] of listed.entries()) {
    if (address === null) continue;
    const callee = startOf(images, (callers.at(-1) ?? pc + 4) - 4);
    const [way = [null], another] =
      listed[index - 1] === null ? ways(calledAt(address), callee, 2) : [[]];
    callers.push(...(another ? [null] : way), address);
  }
  return callers;
}
