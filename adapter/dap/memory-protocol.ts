/** The custom requests behind the memory view, the search, the Heaps view, Apply Changes and the profiler. Types only. */
import type { AppliedChanges } from '../engine/patches/patcher';
import type { HeapSummary } from '../engine/heaps';
import type { Narrowing, SearchType } from '../engine/live/search';

export interface MemoryRequests {
  /** What is where a pointer points, at a number, or where a variable lies. */
  'antumbra/whatIsAt': {
    arguments: { expression: string; frameId?: number };
    response: { address: number; name?: string; kind?: string; text: string };
  };
  /** Up to 4 KiB of memory, with the names of what starts in it. It reads nothing else. */
  'antumbra/memoryPage': {
    arguments: { address: number; count: number };
    response: MemoryPage;
  };
  /** Stops the game on a write, beside the editor's own data breakpoints, or no longer does. */
  'antumbra/breakOnWrite': {
    arguments: { address: number; length: number; enabled: boolean };
    response: void;
  };
  /** Starts a search. With no `value`, a number matches anywhere. It shows progress, and can be cancelled. */
  'antumbra/search': {
    arguments: { type: SearchType; value?: string };
    response: SearchResults;
  };
  /** Keeps the matches that are equal to `value`, or compare so with what they held at the last look. */
  'antumbra/narrowSearch': {
    arguments: { how: Narrowing; value?: string };
    response: SearchResults;
  };
  'antumbra/heaps': {
    arguments: Record<string, never>;
    /** Each before those inside it. */
    response: { heaps: HeapSummary[] };
  };
  /** Resolves once the build's files have copies, so that a build can replace them. */
  'antumbra/keepBuild': { arguments: Record<string, never>; response: void };
  /** Puts the objects that were compiled again into the game, or fails and changes nothing. */
  'antumbra/applyChanges': {
    arguments: Record<string, never>;
    response: AppliedChanges & { summary: string };
  };
  'antumbra/revertChanges': { arguments: Record<string, never>; response: void };

  'antumbra/startProfile': { arguments: Record<string, never>; response: void };
  /** Writes a `.cpuprofile`. */
  'antumbra/stopProfile': { arguments: { path: string }; response: { samples: number } };
}

export interface MemoryPage {
  /** Base64. Shorter than asked for where RAM ends. */
  data: string;
  labels: { address: number; name: string }[];
  banks: { start: number; end: number }[];
  /** The addresses that `antumbra/breakOnWrite` has on. */
  watched: { address: number; length: number }[];
}

export interface SearchResults {
  count: number;
  /** The first 200. */
  matches: { address: number; value: string; name?: string; expression: string }[];
}
