import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { DEMO } from './paths';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compile } from '../../examples/demo/tools/compiler.mjs';
import { linkGame, OS, sourcesIn } from '../../examples/demo/tools/link.mjs';
import { temporaryFolder } from './processes';
import { buildObject } from './toolchain';

const isSource = (name: string) => /\.(c|cpp)$/.test(name);

/** Sources that a test edits and compiles again. Those in a folder make a module of its name. */
export class Project {
  readonly root = temporaryFolder();
  readonly elf = join(this.root, 'build', 'game.elf');
  readonly files: Record<string, string> = {};

  private constructor(private readonly flags: string[]) {}

  static async build(
    files: Record<string, string>,
    flags = ['-O0'],
    objects: string[] = [],
  ): Promise<Project> {
    const project = new Project(flags);
    await project.write(files);
    const system = (folder: string) =>
      Promise.all(sourcesIn(folder).map((file) => buildObject(file, { dwarf: false })));
    const sources = Object.keys(files).filter(isSource);
    const objectsIn = (folder: string) =>
      sources.filter((name) => dirname(name) === folder).map(project.objectOf);
    const common = await system(join(OS, 'module'));
    const modules = [...new Set(sources.map(dirname))]
      .filter((name) => name !== '.')
      .map((name, index) => ({
        name,
        id: index + 1,
        version: 3,
        objects: [...objectsIn(name), ...common],
      }));
    await linkGame(project.elf, [...objectsIn('.'), ...objects, ...(await system(OS))], modules);
    return project;
  }

  path = (name: string) => join(this.root, name);
  objectOf = (name: string) => join(this.root, 'build', 'obj', name.replace(/\.\w+$/, '.o'));

  /** Writes files, and compiles those that are sources. */
  async write(files: Record<string, string>): Promise<void> {
    for (const [name, text] of Object.entries(files)) {
      for (const path of [this.path(name), this.objectOf(name)])
        mkdirSync(dirname(path), { recursive: true });
      writeFileSync(this.path(name), (this.files[name] = text));
    }
    const flags = ['-g', '-I.', `-I${OS}`, ...this.flags];
    await Promise.all(
      Object.keys(files)
        .filter(isSource)
        .map((name) => compile(name, this.objectOf(name), flags, this.root)),
    );
  }

  /** Each pair is a piece of text that the file has, and what to put there. */
  edit(name: string, ...pairs: [string, string][]): Promise<void> {
    const text = pairs.reduce((before, [from, to]) => {
      assert.ok(before.includes(from), `${name} lacks ${from}`);
      return before.replace(from, to);
    }, this.files[name]);
    return this.write({ [name]: text });
  }

  lineOf(name: string, text: string): number {
    return this.files[name].split('\n').findIndex((line) => line.includes(text)) + 1;
  }
}

export function demoFiles(): Record<string, string> {
  const names = readdirSync(join(DEMO, 'src'), { recursive: true, encoding: 'utf8' }).filter(
    (name) => /\.\w+$/.test(name),
  );
  return Object.fromEntries(
    names
      .sort()
      .reverse()
      .map((name) => [name, readFileSync(join(DEMO, 'src', name), 'utf8')]),
  );
}
