/** When a breakpoint that is hit should act, and how. */
export interface Behaviour {
  readonly condition?: string;
  /** `5`, `>= 5` or `% 5`: counted over the hits whose condition holds. */
  readonly hitCondition?: string;
  /** Logged in place of stopping. */
  readonly logMessage?: string;
}

export type CodePlace =
  | {
      readonly kind: 'line';
      readonly path: string;
      readonly line: number;
      readonly column?: number;
    }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'instruction'; readonly address: number };

/** A breakpoint as the user asked for it. */
export interface BreakpointSpec extends Behaviour {
  readonly place: CodePlace;
}

/** What has become of a breakpoint. */
export interface BreakpointStatus {
  readonly id: number;
  readonly verified: boolean;
  /** Why it is not verified. */
  readonly message?: string;
  /** It may yet be verified without the user doing anything. */
  readonly pending?: boolean;
  readonly path?: string;
  readonly line?: number;
  readonly address?: number;
}
