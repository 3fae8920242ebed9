// Reads files only. Dolphin takes one connection for each boot, so even a probe would use it up.
import { dirname, join } from 'node:path';
import { SymbolError } from '../../symbols/errors';
import { isFile, readTextFile } from '../../symbols/files';
import { UserError } from '../engine/game/errors';
import { findDolphin, type FoundDolphin } from '../launch/find-dolphin';
import { dolphinSettingsFiles } from '../launch/places';
import type { Check } from './finding';

const LAUNCH_NEEDS_NONE = 'Launching from the editor needs no setting.';

export function checkDolphin(chosen: string | undefined): Check[] {
  const checks: Check[] = [];
  let dolphin: FoundDolphin | undefined;
  try {
    dolphin = findDolphin({ dolphin: chosen });
    checks.push({
      status: 'ok',
      message: `Dolphin is ${dolphin.flatpakId ?? dolphin.executable}.`,
    });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    checks.push({
      status: chosen ? 'problem' : 'warning',
      message: chosen ? `There is no Dolphin to run at ${chosen}.` : 'Dolphin was not found.',
      fix: 'To launch games, install it, or name it with "dolphin" or --dolphin.',
    });
  }
  const places = dolphinSettingsFiles(dolphin);
  const path = places.find(isFile);
  if (path) return [...checks, ...checkSettings(path)];
  return checks.concat({
    status: 'warning',
    message: 'Dolphin has no settings yet, so its GDB port and debug mode are off.',
    fix: `To attach, start Dolphin once, then set GDBPort = 2159 under [General] and DebugModeEnabled = True under [Interface] in Dolphin.ini. ${LAUNCH_NEEDS_NONE}`,
    details: places.map((place) => `Looked for ${place}`),
  });
}

function checkSettings(path: string): Check[] {
  try {
    const achievements = join(dirname(path), 'RetroAchievements.ini');
    const settings = readIni(path);
    return [
      { status: 'ok', message: `Its settings are in ${path}.` },
      ...checkStub(settings),
      ...(isFile(achievements) ? checkAchievements(readIni(achievements)) : []),
    ];
  } catch (error) {
    if (!(error instanceof SymbolError)) throw error;
    return [{ status: 'warning', message: error.message }];
  }
}

function checkStub(settings: Settings): Check[] {
  const port = Number(settings.get('general.gdbport'));
  const socket = process.platform === 'win32' ? undefined : settings.get('general.gdbsocket');
  const hasPort = Number.isInteger(port) && port > 0 && port < 0x10000;
  const set = (line: string, section: string): string =>
    `close Dolphin and set ${line} under [${section}] in Dolphin.ini.`;
  const checks: Check[] = [];
  if (socket) {
    checks.push({ status: 'ok', message: `The GDB socket is ${socket}: use it as "target".` });
  } else if (hasPort) {
    const message = `The GDB port is ${port}. Dolphin opens it to the whole network, and every boot waits for a debugger.`;
    checks.push({ status: 'ok', message });
  } else {
    const fix = `To attach, ${set('GDBPort = 2159', 'General')} ${LAUNCH_NEEDS_NONE}`;
    checks.push({ status: 'warning', message: 'The GDB port is off.', fix });
  }
  if (isOn(settings, 'interface.debugmodeenabled')) {
    checks.push({ status: 'ok', message: 'Debug mode is on.' });
  } else {
    checks.push({
      status: socket || hasPort ? 'problem' : 'warning',
      message: 'Debug mode is off, so after attaching, breakpoints would never stop the game.',
      fix: `Turn on Options > Configuration > Interface > Enable Debugging UI, or ${set('DebugModeEnabled = True', 'Interface')}`,
    });
  }
  if (isOn(settings, 'interface.pauseonfocuslost')) {
    checks.push({
      status: 'warning',
      message: 'Dolphin pauses when its window loses focus, and does not answer a debugger then.',
      fix: 'Turn off Options > Configuration > Interface > Pause on Focus Loss.',
    });
  }
  return checks;
}

function checkAchievements(settings: Settings): Check[] {
  if (!isOn(settings, 'achievements.enabled')) return [];
  if (!isOn(settings, 'achievements.hardcoreenabled')) return [];
  const message = "RetroAchievements' hardcore mode is on, which turns the GDB stub off.";
  return [{ status: 'problem', message, fix: 'Turn it off under Tools > Achievements.' }];
}

/** By `section.key`, in lower case, since Dolphin ignores case. */
type Settings = ReadonlyMap<string, string>;

function readIni(path: string): Settings {
  const settings = new Map<string, string>();
  let section = '';
  for (const rawLine of readTextFile(path).split('\n')) {
    const line = rawLine.trim();
    const equals = line.indexOf('=');
    section = /^\[([^\]]*)\]/.exec(line)?.[1] ?? section;
    if (equals < 0 || /^[#;[]/.test(line)) continue;
    const value = line
      .slice(equals + 1)
      .trim()
      .replace(/^"(.*)"$/, '$1');
    settings.set(`${section}.${line.slice(0, equals).trim()}`.toLowerCase(), value);
  }
  return settings;
}

function isOn(settings: Settings, key: string): boolean {
  return /^(true|1)$/i.test(settings.get(key) ?? '');
}
