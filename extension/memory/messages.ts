/** Between the memory view's page and the extension. Types only, and none from elsewhere. */

export type FromPage =
  | { kind: 'show'; address: number; count: number }
  | { kind: 'go'; expression: string }
  | { kind: 'describe'; address: number }
  | { kind: 'write'; address: number; bytes: number[] }
  | { kind: 'liveWatch'; expression: string }
  | { kind: 'breakOnWrite'; address: number; length: number; enabled: boolean }
  | { kind: 'search'; type: string; value: string }
  | { kind: 'narrow'; how: string; value: string };

export interface Contents {
  address: number;
  bytes: number[];
  labels: { address: number; name: string }[];
  banks: { start: number; end: number }[];
  watched: { address: number; length: number }[];
  /** Goes up whenever the game has run. */
  tick: number;
  running: boolean;
}

export interface Matches {
  count: number;
  matches: { address: number; value: string; name?: string; expression: string }[];
}

export type ToPage =
  | ({ kind: 'contents' } & Contents)
  | ({ kind: 'matches' } & Matches)
  | { kind: 'go'; address: number }
  | { kind: 'focusSearch' }
  | { kind: 'status'; text: string; isError?: boolean };
