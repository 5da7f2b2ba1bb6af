import { lowerAscii } from '../values/collation.js';
import { toDouble, toText } from '../values/convert.js';
import { SheafError } from '../values/error.js';
import { LIMITS } from '../values/limits.js';
import { parseNumber } from '../values/number-text.js';
import { DAY_MILLISECONDS, Timestamp, YEAR_ZERO } from '../values/timestamp.js';
import { isNumeric, real, type Value } from '../values/value.js';
import { textBeforeNul } from './characters.js';
import type { CallSite, ScalarFunction } from './definition.js';
import { isInCalendar, JULIAN_EPOCH, Moment } from './moment.js';
import { compileFormat, formatClock, formatDate, formatSpan, rememberByDate } from './moment-format.js';
import { type Modifier, parseModifier } from './moment-modifier.js';
import { readDate, readTime } from './moment-text.js';
import { rememberLast } from './remember-last.js';

const JULIAN_DAYS_IN_CALENDAR = 5_373_484.5;

/** Turns a time value and its modifiers into a moment, for one call site. */
class MomentReader {
  readonly #name: string;
  readonly #site: CallSite;
  readonly #moment = new Moment();
  readonly #modifiers: ((written: string) => Modifier)[] = [];

  constructor(name: string, site: CallSite) {
    this.#name = name;
    this.#site = site;
  }

  /** Reads the arguments from `first` on. The moment holds until the next call. */
  read(args: readonly Value[], first: number): Moment | undefined {
    const moment = this.#moment;
    moment.reset();
    if (!this.#start(first < args.length ? args[first] : 'now')) return undefined;
    for (let i = first + 1; i < args.length; i++) if (!this.#modify(args[i], i - first - 1)) return undefined;
    if (!isInCalendar(moment.time)) return undefined;
    // February 31 shows as a day of March, unless a modifier has been and left it alone.
    if (moment.day > 28 && args.length === first + 1) moment.settleDate();
    return moment;
  }

  #start(value: Value): boolean {
    if (typeof value === 'string') return readDate(value, this.#moment) || this.#startAtText(textBeforeNul(value));
    if (value instanceof Timestamp && value.finer === '' && value.milliseconds >= YEAR_ZERO) {
      this.#moment.setTime(value.milliseconds);
      return this.#moment.hasFields;
    }
    if (isNumeric(value) || typeof value === 'boolean') return this.#startAtNumber(toDouble(value));
    return value !== null && this.#start(toText(value));
  }

  #startAtText(text: string): boolean {
    const moment = this.#moment;
    if (readTime(text, moment)) return true;
    const number = parseNumber(text);
    if (number !== undefined) return this.#startAtNumber(toDouble(number));
    const word = lowerAscii(text);
    if (word !== 'now' && word !== 'subsec' && word !== 'subsecond') return false;
    this.#checkMayVary();
    moment.setTime(this.#site.context.now());
    moment.zone = 'utc';
    moment.showsMilliseconds = word !== 'now';
    return true;
  }

  /** A number is a Julian day, unless the first modifier says otherwise. */
  #startAtNumber(number: number): boolean {
    const isJulianDay = number >= 0 && number < JULIAN_DAYS_IN_CALENDAR;
    this.#moment.setTime(isJulianDay ? Math.floor(number * DAY_MILLISECONDS + 0.5) + JULIAN_EPOCH : Number.NaN);
    this.#moment.number = number;
    return true;
  }

  #modify(value: Value, position: number): boolean {
    if (value === null) return false;
    this.#modifiers[position] ??= rememberLast((written: string) =>
      parseModifier(textBeforeNul(written), position === 0, () => this.#checkMayVary()),
    );
    return this.#modifiers[position](toText(value))(this.#moment);
  }

  #checkMayVary(): void {
    const place = this.#site.mustBeDeterministicIn;
    if (place !== undefined) throw new SheafError(`non-deterministic use of ${this.#name}() in ${place}`);
  }
}

type Show = (moment: Moment) => Value;

/** Defines a function of a time value and modifiers. `createShow` is called once for each call site. */
function ofMoment(name: string, gives: string, createShow: () => Show): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    arity: [0, LIMITS.functionArguments],
    help: `${name}(time, modifier, …): ${gives}`,
    deterministic: true,
    create: (site) => {
      const reader = new MomentReader(name, site);
      const show = createShow();
      return (...args) => {
        const moment = reader.read(args, 0);
        return moment === undefined ? null : show(moment);
      };
    },
  };
}

function ofNow(name: string, gives: string, show: Show): ScalarFunction {
  return { ...ofMoment(name, gives, () => show), arity: [0, 0], help: `${name}: ${gives}` };
}

const formatDateTime: Show = (moment) => `${formatDate(moment)} ${formatClock(moment)}`;

function unixTime({ time, showsMilliseconds }: Moment): Value {
  return showsMilliseconds ? real(time / 1000) : Math.floor(time / 1000);
}

function createStrftime(site: CallSite): (...args: Value[]) => Value {
  const reader = new MomentReader('strftime', site);
  const formatterOf = rememberLast((format: Value) => compileFormat(textBeforeNul(format ?? '')));
  return (...args) => {
    const moment = args.length === 0 || args[0] === null ? undefined : reader.read(args, 1);
    return moment === undefined ? null : (formatterOf(args[0])?.(moment) ?? null);
  };
}

/** What must be added to `start` to reach `end`: as many whole months as fit, and then the rest. Moves `start`. */
function difference(end: Moment, start: Moment): string {
  const direction = end.time >= start.time ? 1 : -1;
  let months = (end.year - start.year) * 12 + end.month - start.month;
  if (months !== 0) start.addMonths(months);
  while (direction * (end.time - start.time) < 0) {
    start.addMonths(-direction);
    months -= direction;
  }
  return formatSpan(direction > 0 ? '+' : '-', direction * months, Math.abs(end.time - start.time));
}

function createTimeDifference(site: CallSite): (end: Value, start: Value) => Value {
  const ends = new MomentReader('timediff', site);
  const starts = new MomentReader('timediff', site);
  return (endValue, startValue) => {
    const end = ends.read([endValue], 0);
    const start = end && starts.read([startValue], 0);
    return end === undefined || start === undefined ? null : difference(end, start);
  };
}

export const DATE_TIME_FUNCTIONS: readonly ScalarFunction[] = [
  ofMoment('date', 'the date, as YYYY-MM-DD', () => rememberByDate(formatDate)),
  ofMoment('time', 'the time of day, as HH:MM:SS', () => formatClock),
  ofMoment('datetime', 'the date and time, as YYYY-MM-DD HH:MM:SS', () => formatDateTime),
  ofMoment('julianday', 'the days since noon on November 24, 4714 BC', () => (moment) => real(moment.julianDay)),
  ofMoment('unixepoch', 'the seconds since 1970', () => unixTime),
  {
    kind: 'scalar',
    name: 'strftime',
    arity: [0, LIMITS.functionArguments],
    help: "strftime(format, time, modifier, …): the time laid out by a format such as '%Y-%m'",
    deterministic: true,
    create: createStrftime,
  },
  {
    kind: 'scalar',
    name: 'timediff',
    arity: [2, 2],
    help: 'timediff(end, start): the modifier that leads from start to end, as +YYYY-MM-DD HH:MM:SS.SSS',
    deterministic: true,
    create: createTimeDifference,
  },
  ofNow('current_date', "today's date in UTC", formatDate),
  ofNow('current_time', 'the time of day in UTC', formatClock),
  ofNow('current_timestamp', 'the date and time in UTC', formatDateTime),
];
