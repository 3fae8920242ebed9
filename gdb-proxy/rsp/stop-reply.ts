export const SIGINT = 2;

export interface StopReply {
  readonly signal: number;
  /** An `S` reply, as against a `T`. */
  readonly bare: boolean;
  readonly pc?: number;
  readonly sp?: number;
  /** The data address, at a watchpoint. */
  readonly watched?: number;
}

const SP_FIELD = /(?:^...|;)0*1:([\da-f]{8})(?:;|$)/i;
const PC_FIELD = /(?:^...|;)0*40:([\da-f]{8})(?:;|$)/i;
const WATCH_FIELD = /watch:([\da-f]{1,8})(?:;|$)/i;

/** No answer to a request of ours starts this way, so stops are recognised wherever they arrive. */
export function parseStopReply(payload: string): StopReply | undefined {
  if (!/^[ST][\da-fA-F]{2}/.test(payload)) return undefined;
  return {
    signal: parseInt(payload.slice(1, 3), 16),
    bare: payload.startsWith('S'),
    pc: numberIn(payload, PC_FIELD),
    sp: numberIn(payload, SP_FIELD),
    watched: numberIn(payload, WATCH_FIELD),
  };
}

function numberIn(payload: string, field: RegExp): number | undefined {
  const digits = field.exec(payload)?.[1];
  return digits === undefined ? undefined : parseInt(digits, 16);
}

export function isExitReply(payload: string): boolean {
  return /^[WX][\da-fA-F]{2}/.test(payload);
}

export function isConsoleOutput(payload: string): boolean {
  return /^O[\da-fA-F]+$/.test(payload);
}
