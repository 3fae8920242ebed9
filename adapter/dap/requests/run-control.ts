import { setImmediate as nextTurn } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { jumpTargets } from '../../engine/breakpoints/offered-lines';
import { spotAt } from '../../engine/code/spot';
import { isLacking } from '../../engine/game/cpu-state';
import { ResumedError, UserError } from '../../engine/game/errors';
import { hex32 } from '../../engine/game/words';
import { callsOnLine } from '../../engine/stepping/calls';
import type { StepRequest } from '../../engine/stepping/steps';
import type { Stop } from '../../engine/stops/stop';
import { MAIN_THREAD_ID } from '../../engine/threads/threads';
import type { DapContext, RequestFamily } from '../context';

/** DAP's ids are 32-bit signed, and every instruction's address is a multiple of 4. */
const toTargetId = (address: number): number => address / 4;
const fromTargetId = (id: number): number => id * 4;

export function runControlRequests(context: DapContext): RequestFamily {
  const { coordinates } = context;
  let threadId = MAIN_THREAD_ID;

  function announce(stop: Stop, stoppedThread: number): void {
    const { kind, text, breakpointIds, crash } = stop.cause;
    threadId = stoppedThread;
    const body: DebugProtocol.StoppedEvent['body'] = {
      reason: kind,
      description: crash ? `${crash.id}: ${crash.description}` : text,
      text,
      threadId,
      allThreadsStopped: true,
      hitBreakpointIds: breakpointIds?.slice(),
    };
    const { images, registers, build } = stop.machine;
    const file = context.client.clientID === 'vscode' && spotAt(images, registers.pc).row?.file;
    if (file === false || isLacking(stop.machine, 'pc') || (file && build.sources.toLocal(file)))
      return context.sendEvent('stopped', body);
    void announceWithoutSource(stop, body);
  }

  /** For this reason alone does VS Code select a frame that has no source, and open the disassembly. */
  async function announceWithoutSource(
    stop: Stop,
    body: DebugProtocol.StoppedEvent['body'],
  ): Promise<void> {
    const isAskedFor = ['step', 'function breakpoint'].includes(stop.cause.kind);
    const own = isAskedFor ? undefined : await stop.ownFrame(threadId).catch(() => undefined);
    const description = body.description ?? `Paused on ${body.reason}`;
    context.sendEvent(
      'stopped',
      own ? body : { ...body, reason: 'instruction breakpoint', description },
    );
  }

  context.onDebugger((debug) => {
    debug.on('stopped', announce);
    debug.on('continued', () =>
      context.sendEvent('continued', { threadId, allThreadsContinued: true }),
    );
  });

  function paused(): Stop {
    const { stop } = context.debugger;
    if (!stop) throw new ResumedError();
    return stop;
  }

  const step =
    (direction: StepRequest['direction']) =>
    async ({ threadId, granularity, targetId }: DebugProtocol.StepInArguments): Promise<void> => {
      const call = targetId === undefined ? undefined : fromTargetId(targetId);
      await context.debugger.step({
        direction,
        threadId,
        call,
        byInstruction: granularity === 'instruction',
      });
      // The game is sent on its way before the editor is answered.
      await nextTurn();
    };

  let offeredJumps: { stop: Stop; addresses: Set<number> } | undefined;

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
        const { stop, threadId, index } = context.frames.placeOf(frameId);
        const isTop = index === 0 && (await stop.thread(threadId)).current;
        const calls = isTop ? await callsOnLine(stop.cpu, stop.hiddenInlines) : [];
        return { targets: calls.map(({ address, label }) => ({ id: toTargetId(address), label })) };
      },

      gotoTargets({
        source,
        line,
      }: DebugProtocol.GotoTargetsArguments): DebugProtocol.GotoTargetsResponse['body'] {
        const stop = paused();
        const targets = jumpTargets(
          stop.cpu,
          coordinates.pathOf(source),
          coordinates.fromClientLine(line),
        );
        if (offeredJumps?.stop !== stop) offeredJumps = { stop, addresses: new Set() };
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
        if (offeredJumps?.stop !== paused() || !offeredJumps.addresses.has(address)) {
          throw new UserError(
            'That is not a place to jump to from this stop. Choose the line again.',
          );
        }
        return context.debugger.control.jump(address);
      },
    },
  };
}
