// Where Dolphin and its settings usually are.
import { existsSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { thisHost, type Host } from './host';

export const flatpakId = 'org.DolphinEmu.dolphin-emu';

/** Never plain `dolphin`, which is KDE's file manager. */
export function executableNames({ platform }: Host, headless: boolean): string[] {
  const [windowed, windowless] =
    platform === 'win32'
      ? [['Dolphin.exe'], 'DolphinNoGUI.exe']
      : [['dolphin-emu', 'Dolphin.app/Contents/MacOS/Dolphin'], 'dolphin-emu-nogui'];
  return headless ? [windowless, ...windowed] : [...windowed, windowless];
}

/** `PATH`, then the places that installers and unpacked downloads end up in. */
export function installFolders({ platform, env, home }: Host): string[] {
  const path = (env.PATH ?? '').split(delimiter).filter(Boolean);
  if (platform === 'darwin') return [...path, '/Applications', join(home, 'Applications')];
  if (platform !== 'win32') {
    return [...path, '/usr/games', '/usr/local/games', '/snap/bin', join(home, '.local/bin')];
  }
  const parents = [
    env.ProgramFiles,
    env['ProgramFiles(x86)'],
    env.LOCALAPPDATA,
    env.LOCALAPPDATA && join(env.LOCALAPPDATA, 'Programs'),
    env.SystemDrive && `${env.SystemDrive}\\`,
    home,
    ...['Desktop', 'Downloads', 'Documents'].map((folder) => join(home, folder)),
  ];
  const names = ['Dolphin', 'Dolphin-x64', 'Dolphin-ARM64', 'Dolphin Emulator'];
  return [
    ...path,
    ...parents.flatMap((parent) => (parent ? names.map((name) => join(parent, name)) : [])),
    join(home, 'scoop/apps/dolphin/current'),
  ];
}

export function hasFlatpak(id: string, { env, home }: Host): boolean {
  const user = join(env.XDG_DATA_HOME || join(home, '.local/share'), 'flatpak');
  return [user, '/var/lib/flatpak'].some((root) => existsSync(join(root, 'app', id)));
}

/** Where `Dolphin.ini` may be, in the order that Dolphin tries. The files need not exist. */
export function dolphinSettingsFiles(
  dolphin?: { readonly executable: string; readonly flatpakId?: string },
  { platform, env, home }: Host = thisHost(),
): string[] {
  if (dolphin?.flatpakId) {
    return [join(home, '.var/app', dolphin.flatpakId, 'config/dolphin-emu/Dolphin.ini')];
  }
  const settingsIn = (userFolders: (string | undefined)[]): string[] =>
    userFolders.flatMap((folder) => (folder ? [join(folder, 'Config/Dolphin.ini')] : []));

  const installed = dolphin && dirname(dolphin.executable);
  if (installed && existsSync(join(installed, 'portable.txt'))) {
    return settingsIn([join(installed, platform === 'win32' ? 'User' : 'user')]);
  }
  if (platform === 'win32') {
    const parents = [join(home, 'Documents'), join(home, 'OneDrive/Documents'), env.APPDATA];
    return settingsIn(parents.map((parent) => parent && join(parent, 'Dolphin Emulator')));
  }
  if (env.DOLPHIN_EMU_USERPATH) return settingsIn([env.DOLPHIN_EMU_USERPATH]);
  if (platform === 'darwin') return settingsIn([join(home, 'Library/Application Support/Dolphin')]);
  return [
    ...settingsIn([join(home, '.dolphin-emu')]),
    join(env.XDG_CONFIG_HOME || join(home, '.config'), 'dolphin-emu/Dolphin.ini'),
  ];
}
