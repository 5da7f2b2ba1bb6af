import { READINGS, type Reading, TEXT } from './csv-readings.js';
import type { ImportFlags } from './flags.js';

interface Cell {
  readonly text: string;
  readonly line: number;
}

const SAMPLED_CELLS = 100;
/** Digits, with perhaps a sign, a currency or a unit. */
const FIGURE = /^\P{L}?\p{Nd}[\p{Nd}.,/: -]{0,30}\S{0,3}$|^(?:true|false)$/iu;
/** Text on purpose. */
const CODE = /^[0+]\d[\d -]*$/;

/** A spreadsheet counts days from 1900, so these are the years 1954 to 2064. */
const DAY_NUMBER = /^[2-5]\d{4}(?:[.,]\d+)?$/;
const NAME_OF_DATE = /dat[eu]|day|time|birth|born|since|until|due|seen|(?:ed|[_ ]at|[_ ]on)$/i;

/** What the cells of one column have shown so far. */
export class ColumnEvidence {
  /** The readings that fit every cell. */
  readings: readonly Reading[];
  /** How many cells were not empty. */
  count = 0;
  /** The first cell that two of the readings gave different values. */
  disputed: Cell | undefined;
  /** The cell that left no reading but text. */
  #spoiler: Cell | undefined;
  /** How many of the sampled cells looked like numbers or dates. */
  #figures = 0;
  #dayNumbers = 0;

  constructor(
    readonly name: string,
    isText: boolean,
    flags: ImportFlags,
  ) {
    const isAllowed = ({ choice }: Reading): boolean =>
      choice === undefined || (flags[choice.flag] ?? choice.setting) === choice.setting;
    this.readings = isText ? [] : READINGS.filter(isAllowed);
  }

  observe(text: string, line: number): void {
    const { readings } = this;
    if (this.count++ < SAMPLED_CELLS) {
      if (FIGURE.test(text)) this.#figures++;
      if (DAY_NUMBER.test(text)) this.#dayNumbers++;
    }
    if (readings.length === 0 || (readings.length === 1 && readings[0].read(text) !== undefined)) return;
    // A short plain integer, the commonest cell, fits every numeric reading alike.
    if (this.count > 1 && readings[0] === READINGS[0] && typeof readings[0].read(text) === 'number') return;
    const values = readings.map((reading) => reading.read(text));
    if (values.includes(undefined)) {
      this.readings = readings.filter((_, index) => values[index] !== undefined);
      if (this.readings.length === 0) this.#spoiler = { text, line };
    }
    if (this.disputed !== undefined || this.readings[0]?.choice === undefined) return;
    const [first, rival] = this.contenders.map((reading) => String(values[readings.indexOf(reading)]));
    if (rival !== undefined && first !== rival) this.disputed = { text, line };
  }

  /** The cell that made text of a column which looks like something else. */
  get surprise(): Cell | undefined {
    const looksTyped = this.#figures * 2 > Math.min(this.count, SAMPLED_CELLS);
    return looksTyped && !CODE.test(this.#spoiler?.text ?? '') ? this.#spoiler : undefined;
  }

  /** Whether it looks like dates that a spreadsheet saved as numbers. */
  get mayHoldDayNumbers(): boolean {
    const areAll = this.count > 0 && this.#dayNumbers === Math.min(this.count, SAMPLED_CELLS);
    return areAll && this.readings.length > 0 && NAME_OF_DATE.test(this.name);
  }

  /** The preferred reading, and if a flag could overturn it, the one that would take its place. */
  get contenders(): Reading[] {
    const [first = TEXT] = this.count === 0 ? [] : this.readings;
    const rival = first.choice && this.readings.find(({ choice }) => choice?.setting !== first.choice?.setting);
    return rival ? [first, rival] : [first];
  }
}

export interface Ambiguity extends Cell {
  readonly message: string;
}

/**
 * The reading of each column, or the first cell that nothing settles. A file keeps to one convention, so a column that
 * can be read only one way decides for those that can be read two ways.
 */
export function chooseReadings(columns: readonly ColumnEvidence[], delimiter: string): Reading[] | Ambiguity {
  const shown = new Set(
    columns.flatMap(({ contenders }) => (contenders.length === 1 ? (contenders[0].choice?.setting ?? []) : [])),
  );
  const readings: Reading[] = [];
  for (const { name, contenders, disputed } of columns) {
    const [first, rival] = contenders;
    if (rival === undefined || disputed === undefined) {
      readings.push(first);
      continue;
    }
    const attested = contenders.filter(({ choice }) => shown.has(choice?.setting ?? ''));
    // Those who write 1.234 for a thousand and more part their fields with semicolons.
    const isPlainDecimal = first.choice?.setting === 'point' && disputed.text.includes('.') && delimiter !== ';';
    if (attested.length === 1) readings.push(attested[0]);
    else if (isPlainDecimal) readings.push(first);
    else {
      const options = contenders.map(
        ({ read, choice }) => `${read(disputed.text)} (--${choice?.flag} ${choice?.setting})`,
      );
      const message = `${disputed.text} in column ${name} is ambiguous: it is ${options.join(' or ')}`;
      return { ...disputed, message: `${message}. Give one of those flags, or --text with the column's name` };
    }
  }
  return readings;
}
