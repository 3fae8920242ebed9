// An editor's debug views, drawn in a terminal.
import { readFileSync } from 'node:fs';
import type { Session, Stopped } from '../../test/support/session';

const bold = (text: string): string =>
  process.stdout.isTTY && process.stdout.hasColors() ? `\x1b[1m${text}\x1b[0m` : text;

export const heading = (text: string): void => console.log(`\n${bold(`> ${text}`)}`);

/** The line, with `around` more on either side. */
export function showStop({ reason, name, line, frame }: Stopped, around = 2): void {
  console.log(`  Stopped (${reason}) in ${name} at ${frame.source?.name}:${line}`);
  const lines = readFileSync(frame.source?.path ?? '', 'utf8').split(/\r?\n/);
  for (let number = line - around; number <= line + around; number++) {
    const text = (lines[number - 1] ?? '').replace(/\s*\/\/ @.*/, '');
    const row = `${String(number).padStart(3)} | ${text}`;
    console.log(number === line ? bold(`  -> ${row}`) : `     ${row}`);
  }
}

export async function showStack(session: Session): Promise<void> {
  const threads = await session.threads();
  console.log(`  Threads: ${threads.map(({ name }) => name).join('; ')}`);
  console.log('  Call stack');
  for (const { name, source, line } of await session.stack()) {
    console.log(`    ${name}  ${source ? `${source.name}:${line}` : ''}`);
  }
}

export async function showModules(session: Session): Promise<void> {
  console.log('  Modules');
  for (const { name, addressRange } of (await session.request('modules')).modules) {
    console.log(`    ${name}  ${addressRange}`);
  }
}

/** The locals with `this` opened, and the module's own variables. */
export async function showVariables(session: Session): Promise<void> {
  const scopes = (await session.scopes()).filter(({ name }) => /^Locals|forest/.test(name));
  for (const scope of scopes) {
    console.log(`  ${scope.name}`);
    for (const variable of await session.variables(scope)) {
      console.log(`    ${variable.name} = ${variable.value}`);
      const members = variable.name === 'this' ? await session.variables(variable) : [];
      for (const { name, value } of members) console.log(`      ${name} = ${value}`);
    }
  }
}
