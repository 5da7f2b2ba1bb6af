import type { Family } from '../declared-type.js';
import { unguardFormula } from '../formula-guard.js';
import { readBase64, readHex, readMarkedHex } from './blob-text.js';
import { isFaithful } from './number-text.js';

/** One way to read the cells of a column. */
export interface Reading {
  /** The column's declared type. */
  readonly type: string;
  /** The value of a cell, or `undefined` if it cannot be read this way. */
  read(cell: string): unknown;
  /** The flag that this reading depends on, and the setting that picks it. */
  readonly choice?: { readonly flag: 'decimal' | 'dates' | 'blobs'; readonly setting: string };
}

/** A cell is a view of a whole piece of the file, which a stored row would keep in memory. Joining makes V8 copy it. */
function copyOf(cell: string): string {
  return ` ${cell}`.slice(1);
}

export const AS_WRITTEN: Reading = { type: 'TEXT', read: copyOf };
export const TEXT: Reading = { type: 'TEXT', read: (cell) => copyOf(unguardFormula(cell)) };

// A leading zero or plus marks a code or a telephone number, which stays text.
const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;
const PLAIN_REAL = /^-?(?:0|[1-9]\d{0,13})(?:\.\d+)?$/;
const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['false', false],
]);

function readInteger(cell: string): number | bigint | undefined {
  if (!INTEGER.test(cell)) return undefined;
  if (cell.length < 16) return Number(cell);
  const value = BigInt(cell);
  return BigInt.asIntN(64, value) === value ? value : undefined;
}

function numberReadings(setting: string, mark: string, groupMark: string): Reading[] {
  const group = `[${groupMark}'’ \u00a0\u202f]`;
  const whole = `(?:0|[1-9]\\d*|[1-9]\\d{0,2}(?:${group}\\d{3})+)`;
  const integer = new RegExp(`^[-−]?${whole}$`);
  const real = new RegExp(`^[-−]?(?:${whole}(?:[${mark}]\\d+)?|[${mark}]\\d+)(?:[eE][+-]?\\d{1,3})?$`);
  const groups = new RegExp(group, 'g');
  const plainOf = (cell: string): string => cell.replace(groups, '').replace(mark, '.').replace('−', '-');
  const readReal = (cell: string): number | undefined => {
    if (mark === '.' && cell.length <= 18 && PLAIN_REAL.test(cell)) return Number(cell);
    if (!real.test(cell)) return undefined;
    const plain = plainOf(cell);
    const value = Number(plain);
    return isFaithful(plain, value) ? value : undefined;
  };
  const choice = { flag: 'decimal', setting } as const;
  return [
    {
      type: 'INTEGER',
      choice,
      read: (cell) => (integer.test(cell) ? readInteger(plainOf(cell)) : undefined),
    },
    { type: 'REAL', choice, read: readReal },
  ];
}

const TIME = String.raw`(?:,?[ T](?<hour>\d\d?):(?<minute>[0-5]\d)(?<rest>:[0-5]\d(?:\.\d+)?)? ?(?<half>[AaPp][Mm])?(?<zone>Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$`;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');

/** From digits, or from an English name or its first letters. Any other word gives zero. */
function monthNumber(text: string): string {
  return text.length < 3 ? text : String(MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) + 1);
}

/** A date alone becomes ISO 8601 text. In a column where some have a time, all become timestamps. */
function dateReadings(date: string, choice?: Reading['choice']): Reading[] {
  const pattern = new RegExp(`^${date}${TIME}`);
  const read = (cell: string, hasTime: boolean): string | undefined => {
    const parts = pattern.exec(cell)?.groups;
    if (parts === undefined || (parts.hour !== undefined && !hasTime)) return undefined;
    const month = monthNumber(parts.month);
    const { year, day, hour = '0', minute = '00', rest = '', half, zone = '' } = parts;
    const daysInMonth = new Date(Date.UTC(Number(year) + 400, Number(month), 0)).getUTCDate();
    if (Number(month) < 1 || Number(month) > 12 || Number(day) < 1 || Number(day) > daysInMonth) return undefined;
    if (Number(hour) > (half === undefined ? 23 : 12)) return undefined;
    const hours = half === undefined ? hour : String((Number(hour) % 12) + (/p/i.test(half) ? 12 : 0));
    const text = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
    return hasTime ? `${text} ${hours.padStart(2, '0')}:${minute}${rest}${zone}` : text;
  };
  return [
    { type: 'DATE', choice, read: (cell) => read(cell, false) },
    { type: 'TIMESTAMP', choice, read: (cell) => read(cell, true) },
  ];
}

/** With any other year, a cell such as 12-25-4567 is a code. The years 1 and 9999 stand for "always" and "never". */
const YEAR = '(?<year>[12]\\d{3}|0001|9999)';
const [MONTH, DAY] = ['(?<month>\\d\\d?)', '(?<day>\\d\\d?)'];
const MONTH_NAME = '(?<month>[A-Za-z]{3,9})';

/** The commonest spelling, on the days that every year has, needs no taking apart. */
const PLAIN_DAY = String.raw`\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))`;
const PLAIN_DATE = new RegExp(`^${PLAIN_DAY}$`);
const PLAIN_TIMESTAMP = new RegExp(String.raw`^${PLAIN_DAY}[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z?$`);

/** A date that is not in ISO 8601's own spelling still has one mark between its three parts. */
function dateOf(first: string, second: string, third: string): string {
  return `${first}(?<mark>[-/.])${second}\\k<mark>${third}`;
}

function yearFirstReadings(): Reading[] {
  const [date, timestamp] = dateReadings(
    dateOf(String.raw`(?<year>[12]\d{3}|\d{4}(?=-\d\d-\d\d)|0001|9999)`, MONTH, DAY),
  );
  const readTimestamp = (cell: string): unknown => timestamp.read(cell) ?? readExpandedYear(cell);
  return [
    { ...date, read: (cell) => (PLAIN_DATE.test(cell) ? cell : date.read(cell)) },
    { ...timestamp, read: (cell) => (PLAIN_TIMESTAMP.test(cell) ? copyOf(cell) : readTimestamp(cell)) },
  ];
}

/** An instant outside the years 0 to 9999, as JavaScript and `sheaf export` write it. */
export function readExpandedYear(text: string): Date | undefined {
  const date = /^[+-]\d{6}-/.test(text) ? new Date(text) : undefined;
  return date?.toJSON() === text ? date : undefined;
}

/** In order of preference. */
export const READINGS: readonly Reading[] = [
  { type: 'INTEGER', read: readInteger },
  { type: 'BOOLEAN', read: (cell) => BOOLEANS.get(cell.toLowerCase()) },
  ...numberReadings('point', '.', ','),
  ...numberReadings('comma', ',', '.'),
  ...yearFirstReadings(),
  ...dateReadings(`${DAY}[ -]${MONTH_NAME}[ -]${YEAR}`),
  ...dateReadings(`${MONTH_NAME} ${DAY},? ${YEAR}`),
  ...dateReadings(dateOf(DAY, MONTH, YEAR), { flag: 'dates', setting: 'dmy' }),
  ...dateReadings(dateOf(MONTH, DAY, YEAR), { flag: 'dates', setting: 'mdy' }),
];

const BLOB_READINGS: readonly Reading[] = [
  { type: 'BLOB', read: readMarkedHex, choice: { flag: 'blobs', setting: 'hex' } },
  { type: 'BLOB', read: (cell) => readBase64(unguardFormula(cell)), choice: { flag: 'blobs', setting: 'base64' } },
  { type: 'BLOB', read: readHex, choice: { flag: 'blobs', setting: 'hex' } },
];

/** PostgreSQL writes t and f. */
const BOOLEAN_OR_TEXT: Reading = {
  type: 'BOOLEAN',
  read: (cell) => (/^(?:t|true|f|false)$/i.test(cell) ? /^t/i.test(cell) : TEXT.read(cell)),
};

/** The column itself parses the text of an array, a document or a number. */
const JSON_VALUE: Reading = { type: 'JSON', read: (cell) => BOOLEANS.get(cell) ?? TEXT.read(cell) };

/** The readings to try for a column of a table that exists, or with `any`, for a new one. */
export function readingsFor(family: Family): readonly Reading[] {
  switch (family) {
    case 'text':
    case 'array':
    case 'document':
      return [];
    case 'blob':
      return BLOB_READINGS;
    case 'boolean':
      return [BOOLEAN_OR_TEXT];
    case 'json':
      return [JSON_VALUE];
    default:
      return READINGS;
  }
}
