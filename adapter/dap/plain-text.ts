// Names and values come from the game and its files, and VS Code reads markup in some places.

/** For the status bar and quick picks, where `$(name)` is an icon. */
export function withoutIcons(text: string): string {
  return text.replace(/\$\(/g, '$\u200b(');
}

/** For notifications and input boxes, where `[text](command:…)` is a link. */
export function withoutLinks(text: string): string {
  return withoutIcons(text).replace(/\]\(/g, ']\u200b(');
}
