import type { Moment } from './moment.js';

// Reads dates and times without a regular expression or an allocation, because reports do it for millions of rows.

const PLUS = 0x2b;
const MINUS = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;
const LOWER_CASE = 0x20;

/** The end of the text reads as NUL, and SQLite reads NUL as the end. */
function codeAt(text: string, offset: number): number {
  return offset < text.length ? text.charCodeAt(offset) : 0;
}

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

function skipSpaces(text: string, from: number): number {
  let offset = from;
  while (isSpace(codeAt(text, offset))) offset++;
  return offset;
}

/** What stands for anything but two digits. It is beyond the range of every field, also as part of a year. */
const NOT_DIGITS = 10_000;

function twoDigits(text: string, offset: number): number {
  if (offset + 2 > text.length) return NOT_DIGITS;
  const tens = text.charCodeAt(offset);
  const ones = text.charCodeAt(offset + 1);
  return isDigit(tens) && isDigit(ones) ? (tens - 0x30) * 10 + ones - 0x30 : NOT_DIGITS;
}

/** Reads `[-]YYYY-MM-DD`, with or without a time, into the moment. */
export function readDate(text: string, moment: Moment): boolean {
  const start = codeAt(text, 0) === MINUS ? 1 : 0;
  if (codeAt(text, start + 4) !== MINUS || codeAt(text, start + 7) !== MINUS) return false;
  const digits = twoDigits(text, start) * 100 + twoDigits(text, start + 2);
  const month = twoDigits(text, start + 5);
  const day = twoDigits(text, start + 8);
  if (digits > 9999 || month < 1 || month > 12 || day < 1 || day > 31) return false;

  let offset = start + 10;
  let next = codeAt(text, offset);
  while (next === LETTER_T || isSpace(next)) next = codeAt(text, ++offset);
  let zoneMinutes: number | undefined = 0;
  if (next === 0) moment.setClock(0, 0, 0);
  else zoneMinutes = readClock(text, offset, moment);
  if (zoneMinutes === undefined) return false;

  moment.setDate(start === 0 ? digits : 0 - digits, month, day);
  moment.noteOverrun();
  if (zoneMinutes !== 0) moment.setTime(moment.time - zoneMinutes * 60_000);
  return true;
}

/** Reads a time alone into the moment. Its date is 2000-01-01. */
export function readTime(text: string, moment: Moment): boolean {
  const zoneMinutes = readClock(text, 0, moment);
  if (zoneMinutes === undefined) return false;
  moment.setDate(2000, 1, 1);
  if (zoneMinutes === 0) moment.settleDate();
  else moment.setTime(moment.time - zoneMinutes * 60_000);
  return true;
}

/** Reads `HH:MM[:SS[.fraction]]` and the zone that may follow. Returns how many minutes that is ahead of UTC. */
function readClock(text: string, start: number, moment: Moment): number | undefined {
  const hour = twoDigits(text, start);
  const minute = twoDigits(text, start + 3);
  if (hour > 24 || minute > 59 || codeAt(text, start + 2) !== COLON) return undefined;

  let offset = start + 5;
  let second = 0;
  if (codeAt(text, offset) === COLON) {
    second = twoDigits(text, offset + 1);
    if (second > 59) return undefined;
    offset += 3;
    if (codeAt(text, offset) === POINT && isDigit(codeAt(text, offset + 1))) {
      let fraction = 0;
      let scale = 1;
      for (offset++; isDigit(codeAt(text, offset)); offset++) {
        if (scale > 1e30) continue;
        fraction = fraction * 10 + text.charCodeAt(offset) - 0x30;
        scale *= 10;
      }
      // A fraction never rounds up to the next second.
      second += Math.min(fraction / scale, 0.999);
    }
  }
  moment.setClock(hour, minute, second);
  return offset === text.length ? 0 : readZone(text, skipSpaces(text, offset), moment);
}

function readZone(text: string, start: number, moment: Moment): number | undefined {
  const first = codeAt(text, start);
  if (first === 0) return 0;
  let minutes = 0;
  let end = start + 1;
  if (first === PLUS || first === MINUS) {
    const hour = twoDigits(text, start + 1);
    const minute = twoDigits(text, start + 4);
    if (hour > 14 || minute > 59 || codeAt(text, start + 3) !== COLON) return undefined;
    minutes = first === PLUS ? hour * 60 + minute : 0 - hour * 60 - minute;
    end = start + 6;
  } else if ((first & ~LOWER_CASE) !== LETTER_Z) {
    return undefined;
  }
  moment.zone = 'utc';
  return codeAt(text, skipSpaces(text, end)) === 0 ? minutes : undefined;
}
