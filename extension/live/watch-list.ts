import type { Memento } from 'vscode';

export interface Watch {
  readonly expression: string;
  /** Shown in its place. */
  readonly label?: string;
  /** The value that it is held at. */
  readonly frozenAt?: string;
}

const key = 'liveWatch';
const version = 1;

/** The workspace's Live Watch list. A list in a format that is not ours reads as empty. */
export function loadWatches(state: Pick<Memento, 'get'>): Watch[] {
  const stored = state.get<{ version?: unknown; watches?: unknown } | null>(key);
  if (stored?.version !== version || !Array.isArray(stored.watches)) return [];
  return (stored.watches as (Partial<Watch> | null)[]).filter(
    (watch): watch is Watch => typeof watch?.expression === 'string',
  );
}

export function saveWatches(state: Pick<Memento, 'update'>, watches: readonly Watch[]): void {
  void state.update(key, { version, watches });
}
