import type { Contents } from '../messages';
import { element, hex, send } from './dom';
import { character, type Format, FORMATS } from './formats';

const ROW = 16;
const ROW_PIXELS = 20;
/** While the game runs, a change stays marked for about a second. */
const MARKED_TICKS = 5;

/** The rows in sight. RAM has more rows than a browser can scroll, so it scrolls them itself. */
export class Grid {
  readonly rows = element('div', {
    className: 'rows',
    tabIndex: 0,
    role: 'grid',
    ariaLabel: 'Memory',
  });
  readonly slider = element('input', {
    type: 'range',
    ariaLabel: 'Place in RAM',
    tabIndex: -1,
    min: '0',
  });
  format: Format = FORMATS.words;
  cursor = 0x80000000;
  private top = 0x80000000;
  private contents?: Contents;
  private changedAt = new Map<number, number>();
  private editor?: HTMLInputElement;

  constructor(
    private readonly onError: (text: string) => void,
    private readonly onMove: () => void,
  ) {
    new ResizeObserver(() => this.scrollTo(this.rowOf(this.top))).observe(this.rows);
    let pixels = 0;
    this.rows.onwheel = ({ deltaY }) => {
      const rows = Math.trunc((pixels += deltaY) / ROW_PIXELS);
      pixels -= rows * ROW_PIXELS;
      this.scrollTo(this.rowOf(this.top) + rows);
    };
    this.slider.oninput = () => this.scrollTo(this.slider.valueAsNumber);
    // A click would be lost where the row is drawn again between its two halves.
    this.rows.onmousedown = (event) => {
      const { address } = (event.target as HTMLElement).dataset;
      if (!address) return;
      event.preventDefault();
      this.rows.focus();
      this.moveTo(Number(address));
      if (event.detail === 2) this.edit();
    };
  }

  get height(): number {
    return Math.min(Math.max(Math.floor(this.rows.clientHeight / ROW_PIXELS), 1), 256);
  }

  /** The data breakpoint that the cursor is in. */
  get watch(): Contents['watched'][number] | undefined {
    return this.contents?.watched.find(
      ({ address, length }) => this.cursor >= address && this.cursor < address + length,
    );
  }

  /** The word under the cursor, if it is an address in RAM. */
  get pointer(): number | undefined {
    const word = this.cell(this.cursor - (this.cursor % 4), 4)?.getUint32(0);
    return word !== undefined && this.isInRam(word) ? word : undefined;
  }

  update(contents: Contents): void {
    const [old, changedAt] = [this.contents, new Map<number, number>()];
    for (const [offset, byte] of contents.bytes.entries()) {
      const address = contents.address + offset;
      const before = old?.bytes[address - old.address];
      const tick =
        before !== undefined && before !== byte ? contents.tick : this.changedAt.get(address);
      if (tick !== undefined && contents.tick - tick < (contents.running ? MARKED_TICKS : 1))
        changedAt.set(address, tick);
    }
    [this.contents, this.changedAt] = [contents, changedAt];
    this.draw();
  }

  goTo(address: number): void {
    // The uncached mirror is the same RAM.
    const cached = address >= 0xc0000000 && address < 0xe0000000 ? address - 0x40000000 : address;
    if (this.contents && !this.isInRam(cached))
      return this.onError(`0x${hex(address)} is not in the game's RAM.`);
    this.top = cached - (cached % ROW);
    this.moveTo(cached);
    this.rows.focus();
  }

  /** By bytes, from one bank on into the next. */
  moveBy(distance: number): void {
    const place = Math.max(this.rowOf(this.cursor) * ROW + (this.cursor % ROW) + distance, 0);
    this.moveTo(this.addressOf(Math.floor(place / ROW)) + (place % ROW));
  }

  moveTo(address: number): void {
    this.cursor = address - (address % this.format.size);
    const row = this.rowOf(address);
    this.scrollTo(Math.max(Math.min(this.rowOf(this.top), row), row - this.height + 1));
    this.onMove();
  }

  edit(typed?: string): void {
    const { cursor: address, format } = this;
    const cell = this.cell(address, format.size);
    if (!cell) return;
    const editor = element('input', {
      value: typed ?? format.show(cell),
      ariaLabel: `New value at ${hex(address)}`,
      spellcheck: false,
    });
    editor.style.width = `${format === FORMATS.text ? ROW : format.width}ch`;
    editor.onblur = () => {
      this.editor = undefined;
      setTimeout(() => this.draw());
    };
    editor.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key !== 'Enter' && event.key !== 'Escape') return;
      const bytes = event.key === 'Enter' ? format.parse(editor.value) : [];
      if (!bytes)
        return this.onError(
          `${editor.value} is not a value for ${format.title.toLowerCase()}. Bytes, halves and words are in hex.`,
        );
      if (bytes.length > 0) send({ kind: 'write', address, bytes });
      this.rows.focus();
    };
    this.rows.querySelector('.cursor')?.replaceChildren((this.editor = editor));
    editor.focus();
    if (typed === undefined) editor.select();
  }

  private get banks(): Contents['banks'] {
    return this.contents?.banks ?? [{ start: 0, end: 2 ** 32 }];
  }

  private isInRam(address: number): boolean {
    return this.banks.some(({ start, end }) => address >= start && address < end);
  }

  private isInWatch(at: number): boolean {
    return (
      this.contents?.watched.some(
        ({ address, length }) => at >= address && at < address + length,
      ) ?? false
    );
  }

  /** Rows are counted through the banks, with nothing between them. */
  private rowOf(address: number): number {
    const bytes = this.banks.reduce(
      (sum, { start, end }) => sum + Math.max(Math.min(address, end) - start, 0),
      0,
    );
    return Math.floor(bytes / ROW);
  }

  private addressOf(row: number): number {
    let address = 0;
    for (const { start, end } of this.banks) {
      address = Math.min(start + row * ROW, end - 1);
      if ((row -= Math.ceil((end - start) / ROW)) < 0) break;
    }
    return address - (address % ROW);
  }

  private scrollTo(row: number): void {
    this.top = this.addressOf(Math.max(row, 0));
    send({ kind: 'show', address: this.top, count: this.height * ROW });
    this.draw();
  }

  private cell(address: number, size: number): DataView | undefined {
    const offset = address - (this.contents?.address ?? 0);
    const bytes = offset < 0 ? [] : (this.contents?.bytes.slice(offset, offset + size) ?? []);
    return bytes.length === size ? new DataView(Uint8Array.from(bytes).buffer) : undefined;
  }

  private draw(): void {
    if (this.editor) return;
    this.slider.max = String(this.rowOf(Infinity) - 1);
    this.slider.value = String(this.rowOf(this.top));
    const starts = Array.from({ length: this.height }, (_, row) => this.top + row * ROW);
    this.rows.replaceChildren(
      ...starts.filter((start) => this.isInRam(start)).map((start) => this.drawRow(start)),
    );
    this.rows.setAttribute('aria-activedescendant', `at${this.cursor}`);
  }

  private drawRow(start: number): HTMLElement {
    const { format } = this;
    const offsets = Array.from({ length: ROW }, (_, offset) => start + offset);
    const cells = offsets
      .filter((address) => address % format.size === 0)
      .map((address) => {
        const value = this.cell(address, format.size);
        const cell = element(
          'span',
          { id: `at${address}`, role: 'gridcell' },
          (value ? format.show(value) : '').padStart(format.width),
        );
        cell.dataset.address = String(address);
        cell.classList.toggle('cursor', address === this.cursor);
        cell.classList.toggle(
          'changed',
          offsets.some((at) => at - (at % format.size) === address && this.changedAt.has(at)),
        );
        cell.classList.toggle('watched', this.isInWatch(address));
        cell.classList.toggle(
          'pointer',
          format === FORMATS.words && !!value && this.isInRam(value.getUint32(0)),
        );
        return cell;
      });
    const text = offsets
      .map((address) => this.cell(address, 1))
      .map((byte) => (byte ? character(byte.getUint8(0)) : ' '));
    const names = (this.contents?.labels ?? [])
      .filter(({ address }) => offsets.includes(address))
      .map(({ name }) => name);
    // `hero.x, hero.y` reads better as `hero.x, .y`.
    const ownerOf = (name = ''): string => /^(.*)[.[]/.exec(name)?.[1] ?? '';
    const short = names.map((name, at) =>
      ownerOf(name) === ownerOf(names[at - 1]) ? name.slice(ownerOf(name).length) : name,
    );
    return element(
      'div',
      { className: 'row', role: 'row' },
      element('span', { className: 'address', role: 'rowheader' }, hex(start)),
      element('span', { className: format === FORMATS.text ? 'cells close' : 'cells' }, ...cells),
      ...(format === FORMATS.text ? [] : [element('span', { className: 'text' }, text.join(''))]),
      element('span', { className: 'labels', title: names.join('\n') }, short.join(', ')),
    );
  }
}
