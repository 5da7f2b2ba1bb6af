import { quoteName } from '../../core/driver/index.js';
import { familyOf } from '../declared-type.js';
import { CommandError, failureAt, note } from '../failure.js';
import { counted, distinctNames, lowerCase, REST } from '../names.js';
import { findTable, type Table } from '../schema.js';
import { BATCH_VALUES, insertBatch, valuesInsert } from './batch.js';
import { ColumnEvidence, chooseReadings } from './csv-inference.js';
import { findLayout, type Layout } from './csv-layout.js';
import type { Reading } from './csv-readings.js';
import { type CsvRecord, readRecords } from './csv-records.js';
import type { Job } from './job.js';

/**
 * A column's type comes from all its cells, but the first piece of a file nearly always shows it. So rows are inserted
 * on that guess while the rest is examined, and the file is read a second time only if the guess was wrong.
 */
export async function importCsv(job: Job, name: string): Promise<number> {
  const { connection, source, flags } = job;
  const layout = findLayout(await source.start(), flags);
  const file = new CsvImport(job, layout, name, await findTable(connection, name));
  await connection.savepoint('guess');
  let guess: Plan | undefined;
  let failure: unknown;
  let isFirst = true;
  for await (const records of file.rows()) {
    file.observe(records);
    const plan = file.plan();
    if (isFirst && !(plan instanceof Error)) guess = await file.create(plan);
    else if (!isSamePlan(guess, plan)) guess = undefined;
    isFirst = false;
    if (guess === undefined || failure !== undefined) continue;
    // A row may fail only because of the guess, as 1,234 and 1.234 may collide under the wrong reading.
    failure = await file.insert(guess, records).catch((error) => error);
    if (failure !== undefined && !(failure instanceof CommandError && connection.inTransaction)) throw failure;
  }
  const plan = file.plan();
  if (plan instanceof Error) throw plan;
  if (guess === undefined) {
    await connection.rollbackToSavepoint('guess');
    await file.create(plan);
    for await (const records of file.rows()) await file.insert(plan, records);
  } else if (failure !== undefined) throw failure;
  await connection.releaseSavepoint('guess');
  file.explain();
  return file.count;
}

/** The reading of each of the file's columns. One that has neither a name nor a value is left out. */
type Plan = readonly (Reading | undefined)[];

function isSamePlan(a: Plan | undefined, b: Plan | Error): boolean {
  return a !== undefined && !(b instanceof Error) && a.every((reading, column) => reading === b[column]);
}

class CsvImport {
  count = 0;
  #header: readonly string[] = [];
  #columns: ColumnEvidence[] = [];
  readonly #job: Job;
  readonly #layout: Layout;
  readonly #name: string;
  readonly #existing: Table | undefined;
  readonly #nulls: readonly string[];

  constructor(job: Job, layout: Layout, name: string, existing: Table | undefined) {
    this.#job = job;
    this.#layout = layout;
    this.#name = name;
    this.#existing = existing;
    this.#nulls = job.flags.null ?? [];
  }

  /** The rows below the header. */
  async *rows(): AsyncGenerator<CsvRecord[]> {
    const { source, flags, progress, signal } = this.#job;
    let isAtTop = true;
    for await (const records of readRecords(source, this.#layout)) {
      signal?.throwIfAborted();
      progress.update(source.position, source.size);
      if (isAtTop && records.length > 0) {
        if (this.#columns.length === 0) this.#nameColumns(records[0].cells);
        if (flags.header) records.shift();
        isAtTop = false;
      }
      if (records.length > 0) yield records;
    }
    if (isAtTop) throw failureAt(source.name, undefined, 'the file is empty');
  }

  #nameColumns(firstRow: readonly string[]): void {
    const { flags, source } = this.#job;
    const declared = this.#existing?.columns.filter(({ isGenerated }) => !isGenerated) ?? [];
    this.#header = firstRow.map((cell, column) => (flags.header ? cell.trim() : (declared[column]?.name ?? '')));
    const given = this.#header.map((name, column) => (name === '' || name === REST ? `column_${column + 1}` : name));
    const names = distinctNames(given, lowerCase);
    const unknown = flags.text?.find((name) => !names.map(lowerCase).includes(lowerCase(name)));
    if (unknown !== undefined) throw failureAt(source.name, undefined, `--text names no column: ${unknown}`);
    const textual = declared.filter(({ type }) => familyOf(type) === 'text').map(({ name }) => name);
    const kept = new Set([...textual, ...(flags.text ?? [])].map(lowerCase));
    this.#columns = names.map((name) => new ColumnEvidence(name, kept.has(lowerCase(name)), flags));
  }

  /** Nothing if it stands for NULL, or the row is too short to have it. */
  #textAt(cells: readonly string[], column: number): string | undefined {
    const cell = cells[column];
    return cell === '' || this.#nulls.includes(cell) ? undefined : cell;
  }

  observe(records: readonly CsvRecord[]): void {
    const columns = this.#columns;
    for (const record of records) {
      const { cells, line } = record;
      if (cells.length !== columns.length) this.#checkWidth(record);
      for (let column = 0; column < columns.length; column++) {
        const text = this.#textAt(cells, column);
        if (text !== undefined) columns[column].observe(text, line);
      }
    }
    this.count += records.length;
  }

  /** A delimiter at the end of a line adds nothing, whether the header has it or the rows. */
  #checkWidth({ cells, line }: CsvRecord): void {
    const { flags, source } = this.#job;
    const width = this.#columns.length;
    const isShort = !flags.pad && cells.length <= this.#header.findLastIndex((name) => name !== '' || !flags.header);
    if (!isShort && cells.slice(width).every((cell) => cell === '')) return;
    const advice = isShort ? '--pad fills short rows' : 'check its quotes, or give --delimiter or --skip';
    const cause = `this row has ${counted(cells.length, 'field')}, and the first has ${width}: ${advice}`;
    throw failureAt(source.name, line, cause);
  }

  plan(): Plan | CommandError {
    const readings = chooseReadings(this.#columns, this.#layout.delimiter);
    if (!Array.isArray(readings)) return failureAt(this.#job.source.name, readings.line, readings.message);
    const isVoid = (column: number): boolean => this.#header[column] === '' && this.#columns[column].count === 0;
    return readings.map((reading, column) => (isVoid(column) ? undefined : reading));
  }

  async create(plan: Plan): Promise<Plan> {
    if (this.#existing !== undefined) return plan;
    const columns = this.#columns.flatMap(({ name }, i) => (plan[i] ? `${quoteName(name)} ${plan[i].type}` : []));
    await this.#job.connection.exec(`CREATE TABLE ${quoteName(this.#name)} (${columns.join(', ')})`);
    return plan;
  }

  async insert(plan: Plan, records: readonly CsvRecord[]): Promise<void> {
    const { connection, source, signal } = this.#job;
    const used = plan.flatMap((reading, column) => (reading ? [{ ...reading, column }] : []));
    const names = used.map(({ column }) => this.#columns[column].name);
    const insert = valuesInsert(this.#name, names, signal);
    const size = Math.ceil(BATCH_VALUES / used.length);
    for (let start = 0; start < records.length; start += size) {
      const rows = records.slice(start, start + size).map(({ cells }) =>
        used.map(({ column, type, read }) => {
          const text = this.#textAt(cells, column);
          const value = text === undefined ? null : read(text);
          return type === 'INTEGER' && typeof value === 'number' ? BigInt(value) : value;
        }),
      );
      await insertBatch(connection, insert, rows, (i, error) => failureAt(source.name, records[start + i].line, error));
    }
  }

  /** Notes what was decided that the user might not expect. */
  explain(): void {
    const { source, flags } = this.#job;
    const { skip } = this.#layout;
    if (skip > 0 && flags.skip === undefined) {
      note(`${source.name}: skipped ${counted(skip, 'line')} above the header; --skip says how many`);
    }
    for (const { name, surprise, mayHoldDayNumbers } of this.#columns) {
      if (mayHoldDayNumbers) {
        const advice = `if they are a spreadsheet's dates, datetime(${quoteName(name)} + 2415018.5) converts them`;
        note(`${source.name}: column ${name} is read as numbers; ${advice}`);
      }
      if (surprise === undefined) continue;
      const cause = `column ${name} is read as text because of ${surprise.text.slice(0, 40)}`;
      const mayBeHeader = surprise.line === skip + 2 && flags.header && this.#header.includes('');
      const advice = mayBeHeader
        ? `if that row is the header, give --skip ${skip + 1}`
        : 'if that means no value, give it to --null';
      note(`${source.name}:${surprise.line}: ${cause}; ${advice}`);
    }
  }
}
