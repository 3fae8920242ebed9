import type { DebugProtocol } from '@vscode/debugprotocol';
import type { DataBreakpointSpec } from '../engine/breakpoints/data-breakpoints';
import type { Debugger } from '../engine/session/debugger';
import type { Coordinates } from './coordinates';
import { EditedSources } from './edited-sources';
import type { FrameHandles } from './frame-handles';
import type { Tasks } from './progress';
import type { VariableHandles } from './variable-handles';

/** What the families of requests share. */
export interface DapContext {
  /** What the editor said of itself. */
  readonly client: DebugProtocol.InitializeRequestArguments;
  readonly coordinates: Coordinates;
  readonly frames: FrameHandles;
  readonly editedSources?: EditedSources;
  readonly variables: VariableHandles;
  readonly tasks: Tasks;
  /** The data breakpoints that the memory view has set, which an editor has no way to list. */
  readonly watchedCells: Map<number, DataBreakpointSpec>;
  /** Throws a UserError before the attach. A restart replaces it. */
  readonly debugger: Debugger;
  /** Called with each new debugger before it attaches: the place to listen to its events. */
  onDebugger(listener: (debug: Debugger) => void): void;
  /** Sent after the response to the request in hand, and in order. */
  sendEvent(event: string, body?: object): void;
}

/** Takes a request's arguments and gives its response's body. What it throws becomes the error. */
export type Handler = (
  args: never,
  request: DebugProtocol.Request,
) => object | void | Promise<object | void>;

export interface RequestFamily {
  readonly capabilities?: DebugProtocol.Capabilities;
  /** By command. */
  readonly requests: Readonly<Record<string, Handler>>;
}
