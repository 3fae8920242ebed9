// The memory view's page. It runs in the editor's browser, and reaches the game only by messages.
import type { ToPage } from '../messages';
import { button, choice, element, hex, send } from './dom';
import { FORMATS } from './formats';
import { Grid } from './grid';
import { SearchPanel } from './search';
import './style.css';

const DESCRIBE_AFTER_MS = 250;

const status = element('div', { className: 'status', role: 'status' });
function say(text: string, isError = false): void {
  status.textContent = text;
  status.classList.toggle('error', isError);
}

let describing: number | undefined;
const grid = new Grid(
  (text) => say(text, true),
  () => {
    clearTimeout(describing);
    describing = setTimeout(
      () => send({ kind: 'describe', address: grid.cursor }),
      DESCRIBE_AFTER_MS,
    );
  },
);
const visited: number[] = [];

function goTo(address: number): void {
  visited.push(grid.cursor);
  grid.goTo(address);
}

const ACTIONS = {
  follow: () => (grid.pointer ? goTo(grid.pointer) : say('This word is no address in RAM.', true)),
  back: () => grid.goTo(visited.pop() ?? grid.cursor),
  liveWatch: () =>
    send({ kind: 'liveWatch', expression: `*(${grid.format.type} *)0x${hex(grid.cursor)}` }),
  breakOnWrite: () =>
    send({
      kind: 'breakOnWrite',
      address: grid.cursor,
      length: grid.format.size,
      ...grid.watch,
      enabled: !grid.watch,
    }),
};

const address = element('input', {
  placeholder: 'Go to a variable, a pointer or an address',
  ariaLabel: 'Go to',
});
address.onkeydown = ({ key }) =>
  void (key === 'Enter' && send({ kind: 'go', expression: address.value }));

const format = choice(
  'Show as',
  Object.fromEntries(Object.entries(FORMATS).map(([key, { title }]) => [key, title])),
);
format.value = 'words';
format.onchange = () => {
  grid.format = FORMATS[format.value as keyof typeof FORMATS];
  grid.moveTo(grid.cursor);
};

grid.rows.onkeydown = (event) => {
  const { size } = grid.format;
  const page = 16 * grid.height;
  const moves: Partial<Record<string, number>> = {
    ArrowLeft: -size,
    ArrowRight: size,
    ArrowUp: -16,
    ArrowDown: 16,
    PageUp: -page,
    PageDown: page,
  };
  const commands: Partial<Record<string, () => void>> = event.shiftKey
    ? { Enter: ACTIONS.follow, Insert: ACTIONS.breakOnWrite }
    : {
        Enter: () => grid.edit(),
        F2: () => grid.edit(),
        Backspace: ACTIONS.back,
        Insert: ACTIONS.liveWatch,
      };
  const [distance, command] = [moves[event.key], commands[event.key]];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (distance) grid.moveBy(distance);
  else if (command) command();
  else if (event.key.length === 1) grid.edit(event.key);
  else return;
  event.preventDefault();
};

const search = new SearchPanel(goTo);
document.body.append(
  element(
    'div',
    { className: 'bar' },
    address,
    format,
    button('Follow', 'Go to where this word points (Shift+Enter)', ACTIONS.follow),
    button('Back', 'Go back (Backspace)', ACTIONS.back),
    button('Watch', 'Add this cell to Live Watch (Insert)', ACTIONS.liveWatch),
    button(
      'Break on Write',
      'Stop when the game writes this cell, or no longer (Shift+Insert)',
      ACTIONS.breakOnWrite,
    ),
  ),
  search.panel,
  element('div', { className: 'grid' }, grid.rows, grid.slider),
  status,
);

window.addEventListener('message', ({ data: message }: MessageEvent<ToPage>) => {
  if (message.kind === 'contents') grid.update(message);
  else if (message.kind === 'matches') search.show(message);
  else if (message.kind === 'go') goTo(message.address);
  else if (message.kind === 'focusSearch') search.focus();
  else if (message.kind === 'status') say(message.text, message.isError);
});
