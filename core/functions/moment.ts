import { DAY_MILLISECONDS } from '../values/timestamp.js';

/** Julian day 0, which is noon on -4713-11-24, in milliseconds since 1970. The date functions start there. */
export const JULIAN_EPOCH = -210_866_760_000_000;
const END_OF_9999 = 253_402_300_799_999;

// The calendar is the Gregorian one throughout. Counted from the first of March, a year ends with its leap day, and its
// months run in fives of 153 days. Counted from the year -4800, no division below meets a negative number.
const FIRST_YEAR = -4800;
const DAYS_BEFORE_1970 = 2_472_632;
const DAYS_IN_400_YEARS = 146_097;
const DAYS_IN_4_YEARS = 1461;

/** Days since 1970. A day past the end of its month runs on into the next. */
export function daysFromDate(year: number, month: number, day: number): number {
  const years = (year - FIRST_YEAR - (month > 2 ? 0 : 1)) | 0;
  const centuries = (years / 100) | 0;
  const daysBeforeMonth = ((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0;
  return years * 365 + (years >> 2) - centuries + (centuries >> 2) + daysBeforeMonth + day - 1 - DAYS_BEFORE_1970;
}

function daysInMonth(year: number, month: number): number {
  return month === 12 ? 31 : daysFromDate(year, month + 1, 1) - daysFromDate(year, month, 1);
}

/** Whether a time lies between Julian day 0 and the end of 9999. NaN does not. */
export function isInCalendar(time: number): boolean {
  return time >= JULIAN_EPOCH && time <= END_OF_9999;
}

/**
 * The instant that a date function works on, both as a time and as a date and a clock. Those stay as they were written,
 * February 31 or 24:00 included, until something moves the time. A call site uses one moment for all its rows.
 */
export class Moment {
  /** Milliseconds since 1970, or NaN once the moment has left the calendar for good. */
  time = Number.NaN;
  /** Whether the fields below mean anything. They do not while the time is outside the calendar. */
  hasFields = false;
  year = 0;
  month = 0;
  day = 0;
  hour = 0;
  minute = 0;
  /** With its fraction. */
  second = 0;

  /** By how many days the date last overran its month, which the modifier `floor` takes back. */
  overrun = 0;
  /** The number that the moment was given as, for the first modifier to say what it counts. Otherwise NaN. */
  number = Number.NaN;
  zone: 'utc' | 'local' | 'unknown' = 'unknown';
  showsMilliseconds = false;

  reset(): void {
    this.overrun = 0;
    this.number = Number.NaN;
    this.zone = 'unknown';
    this.showsMilliseconds = false;
  }

  /** Days since 1970. */
  get days(): number {
    return Math.floor(this.time / DAY_MILLISECONDS);
  }

  /** From 0 for Sunday. */
  get weekday(): number {
    return (((this.days + 4) % 7) + 7) % 7;
  }

  get julianDay(): number {
    return (this.time - JULIAN_EPOCH) / DAY_MILLISECONDS;
  }

  setTime(time: number): void {
    this.time = time;
    this.hasFields = isInCalendar(time);
    if (!this.hasFields) return;
    const clock = (time - this.days * DAY_MILLISECONDS) | 0;
    const minutes = (clock / 60_000) | 0;
    this.hour = (minutes / 60) | 0;
    this.minute = minutes % 60;
    this.second = (clock % 60_000) / 1000;
    this.settleDate();
  }

  /** Replaces the date as written with the one on which the time falls. */
  settleDate(): void {
    const quarterDays = 4 * ((this.days + DAYS_BEFORE_1970) | 0) + 3;
    const century = (quarterDays / DAYS_IN_400_YEARS) | 0;
    const inCentury = (quarterDays % DAYS_IN_400_YEARS) | 3;
    const dayOfYear = (inCentury % DAYS_IN_4_YEARS) >> 2;
    const monthsSinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
    this.day = dayOfYear - (((153 * monthsSinceMarch + 2) / 5) | 0) + 1;
    this.month = monthsSinceMarch < 10 ? monthsSinceMarch + 3 : monthsSinceMarch - 9;
    this.year = FIRST_YEAR + century * 100 + ((inCentury / DAYS_IN_4_YEARS) | 0) + (monthsSinceMarch < 10 ? 0 : 1);
  }

  /** Sets the clock. The time follows when the date is set. */
  setClock(hour: number, minute: number, second: number): void {
    this.hour = hour;
    this.minute = minute;
    this.second = second;
  }

  setDate(year: number, month: number, day: number): void {
    this.year = year;
    this.month = month;
    this.day = day;
    this.hasFields = true;
    const clock = (this.hour * 60 + this.minute) * 60_000 + Math.floor(this.second * 1000 + 0.5);
    this.time = year < -4713 || year > 9999 ? Number.NaN : daysFromDate(year, month, day) * DAY_MILLISECONDS + clock;
  }

  /** Keeps the day and the clock. */
  addMonths(count: number): void {
    const months = this.year * 12 + this.month - 1 + count;
    const year = Math.floor(months / 12);
    this.setDate(year, months - year * 12 + 1, this.day);
    this.noteOverrun();
  }

  noteOverrun(): void {
    this.overrun = this.day <= 28 ? 0 : Math.max(0, this.day - daysInMonth(this.year, this.month));
  }
}
