import { basename, dirname } from 'node:path';
import type { Endpoint } from './endpoint';
import type { FoundDolphin } from './find-dolphin';

export interface Boot {
  readonly game: string;
  readonly headless: boolean;
  /** Default true. */
  readonly mmu?: boolean;
  readonly dolphinArgs: readonly string[];
}

/** Given with `-C`, which Dolphin never saves. Its `--debugger` flag is saved by some versions. */
const debugSettings = [
  // Without debug mode, breakpoints are accepted and never fire.
  'Dolphin.Interface.DebugModeEnabled=True',
  // A pause that the stub did not make silences it, and a stop takes the focus away.
  'Dolphin.Interface.PauseOnFocusLost=False',
  'Dolphin.Core.PauseOnPanic=False',
  'Dolphin.Interface.ConfirmStop=False',
  // A dialog about a crash would hold the game, and keep the stub from reporting it.
  'Dolphin.Interface.UsePanicHandlers=False',
  // Hardcore mode turns the stub off.
  'Achievements.Achievements.HardcoreEnabled=False',
];

const headlessSettings = [
  'Dolphin.Core.GFXBackend=Null',
  'Dolphin.DSP.Backend=No Audio Output',
  'Dolphin.Analytics.PermissionAsked=True',
];

/** The arguments for `dolphin.executable`. The user's come last, so that they win. */
export function dolphinArguments(dolphin: FoundDolphin, endpoint: Endpoint, boot: Boot): string[] {
  const windowless = dolphin.flatpakId
    ? boot.headless
    : /nogui/i.test(basename(dolphin.executable));
  const settings = [
    // A socket in the user's own settings would win over our port.
    `Dolphin.General.GDBSocket=${endpoint.kind === 'socket' ? endpoint.address : ''}`,
    ...(endpoint.kind === 'port' ? [`Dolphin.General.GDBPort=${endpoint.port}`] : []),
    ...debugSettings,
    // Off is not forced: a game that needs the MMU turns it on in its own settings.
    ...(boot.mmu === false ? [] : ['Dolphin.Core.MMU=True']),
    ...(boot.headless ? headlessSettings : []),
  ];
  return [
    ...(dolphin.flatpakId ? flatpakArguments(dolphin.flatpakId, endpoint, boot) : []),
    ...(windowless ? [] : ['--batch']),
    ...(windowless && boot.headless ? ['--platform=headless'] : []),
    ...settings.flatMap((setting) => ['-C', setting]),
    ...['--exec', boot.game],
    ...boot.dolphinArgs,
  ];
}

/** The sandbox has a /tmp of its own and may not see the game, so both are let in for this run. */
function flatpakArguments(id: string, endpoint: Endpoint, boot: Boot): string[] {
  const share = (folder: string): string => `--filesystem=${folder.replace(/[\\:]/g, '\\$&')}`;
  return [
    'run',
    '--die-with-parent',
    ...(boot.headless ? ['--command=dolphin-emu-nogui'] : []),
    ...(endpoint.kind === 'socket' ? [share(endpoint.folder)] : []),
    `${share(dirname(boot.game))}:ro`,
    id,
  ];
}
