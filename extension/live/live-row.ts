import * as vscode from 'vscode';
import type { LiveQuery, LiveValue, ModuleGlobal } from '../../adapter/dap/live-protocol';
import type { Games } from '../game';
import { TreeNode, collapsible, moreNode, pageSize } from '../tree/node';

/** How far the game has got when a value is read. */
export interface Moment {
  /** Goes up at each reading that the game has run before. */
  readonly tick: number;
  readonly running: boolean;
}

/** While the game runs, a change stays highlighted for about a second. */
const highlightTicks = 4;

/** An expression and its latest value, in Live Watch or among a module's globals. */
export class LiveRow extends TreeNode {
  value?: LiveValue;
  /** It will be frozen as soon as it has a value. */
  keptFrozen = false;
  declaration?: ModuleGlobal['declaration'];
  private members: LiveRow[] = [];
  private membersWanted = pageSize;
  private changedAt = -Infinity;
  private highlighted = false;
  private painted = '';

  /** @param kind Starts the row's `contextValue`, for menus. */
  constructor(
    private readonly games: Games,
    id: string,
    public name: string,
    readonly expression: string,
    private readonly kind: 'watch' | 'global' | 'member',
  ) {
    super(id);
  }

  /** What to ask for, if anything: a collapsed member's value comes with its parent's. */
  query(): LiveQuery | undefined {
    const { expression, expanded } = this;
    if (expanded) return { expression, children: { count: this.membersWanted } };
    return this.kind === 'member' ? undefined : { expression };
  }

  override async load(): Promise<void> {
    const rows = [{ expression: this.expression, children: { count: this.membersWanted } }];
    const [value] = (await this.games.require().request('antumbra/liveValues', { rows })).values;
    if (value) this.updateMembers(value);
  }

  /** Takes a new reading. Without `moment`, a difference is not the game's doing. */
  update(value: LiveValue | undefined, moment?: Moment): void {
    const comparable = moment && value && this.value && !value.failed && !this.value.failed;
    const before = this.text();
    this.value = value;
    if (!comparable) this.changedAt = -Infinity;
    else if (this.text() !== before) this.changedAt = moment.tick;
    this.highlighted =
      !!moment && moment.tick - this.changedAt < (moment.running ? highlightTicks : 1);
    if (value?.children) this.updateMembers(value, moment);
    else if (!this.expanded || !value?.expandable) [this.members, this.children] = [[], undefined];
  }

  /** Whether it looks different since this was last asked. */
  takeChange(): boolean {
    const now = JSON.stringify([this.item(), this.children?.map(({ id }) => id)]);
    const changed = now !== this.painted;
    this.painted = now;
    return changed;
  }

  item(): vscode.TreeItem {
    const { name, value } = this;
    const known = value && !value.failed;
    const text = this.text();
    const label = known && text ? `${name} = ${text}` : name;
    const frozen = known ? value.frozenAt !== undefined : this.keptFrozen;
    const traits = [
      value?.editable && 'editable',
      value?.editable && !frozen && !value.value.startsWith('"') && 'freezable',
      frozen && 'frozen',
      this.declaration && 'sourced',
      value?.memoryReference && 'addressed',
    ];
    return {
      label: {
        label,
        highlights: this.highlighted && text ? [[name.length + 3, label.length]] : [],
      },
      description: `${frozen ? '(frozen) ' : ''}${(known ? value.type : value?.value) ?? ''}`,
      tooltip: [this.expression, value?.type, value?.memoryReference, text]
        .filter(Boolean)
        .join('\n'),
      collapsibleState: collapsible(!!value?.expandable),
      contextValue: [this.kind, 'value', ...traits.filter(Boolean)].join(' '),
    };
  }

  get address(): string | undefined {
    return this.value?.memoryReference;
  }

  /**
   * An open row drops its `{…}` preview. Repainting a row rebuilds its children, and a click on one
   * of them at that moment would be lost.
   */
  private text(): string {
    const text = this.value?.value ?? '';
    return this.expanded ? text.replace(/^(0x\w+)? ?\{.*/, '$1') : text;
  }

  private updateMembers({ children = [], length }: LiveValue, moment?: Moment): void {
    const old = new Map(this.members.map((row) => [row.id, row]));
    this.members = children.map((child, index) => {
      const id = `${this.id}/${index}:${child.expression}`;
      const row =
        old.get(id) ?? new LiveRow(this.games, id, child.name, child.expression, 'member');
      row.update(child, moment);
      return row;
    });
    this.children = [...this.members];
    if (children.length === this.membersWanted && children.length !== length) {
      const detail = length ? `${children.length} of ${length}` : '';
      this.children.push(moreNode(this.id, detail, () => (this.membersWanted += pageSize)));
    }
  }
}
