import type { Command } from 'commander';
import { UserError } from '../engine/game/errors';
import type { TypeLayout } from '../lookup/layout';
import { addBuildFlags, buildOptionsFrom, type BuildFlags } from './build-options';
import { printJson, printLine, printTable } from './output';

export function addTypeCommand(program: Command): void {
  const command = program
    .command('type')
    .description("show a type's size and the offsets of its members")
    .argument('<file>', 'the main ELF, a module or a lone object')
    .argument('<name>', 'a struct, class, union, enum or typedef')
    .option('--json', 'print JSON');
  addBuildFlags(command).action(
    async (path: string, name: string, flags: BuildFlags & { json?: boolean }) => {
      const { openAnyFile } = await import('../../symbols/build/open-any-file');
      const { findLayout } = await import('../lookup/type-layout');
      const { main, modules } = await openAnyFile(buildOptionsFrom(path, flags));
      const layout = findLayout(main, modules, name);
      if (!layout) {
        throw new UserError(
          `${path} has no type named ${name}. Compilers describe only the types that a file uses.`,
        );
      }
      if (flags.json) printJson(layout);
      else printLayout(layout);
    },
  );
}

function printLayout(layout: TypeLayout): void {
  const { kind, name, size, aliasOf, enumerators } = layout;
  const title = aliasOf ? `${name} = ${aliasOf}` : `${kind === 'other' ? 'type' : kind} ${name}`;
  printLine(`${title}, ${size} ${size === 1 ? 'byte' : 'bytes'} (${hex(size)})`);
  if (enumerators) printTable(enumerators.map(({ name, value }) => ['', name, `= ${value}`]));
  const rows = rowsOf(layout, '');
  if (rows.length > 0) printTable([['offset', 'size', 'member', 'type'], ...rows]);
}

function rowsOf({ bases, members }: TypeLayout, indent: string): string[][] {
  return [
    ...bases.flatMap((base) => [
      [
        base.offset === undefined ? '?' : hex(base.offset),
        `${base.size}`,
        `${indent}(${base.virtual ? 'virtual base' : 'base'})`,
        base.name,
      ],
      ...rowsOf(base, `${indent}  `),
    ]),
    ...members.map(({ name, type, offset, size, bitOffset, bitSize }) =>
      bitSize === undefined
        ? [hex(offset), `${size}`, indent + name, type]
        : [`${hex(offset)} bit ${bitOffset}`, `:${bitSize}`, indent + name, type],
    ),
  ];
}

function hex(value: number): string {
  return `0x${value.toString(16).padStart(2, '0')}`;
}
