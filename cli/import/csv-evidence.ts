import type { Family } from '../declared-type.js';
import { isGuarded } from '../formula-guard.js';
import { IP_ADDRESS, LOOKALIKES, type Lookalike, NAME_OF_VERSION, VERSION } from './csv-lookalikes.js';
import { AS_WRITTEN, READINGS, type Reading, readingsFor, TEXT } from './csv-readings.js';
import type { ImportFlags } from './flags.js';

/** A cell that a note or an error can point to. */
export interface Example {
  readonly text: string;
  readonly line: number;
}

const SAMPLED_CELLS = 100;
/** Digits, with perhaps a sign, a currency or a unit. */
const FIGURE = /^\P{L}?\p{Nd}[\p{Nd}.,/: -]{0,30}\S{0,3}$|^(?:true|false)$/iu;
/** Text on purpose: a number with a leading zero or plus, or an address or a version with three dots. */
const CODE = /^[0+]\d[\d -]*$|^\d+\.\d+\.\d+\.\d+$/;
/** No type holds a time of day or a duration, so text is right for a column of them. */
const CLOCK_TIME = /^\d+:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)? ?(?:[ap]m|z)?$/i;
const DIGITS = /^-?\d+$/;
/** A number that has both marks, or a mark for its thousands and one for its fraction, can be read only one way. */
const GROUPED_FRACTION = /\d\D\d{3}(?:\.(?<!\.\d{3}\.)|,(?<!,\d{3},))\d+$/;

/** A spreadsheet counts days from 1900, so these are the years 1954 to 2064. */
const DAY_NUMBER = /^[2-5]\d{4}(?:[.,]\d+)?$/;
const NAME_OF_DATE = /dat[eu]|day|time|birth|born|since|until|due|seen|(?:ed|[_ ]at|[_ ]on)$/i;

/** What the cells of one column have shown so far. */
export class ColumnEvidence {
  /** The readings that fit every cell. */
  readings: readonly Reading[];
  /** How it is read if none does. */
  readonly fallback: Reading;
  /** How many cells were not empty. */
  count = 0;
  /** The first cell that is more than digits, among those that some reading fits. */
  firstMarked: Example | undefined;
  /** The first cell that two of the readings gave different values. */
  disputed: Example | undefined;
  /** The cell that left no reading but text. */
  spoiler: Example | undefined;
  /** The first cell with an apostrophe before a formula. */
  guarded: Example | undefined;
  /** What every cell that is more than digits could be, other than a number. */
  lookalikes: readonly Lookalike[];
  /** Whether the first cell could be read as something other than text. */
  startsTyped = false;
  /** Whether some cell is like 1,234.5 or 1.234,5. */
  hasGroupedFraction = false;
  /** The pattern of an address or a version, while every cell that is more than digits has it. */
  #label: RegExp | undefined;
  /** How many of the sampled cells looked like numbers or dates. */
  #figures = 0;
  #dayNumbers = 0;

  /** @param family what the table declares the column to hold */
  constructor(
    readonly name: string,
    readonly family: Family,
    isKeptAsWritten: boolean,
    flags: ImportFlags,
  ) {
    const isAllowed = ({ choice }: Reading): boolean =>
      choice === undefined || (flags[choice.flag] ?? choice.setting) === choice.setting;
    this.readings = isKeptAsWritten ? [] : readingsFor(family).filter(isAllowed);
    this.fallback = isKeptAsWritten ? AS_WRITTEN : TEXT;
    const isDeclaredNumber = family === 'integer' || family === 'real' || family === 'decimal';
    this.lookalikes = isDeclaredNumber || flags.decimal !== undefined ? [] : LOOKALIKES;
    if (!isDeclaredNumber) this.#label = NAME_OF_VERSION.test(name) ? VERSION : IP_ADDRESS;
  }

  observe(text: string, line: number): void {
    if (this.count++ < SAMPLED_CELLS) {
      if (FIGURE.test(text)) this.#figures++;
      if (DAY_NUMBER.test(text)) this.#dayNumbers++;
    }
    if (this.guarded === undefined && isGuarded(text)) this.guarded = { text, line };
    const { readings } = this;
    if (readings.length === 0) return;
    // A short plain integer, the commonest cell, fits every numeric reading alike.
    if (this.count > 1 && readings[0] === READINGS[0] && typeof readings[0].read(text) === 'number') return;
    this.#observeMarks(text, line);
    if (this.count > 1 && readings.length === 1 && readings[0].read(text) !== undefined) return;
    const values = readings.map((reading) => reading.read(text));
    if (values.includes(undefined)) {
      this.readings = readings.filter((_, index) => values[index] !== undefined);
      if (this.readings.length === 0) this.spoiler = { text, line };
    }
    this.startsTyped ||= this.readings.length > 0;
    if (this.disputed !== undefined || this.readings[0]?.choice === undefined) return;
    const [first, rival] = this.#rivals().map((reading) => shown(values[readings.indexOf(reading)]));
    if (rival !== undefined && first !== rival) this.disputed = { text, line };
  }

  #observeMarks(text: string, line: number): void {
    if (text.length > 6 && !this.hasGroupedFraction && this.readings[0].type !== 'TIMESTAMP') {
      this.hasGroupedFraction = GROUPED_FRACTION.test(text);
    }
    const isSettled = this.firstMarked !== undefined && this.lookalikes.length === 0 && this.#label === undefined;
    if (isSettled || DIGITS.test(text)) return;
    this.firstMarked ??= { text, line };
    this.lookalikes = this.lookalikes.filter(({ pattern }) => pattern.test(text));
    if (!this.#label?.test(text)) this.#label = undefined;
  }

  /** The cell that made text of a column which looks like something else. */
  get surprise(): Example | undefined {
    if (!this.startsTyped && CLOCK_TIME.test(this.spoiler?.text ?? '')) return undefined;
    const looksTyped = this.#figures * 2 > Math.min(this.count, SAMPLED_CELLS);
    return looksTyped && !this.#holdsLabels && !CODE.test(this.spoiler?.text ?? '') ? this.spoiler : undefined;
  }

  /** Whether it looks like dates that a spreadsheet saved as numbers. */
  get mayHoldDayNumbers(): boolean {
    const areAll = this.count > 0 && this.#dayNumbers === Math.min(this.count, SAMPLED_CELLS);
    return areAll && this.readings.length > 0 && NAME_OF_DATE.test(this.name);
  }

  /** The preferred reading, and if a flag could overturn it, the one that would take its place. */
  get contenders(): Reading[] {
    const isText = this.count === 0 || this.readings.length === 0 || this.#holdsLabels;
    return isText ? [this.fallback] : this.#rivals();
  }

  get #holdsLabels(): boolean {
    return this.#label !== undefined && this.firstMarked !== undefined;
  }

  #rivals(): Reading[] {
    const [first] = this.readings;
    const rival = first.choice && this.readings.find(({ choice }) => choice?.setting !== first.choice?.setting);
    return rival ? [first, rival] : [first];
  }
}

/** A value that a reading gave, for comparing it with another's and for messages. */
export function shown(value: unknown): string {
  return Buffer.isBuffer(value) ? `x'${value.toString('hex', 0, 8)}${value.length > 8 ? '…' : ''}'` : String(value);
}
