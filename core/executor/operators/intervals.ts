import { literalPrefix } from '../../functions/pattern.js';
import type { SeekTerm } from '../../planner/plan.js';
import { BINARY, type Collation, lowerAscii, NOCASE, upperAscii } from '../../values/collation.js';
import { DAY_MILLISECONDS, Timestamp } from '../../values/timestamp.js';
import type { Value } from '../../values/value.js';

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

/** The instant that a value stands for, if values that sort elsewhere can equal it. */
export function inexactInstant(value: Value, inexact: SeekTerm['inexact']): Timestamp | undefined {
  if (inexact === 'none') return undefined;
  if (typeof value === 'string') return inexact === 'instants' ? Timestamp.parse(value) : undefined;
  return value instanceof Timestamp ? value : undefined;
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

/** Where the values lie that may meet the last term of a seek, in order. */
export function intervalsFor(term: SeekTerm, [first, second]: readonly Value[], collation: Collation): Interval[] {
  if (first === null || second === null) return [];
  if (term.kind === 'like' || term.kind === 'glob') {
    const isPlain = typeof first === 'string' && (second === undefined || typeof second === 'string');
    return patternIntervals(isPlain ? literalPrefix(term.kind, first, second) : '', term.kind === 'like', collation);
  }
  if (term.kind === 'numeric') {
    const exact: Interval = { low: first, excludesLow: false, high: first, excludesHigh: false };
    if (typeof first === 'string' || first instanceof Timestamp) return [TEXTS];
    return [exact, TEXTS];
  }
  const low = term.low === undefined ? null : first;
  const high = term.high === undefined ? undefined : (second ?? first);
  const [lowInstant, highInstant] = [inexactInstant(low, term.inexact), inexactInstant(high ?? null, term.inexact)];
  return [
    {
      low: lowInstant === undefined ? low : aroundInstant(lowInstant).low,
      excludesLow: term.low !== '>=' && lowInstant === undefined,
      high: highInstant === undefined ? high : aroundInstant(highInstant).high,
      excludesHigh: term.high === '<',
    },
  ];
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
