import { checkFormatParts, checkValueLength } from '../values/limits.js';
import { DAY_MILLISECONDS } from '../values/timestamp.js';
import { daysFromDate, Moment } from './moment.js';
import { formatFloat, PLAIN_DIRECTIVE } from './printf-number.js';

export type Formatter = (moment: Moment) => string;

const TWO_DIGITS = Array.from({ length: 100 }, (_, number) => String(number).padStart(2, '0'));

/** The sign counts towards the width. */
function padded(number: number, width: number): string {
  return number < 0 ? `-${String(-number).padStart(width - 1, '0')}` : String(number).padStart(width, '0');
}

function fourDigits(year: number): string {
  return TWO_DIGITS[(year / 100) | 0] + TWO_DIGITS[year % 100];
}

function monthAndDay({ month, day }: Moment): string {
  return `-${TWO_DIGITS[month]}-${TWO_DIGITS[day]}`;
}

export function formatDate(moment: Moment): string {
  return (moment.year < 0 ? `-${fourDigits(-moment.year)}` : fourDigits(moment.year)) + monthAndDay(moment);
}

const hourAndMinute: Formatter = ({ hour, minute }) => `${TWO_DIGITS[hour]}:${TWO_DIGITS[minute]}`;
const wholeSecond: Formatter = ({ second }) => TWO_DIGITS[second | 0];
const wholeClock: Formatter = (moment) => `${hourAndMinute(moment)}:${wholeSecond(moment)}`;

export function formatClock(moment: Moment): string {
  if (!moment.showsMilliseconds) return wholeClock(moment);
  return `${wholeClock(moment)}.${padded(Math.floor(moment.second * 1000 + 0.5) % 1000, 3)}`;
}

const fullYear: Formatter = ({ year }) => (year < 0 ? padded(year, 4) : fourDigits(year));

function hourOfTwelve({ hour }: Moment): number {
  return hour % 12 || 12;
}

/** Counted from 0. The hour 24 does not make it a day later. */
function dayOfYear({ year, days, hour }: Moment): number {
  return Math.max(days - daysFromDate(year, 1, 1) - (hour === 24 ? 1 : 0), 0);
}

function daysSinceMonday({ weekday }: Moment): number {
  return (weekday + 6) % 7;
}

/** An ISO week belongs to the year of its Thursday. */
function thursdayOf(moment: Moment): Moment {
  const thursday = new Moment();
  thursday.time = moment.time + (3 - daysSinceMonday(moment)) * DAY_MILLISECONDS;
  thursday.hour = moment.hour;
  thursday.settleDate();
  return thursday;
}

function weekNumber(day: number, daysIntoWeek: number): string {
  return TWO_DIGITS[Math.trunc((day - daysIntoWeek + 7) / 7)];
}

/** A fraction finer than milliseconds is rounded as `printf` would round it. */
function secondWithFraction({ second }: Moment): string {
  const milliseconds = Math.round(second * 1000);
  if (milliseconds / 1000 === second) return `${TWO_DIGITS[second | 0]}.${padded(milliseconds % 1000, 3)}`;
  return formatFloat(second, { ...PLAIN_DIRECTIVE, conversion: 'f', padsWithZeros: true, width: 6, precision: 3 });
}

function julianDayText({ julianDay }: Moment): string {
  return formatFloat(julianDay, { ...PLAIN_DIRECTIVE, conversion: 'g', precision: 16 });
}

function unixTimeText({ time, showsMilliseconds }: Moment): string {
  return showsMilliseconds ? (time / 1000).toFixed(3) : String(Math.floor(time / 1000));
}

const FIELDS: ReadonlyMap<string, Formatter> = new Map<string, Formatter>([
  ['Y', fullYear],
  ['m', ({ month }) => TWO_DIGITS[month]],
  ['d', ({ day }) => TWO_DIGITS[day]],
  ['e', ({ day }) => String(day).padStart(2)],
  ['F', (moment) => fullYear(moment) + monthAndDay(moment)],
  ['H', ({ hour }) => TWO_DIGITS[hour]],
  ['k', ({ hour }) => String(hour).padStart(2)],
  ['I', (moment) => TWO_DIGITS[hourOfTwelve(moment)]],
  ['l', (moment) => String(hourOfTwelve(moment)).padStart(2)],
  ['p', ({ hour }) => (hour < 12 ? 'AM' : 'PM')],
  ['P', ({ hour }) => (hour < 12 ? 'am' : 'pm')],
  ['M', ({ minute }) => TWO_DIGITS[minute]],
  ['S', wholeSecond],
  ['f', secondWithFraction],
  ['R', hourAndMinute],
  ['T', wholeClock],
  ['j', (moment) => padded(dayOfYear(moment) + 1, 3)],
  ['w', ({ weekday }) => String(weekday)],
  ['u', ({ weekday }) => String(weekday || 7)],
  ['U', (moment) => weekNumber(dayOfYear(moment), moment.weekday)],
  ['W', (moment) => weekNumber(dayOfYear(moment), daysSinceMonday(moment))],
  ['V', (moment) => weekNumber(dayOfYear(thursdayOf(moment)), 0)],
  ['G', (moment) => padded(thursdayOf(moment).year, 4)],
  ['g', (moment) => padded(thursdayOf(moment).year % 100, 2)],
  ['J', julianDayText],
  ['s', unixTimeText],
  ['%', () => '%'],
]);

/** The fields that show nothing but the year, the month and the day. */
const DATE_FIELDS = 'YmdeF%';

/** Eleven years of days. Dates that lie further apart may share a place, and take turns in it. */
const REMEMBERED_DATES = 4096;

/** Rows share few dates, so each date's text is built once. It is then also quick to hash and compare, as a group's key. */
export function rememberByDate(format: Formatter): Formatter {
  let calls = 0;
  let remembered: ({ readonly date: number; readonly text: string } | undefined)[] | undefined;
  return (moment) => {
    // A statement that formats only a few dates should not pay for the table.
    if (remembered === undefined) {
      if (++calls < 100) return format(moment);
      remembered = new Array(REMEMBERED_DATES).fill(undefined);
    }
    const date = (moment.year * 12 + moment.month) * 31 + moment.day;
    const place = date & (REMEMBERED_DATES - 1);
    const entry = remembered[place];
    if (entry !== undefined && entry.date === date) return entry.text;
    const text = format(moment);
    remembered[place] = { date, text };
    return text;
  };
}

/** The formatter for a format of `strftime`, or nothing if that has an unknown field. */
export function compileFormat(format: string): Formatter | undefined {
  const parts: (string | Formatter)[] = [];
  let showsOnlyDate = true;
  let offset = 0;
  for (let percent = format.indexOf('%'); percent >= 0; percent = format.indexOf('%', offset)) {
    const letter = format.charAt(percent + 1);
    const field = FIELDS.get(letter);
    if (field === undefined) return undefined;
    if (percent > offset) parts.push(format.slice(offset, percent));
    checkFormatParts(parts.push(field));
    showsOnlyDate &&= DATE_FIELDS.includes(letter);
    offset = percent + 2;
  }
  const ending = format.slice(offset);
  const formatter: Formatter = (moment) => {
    let text = '';
    for (const part of parts) text += typeof part === 'string' ? part : part(moment);
    checkValueLength(text.length + ending.length);
    return text + ending;
  };
  return showsOnlyDate && format.length <= 64 ? rememberByDate(formatter) : formatter;
}

/** A span of months and milliseconds, in the form that a modifier takes: `+0001-02-03 04:05:06.789`. */
export function formatSpan(sign: '+' | '-', months: number, milliseconds: number): string {
  const rest = new Moment();
  rest.setTime(milliseconds);
  rest.showsMilliseconds = true;
  const years = Math.floor(months / 12);
  return `${sign}${padded(years, 4)}-${TWO_DIGITS[months - years * 12]}-${TWO_DIGITS[rest.day - 1]} ${formatClock(rest)}`;
}
