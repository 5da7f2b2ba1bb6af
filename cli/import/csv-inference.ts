/**
 * Chooses how to read each column of a CSV file.
 *
 * A file keeps to one convention, so a column that can be read only one way may decide for those that can be read two
 * ways: beside `1.234,5`, the cell `1.250` is 1250. A wrong decision changes values a thousandfold, or swaps days and
 * months, so only a column whose own reading is beyond doubt decides. One that is in doubt stays text.
 */
import { type ColumnEvidence, type Example, shown } from './csv-evidence.js';
import { type Lookalike, PAIR_OF_DIGITS } from './csv-lookalikes.js';
import type { Reading } from './csv-readings.js';

export interface Decision {
  readonly reading: Reading;
  /** Why a column that could be read as numbers is kept as text. */
  readonly doubt?: Lookalike;
}

/** A cell that the import cannot read without being told more. */
export interface Ambiguity extends Example {
  readonly message: string;
}

/** The decision for each column, or the first cell that nothing settles. */
export function chooseReadings(columns: readonly ColumnEvidence[], delimiter: string): Decision[] | Ambiguity {
  const proven = (setting: string): boolean =>
    columns.some((column) => isWitness(column, false) && settingOf(column.contenders[0]) === setting);
  // Those who write decimal commas part their cells with semicolons, but so do some who write points.
  const hasSemicolons = delimiter === ';';
  const suggestsCommas = hasSemicolons && !proven('point');
  const hasDecimalCommas = suggestsCommas || proven('comma');
  const witnesses = columns.filter((column) => isWitness(column, suggestsCommas));
  const decisions: Decision[] = [];
  for (const column of columns) {
    const { name, contenders, disputed, spoiler } = column;
    if (column.family === 'blob' && column.startsTyped && spoiler !== undefined) {
      const cause = `${clipped(spoiler.text)} in the BLOB column ${name} is not encoded as the cells above it are`;
      return { ...spoiler, message: `${cause}. If the column holds text, give --text with its name` };
    }
    if (contenders.length === 1 || disputed === undefined) {
      const doubt = doubtOf(column, hasDecimalCommas);
      decisions.push({ reading: doubt === undefined ? contenders[0] : column.fallback, doubt });
      continue;
    }
    const reading = settle(contenders, disputed.text, witnesses, hasSemicolons);
    if (reading === undefined) return ambiguity(column, disputed);
    decisions.push({ reading });
  }
  return decisions;
}

function settingOf({ choice }: Reading): string | undefined {
  return choice?.setting;
}

function doubtOf({ contenders, lookalikes, firstMarked }: ColumnEvidence, hasDecimalCommas: boolean) {
  if (firstMarked === undefined) return undefined;
  return lookalikes.find(
    ({ setting, yieldsToConvention }) =>
      setting === settingOf(contenders[0]) && !(yieldsToConvention && hasDecimalCommas),
  );
}

/** Whether the column shows the file's convention. 1.234.567 does not, since a code or a version can be written so. */
function isWitness(column: ColumnEvidence, hasDecimalCommas: boolean): boolean {
  const [reading, rival] = column.contenders;
  if (rival !== undefined || reading.choice === undefined) return false;
  if (reading.choice.setting === 'comma' && reading.type === 'INTEGER') return false;
  return doubtOf(column, hasDecimalCommas) === undefined;
}

/** The one of two readings that the rest of the file supports. */
function settle(
  contenders: readonly Reading[],
  disputed: string,
  witnesses: readonly ColumnEvidence[],
  hasSemicolons: boolean,
): Reading | undefined {
  const supports = (witness: ColumnEvidence, reading: Reading): boolean => {
    if (settingOf(witness.contenders[0]) !== settingOf(reading)) return false;
    // 31.01.2026 and 03/04/2026 were not written by one program.
    if (reading.choice?.flag === 'dates') return markOf(witness.firstMarked?.text ?? '') === markOf(disputed);
    if (disputed.includes('.') && witness.lookalikes.includes(PAIR_OF_DIGITS)) return false;
    // Thousands in the manner that is unusual for the delimiter need more than 1.5 or 3,05 to vouch for them.
    const isUnusual =
      disputed.includes(hasSemicolons ? ',' : '.') && settingOf(reading) === (hasSemicolons ? 'point' : 'comma');
    return !isUnusual || witness.hasGroupedFraction;
  };
  const attested = contenders.filter((reading) => witnesses.some((witness) => supports(witness, reading)));
  if (attested.length === 1) return attested[0];
  const [first] = contenders;
  const isContested =
    attested.length === 0 && witnesses.some((witness) => settingOf(witness.contenders[0]) === 'comma');
  const isPlainDecimal = settingOf(first) === 'point' && disputed.includes('.') && !hasSemicolons && !isContested;
  return isPlainDecimal ? first : undefined;
}

function markOf(date: string): string | undefined {
  return /\D/.exec(date)?.[0];
}

function ambiguity({ name, contenders }: ColumnEvidence, disputed: Example): Ambiguity {
  const options = contenders.map(
    ({ read, choice }) => `${shown(read(disputed.text))} (--${choice?.flag} ${choice?.setting})`,
  );
  const message = `${clipped(disputed.text)} in column ${name} is ambiguous: it is ${options.join(' or ')}`;
  return { ...disputed, message: `${message}. Give one of those flags, or --text with the column's name` };
}

export function clipped(text: string): string {
  return text.length > 40 ? `${text.slice(0, 40).toWellFormed()}…` : text;
}
