import type { Matches } from '../messages';
import { button, choice, element, hex, send } from './dom';

const TYPES = {
  u32: 'Word',
  s32: 'Signed word',
  u16: 'Half',
  s16: 'Signed half',
  u8: 'Byte',
  s8: 'Signed byte',
  f32: 'Float',
  f64: 'Double',
  text: 'Text',
  bytes: 'Bytes in hex',
  pointer: 'Pointers to',
};
const NARROWINGS = {
  equal: 'Equal',
  changed: 'Changed',
  unchanged: 'Unchanged',
  greater: 'Greater',
  less: 'Less',
};

export class SearchPanel {
  private readonly type = choice('What to look for', TYPES);
  private readonly value = element('input', {
    placeholder: 'A value, or empty if unknown',
    ariaLabel: 'Value to look for',
  });
  private readonly count = element('span', { className: 'count', role: 'status' });
  private readonly list = element('div', { className: 'matches' });
  private readonly narrowers = Object.entries(NARROWINGS).map(([how, title]) => {
    const hint =
      how === 'equal'
        ? 'Keep those that now hold the value'
        : `Keep those that are ${how} since the last look`;
    return Object.assign(
      button(title, hint, () => send({ kind: 'narrow', how, value: this.value.value })),
      { disabled: true },
    );
  });
  readonly panel: HTMLDetailsElement;

  constructor(private readonly goTo: (address: number) => void) {
    const find = (): void =>
      send({ kind: 'search', type: this.type.value, value: this.value.value });
    this.value.onkeydown = ({ key }) => void (key === 'Enter' && find());
    const bar = element(
      'div',
      { className: 'bar' },
      this.type,
      this.value,
      button('New Search', 'Search all of RAM', find),
      ...this.narrowers,
      this.count,
    );
    this.panel = element('details', {}, element('summary', {}, 'Search'), bar, this.list);
  }

  focus(): void {
    this.panel.open = true;
    this.value.focus();
  }

  show({ count, matches }: Matches): void {
    const more = count > matches.length ? `, the first ${matches.length} shown` : '';
    this.count.textContent = `${count.toLocaleString('en')} ${count === 1 ? 'match' : 'matches'}${more}`;
    for (const each of this.narrowers) each.disabled = count === 0;
    const rows = matches.map(({ address, value, name = '', expression }) =>
      element(
        'div',
        { className: 'row' },
        button(hex(address), 'Show it', () => this.goTo(address)),
        button('Watch', 'Add it to Live Watch', () => send({ kind: 'liveWatch', expression })),
        element('span', {}, value),
        element('span', { className: 'labels' }, name),
      ),
    );
    this.list.replaceChildren(...rows);
  }
}
