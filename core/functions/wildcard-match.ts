import { foldCase } from '../values/collation.js';
import { textBeforeNul, widthAt } from './characters.js';
import { Literal } from './wildcard-literal.js';
import { ANY_CHARACTER, ANY_RUN, type CharacterSet, type Piece } from './wildcard-syntax.js';

/** Whether the text, up to its first NUL, matches a pattern. */
export type Matcher = (text: string) => boolean;

type Step = Literal | typeof ANY_RUN | CharacterSet;

function stepsOf(pieces: readonly Piece[], ignoresCase: boolean): Step[] {
  return pieces.map((piece) => (typeof piece === 'string' ? new Literal(piece, ignoresCase) : piece));
}

function holds({ ranges, isNegated }: CharacterSet, code: number): boolean {
  for (const [first, last] of ranges) if (code >= first && code <= last) return !isNegated;
  return isNegated;
}

/**
 * After a mismatch only the latest run needs to grow, since whatever an earlier one could take, that one can too.
 * So the time is at worst the product of the two lengths. `width` says how many units make one character.
 */
function matchSteps(steps: readonly Step[], text: string, width: (text: string, offset: number) => number): boolean {
  let index = 0;
  let offset = 0;
  let afterRun = -1;
  let runEnd = 0;
  while (index < steps.length || offset < text.length) {
    const step = index < steps.length ? steps[index] : undefined;
    if (step === ANY_RUN) {
      afterRun = ++index;
      if (afterRun === steps.length) return true;
      runEnd = offset;
    } else if (step instanceof Literal && index === afterRun) {
      runEnd = step.find(text, offset);
      if (runEnd < 0) return false;
      offset = runEnd + step.length;
      index++;
    } else {
      const taken = step === undefined ? 0 : unitsTaken(step, text, offset, width);
      if (taken > 0) {
        offset += taken;
        index++;
        continue;
      }
      if (afterRun < 0 || runEnd >= text.length) return false;
      runEnd += widthAt(text, runEnd);
      offset = runEnd;
      index = afterRun;
    }
  }
  return true;
}

/** How much of the text the step matches at the offset, or 0. */
function unitsTaken(
  step: Literal | CharacterSet,
  text: string,
  offset: number,
  width: (text: string, offset: number) => number,
): number {
  if (step instanceof Literal) return step.isAt(text, offset) ? step.length : 0;
  return offset < text.length && holds(step, text.codePointAt(offset) ?? 0) ? width(text, offset) : 0;
}

/** A matcher for one literal with or without a run on either side, which is what most patterns are. */
function matchOneLiteral(steps: readonly Step[]): Matcher | undefined {
  const isOpenAtStart = steps[0] === ANY_RUN;
  const isOpenAtEnd = steps.at(-1) === ANY_RUN;
  const [literal, ...others] = steps.filter((step) => step !== ANY_RUN);
  if (!(literal instanceof Literal) || others.length > 0) return undefined;
  const { length } = literal;
  if (!isOpenAtStart) {
    if (isOpenAtEnd) return (text) => literal.isAt(text, 0);
    return (text) => literal.isAt(text, 0) && (text.length === length || text.charCodeAt(length) === 0);
  }
  if (isOpenAtEnd) return (text) => literal.isIn(text) && (!text.includes('\0') || literal.isIn(textBeforeNul(text)));
  return (text) => literal.isAt(text, textBeforeNul(text).length - length);
}

function matchAnySteps(steps: readonly Step[]): Matcher {
  const matches: Matcher = (text) => matchSteps(steps, textBeforeNul(text), widthAt);
  // Most rows of a scan lack one of the literals, and that is quick to find out.
  const literals = steps[0] === ANY_RUN ? steps.filter((step) => step instanceof Literal) : [];
  return (text) => {
    for (const literal of literals) if (!literal.isIn(text)) return false;
    return matches(text);
  };
}

/** With `ignoresCase`, the letters A to Z match in either case. */
export function compileMatcher(pieces: readonly Piece[], ignoresCase: boolean): Matcher {
  const steps = stepsOf(pieces, ignoresCase);
  return matchOneLiteral(steps) ?? matchAnySteps(steps);
}

/** A matcher that ignores case in every script. */
export function compileFoldingMatcher(pieces: readonly Piece[]): Matcher {
  const foldedPieces = pieces.map((piece) => (typeof piece === 'string' ? foldCase(piece) : piece));
  if (!pieces.includes(ANY_CHARACTER)) {
    const matches = compileMatcher(foldedPieces, false);
    return (text) => matches(foldCase(text));
  }
  const steps = stepsOf(foldedPieces, false);
  return (whole) => {
    const text = textBeforeNul(whole);
    const folded = foldCase(text);
    return matchSteps(steps, folded, folded.length === text.length ? widthAt : foldedWidths(text, folded));
  };
}

/** Folding makes `ss` of `ß`, which is still one character to `_`. */
function foldedWidths(text: string, folded: string): (text: string, offset: number) => number {
  const widths = new Uint8Array(folded.length);
  let offset = 0;
  for (const character of text) {
    for (let left = foldCase(character).length; left > 0; left--) widths[offset++] = left;
  }
  return (_, at) => widths[at];
}
