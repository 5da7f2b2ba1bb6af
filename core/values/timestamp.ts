const DATE_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

export const DAY_MILLISECONDS = 86_400_000;
export const YEAR_ZERO = -62_167_219_200_000;
const YEAR_TEN_THOUSAND = 253_402_300_800_000;

/** The farthest from 1970 that a `Date`, and so a timestamp, can be. */
export const MAX_MILLISECONDS = 8.64e15;

/** An instant in UTC. SQLite's operators and functions see it as its `text`. */
export class Timestamp {
  /**
   * @param milliseconds since 1970, a whole number
   * @param finer the digits of the fraction after its third, without trailing zeros
   */
  constructor(
    readonly milliseconds: number,
    readonly finer: string = '',
  ) {}

  /** The instant that date-time text names, or `undefined` for any other text, a date alone included. */
  static parse(text: string): Timestamp | undefined {
    return text.length < 16 ? undefined : Timestamp.parseDateOrTime(text);
  }

  /** Like `parse`, and a date alone is its midnight. */
  static parseDateOrTime(text: string): Timestamp | undefined {
    const match = text.charCodeAt(4) === 0x2d ? DATE_TIME.exec(text) : null;
    if (match === null) return undefined;
    const [year, month, day, hour, minute, second, , , zoneHours, zoneMinutes] = match
      .slice(1)
      .map((digits) => Number(digits ?? 0));
    if (hour > 23 || minute > 59 || second > 59 || zoneHours > 23 || zoneMinutes > 59) return undefined;

    // `Date.UTC` reads the years before 100 as 19xx, and the calendar repeats every 400 years.
    const shifted = new Date(Date.UTC(year + 400, month - 1, day));
    if (shifted.getUTCMonth() !== month - 1) return undefined;
    const midnight = shifted.getTime() - 146_097 * DAY_MILLISECONDS;

    const zone = (match[8] === '-' ? -1 : 1) * (zoneHours * 60 + zoneMinutes);
    const fraction = (match[7] ?? '').padEnd(3, '0');
    const time = ((hour * 60 + minute - zone) * 60 + second) * 1000 + Number(fraction.slice(0, 3));
    let end = fraction.length;
    while (end > 3 && fraction[end - 1] === '0') end--;
    return new Timestamp(midnight + time, fraction.slice(3, end));
  }

  /** Reads the `text` of an instant outside the years 0 to 9999, whose year has a sign and six digits. */
  static parseExpandedYear(text: string): Timestamp | undefined {
    const milliseconds = /^[+-]\d{6}-/.test(text) ? Date.parse(`${text.slice(0, 26).replace(' ', 'T')}Z`) : Number.NaN;
    const timestamp = Number.isNaN(milliseconds) ? undefined : new Timestamp(milliseconds, text.slice(26));
    return timestamp?.text === text && /^(?:\d*[1-9])?$/.test(timestamp.finer) ? timestamp : undefined;
  }

  /** `YYYY-MM-DD HH:MM:SS`, then the fraction unless that is zero. */
  get text(): string {
    const text = this.iso.slice(0, -1).replace('T', ' ');
    return this.finer === '' && text.endsWith('.000') ? text.slice(0, -4) : text;
  }

  /** ISO 8601, as `Date.prototype.toJSON` writes it. */
  get iso(): string {
    const iso = new Date(this.milliseconds).toISOString();
    return this.finer === '' ? iso : `${iso.slice(0, -1)}${this.finer}Z`;
  }

  /**
   * The text that the timestamp sorts as. Only a four-digit year sorts by time, so the others stand in as
   * impossible months at the two ends of the calendar.
   */
  get sortText(): string {
    const { milliseconds } = this;
    if (milliseconds >= YEAR_ZERO && milliseconds < YEAR_TEN_THOUSAND) return this.text;
    const [end, distance] = milliseconds < 0 ? ['0000-00', milliseconds + MAX_MILLISECONDS] : ['9999-99', milliseconds];
    return `${end} ${String(distance).padStart(16, '0')}${this.finer}`;
  }
}
