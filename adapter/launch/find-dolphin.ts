import { accessSync, constants, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { UserError } from '../engine/game/errors';
import { type Host, thisHost } from './host';
import {
  dolphinFoldersIn,
  executableNames,
  flatpakId,
  hasFlatpak,
  installFolders,
  namedAfterDolphin,
} from './places';

export interface FoundDolphin {
  /** Dolphin itself, or `flatpak` when there is a `flatpakId`. */
  readonly executable: string;
  readonly flatpakId?: string;
}

export interface FindOptions {
  /** The user's choice: an executable, its folder or app bundle, a command or a Flatpak id. */
  readonly dolphin?: string;
  /** Prefer the front end that needs no display. */
  readonly headless?: boolean;
}

const howToChoose = 'Set "dolphin" in the debug configuration, or the antumbra.dolphinPath setting';

export class NoDolphinError extends UserError {}

/** Runs nothing. Throws a UserError that says how to point at Dolphin. */
export function findDolphin(options: FindOptions = {}, host: Host = thisHost()): FoundDolphin {
  const { dolphin: chosen, headless = false } = options;
  const names = executableNames(host, headless);
  const found = chosen
    ? findChosen(chosen, names, host)
    : (firstExecutable(installFolders(host), names) ??
      findFlatpak(flatpakId, host) ??
      findAppImage(host));
  if (found) return found;
  throw new NoDolphinError(
    chosen
      ? `There is no Dolphin to run at ${chosen}. ${howToChoose}, to its executable.`
      : `Dolphin was not found on PATH or in the usual places. ${howToChoose}, to its executable.`,
  );
}

function findChosen(chosen: string, names: string[], host: Host): FoundDolphin | undefined {
  // Flatpak's exported launcher is named after the id, and would leave the sandbox shut.
  const flatpak = findFlatpak(basename(chosen), host);
  if (flatpak) return flatpak;
  if (basename(chosen) === chosen) {
    return firstExecutable(installFolders(host), [chosen, `${chosen}.exe`]);
  }
  if (isExecutable(chosen)) return { executable: chosen };
  return firstExecutable(
    [chosen, ...dolphinFoldersIn(chosen)],
    [...names, 'Contents/MacOS/Dolphin'],
  );
}

function findAppImage({ platform, home }: Host): FoundDolphin | undefined {
  const folders = platform === 'linux' ? ['Applications', 'Downloads'] : [];
  const images = folders.flatMap((folder) => namedAfterDolphin(join(home, folder)));
  const executable = images.find((path) => /emu.*\.AppImage$/i.test(path) && isExecutable(path));
  return executable === undefined ? undefined : { executable };
}

function findFlatpak(id: string, host: Host): FoundDolphin | undefined {
  const flatpak = hasFlatpak(id, host) && firstExecutable(installFolders(host), ['flatpak']);
  return flatpak ? { ...flatpak, flatpakId: id } : undefined;
}

function firstExecutable(folders: string[], names: string[]): FoundDolphin | undefined {
  const candidates = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executable = candidates.find(isExecutable);
  return executable === undefined ? undefined : { executable };
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
