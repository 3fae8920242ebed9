import type { Output } from '../engine/stops/reason';
import type { DapContext } from './context';

const CATEGORIES = {
  game: 'stdout',
  'game error': 'stderr',
  log: 'console',
  notice: 'console',
  warning: 'stderr',
} as const;

/** All but tabs and line ends: an editor's console obeys terminal escapes. */
const CONTROL_CHARACTERS = /[^\P{Cc}\t\n\r]/gu;

/** Writes to the editor's Debug Console. The game's text ends its own lines. */
export function consoleOf(context: DapContext): Output {
  return (category, text) => {
    const plain = text.replace(
      CONTROL_CHARACTERS,
      (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`,
    );
    const output = category.startsWith('game') ? plain : `${plain}\n`;
    context.sendEvent('output', { category: CATEGORIES[category], output });
  };
}

// Names and values come from the game and its files, and VS Code reads markup in some places.

/** For the status bar and quick picks, where `$(name)` is an icon. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\(/g, '$\u200b(');
}

/** For notifications and input boxes, where `[text](command:…)` is a link. */
export function withoutLinks(text: string): string {
  return withoutIcons(text).replace(/\]\(/g, ']\u200b(');
}
