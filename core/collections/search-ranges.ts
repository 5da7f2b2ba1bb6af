/**
 * Where, in the order of an index, the values lie that can pass one comparison of a search.
 *
 * The ranges may hold too much, since the search's own condition still tests each document. They must never hold too
 * little. `age>=20` also matches the text '100', so it needs the numbers from 20 up, and the text that starts as a
 * number does. No bound that is text spells a number, so a declared column's affinity leaves it as it is.
 */
import { literalPrefix } from '../functions/pattern.js';
import { BINARY, type Collation, NOCASE } from '../values/collation.js';
import { DAY_MILLISECONDS } from '../values/timestamp.js';
import {
  numberOf,
  type Operand,
  type Operator,
  type Period,
  periodOf,
  truthOf,
  typedEquality,
  yearOf,
} from './search-condition.js';

/** Both bounds are included. */
export type ValueRange =
  | { readonly kind: 'between'; readonly low: unknown; readonly high: unknown }
  | { readonly kind: 'like'; readonly pattern: string };

const between = (low: unknown, high: unknown): ValueRange => ({ kind: 'between', low, high });

/** The least text, which follows every number. */
const FIRST_TEXT = '';
const AFTER_DIGITS = ':';
const NUMBERS = between(-Infinity, Infinity);
/** It holds every timestamp and all ISO 8601 text too. */
const NUMBER_LIKE_TEXT = between(FIRST_TEXT, AFTER_DIGITS);

/** A zone moves a date by a day, and February 31 is read as a day in March. */
const DATE_MARGIN = 5 * DAY_MILLISECONDS;

/** A real's text may be rounded, and a pattern matches that text. */
const ROUNDING = 1e-12;

/** Covers numbers, booleans, text and timestamps. It gives `undefined` if no ranges are worth seeking. */
export function rangesFor(operator: Operator, operand: Operand, collation: Collation): ValueRange[] | undefined {
  if (operator === '!=') return undefined;
  if (operator === '=') return equalityRanges(operand, collation);
  const isUpward = operator === '>' || operator === '>=';
  const period = periodOf(operand);
  if (period !== undefined) return [dates(isUpward ? { ...period, last: Infinity } : { ...period, first: -Infinity })];
  const number = numberOf(operand);
  if (number === undefined) return undefined;
  return [isUpward ? between(number, Infinity) : between(-Infinity, number), NUMBER_LIKE_TEXT];
}

function equalityRanges(operand: Operand, collation: Collation): ValueRange[] | undefined {
  const { text } = operand;
  if (typedEquality(operand) === undefined) return patternRanges(text, collation);
  const period = periodOf(operand);
  if (period !== undefined) return [dates(period)];
  const truth = truthOf(operand);
  if (truth !== undefined) return patternRanges(text, collation)?.concat(between(truth, truth));
  const number = numberOf(operand);
  if (number === undefined || !Number.isFinite(Number(number))) return undefined;
  const margin = Math.abs(Number(number)) * ROUNDING;
  const year = yearOf(operand);
  return [
    /^-?\d+$/.test(text) ? between(number, number) : between(Number(number) - margin, Number(number) + margin),
    // Affinity makes a number of this text only where it has made one of the stored text too.
    /e/i.test(text) ? NUMBER_LIKE_TEXT : between(text, text),
    ...(year === undefined ? [] : [dates(year)]),
  ];
}

function dates({ first, last }: Period): ValueRange {
  const dayOf = (milliseconds: number): string | undefined =>
    /^\d{4}-\d\d-\d\d/.exec(Number.isFinite(milliseconds) ? new Date(milliseconds).toISOString() : '')?.[0];
  return between(dayOf(first - DATE_MARGIN) ?? FIRST_TEXT, dayOf(last + DATE_MARGIN) ?? AFTER_DIGITS);
}

function patternRanges(pattern: string, collation: Collation): ValueRange[] | undefined {
  const [prefix] = literalPrefix('like', pattern, '\\').split('\0');
  if (prefix === '') return undefined;
  // The planner finds the ranges of a LIKE in these two orders itself.
  if (collation === BINARY || collation === NOCASE) return [{ kind: 'like', pattern }];
  if (/^[\s.+-]/.test(prefix)) return undefined;
  const digits = /^\d+/.exec(prefix)?.[0];
  if (digits !== undefined) return [NUMBERS, between(`${shifted(digits, -1)}~`, `${shifted(digits, 1)}!`)];
  const high = textAfter(collation.fold(prefix), collation);
  if (high === undefined) return undefined;
  // An infinite real is written Inf.
  return [between(prefix, high), ...(/^i/i.test(prefix) ? [between(Infinity, Infinity)] : [])];
}

function shifted(digits: string, by: number): string {
  return digits.slice(0, -1) + String.fromCharCode(digits.charCodeAt(digits.length - 1) + by);
}

/** Text that follows all text with this folded prefix, and that folding leaves as it is. */
function textAfter(prefix: string, collation: Collation): string | undefined {
  const characters = [...prefix];
  const last = characters.pop()?.codePointAt(0) ?? 0;
  const head = characters.join('');
  // No alphabet has a longer run of capitals.
  for (let next = last + 1; next <= Math.min(last + 128, 0x10ffff); next++) {
    const text = head + String.fromCodePoint(next);
    if (text.isWellFormed() && collation.fold(text) === text) return text;
  }
  return undefined;
}
