import { lowerAscii } from '../values/collation.js';
import { toDouble } from '../values/convert.js';
import { parseNumber } from '../values/number-text.js';
import { DAY_MILLISECONDS } from '../values/timestamp.js';
import { isInCalendar, JULIAN_EPOCH, Moment } from './moment.js';
import { readTime } from './moment-text.js';

/** Changes a moment. Returns false where it does not apply, which makes the function's result NULL. */
export type Modifier = (moment: Moment) => boolean;

const INVALID: Modifier = () => false;

/** These say what a number counts, and so must come first. */
const FIRST_MODIFIERS: ReadonlyMap<string, Modifier> = new Map<string, Modifier>([
  ['unixepoch', fromUnixTime],
  ['julianday', (moment) => !Number.isNaN(moment.number)],
  ['auto', (moment) => Number.isNaN(moment.number) || moment.hasFields || fromWholeUnixRange(moment)],
]);

function fromUnixTime(moment: Moment): boolean {
  const sinceJulianEpoch = moment.number * 1000 - JULIAN_EPOCH;
  moment.setTime(Math.floor(sinceJulianEpoch + 0.5) + JULIAN_EPOCH);
  return sinceJulianEpoch >= 0 && isInCalendar(Math.floor(sinceJulianEpoch) + JULIAN_EPOCH);
}

/** `auto` stops at the start of the last second of 9999. */
function fromWholeUnixRange(moment: Moment): boolean {
  return isInCalendar(Math.ceil(moment.number) * 1000) && fromUnixTime(moment);
}

/** A modifier that needs the date and the clock. */
function onFields(change: (moment: Moment) => void): Modifier {
  return (moment) => {
    if (!moment.hasFields) return false;
    change(moment);
    return true;
  };
}

function always(change: (moment: Moment) => void): Modifier {
  return (moment) => {
    change(moment);
    return true;
  };
}

/** Given a number that is no Julian day, such as a Unix time without `unixepoch`, SQLite converts `fallback` instead. */
function betweenZones(convert: (moment: Moment) => void, fallback: number): Modifier {
  const modify = onFields(convert);
  return (moment) => {
    if (Number.isNaN(moment.time) && !Number.isNaN(moment.number)) moment.setTime(fallback);
    return modify(moment);
  };
}

function startOfDay(moment: Moment, month: number, day: number): void {
  moment.setClock(0, 0, 0);
  moment.setDate(moment.year, month, day);
}

const showMilliseconds = always((moment) => {
  moment.showsMilliseconds = true;
});

const NAMED_MODIFIERS: ReadonlyMap<string, Modifier> = new Map([
  ['start of day', onFields((moment) => startOfDay(moment, moment.month, moment.day))],
  ['start of month', onFields((moment) => startOfDay(moment, moment.month, 1))],
  ['start of year', onFields((moment) => startOfDay(moment, 1, 1))],
  ['floor', always((moment) => moment.setTime(moment.time - moment.overrun * DAY_MILLISECONDS))],
  ['ceiling', always(keepOverrunDays)],
  ['subsec', showMilliseconds],
  ['subsecond', showMilliseconds],
  ['localtime', betweenZones(toLocalTime, Date.UTC(2000, 0, 1))],
  ['utc', betweenZones(toUtc, JULIAN_EPOCH)],
]);

function keepOverrunDays(moment: Moment): void {
  moment.setTime(moment.time);
  moment.overrun = 0;
}

const LAST_TRUSTED_TIME = Date.UTC(2038, 0, 18);

/** Outside 1970 to 2037, SQLite takes the zone's rules from the year near 2000 that has the same place among leap years. */
function toLocalTime(moment: Moment): void {
  if (moment.zone === 'local') return;
  const yearsMoved = moment.time >= 0 && moment.time <= LAST_TRUSTED_TIME ? 0 : 2000 + (moment.year % 4) - moment.year;
  if (yearsMoved !== 0) moment.setDate(moment.year + yearsMoved, moment.month, moment.day);
  const local = new Date(moment.time);
  moment.setClock(local.getHours(), local.getMinutes(), local.getSeconds() + local.getMilliseconds() / 1000);
  moment.setDate(local.getFullYear() - yearsMoved, local.getMonth() + 1, local.getDate());
  moment.zone = 'local';
}

/** Looks for the instant whose local time this is. One that the clocks skip has none, and the fourth guess stands. */
function toUtc(moment: Moment): void {
  if (moment.zone === 'utc') return;
  const local = moment.time;
  let guess = local;
  for (let corrections = 0; corrections < 3; corrections++) {
    moment.zone = 'utc';
    moment.setTime(guess);
    toLocalTime(moment);
    if (moment.time === local) break;
    guess -= moment.time - local;
  }
  moment.reset();
  moment.setTime(guess);
  moment.zone = 'utc';
}

/** A unit's length, and the count that is too many to keep any date in the calendar. */
interface Unit {
  readonly seconds: number;
  readonly limit: number;
  /** Whole counts of these go by the calendar. Only a fraction goes by `seconds`. */
  readonly months?: number;
}

const UNITS: ReadonlyMap<string, Unit> = new Map([
  ['second', { seconds: 1, limit: 4.6427e14 }],
  ['minute', { seconds: 60, limit: 7.7379e12 }],
  ['hour', { seconds: 3600, limit: 1.2897e11 }],
  ['day', { seconds: 86_400, limit: 5_373_485 }],
  ['month', { seconds: 30 * 86_400, limit: 176_546, months: 1 }],
  ['year', { seconds: 365 * 86_400, limit: 14_713, months: 12 }],
]);

function amountOf(text: string): number {
  const amount = parseNumber(text);
  return amount === undefined ? Number.NaN : toDouble(amount);
}

function shiftByUnits(amount: number, unit: Unit | undefined): Modifier {
  if (unit === undefined || !(Math.abs(amount) < unit.limit)) return INVALID;
  const rest = unit.months === undefined ? amount : amount % 1;
  const milliseconds = Math.trunc(rest * 1000 * unit.seconds + (amount < 0 ? -0.5 : 0.5));
  if (unit.months === undefined) {
    return always((moment) => {
      moment.overrun = 0;
      moment.setTime(moment.time + milliseconds);
    });
  }
  const months = Math.trunc(amount) * unit.months;
  return (moment) => !Number.isNaN(moment.time) && shift(moment, months, milliseconds);
}

function shift(moment: Moment, months: number, milliseconds: number): boolean {
  if (!moment.hasFields) return false;
  moment.addMonths(months);
  moment.setTime(moment.time + milliseconds);
  return true;
}

/** The milliseconds since midnight that `HH:MM[:SS[.fraction]]` spells. */
function clockOf(text: string): number | undefined {
  const clock = new Moment();
  return readTime(text, clock) ? clock.time % DAY_MILLISECONDS : undefined;
}

const WEEKDAY = /^weekday (.*)$/s;
const UNIT_SHIFT = /^([-+\d][^ \t-\r:]*)[ \t-\r]+([a-z]{3,6}?)s?$/;
const DATE_SHIFT = /^([-+])(\d{4,5})-(\d\d)-(\d\d)(?:[ \t-\r](.*))?$/s;
const CLOCK_SHIFT = /^([-+]?)(\d\d:.*)$/s;

function shiftByDate([, sign, years, months, days, time]: RegExpExecArray): Modifier {
  const clock = time === undefined ? 0 : clockOf(time);
  if (clock === undefined || Number(years) > 14_712 || Number(months) > 11 || Number(days) > 30) return INVALID;
  const direction = sign === '-' ? -1 : 1;
  const allMonths = direction * (Number(years) * 12 + Number(months));
  const milliseconds = direction * (Number(days) * DAY_MILLISECONDS + clock);
  return (moment) => shift(moment, allMonths, milliseconds);
}

function shiftByClock([, sign, time]: RegExpExecArray): Modifier {
  const clock = clockOf(time);
  return clock === undefined
    ? INVALID
    : always((moment) => moment.setTime(moment.time + (sign === '-' ? -clock : clock)));
}

function advanceToWeekday(weekday: number): Modifier {
  if (!Number.isInteger(weekday) || weekday < 0 || weekday > 6) return INVALID;
  return onFields((moment) => moment.setTime(moment.time + ((weekday - moment.weekday + 7) % 7) * DAY_MILLISECONDS));
}

/** `usesTimeZone` is called for a modifier whose result depends on the machine, and may refuse it by throwing. */
export function parseModifier(written: string, isFirst: boolean, usesTimeZone: () => void): Modifier {
  const text = lowerAscii(written);
  if (text === 'localtime' || text === 'utc') usesTimeZone();
  const named = NAMED_MODIFIERS.get(text) ?? (isFirst ? FIRST_MODIFIERS.get(text) : undefined);
  if (named !== undefined) return named;

  const units = UNIT_SHIFT.exec(text);
  if (units !== null) return shiftByUnits(amountOf(units[1]), UNITS.get(units[2]));
  const date = DATE_SHIFT.exec(text);
  if (date !== null) return shiftByDate(date);
  const clock = CLOCK_SHIFT.exec(text);
  if (clock !== null) return shiftByClock(clock);
  const weekday = WEEKDAY.exec(text);
  return weekday === null ? INVALID : advanceToWeekday(amountOf(weekday[1]));
}
