import type { DapContext, RequestFamily } from '../context';
import type { AppliedChanges } from '../../engine/patches/patcher';

const MAX_NAMED = 8;

function summaryOf({ functions, isNew }: AppliedChanges): string {
  if (!isNew) return 'No object has changed. Build first.';
  if (functions.length === 0)
    return "Applied the changes. No function differs from the booted game's.";
  const more = functions.length > MAX_NAMED ? ` and ${functions.length - MAX_NAMED} more` : '';
  return `Applied the changes to ${functions.slice(0, MAX_NAMED).join(', ')}${more}.`;
}

/** Edit and continue. */
export function changeRequests(dap: DapContext): RequestFamily {
  const refresh = (): void => {
    if (dap.client.supportsInvalidatedEvent && dap.debugger.stop)
      dap.sendEvent('invalidated', { areas: ['all'] });
  };
  return {
    requests: {
      'antumbra/keepBuild': async () => dap.debugger.build.rebuilds?.keep(),

      async 'antumbra/applyChanges'() {
        const debug = dap.debugger;
        const applied = await debug.applyChanges();
        const summary = summaryOf(applied);
        debug.output('notice', summary);
        if (applied.isNew) for (const note of applied.notes) debug.output('warning', note);
        refresh();
        return { ...applied, summary };
      },

      async 'antumbra/revertChanges'() {
        await dap.debugger.revertChanges();
        dap.debugger.output('notice', 'The game has the code that it booted with.');
        refresh();
      },
    },
  };
}
