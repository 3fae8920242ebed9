import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { ModuleDetails, ModuleSummary } from '../../adapter/dap/custom-requests';
import type { Games } from '../game';
import { collapsible, FixedNode, type MemoryRow, TreeNode } from '../tree/node';
import type { GlobalsNode } from './globals-node';
import type { ModuleStops } from './stops';

/** A REL. Its files are not read until it is expanded. */
export class ModuleNode extends TreeNode implements MemoryRow {
  constructor(
    private readonly games: Games,
    private readonly stops: ModuleStops,
    readonly module: ModuleSummary,
    private readonly globals: GlobalsNode,
  ) {
    super(String(module.id));
  }

  get address(): string | undefined {
    return this.module.address;
  }

  item(): vscode.TreeItem {
    const { name, loaded, address, symbolFile } = this.module;
    const stopsOn = (['load', 'unload'] as const).filter((on) => this.stops.has(this.module, on));
    const facts = [
      idOf(this.module),
      address ?? 'not loaded',
      !symbolFile && 'no symbols',
      stopsOn.length > 0 && `breaks on ${stopsOn.join(' and ')}`,
    ];
    const traits = [
      'rel',
      symbolFile && 'sourced',
      address && 'addressed',
      ...stopsOn.map((on) => (on === 'load' ? 'stopsOnLoad' : 'stopsOnUnload')),
    ];
    const description = facts.filter(Boolean).join(' · ');
    return {
      label: name,
      description,
      tooltip: `${name}\n${description}`,
      iconPath:
        stopsOn.length > 0
          ? icon('debug-breakpoint', 'debugIcon.breakpointForeground')
          : icon('package', loaded ? undefined : 'disabledForeground'),
      collapsibleState: collapsible(true),
      contextValue: traits.filter(Boolean).join(' '),
    };
  }

  details(): Promise<ModuleDetails> {
    return this.games.require().request('antumbra/moduleDetails', { moduleId: this.module.id });
  }

  override async load(): Promise<void> {
    const details = await this.details();
    const sections = details.sections.map((section) => sectionNode(this.id, section));
    const imports = details.imports.map(
      ({ id, name }, index) =>
        new FixedNode(`${this.id}/imports/${index}`, { label: name, description: `id ${id}` }),
    );
    this.children = [
      symbolsNode(details),
      ...this.group('Sections', 'layers', sections),
      ...this.group('Imports', 'references', imports),
      ...(details.symbolFile ? [this.globals] : []),
    ];
  }

  private group(label: string, iconName: string, rows: TreeNode[]): TreeNode[] {
    const item = { label, description: String(rows.length), iconPath: icon(iconName) };
    return rows.length > 0 ? [new FixedNode(`${this.id}/${label}`, item, rows)] : [];
  }
}

function symbolsNode({ id, symbolFile, debugInfo = 'names only' }: ModuleDetails): TreeNode {
  return new FixedNode(`${id}/symbols`, {
    label: 'Symbols',
    description: symbolFile ? `${basename(symbolFile)} · ${debugInfo}` : 'none found',
    tooltip: symbolFile ?? 'Point "modules" in the debug configuration at its .plf or .elf.',
    iconPath: icon(symbolFile ? 'file-code' : 'warning'),
  });
}

function sectionNode(parentId: string, section: ModuleDetails['sections'][number]): TreeNode {
  const { index, name, address, size } = section;
  const node = new FixedNode(`${parentId}/sections/${index}`, {
    label: name,
    description: [address, `0x${size.toString(16)} bytes`].filter(Boolean).join(' · '),
    contextValue: address && 'addressed',
  });
  return Object.assign(node, { address, size } satisfies MemoryRow);
}

function icon(name: string, color?: string): vscode.ThemeIcon {
  return new vscode.ThemeIcon(name, color ? new vscode.ThemeColor(color) : undefined);
}

/** Only a REL has an id of its own. */
export function idOf({ id, format }: ModuleSummary): string {
  return id < 0 ? format : `id ${id}`;
}
