export const SIGINT = 2;

export interface StopReply {
  readonly signal: number;
  /** An `S` reply, as against a `T`. */
  readonly bare: boolean;
  readonly pc?: number;
  readonly sp?: number;
}

const SP_REGISTER = 0x01;
const PC_REGISTER = 0x40;

/** No answer to a request of ours starts this way, so stops are recognised wherever they arrive. */
export function parseStopReply(payload: string): StopReply | undefined {
  if (!/^[ST][\da-fA-F]{2}/.test(payload)) return undefined;
  const registers = new Map<number, number>();
  for (const field of payload.slice(3).split(';')) {
    const [, number, value] = /^([\da-f]{1,4}):([\da-f]{8})$/i.exec(field) ?? [];
    if (number && value) registers.set(parseInt(number, 16), parseInt(value, 16));
  }
  return {
    signal: parseInt(payload.slice(1, 3), 16),
    bare: payload.startsWith('S'),
    pc: registers.get(PC_REGISTER),
    sp: registers.get(SP_REGISTER),
  };
}

export function isExitReply(payload: string): boolean {
  return /^[WX][\da-fA-F]{2}/.test(payload);
}

export function isConsoleOutput(payload: string): boolean {
  return /^O[\da-fA-F]+$/.test(payload);
}
