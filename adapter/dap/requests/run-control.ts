import type { DebugProtocol } from '@vscode/debugprotocol';
import { jumpTargets } from '../../engine/breakpoints/jump-targets';
import { ResumedError, UserError } from '../../engine/errors';
import { hex32 } from '../../engine/hex';
import type { Pause } from '../../engine/pause';
import { callsOnLine } from '../../engine/stepping/call-targets';
import type { StepRequest } from '../../engine/stepping/steps';
import { MAIN_THREAD_ID } from '../../engine/threads/threads';
import type { DapContext, RequestFamily } from '../context';

/** DAP's ids are 32-bit signed, and every instruction's address is a multiple of 4. */
const toTargetId = (address: number): number => address / 4;
const fromTargetId = (id: number): number => id * 4;

export function runControlRequests(context: DapContext): RequestFamily {
  const { coordinates } = context;
  let threadId = MAIN_THREAD_ID;

  function announce(pause: Pause, stoppedThread: number): void {
    const { kind, text, breakpointIds, crash } = pause.cause;
    threadId = stoppedThread;
    context.sendEvent('stopped', {
      reason: kind,
      description: crash ? `${crash.id}: ${crash.description}` : text,
      text,
      threadId,
      allThreadsStopped: true,
      hitBreakpointIds: breakpointIds?.slice(),
    } satisfies DebugProtocol.StoppedEvent['body']);
  }

  context.onDebugger((debug) => {
    debug.on('stopped', announce);
    debug.on('continued', () =>
      context.sendEvent('continued', { threadId, allThreadsContinued: true }),
    );
  });

  function paused(): Pause {
    const { pause } = context.debugger;
    if (!pause) throw new ResumedError();
    return pause;
  }

  const step =
    (direction: StepRequest['direction']) =>
    ({ threadId, granularity, targetId }: DebugProtocol.StepInArguments): Promise<void> => {
      const call = targetId === undefined ? undefined : fromTargetId(targetId);
      return context.debugger.step({
        direction,
        threadId,
        call,
        byInstruction: granularity === 'instruction',
      });
    };

  let offeredJumps: { pause: Pause; addresses: Set<number> } | undefined;

  return {
    capabilities: {
      supportsSteppingGranularity: true,
      supportsStepInTargetsRequest: true,
      supportsGotoTargetsRequest: true,
    },
    requests: {
      async continue(): Promise<DebugProtocol.ContinueResponse['body']> {
        await context.debugger.resume();
        return { allThreadsContinued: true };
      },
      pause: () => context.debugger.interrupt(),
      next: step('over'),
      stepIn: step('in'),
      stepOut: step('out'),

      async stepInTargets({
        frameId,
      }: DebugProtocol.StepInTargetsArguments): Promise<
        DebugProtocol.StepInTargetsResponse['body']
      > {
        const { pause, threadId, index } = context.frames.placeOf(frameId);
        const isTop = index === 0 && (await pause.thread(threadId)).current;
        const calls = isTop ? await callsOnLine(pause.cpu, pause.hiddenInlines) : [];
        return { targets: calls.map(({ address, label }) => ({ id: toTargetId(address), label })) };
      },

      gotoTargets({
        source,
        line,
      }: DebugProtocol.GotoTargetsArguments): DebugProtocol.GotoTargetsResponse['body'] {
        const pause = paused();
        const targets = jumpTargets(
          pause.cpu,
          coordinates.pathOf(source),
          coordinates.fromClientLine(line),
        );
        if (offeredJumps?.pause !== pause) offeredJumps = { pause, addresses: new Set() };
        for (const { address } of targets) offeredJumps.addresses.add(address);
        return {
          targets: targets.map(({ address, line }) => ({
            id: toTargetId(address),
            label: `line ${line} (${hex32(address)})`,
            line: coordinates.toClientLine(line),
            instructionPointerReference: hex32(address),
          })),
        };
      },

      async goto({ threadId, targetId }: DebugProtocol.GotoArguments) {
        const address = fromTargetId(targetId);
        if ((await paused().threads()).some(({ id, current }) => id === threadId && !current)) {
          throw new UserError('Only the thread that stopped can jump. Select it first.');
        }
        if (offeredJumps?.pause !== paused() || !offeredJumps.addresses.has(address)) {
          throw new UserError(
            'That is not a place to jump to from this stop. Choose the line again.',
          );
        }
        return context.debugger.jump(address);
      },
    },
  };
}
