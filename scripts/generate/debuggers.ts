import * as z from 'zod';
import { defaultTarget } from '../../adapter/config/defaults';
import { schemas, type RequestKind } from '../../adapter/config/schema';

/** One key, in JSON Schema. */
export interface KeySchema {
  type?: string;
  anyOf?: KeySchema[];
  default?: unknown;
  description: string;
}

export function jsonSchemaOf(request: RequestKind): {
  required: string[];
  properties: Record<string, KeySchema>;
} {
  const { required, properties } = z.toJSONSchema(schemas[request], {
    io: 'input',
    target: 'draft-7',
  });
  return { required: required ?? [], properties: properties as Record<string, KeySchema> };
}

function attributesOf(request: RequestKind): object {
  const { required, properties } = jsonSchemaOf(request);
  const withMarkdown = Object.entries(properties).map(([key, { description, ...rest }]) => [
    key,
    { ...rest, markdownDescription: description },
  ]);
  return { required, properties: Object.fromEntries(withMarkdown) };
}

/** `^` keeps VS Code from quoting the text, so that `\$` survives as a plain `$`. */
const inWorkspace = (path: string): string => `^"\\\${workspaceFolder}/${path}"`;

function snippet(name: string, description: string, request: RequestKind, keys: object): object {
  const program = inWorkspace('${1:build/main.elf}');
  const body = { name, type: 'antumbra', request, program, ...keys };
  return { label: `Antumbra: ${name}`, description, body };
}

const snippets = [
  snippet('Launch in Dolphin', 'Boot an ELF in Dolphin and debug it.', 'launch', {}),
  snippet('Launch a Disc in Dolphin', 'Boot a disc image, with symbols from its ELF.', 'launch', {
    game: inWorkspace('${2:game.iso}'),
  }),
  snippet('Launch a Mod in Dolphin', 'Debug a REL or Kamek mod on a retail game.', 'launch', {
    program: inWorkspace('${1:main.dol}'),
    modules: inWorkspace('${2:build}'),
    game: inWorkspace('${3:game.iso}'),
  }),
  snippet('Attach to Dolphin', 'Join a Dolphin that is waiting on its GDB port.', 'attach', {
    target: defaultTarget,
  }),
  snippet('Attach to Wii', "Join a Wii running umbra's Nintendont.", 'attach', {
    target: '^"\\${command:wiiAddress}"',
  }),
  snippet('Open a Crash', 'Open a save state, a RAM dump, a snapshot or a crash log.', 'attach', {
    dump: inWorkspace('${2:crash.txt}'),
  }),
];

/** The manifest's `contributes.debuggers`. */
export function debuggers(): object[] {
  return [
    {
      type: 'antumbra',
      label: 'GameCube and Wii (Antumbra)',
      languages: ['c', 'cpp', 'asm'],
      variables: { wiiAddress: 'antumbra.getWiiAddress', disc: 'antumbra.getDisc' },
      configurationAttributes: { launch: attributesOf('launch'), attach: attributesOf('attach') },
      configurationSnippets: snippets,
    },
    {
      type: 'penumbra',
      label: 'Penumbra',
      hiddenWhen: 'true',
      configurationAttributes: { launch: attributesOf('launch'), attach: attributesOf('attach') },
    },
  ];
}
