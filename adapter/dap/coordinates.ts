import { basename, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Build, SourceFile, SourcePosition } from '../../symbols/model';
import { UserError } from '../engine/game/errors';

/** Lines, columns and paths, between the engine's (from 1, plain paths) and the editor's. */
export class Coordinates {
  constructor(private readonly client: () => DebugProtocol.InitializeRequestArguments) {}

  toClientLine(line: number): number {
    return this.client().linesStartAt1 === false ? line - 1 : line;
  }

  fromClientLine(line: number): number {
    return this.client().linesStartAt1 === false ? line + 1 : line;
  }

  toClientColumn(column: number): number {
    return this.client().columnsStartAt1 === false ? column - 1 : column;
  }

  fromClientColumn(column: number): number {
    return this.client().columnsStartAt1 === false ? column + 1 : column;
  }

  pathOf({ path, name }: DebugProtocol.Source): string {
    if (!path?.startsWith('file:')) return resolve(path ?? name ?? '');
    try {
      return resolve(fileURLToPath(path));
    } catch {
      throw new UserError(`${path} is not the URI of a file on this machine.`);
    }
  }

  localSource(path: string): DebugProtocol.Source {
    const isUri = this.client().pathFormat === 'uri';
    return { name: basename(path), path: isUri ? pathToFileURL(path).href : path };
  }

  /** A file that is not on this machine keeps its name, and is shown dimmed. */
  source(file: SourceFile, build: Build): DebugProtocol.Source {
    const local = build.sources.toLocal(file);
    if (local !== undefined) return this.localSource(local);
    const origin = `${file.path} was not found. Check "cwd" or "sourceMap".`;
    return { name: file.path.split(/[\\/]/).at(-1), presentationHint: 'deemphasize', origin };
  }

  /** A compiler's column points at an operator, not a statement, so only the line is shown. */
  position(
    at: SourcePosition,
    build: Build,
  ): { source: DebugProtocol.Source; line: number; column: number } {
    const source = this.source(at.file, build);
    return {
      source,
      line: this.toClientLine(at.line),
      column: this.toClientColumn(1),
    };
  }
}
