import { literalPrefix } from '../../functions/pattern.js';
import type { SeekTerm } from '../../planner/plan.js';
import { BINARY, type Collation, lowerAscii, NOCASE, upperAscii } from '../../values/collation.js';
import { toDouble } from '../../values/convert.js';
import { compare } from '../../values/order.js';
import { DAY_MILLISECONDS, MAX_MILLISECONDS, Timestamp } from '../../values/timestamp.js';
import type { Numeric, Value } from '../../values/value.js';
import { isNumeric } from '../../values/value.js';

/** A stretch of the order of values. It has no upper end if `high` is absent. */
export interface Interval {
  readonly low: Value;
  readonly excludesLow: boolean;
  readonly high?: Value;
  readonly excludesHigh: boolean;
}

const FIRST_BLOB = new Uint8Array();
const NUMBERS: Interval = { low: null, excludesLow: true, high: '', excludesHigh: true };
const TEXTS: Interval = { low: '', excludesLow: false, high: FIRST_BLOB, excludesHigh: true };
const NESTED: Interval = { low: [], excludesLow: false, excludesHigh: false };
const ALL_BUT_NULL: Interval = { low: null, excludesLow: true, excludesHigh: false };

/** The instant that a value stands for, if date-time text that sorts elsewhere can equal it, or it is such text. */
export function inexactInstant(value: Value, inexact: SeekTerm['inexact']): Timestamp | undefined {
  if (inexact === 'none' || inexact === 'milliseconds') return undefined;
  if (typeof value === 'string') return inexact === 'both' ? Timestamp.parse(value) : undefined;
  return value instanceof Timestamp ? value : undefined;
}

/** The timestamp that a number of epoch milliseconds falls in, or the nearest that there is. */
export function instantAt(milliseconds: Numeric): Timestamp {
  return new Timestamp(Math.max(-MAX_MILLISECONDS, Math.min(MAX_MILLISECONDS, Math.floor(toDouble(milliseconds)))));
}

/** Holds the timestamps from one number of epoch milliseconds to another, whatever finer digits they have. */
export function instantsBetween(low: Numeric | undefined, high: Numeric): Interval & { readonly high: Value } {
  return {
    low: low === undefined ? '' : instantAt(low),
    excludesLow: false,
    high: `${instantAt(high).sortText}~`,
    excludesHigh: true,
  };
}

/** Holds every spelling of an instant. Text sorts by its own date, which no zone puts more than a day from UTC's. */
export function aroundInstant({ milliseconds }: Timestamp): Interval & { readonly high: Value } {
  const dateAfter = (days: number): string =>
    new Timestamp(milliseconds + days * DAY_MILLISECONDS).sortText.slice(0, 10);
  const high = dateAfter(2);
  const isInCalendar = /^\d{4}-(?!00|99)/;
  const low = isInCalendar.test(dateAfter(-1)) ? dateAfter(-1) : dateAfter(-1).slice(0, 5);
  return { low, excludesLow: false, high: isInCalendar.test(high) ? high : `${high.slice(0, 7)}~`, excludesHigh: true };
}

/**
 * Where the values lie that may meet the last term of a seek, in order. `mixesForms` says that the key may hold both
 * timestamps and epoch milliseconds.
 */
export function intervalsFor(
  term: SeekTerm,
  [first, second]: readonly Value[],
  collation: Collation,
  mixesForms: boolean,
): Interval[] {
  if (first === null || second === null) return [];
  if (term.kind === 'like' || term.kind === 'glob') {
    const isPlain = typeof first === 'string' && (second === undefined || typeof second === 'string');
    return patternIntervals(isPlain ? literalPrefix(term.kind, first, second) : '', term.kind === 'like', collation);
  }
  if (term.kind === 'numeric') {
    if (typeof first === 'string') return [TEXTS];
    const number = first instanceof Timestamp ? first.milliseconds : first;
    return [{ low: number, excludesLow: false, high: number, excludesHigh: false }, TEXTS];
  }
  const low = term.low === undefined ? null : first;
  const high = term.high === undefined ? undefined : (second ?? first);
  const lowInstant = inexactInstant(low, term.inexact);
  const highInstant = inexactInstant(high ?? null, term.inexact);
  const interval: Interval = {
    low: lowInstant === undefined ? low : aroundInstant(lowInstant).low,
    excludesLow: term.low !== '>=' && lowInstant === undefined,
    high: highInstant === undefined ? high : aroundInstant(highInstant).high,
    excludesHigh: term.high === '<',
  };
  return mixesForms ? inBothForms(interval, low, high) : [interval];
}

/** Numbers sort before timestamps, so a range of instants is a range among the numbers and another among the timestamps. */
function inBothForms(interval: Interval, low: Value, high: Value | undefined): Interval[] {
  const isInstant = (bound: Value): boolean => bound instanceof Timestamp || isNumeric(bound);
  if (!isInstant(low) && !isInstant(high ?? null)) return [interval];
  const asNumber = (bound: Value): Value => (bound instanceof Timestamp ? bound.milliseconds : bound);
  const isAmongNumbers = (bound: Value): boolean => compare(bound, '') < 0;

  const numbers: Interval =
    high !== undefined && isAmongNumbers(asNumber(high))
      ? { low: asNumber(low), excludesLow: low === null, high: asNumber(high), excludesHigh: false }
      : { ...NUMBERS, low: asNumber(low), excludesLow: low === null };
  let rest = isAmongNumbers(low) ? { ...interval, low: '', excludesLow: false } : interval;
  if (high !== undefined && isNumeric(high)) {
    const instants = instantsBetween(isNumeric(low) ? low : undefined, high);
    rest = isNumeric(low) ? instants : { ...rest, high: instants.high, excludesHigh: true };
  }
  return [numbers, rest];
}

/** LIKE ignores case and a BINARY index does not, so each way to write this many letters gets an interval of its own. */
const MAX_VARIED_LETTERS = 4;

/** A pattern also matches numbers, arrays and documents, by their text. */
function patternIntervals(prefix: string, ignoresCase: boolean, collation: Collation): Interval[] {
  if (/^(?:$|[-+])/.test(prefix) || (collation !== BINARY && collation !== NOCASE)) return [ALL_BUT_NULL];
  let texts = [startingWith(collation.fold(prefix), collation.fold(prefix))];
  if (ignoresCase && collation === BINARY) {
    const varied = new RegExp(`^(?:[^a-z]*[a-z]){0,${MAX_VARIED_LETTERS}}`, 'i').exec(prefix)?.[0] ?? '';
    const rest = prefix.slice(varied.length);
    let heads = [''];
    for (const character of varied) {
      heads = heads.flatMap((head) =>
        [...new Set([upperAscii(character), lowerAscii(character)])].map((each) => head + each),
      );
    }
    texts = heads.map((head) => startingWith(head + upperAscii(rest), head + lowerAscii(rest)));
  }
  return [...(/^[\di]/i.test(prefix) ? [NUMBERS] : []), ...texts, ...(/^[[{]/.test(prefix) ? [NESTED] : [])];
}

/** From `low` to the last text that starts with `high`. */
function startingWith(low: string, high: string): Interval {
  const characters = [...high.replace(/\u{10ffff}+$/u, '')];
  const last = characters.pop()?.codePointAt(0);
  const after =
    last === undefined ? FIRST_BLOB : characters.join('') + String.fromCodePoint(last === 0xd7ff ? 0xe000 : last + 1);
  return { low, excludesLow: false, high: after, excludesHigh: true };
}
