import type { DebugProtocol } from '@vscode/debugprotocol';
import { UserError } from '../../engine/game/errors';
import { hex32 } from '../../engine/game/words';
import type { Frame } from '../../engine/stack/frame';
import type { Stop } from '../../engine/stops/stop';
import { MAIN_THREAD_ID, threadLabel } from '../../engine/threads/threads';
import type { DapContext, RequestFamily } from '../context';
import { unlessResumed } from '../variable-handles';

/** For an editor that asks for a whole stack, however deep. */
const MAX_FRAMES = 10_000;

export function stackRequests(context: DapContext): RequestFamily {
  /** What is shown while the game runs: an editor needs a thread to ask for a pause. */
  let threads: DebugProtocol.Thread[] = [{ id: MAIN_THREAD_ID, name: 'main' }];

  function whilePaused<T>(read: (stop: Stop) => Promise<T>): Promise<T | undefined> {
    return unlessResumed(async () => {
      const { stop } = context.debugger;
      return stop && read(stop);
    });
  }

  function toDapFrame(
    frame: Frame,
    id: number,
    stop: Stop,
    isTop: boolean,
  ): DebugProtocol.StackFrame {
    const { build, images } = stop.machine;
    const image = images.at(frame.lookupPc)?.original;
    const isOld = images.isOldCode(frame.lookupPc);
    const path = frame.position && build.sources.toLocal(frame.position.file);
    if (path && !isOld && image === images.at(frame.lookupPc) && image?.program)
      context.editedSources?.check(path, image.program);
    // VS Code does not open a dimmed frame, which would hide a breakpoint or a crash in one.
    const isKept = isTop && context.client.clientID === 'vscode' && stop.cause.kind !== 'pause';
    const isDimmed =
      !frame.position ||
      frame.tailCall ||
      (!isKept && context.debugger.skipped.has(frame.position.file));
    return {
      id,
      name: isOld ? `${frame.name} (old code)` : frame.name,
      line: 0,
      column: 0,
      ...(frame.position && context.coordinates.position(frame.position, build)),
      instructionPointerReference:
        frame.pc === 0 && stop.cpu.abilities.dump ? undefined : hex32(frame.pc),
      moduleId: image === images.main ? undefined : image?.id,
      presentationHint: isDimmed ? 'subtle' : undefined,
    };
  }

  return {
    capabilities: { supportsDelayedStackTraceLoading: true, supportsExceptionInfoRequest: true },
    requests: {
      async threads(): Promise<DebugProtocol.ThreadsResponse['body']> {
        const now = await whilePaused(async (stop) =>
          Promise.all(
            (await stop.threads()).map(async (t) => ({ id: t.id, name: await threadLabel(t) })),
          ),
        );
        threads = now ?? threads;
        return { threads };
      },

      async stackTrace({
        threadId,
        startFrame = 0,
        levels,
      }: DebugProtocol.StackTraceArguments): Promise<DebugProtocol.StackTraceResponse['body']> {
        const count = Math.min(levels || MAX_FRAMES, MAX_FRAMES);
        const page = await whilePaused(async (stop) => {
          const { stack } = await stop.stackOf(threadId);
          const frames = await stack.frames(startFrame, count);
          const stackFrames = frames.map((frame, index) =>
            toDapFrame(
              frame,
              context.frames.idOf(stop, threadId, startFrame + index),
              stop,
              startFrame + index === 0,
            ),
          );
          // Without a total, the editor goes on asking until a page comes back short.
          return {
            stackFrames,
            totalFrames: frames.length < count ? startFrame + frames.length : undefined,
          };
        });
        return page ?? { stackFrames: [], totalFrames: 0 };
      },

      exceptionInfo(): DebugProtocol.ExceptionInfoResponse['body'] {
        const crash = context.debugger.stop?.cause.crash;
        if (!crash) throw new UserError('The game is not stopped on an exception.');
        return { exceptionId: crash.id, description: crash.description, breakMode: 'always' };
      },

      source({ source }: DebugProtocol.SourceArguments) {
        throw new UserError(
          source?.origin ?? 'This source file was not found. Check "cwd" or "sourceMap".',
        );
      },
    },
  };
}
