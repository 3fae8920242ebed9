import { framePacket } from '../rsp/packet';
import type { Abilities } from '../target';

/**
 * Between Antumbra and its own bridge, `Target` calls travel whole, as JSON in RSP frames, so that
 * nothing a stub can do is lost in translation. The bridge offers this in `qSupported`, and the
 * client takes it with the packet `QAntumbra:<version>`.
 */
export const BRIDGE_FEATURE = 'antumbra';
export const BRIDGE_VERSION = '1';
export const BRIDGE_PACKET = `QAntumbra:${BRIDGE_VERSION}`;

export const MAX_MESSAGE_LENGTH = 0x100000;
/** Bytes travel as hex, and longer transfers in pieces. */
export const MAX_TRANSFER = 0x40000;

/**
 * The client's heartbeat, whose argument is how many milliseconds of silence mean that it has gone.
 * An earlier bridge refuses the call, which shows just as well that it is there.
 */
export const HEARTBEAT = 'ping';

export interface Call {
  readonly id: number;
  readonly method: string;
  readonly args: readonly unknown[];
}

/** An answer to a call, or news. */
export interface BridgeMessage {
  readonly id?: number;
  readonly result?: unknown;
  readonly error?: string;
  readonly latency?: number;
  readonly notice?: string;
  /** The bridge has lost the target. */
  readonly lost?: string;
}

export interface TargetFacts {
  readonly description: string;
  readonly abilities: Omit<Abilities, 'breakpointSlots' | 'handlerFunctions'> & {
    /** JSON has no infinity. */
    readonly breakpointSlots: number | null;
    readonly handlerFunctions: readonly (readonly [source: string, flags: string])[];
  };
}

export function frameMessage(message: Call | BridgeMessage): string {
  const escape = (c: string): string => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return framePacket(JSON.stringify(message).replace(/[^ -~]/g, escape));
}
