/** The custom requests behind Live Watch and the Modules view's globals. Types only. */
export interface LiveRequests {
  /** Evaluates every visible row in one batch, outside any frame. Never has a side effect. */
  'antumbra/liveValues': {
    arguments: { rows: LiveQuery[] };
    response: {
      /** The game is running and cannot be read meanwhile, so these are from an earlier stop. */
      stale: boolean;
      /** One for each row asked for, in order. */
      values: LiveValue[];
    };
  };
  /** Assigns `value`, itself an expression. A frozen row stays frozen, at the new value. */
  'antumbra/setLiveValue': {
    arguments: { expression: string; value: string };
    response: LiveValue;
  };
  /**
   * Holds a number, enum or pointer at `value`, by default its present one, or lets it go. Sending
   * the answer's `frozenAt` as `value` restores the freeze in a later session.
   */
  'antumbra/freeze': {
    arguments: { expression: string; frozen: boolean; value?: string };
    response: LiveValue;
  };
  /** The globals and statics of a module (0 is the main program), by name. Reads no memory. */
  'antumbra/moduleGlobals': {
    arguments: { moduleId: number; start?: number; count?: number };
    response: { total: number; globals: ModuleGlobal[] };
  };
  /** Shows integers in hex, or stops doing so, in every view. An `invalidated` event follows. */
  'antumbra/setHex': {
    arguments: { hex: boolean };
    response: { hex: boolean };
  };
}

export interface LiveQuery {
  expression: string;
  /** Asks for the row's children too. `start` and `count` page them; of an array, 100 by default. */
  children?: { start?: number; count?: number };
}

export interface LiveValue {
  /** The label: the expression asked for, or a child's member name or `[index]`. */
  name: string;
  /** Identifies the row in later requests, and works in Watch. */
  expression: string;
  /** One line of plain text; where `failed`, the reason. */
  value: string;
  failed?: boolean;
  type?: string;
  expandable: boolean;
  /** For an array, how many elements it has. */
  length?: number;
  /** Where it lies, or where a pointer points: `0x80003100`. */
  memoryReference?: string;
  /** It can be set, and unless it is text, frozen. */
  editable: boolean;
  /** Present while it is frozen. */
  frozenAt?: string;
  children?: LiveValue[];
}

export interface ModuleGlobal {
  name: string;
  /** For `antumbra/liveValues` and Watch: `module::name`. */
  expression: string;
  /** Absent while the module is not loaded. */
  address?: string;
  size: number;
  /** A local file. Without `line` where the debug info names only the file. */
  declaration?: { path: string; line?: number };
}
