import {
  type AddressRange,
  type FunctionInfo,
  holds,
  type Scope,
  type SourcePosition,
} from '../../../symbols/model';
import { SkippedFiles } from '../code/skipped-files';
import { isSameLine, type Spot } from '../code/spot';

/** What a line step is leaving. */
export interface LineStep {
  readonly entersCalls: boolean;
  /** Absent for a step that begins in such a file, and so was meant to go through it. */
  readonly skipped?: SkippedFiles;
  readonly function?: FunctionInfo;
  readonly cfa?: number;
  /** The inlined call that it is in, if any. */
  readonly inline?: Scope;
  readonly position?: SourcePosition;
  /** Addresses that need no second look. */
  readonly range?: AddressRange;
}

export type Verdict =
  | { readonly kind: 'stop'; readonly hiddenInlines: number }
  | { readonly kind: 'go'; readonly step: LineStep };

/**
 * Decides whether a line step ends at an instruction, by the rules that gdb follows. It needs
 * nothing from the game but the frame's address, so it can be asked ahead of time.
 */
export function judgeSpot(step: LineStep, spot: Spot, cfa: number | undefined): Verdict {
  const verdict = byLines(step, spot, cfa);
  const { skipped, entersCalls } = step;
  if (verdict.kind === 'go' || !spot.row || !skipped?.hasFrame(spot, verdict.hiddenInlines))
    return verdict;
  // The user's lambda may be inlined right at the start of a library's function.
  const hiddenInlines = entersCalls ? skipped.firstShown(spot, verdict.hiddenInlines) : undefined;
  return hiddenInlines === undefined ? { kind: 'go', step } : { kind: 'stop', hiddenInlines };
}

function byLines(step: LineStep, spot: Spot, cfa: number | undefined): Verdict {
  const { row, inlines, starting } = spot;
  const stop = (hiddenInlines: number): Verdict => ({ kind: 'stop', hiddenInlines });
  const goOn: Verdict = { kind: 'go', step };
  if (holds(step.range, spot.pc)) return goOn;
  if (!row) return stop(starting);

  const inline = inlines[starting];
  const sameCall = spot.function === step.function && cfa === step.cfa;
  const sameFrame = sameCall && inline === step.inline;

  // At the door of an inlined call, the line is that of the call.
  if (sameFrame && starting > 0) {
    if (!isSameLine(inlines[starting - 1]?.inlined?.callSite, step.position)) return stop(starting);
    return step.entersCalls ? stop(starting - 1) : goOn;
  }
  // Inside an inlined call that the frame being stepped has made.
  if (
    sameCall &&
    inline &&
    !sameFrame &&
    (!step.inline || inlines.indexOf(step.inline) > starting)
  ) {
    return step.entersCalls ? stop(starting) : goOn;
  }

  const { range } = spot;
  const here = { ...step, function: spot.function, cfa, inline, range };
  if (spot.pc === range?.start && !isSameLine(row, step.position)) {
    if (row.isStatement) return stop(starting);
    // Only a stray instruction of another line: that line's real start must still end the step.
    return { kind: 'go', step: sameFrame ? { ...step, range } : { ...here, position: undefined } };
  }
  // In the middle of a line, as after a return, the step goes on to the end of that line.
  return { kind: 'go', step: { ...here, position: row } };
}

/** The state of a step that starts with the innermost `hiddenInlines` calls not entered. */
export function startLineStep(
  spot: Spot,
  cfa: number | undefined,
  hiddenInlines: number,
  entersCalls: boolean,
  skipped?: SkippedFiles,
): LineStep {
  const hidden = spot.inlines[hiddenInlines - 1];
  let { range } = spot;
  if (hidden && range && spot.row) {
    // The row can outlast the inlined call, and what follows the call deserves a look.
    const end = Math.max(...hidden.ranges.map(({ end }) => end)) + range.start - spot.row.start;
    range = { start: range.start, end: Math.min(range.end, end) };
  }
  const position = hidden ? hidden.inlined?.callSite : spot.row;
  return {
    entersCalls,
    skipped,
    function: spot.function,
    cfa,
    inline: spot.inlines[hiddenInlines],
    position,
    range,
  };
}
