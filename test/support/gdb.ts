// Real gdb, as the oracle for steps, stacks and values.
import { createInterface } from 'node:readline';
import { outwaitBootPause } from '../../gdb-proxy/dolphin/boot-pause';
import { type DolphinOptions, startDolphin } from './dolphin';
import { type MiTuple, parseMiResults, parseMiString } from './gdb-mi';
import { lineOf } from './markers';
import { programPath } from './paths';
import { type Child, startChild } from './processes';
import { Queue } from './queue';

export interface GdbFrame {
  pc: number;
  /** `??` where gdb knows none. */
  name: string;
  file?: string;
  line?: number;
}

export interface GdbStop extends GdbFrame {
  /** Such as `end-stepping-range` or `breakpoint-hit`. */
  reason?: string;
  returnValue?: string;
}

interface MiRecord {
  kind: string;
  results: MiTuple;
}

const quote = (text: string): string => JSON.stringify(text);

function frameOf(frame: MiTuple): GdbFrame {
  const { addr, func, fullname, line } = frame as Record<string, string | undefined>;
  return { pc: Number(addr), name: func ?? '??', file: fullname, line: line ? +line : undefined };
}

export class Gdb {
  private readonly records = new Queue<MiRecord>();
  private text = '';

  constructor(
    private readonly child: Child,
    private readonly stopTarget?: () => Promise<void>,
  ) {
    child.process.stdout.setEncoding('latin1');
    createInterface({ input: child.process.stdout }).on('line', (line) => {
      const [, kind, rest = ''] = /^(\^\w+|\*stopped),?(.*)/.exec(line) ?? [];
      if (kind) this.records.push({ kind, results: parseMiResults(rest) });
      else if (/^[~&]/.test(line)) this.text += parseMiString(line.slice(1));
    });
    void child.exited.then(({ code, signal }) => {
      this.records.end(new Error(`gdb ended (${signal ?? code}): ${this.text}${child.stderr()}`));
    });
  }

  /** Sends one MI command. Rejects with gdb's message. */
  async mi(command: string): Promise<MiTuple> {
    this.child.process.stdin.write(`${command}\n`);
    const { kind, results } = await this.records.take((record) => record.kind.startsWith('^'));
    if (kind === '^error') throw new Error(`${results.msg}`);
    return results;
  }

  /** Runs an ordinary command that does not resume the game, and gives what it printed. */
  async console(command: string): Promise<string> {
    this.text = '';
    await this.mi(`-interpreter-exec console ${quote(command)}`);
    return this.text;
  }

  /** Sends an MI command that ends in a stop. */
  async run(command: string): Promise<GdbStop> {
    await this.mi(command);
    const { results } = await this.records.take((record) => record.kind === '*stopped');
    return {
      ...frameOf((results.frame ?? {}) as MiTuple),
      reason: results.reason as string | undefined,
      returnValue: results['return-value'] as string | undefined,
    };
  }

  continue = () => this.run('-exec-continue');
  next = () => this.run('-exec-next');
  stepIn = () => this.run('-exec-step');
  stepOut = () => this.run('-exec-finish');
  stepInstruction = () => this.run('-exec-step-instruction');

  /** Runs to a marked line, or with one argument to any location: `main`, `*0x80003100`. */
  async runTo(fileOrLocation: string, marker?: string): Promise<GdbStop> {
    const location = marker
      ? `${programPath(fileOrLocation)}:${lineOf(fileOrLocation, marker)}`
      : fileOrLocation;
    await this.mi(`-break-insert -t ${quote(location)}`);
    return this.continue();
  }

  async stack(limit?: number): Promise<GdbFrame[]> {
    const range = limit === undefined ? '' : ` 0 ${limit - 1}`;
    return ((await this.mi(`-stack-list-frames${range}`)).stack as MiTuple[]).map(frameOf);
  }

  /** Arguments and locals as gdb prints them. Of two with one name, the inner. */
  async locals(frame = 0): Promise<Record<string, string>> {
    const listed = await this.mi(`-stack-list-variables --thread 1 --frame ${frame} --all-values`);
    const variables = listed.variables as { name: string; value: string }[];
    return Object.fromEntries(variables.reverse().map(({ name, value }) => [name, value]));
  }

  async evaluate(expression: string, frame = 0): Promise<string> {
    const command = `-data-evaluate-expression --thread 1 --frame ${frame} ${quote(expression)}`;
    return (await this.mi(command)).value as string;
  }

  async close(): Promise<void> {
    await Promise.all([this.child.kill(), this.stopTarget?.()]);
  }
}

/** gdb on a file, connected to nothing. `run('-target-select remote ADDRESS')` connects it. */
export function openGdb(elf: string, stopTarget?: () => Promise<void>): Gdb {
  const settings = [
    'set print elements unlimited',
    'set print repeats unlimited',
    'set remotetimeout 60',
    'maint set internal-error corefile no',
  ];
  const args = ['--nx', '-q', '-i=mi3', ...settings.flatMap((line) => ['-iex', line]), elf];
  return new Gdb(startChild('gdb-multiarch', args), stopTarget);
}

/** gdb at the entry point of a Dolphin of its own: the interpreter, the only core that steps exactly. */
export async function startGdb(elf: string, options: DolphinOptions = {}): Promise<Gdb> {
  const dolphin = await startDolphin(elf, { core: 'interpreter', ...options });
  const gdb = openGdb(elf, dolphin.stop);
  try {
    await gdb.run(`-target-select remote ${dolphin.address}`);
    await outwaitBootPause();
  } catch (error) {
    await gdb.close();
    throw error;
  }
  return gdb;
}
