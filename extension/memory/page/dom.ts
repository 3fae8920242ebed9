import type { FromPage } from '../messages';

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const api = acquireVsCodeApi();
export const send = (message: FromPage): void => api.postMessage(message);

/** Strings become text nodes, so nothing from the game is ever read as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(text: string, title: string, onclick: () => void): HTMLButtonElement {
  return element('button', { type: 'button', title, onclick }, text);
}

export function choice(label: string, options: Record<string, string>): HTMLSelectElement {
  const all = Object.entries(options).map(([value, text]) => element('option', { value }, text));
  return element('select', { ariaLabel: label }, ...all);
}

export const hex = (value: number, digits = 8): string => value.toString(16).padStart(digits, '0');
