import { jsonSchemaOf, type KeySchema } from './debuggers';

const typeNames: Record<string, string> = { array: 'list of strings', object: 'map of strings' };

function typeOf({ type = '', anyOf }: KeySchema): string {
  if (anyOf?.some((each) => each.anyOf)) return 'string, object, or a list of them';
  return anyOf ? anyOf.map(typeOf).join(' or ') : (typeNames[type] ?? type);
}

function table(keys: [string, KeySchema][], required: string[]): string {
  const rows = keys.map(([key, schema]) => {
    const fallback = 'default' in schema ? `\`${JSON.stringify(schema.default)}\`` : '';
    const cells = [typeOf(schema), required.includes(key) ? 'required' : fallback];
    return `| \`${key}\` | ${cells.join(' | ')} | ${schema.description} |`;
  });
  return ['| Key | Type | Default | Meaning |', '|-|-|-|-|', ...rows].join('\n');
}

/** docs/options.md. */
export function optionsPage(): string {
  const launch = jsonSchemaOf('launch');
  const attach = jsonSchemaOf('attach');
  const launchKeys = Object.entries(launch.properties);
  const common = launchKeys.filter(([key]) => key in attach.properties);
  const launchOnly = launchKeys.filter(([key]) => !(key in attach.properties));
  const attachOnly = Object.entries(attach.properties).filter(
    ([key]) => !(key in launch.properties),
  );

  return `<!-- Made from adapter/config/schema.ts by \`npm run generate\`. -->

# Options

The keys of a debug configuration whose \`type\` is \`antumbra\` or \`penumbra\`. Relative paths start
from \`cwd\`, and \`~\` is your home folder. A key that looks like a slip for one of these is an error;
any other unknown key is ignored with a warning.

\`\`\`json
{
  "name": "Launch in Dolphin",
  "type": "antumbra",
  "request": "launch",
  "program": "\${workspaceFolder}/build/GZ2E01/framework.elf",
  "game": "\${workspaceFolder}/mymod-GZ2E01.iso"
}
\`\`\`

## Launch and attach

${table(common, launch.required)}

## Launch only

${table(launchOnly, launch.required)}

## Attach only

${table(attachOnly, attach.required)}
`;
}
