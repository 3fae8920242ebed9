// A tree of calls with the samples in each, as V8's `.cpuprofile` has it.
import { writeFile } from 'node:fs/promises';
import { pathToFileURL } from 'node:url';
import { getOrAdd } from '../../../symbols/dwarf/lookup';
import type { SourcePosition, SourceResolver } from '../../../symbols/model';
import { cannotWrite } from '../game/errors';

export interface ProfiledCall {
  readonly name: string;
  readonly module?: string;
  readonly position?: SourcePosition;
  readonly declaration?: SourcePosition;
}

interface CallNode {
  readonly id: number;
  readonly call: ProfiledCall;
  readonly parent?: CallNode;
  readonly children: Map<string, CallNode>;
  /** Its own samples, by line. */
  readonly lines: Map<number, number>;
}

/** Where one sample counts. */
export interface Leaf {
  readonly node: CallNode;
  readonly line: number;
}

export interface FunctionShare {
  readonly name: string;
  readonly position?: SourcePosition;
  /** Of all the samples: in the function itself, and with all that it calls. */
  readonly own: number;
  readonly total: number;
}

const titleOf = ({ name, module }: ProfiledCall): string => (module ? `${name} [${module}]` : name);
const keyOf = (call: ProfiledCall): string => `${titleOf(call)} ${call.position?.file.path}`;
const hitsIn = ({ lines }: CallNode): number =>
  [...lines.values()].reduce((sum, hits) => sum + hits, 0);

export class Profile {
  private readonly nodes: CallNode[] = [];
  private readonly root = this.newNode({ name: '(root)' });
  private readonly samples: number[] = [];
  private readonly timeDeltas: number[] = [];

  constructor(private readonly sources: SourceResolver) {}

  get sampleCount(): number {
    return this.samples.length;
  }

  /** @param calls The outermost first. */
  leafOf(calls: readonly ProfiledCall[]): Leaf {
    const node = calls.reduce(
      (parent, call) => getOrAdd(parent.children, keyOf(call), () => this.newNode(call, parent)),
      this.root,
    );
    return { node, line: calls.at(-1)?.position?.line ?? 0 };
  }

  add({ node, line }: Leaf, milliseconds: number): void {
    node.lines.set(line, (node.lines.get(line) ?? 0) + 1);
    this.samples.push(node.id);
    this.timeDeltas.push(Math.round(1000 * milliseconds));
  }

  /** The busiest first. */
  functions(): FunctionShare[] {
    const shares = new Map<
      string,
      { name: string; position?: SourcePosition; own: number; total: number }
    >();
    for (const node of this.nodes) {
      const share = hitsIn(node) / this.sampleCount;
      const counted = new Set<string>();
      for (
        let outer: CallNode | undefined = node;
        outer?.parent && share > 0;
        outer = outer.parent
      ) {
        const { call } = outer;
        const entry = getOrAdd(shares, keyOf(call), () => ({
          name: titleOf(call),
          position: call.declaration ?? call.position,
          own: 0,
          total: 0,
        }));
        if (outer === node) entry.own += share;
        if (counted.size < counted.add(keyOf(call)).size) entry.total += share;
      }
    }
    return [...shares.values()].sort((a, b) => b.own - a.own || b.total - a.total);
  }

  async write(path: string): Promise<void> {
    const { samples, timeDeltas } = this;
    // A viewer joins the nodes of one function only if they give the same line.
    const firstLines = new Map<string, number | undefined>();
    const nodes = this.nodes.map((node) => {
      const { id, call, children, lines } = node;
      const { file } = call.position ?? {};
      const local = file && this.sources.toLocal(file);
      const own = call.declaration?.file.path === file?.path ? call.declaration : undefined;
      const line = getOrAdd(firstLines, keyOf(call), () => (own ?? call.position)?.line) ?? 0;
      const url = local ? pathToFileURL(local).href : (file?.path ?? '');
      return {
        id,
        callFrame: {
          functionName: titleOf(call),
          scriptId: '0',
          url,
          lineNumber: line - 1,
          columnNumber: line > 0 ? 0 : -1,
        },
        hitCount: hitsIn(node),
        children: [...children.values()].map((child) => child.id),
        positionTicks: [...lines].flatMap(([at, ticks]) => (at > 0 ? { line: at, ticks } : [])),
      };
    });
    const endTime = timeDeltas.reduce((sum, delta) => sum + delta, 0);
    await writeFile(
      path,
      JSON.stringify({ nodes, startTime: 0, endTime, samples, timeDeltas }),
    ).catch((error: unknown) => {
      throw cannotWrite(path, error);
    });
  }

  /** Some viewers need parents before children, and ids that count from 1. */
  private newNode(call: ProfiledCall, parent?: CallNode): CallNode {
    const node = { id: this.nodes.length + 1, call, parent, children: new Map(), lines: new Map() };
    this.nodes.push(node);
    return node;
  }
}
