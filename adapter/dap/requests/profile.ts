import { UserError } from '../../engine/game/errors';
import { Profiler } from '../../engine/profile/profiler';
import type { DapContext, RequestFamily } from '../context';
import type { MemoryRequests } from '../memory-protocol';

export function profileRequests(dap: DapContext): RequestFamily {
  let profiler: Profiler | undefined;
  dap.onDebugger((debug) =>
    debug.ended.addEventListener('abort', () => void profiler?.stop().catch(() => undefined)),
  );
  return {
    requests: {
      async 'antumbra/startProfile'() {
        await profiler?.stop();
        profiler = dap.debugger.startProfile();
      },

      async 'antumbra/stopProfile'({ path }: MemoryRequests['antumbra/stopProfile']['arguments']) {
        const profile = await profiler?.stop();
        if (!profile) throw new UserError('Start a profile first.');
        if (profile.sampleCount === 0)
          throw new UserError('The game did not run meanwhile, so there is no profile.');
        await profile.write(path);
        return { samples: profile.sampleCount };
      },
    },
  };
}
