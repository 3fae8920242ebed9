// The preprocessor, for a build that records its macros, as GCC's `-g3` does.
import { isDeepStrictEqual } from 'node:util';
import type { Macro } from '../../../symbols/model';
import { UserError } from '../game/errors';
import { type EvaluationContext, currentUnit } from '../values/context';
import { localsOf } from '../variables/locals';
import { isTypeKeyword } from './parse-type';
import { cachedLookUp } from './search-order';
import { MAX_LENGTH } from './tokens';

const PIECE = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\.?\d[\w.']*|[\p{L}\p{N}_$]+|\s+|##|->|::|./gsu;
const MAX_EXPANSIONS = 500;
/** A header may define these for C, and they mean the same to us. */
const KEPT = /^(?:true|false|nullptr|NULL|sizeof)$/;

interface Piece {
  readonly text: string;
  /** The macros that it came from, which it does not expand again. */
  readonly from: readonly string[];
}

const tooLong = (): Error =>
  new UserError(`Its macros make it longer than ${MAX_LENGTH} characters.`);
const SPACE: Piece = { text: ' ', from: [] };
const isBlank = ({ text }: Piece): boolean => text.trim() === '';
const joined = (pieces: readonly Piece[]): string => pieces.map(({ text }) => text).join('');

function piecesOf(text: string, from: readonly string[] = []): Piece[] {
  return (text.match(PIECE) ?? []).map((piece) => ({ text: piece, from }));
}

/** Members, qualified names, locals and a format after a comma stay as they are. */
export function expandMacros(text: string, find: (name: string) => Macro | undefined): string {
  if (text.length > MAX_LENGTH) return text;
  const end = /,\s*[a-z!]\s*$/.exec(text)?.index ?? text.length;
  return joined(new Expander(find).expand(piecesOf(text.slice(0, end)))) + text.slice(end);
}

/** As it is defined at the frame's line. With no frame, where all the files that have it agree. */
export function macroIn(name: string, context: EvaluationContext): Macro | undefined {
  if (KEPT.test(name) || isTypeKeyword(name)) return undefined;
  const { frame, game } = context;
  const unit = currentUnit(context);
  if (frame && unit) {
    const macro = unit.macro?.(name, frame.position);
    const isLocal = macro && localsOf(frame).some(({ variable }) => variable.name === name);
    if (macro) return isLocal ? undefined : macro;
  }
  // Reading every file's macros takes time, so only what looks like one is sought.
  if (unit?.macro?.('__STDC__') || !/^[A-Z][A-Z\d]*(?:_[A-Z\d]+)*$/.test(name)) return undefined;
  return cachedLookUp(`macro ${name}`, context, () => {
    const { debug, symbols } = game.build.main;
    const all = symbols.named(name).length > 0 ? [] : (debug.macroUnits?.() ?? []);
    const [first, ...others] = all.flatMap((each) => each.macro?.(name) ?? []);
    if (others.every((other) => isDeepStrictEqual(other, first))) return first;
    throw new UserError(`Files define ${name} in different ways. Stop in one of them.`);
  });
}

class Expander {
  private expansions = 0;

  constructor(private readonly find: (name: string) => Macro | undefined) {}

  expand(input: readonly Piece[]): Piece[] {
    const [done, rest]: [Piece[], Piece[]] = [[], input.toReversed()];
    let previous = '';
    for (let piece; (piece = rest.pop());) {
      const { text, from } = piece;
      const isFree = /^[\p{L}_]/u.test(text) && !['.', '->', '::'].includes(previous);
      const macro = isFree && !from.includes(text) ? this.find(text) : undefined;
      const given = macro?.parameters ? takeArguments(text, rest) : [];
      if (macro && given) {
        const body = this.substitute(text, macro, given, [...from, text]);
        for (const each of [SPACE, ...body.reverse(), SPACE]) rest.push(each);
      } else {
        done.push(piece);
        if (!isBlank(piece)) previous = text;
      }
      if (this.expansions > MAX_EXPANSIONS || done.length + rest.length > MAX_LENGTH) {
        throw tooLong();
      }
    }
    return done;
  }

  private substitute(name: string, macro: Macro, given: Piece[][], from: string[]): Piece[] {
    if (++this.expansions > MAX_EXPANSIONS) return [];
    const values = bind(name, macro.parameters ?? [], given);
    const body = piecesOf(macro.body, from);
    const neighbour = (index: number, step: number): string | undefined =>
      body[index + (body[index + step]?.text === ' ' ? 2 * step : step)]?.text;
    let length = 0;
    const substituted = (piece: Piece, index: number): Piece[] => {
      const value = values.get(piece.text);
      const [before, after] = [neighbour(index, -1), neighbour(index, 1)];
      if (isBlank(piece)) return before === '##' || after === '##' ? [] : [piece];
      if (piece.text === '#' && values.has(after ?? '')) return [];
      if (!value) return [piece];
      if (before === '#') return [{ text: JSON.stringify(joined(value).trim()), from }];
      const isPasted = before === '##' || after === '##';
      if (isPasted) return [{ text: joined(value).trim(), from }];
      return this.expand(value).map((each) => ({
        ...each,
        from: [...new Set([...each.from, ...from])],
      }));
    };
    const pieces = body.flatMap((piece, index) => {
      const own = substituted(piece, index);
      if ((length += joined(own).length) > MAX_LENGTH) throw tooLong();
      return own;
    });
    const isPasting = pieces.some(({ text }) => text === '##');
    return isPasting ? piecesOf(joined(pieces.filter(({ text }) => text !== '##')), from) : pieces;
  }
}

/** Takes `(a, b)` off the end of `rest`, which is in reverse. Undefined where none follows. */
function takeArguments(name: string, rest: Piece[]): Piece[][] | undefined {
  const open = rest.findLastIndex((piece) => !isBlank(piece));
  if (rest[open]?.text !== '(') return undefined;
  rest.length = open;
  const given: Piece[][] = [[]];
  for (let depth = 0, piece; (piece = rest.pop());) {
    if (piece.text === ')' && depth-- === 0) return given;
    if (piece.text === '(') depth++;
    if (piece.text === ',' && depth === 0) given.push([]);
    else given.at(-1)?.push(piece);
  }
  throw new UserError(`The arguments of the macro ${name} are not closed.`);
}

function bind(name: string, parameters: readonly string[], given: Piece[][]): Map<string, Piece[]> {
  const isVariadic = parameters.at(-1)?.endsWith('...') ?? false;
  const count = parameters.length === 0 && given.flat().every(isBlank) ? 0 : given.length;
  if (isVariadic ? count < parameters.length - 1 : count !== parameters.length) {
    throw new UserError(`The macro is ${name}(${parameters.join(', ')}).`);
  }
  return new Map(
    parameters.map((parameter, index) =>
      parameter.endsWith('...')
        ? [
            parameter.slice(0, -3) || '__VA_ARGS__',
            given
              .slice(index)
              .flatMap((each) => [{ text: ',', from: [] }, ...each])
              .slice(1),
          ]
        : [parameter, given[index] ?? []],
    ),
  );
}
