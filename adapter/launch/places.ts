// Where Dolphin and its settings usually are.
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { type Host, thisHost } from './host';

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
    ...['Desktop', 'Downloads', 'Documents', 'OneDrive/Desktop', 'OneDrive/Documents'].map(
      (folder) => join(home, folder),
    ),
  ];
  return [
    ...path,
    ...parents.flatMap((parent) => (parent ? dolphinFoldersIn(parent) : [])),
    join(home, 'scoop/apps/dolphin/current'),
  ];
}

/** The latest release first. */
export function namedAfterDolphin(parent: string): string[] {
  const release = (name: string): number =>
    Number(/(?<![\d.]-?)(\d{4})(?!\d)/.exec(name)?.[1] ?? 0);
  try {
    return readdirSync(parent)
      .filter((name) => /^dolphin/i.test(name))
      .sort((a, b) => release(b) - release(a) || b.localeCompare(a, 'en', { numeric: true }))
      .map((name) => join(parent, name));
  } catch {
    return [];
  }
}

/** An archive unpacks to `dolphin-2506a-x64/Dolphin-x64`. */
export function dolphinFoldersIn(parent: string): string[] {
  return namedAfterDolphin(parent).flatMap((folder) => [folder, ...namedAfterDolphin(folder)]);
}

/** A snap has a /tmp of its own, but this folder looks the same from both sides. */
export function snapFolder(executable: string, { home }: Host): string | undefined {
  const name = /\/snap\/bin\/([^/.]+)[^/]*$/.exec(executable)?.[1];
  return name && join(home, 'snap', name, 'common');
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
