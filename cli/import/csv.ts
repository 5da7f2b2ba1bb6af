import { quoteName } from '../../core/driver/index.js';
import { type Family, familyOf } from '../declared-type.js';
import { CommandError, failureAt, note } from '../failure.js';
import { unguardFormula } from '../formula-guard.js';
import { counted, distinctNames, lowerCase, REST } from '../names.js';
import { type Column, findTable, type Table } from '../schema.js';
import { BATCH_VALUES, insertBatch, valuesInsert } from './batch.js';
import type { Cell } from './csv-cells.js';
import { ColumnEvidence } from './csv-evidence.js';
import { chooseReadings, type Decision } from './csv-inference.js';
import { findLayout, type Layout } from './csv-layout.js';
import { noteColumn, OpenFieldNotes, RowNotes } from './csv-notes.js';
import { type CsvRecord, readRecords } from './csv-records.js';
import type { Job } from './job.js';

/**
 * A column's type comes from all its cells, but the first piece of a file nearly always shows it. So rows are inserted
 * on that guess while the rest is examined, and the file is read a second time only if the guess was wrong.
 */
export async function importCsv(job: Job, name: string): Promise<number> {
  const { connection, source, flags } = job;
  const layout = await findLayout(source, flags);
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
  file.explain(plan);
  return file.count;
}

/** How to read each of the file's columns. One that is generated, or has neither a name nor a value, is left out. */
type Plan = readonly (Decision | undefined)[];

function isSamePlan(a: Plan | undefined, b: Plan | Error): boolean {
  return a !== undefined && !(b instanceof Error) && a.every((each, column) => each?.reading === b[column]?.reading);
}

/** What `""` stands for in a column that is read as `type`. Only text and blobs can be empty without being NULL. */
function emptyValue(type: string, family: Family): string | Buffer | null {
  if (family === 'blob') return Buffer.alloc(0);
  return family === 'text' || family === 'json' || (family === 'any' && type === 'TEXT') ? '' : null;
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
  readonly #rowNotes: RowNotes;
  readonly #openFieldNotes = new OpenFieldNotes();

  constructor(job: Job, layout: Layout, name: string, existing: Table | undefined) {
    this.#job = job;
    this.#layout = layout;
    this.#name = name;
    this.#existing = existing;
    this.#nulls = job.flags.null ?? [];
    this.#rowNotes = new RowNotes(layout);
  }

  /** The rows below the header. */
  async *rows(): AsyncGenerator<CsvRecord[]> {
    const { source, flags, progress, signal } = this.#job;
    let isAtTop = true;
    const isFirstReading = this.#columns.length === 0;
    for await (const records of readRecords(source, this.#layout)) {
      signal?.throwIfAborted();
      progress.update(source.position, source.size);
      const rows: CsvRecord[] = [];
      for (const record of records) {
        if (record.cells.every((cell) => this.#isEmpty(cell))) {
          if (isFirstReading) this.#rowNotes.observeEmpty(record, this.#columns.length);
          continue;
        }
        if (isAtTop && isFirstReading) this.#nameColumns(record.cells);
        if (!isAtTop || !flags.header) rows.push(record);
        isAtTop = false;
      }
      if (rows.length > 0) yield rows;
    }
    if (isAtTop) throw failureAt(source.name, undefined, 'the file is empty');
  }

  #isEmpty(cell: Cell): boolean {
    return cell === null || (cell === '' && this.#layout.quotesEveryCell);
  }

  #declared(name: string): Column | undefined {
    return this.#existing?.columns.find((column) => lowerCase(column.name) === lowerCase(name));
  }

  #nameColumns(firstRow: readonly Cell[]): void {
    const { flags, source } = this.#job;
    const declared = this.#existing?.columns.filter(({ isGenerated }) => !isGenerated) ?? [];
    this.#header = firstRow.map((cell, column) =>
      flags.header ? unguardFormula(cell ?? '').trim() : (declared[column]?.name ?? ''),
    );
    const given = this.#header.map((name, column) => (name === '' || name === REST ? `column_${column + 1}` : name));
    const names = distinctNames(given, lowerCase);
    const unknown = flags.text?.find((name) => !names.map(lowerCase).includes(lowerCase(name)));
    if (unknown !== undefined) throw failureAt(source.name, undefined, `--text names no column: ${unknown}`);
    const kept = new Set(flags.text?.map(lowerCase));
    this.#columns = names.map(
      (name) => new ColumnEvidence(name, familyOf(this.#declared(name)?.type ?? ''), kept.has(lowerCase(name)), flags),
    );
  }

  /** Nothing if it stands for NULL, or the row is too short to have it. */
  #textAt(cells: readonly Cell[], column: number): string | undefined {
    const cell = cells[column] ?? null;
    return cell === null || this.#isEmpty(cell) || this.#nulls.includes(cell) ? undefined : cell;
  }

  observe(records: readonly CsvRecord[]): void {
    const columns = this.#columns;
    const isOpenField = columns.map(
      ({ name }, column) => this.#existing?.isOpen && this.#header[column] !== '' && this.#declared(name) === undefined,
    );
    for (const record of records) {
      const { cells, line } = record;
      if (cells.length !== columns.length) this.#checkWidth(record);
      this.#rowNotes.observe(record);
      for (let column = 0; column < columns.length; column++) {
        const text = this.#textAt(cells, column);
        if (text !== undefined && text !== '') columns[column].observe(text, line);
        if (isOpenField[column]) this.#openFieldNotes.observe(columns[column].name, text);
      }
    }
    this.count += records.length;
  }

  /** A delimiter at the end of a line adds nothing, whether the header has it or the rows. */
  #checkWidth({ cells, line }: CsvRecord): void {
    const { flags, source } = this.#job;
    const width = this.#columns.length;
    const isShort = !flags.pad && cells.length <= this.#header.findLastIndex((name) => name !== '' || !flags.header);
    if (!isShort && cells.slice(width).every((cell) => !cell)) return;
    const advice = isShort ? '--pad fills short rows' : 'check its quotes, or give --delimiter or --skip';
    const cause = `this row has ${counted(cells.length, 'field')}, and the first has ${width}: ${advice}`;
    throw failureAt(source.name, line, cause);
  }

  plan(): Plan | CommandError {
    const decisions = chooseReadings(this.#columns, this.#layout.delimiter);
    if (!Array.isArray(decisions)) return failureAt(this.#job.source.name, decisions.line, decisions.message);
    const isVoid = (column: number): boolean => this.#header[column] === '' && this.#columns[column].count === 0;
    const isGenerated = (column: number) => this.#declared(this.#columns[column].name)?.isGenerated;
    return decisions.map((decision, column) => (isVoid(column) || isGenerated(column) ? undefined : decision));
  }

  async create(plan: Plan): Promise<Plan> {
    if (this.#existing !== undefined) return plan;
    const columns = this.#columns.flatMap(({ name }, i) =>
      plan[i] ? `${quoteName(name)} ${plan[i].reading.type}` : [],
    );
    await this.#job.connection.exec(`CREATE TABLE ${quoteName(this.#name)} (${columns.join(', ')})`);
    return plan;
  }

  async insert(plan: Plan, records: readonly CsvRecord[]): Promise<void> {
    const { connection, source, signal } = this.#job;
    const used = plan.flatMap((decision, column) => {
      if (decision === undefined) return [];
      return [{ ...decision.reading, column, empty: emptyValue(decision.reading.type, this.#columns[column].family) }];
    });
    if (used.length === 0) throw failureAt(source.name, undefined, 'every column of the file is generated');
    const names = used.map(({ column }) => this.#columns[column].name);
    const insert = valuesInsert(this.#name, names, signal);
    const size = Math.ceil(BATCH_VALUES / used.length);
    for (let start = 0; start < records.length; start += size) {
      const rows = records.slice(start, start + size).map(({ cells }) =>
        used.map(({ column, type, read, empty }) => {
          const text = this.#textAt(cells, column);
          const value = text === undefined ? null : text === '' ? empty : read(text);
          return type === 'INTEGER' && typeof value === 'number' ? BigInt(value) : value;
        }),
      );
      await insertBatch(connection, insert, rows, (i, error) => failureAt(source.name, records[start + i].line, error));
    }
  }

  /** Notes what was decided that the user might not expect. */
  explain(plan: Plan): void {
    const { source, flags } = this.#job;
    const { skip } = this.#layout;
    this.#rowNotes.write(source.name, flags);
    this.#openFieldNotes.write(source.name);
    const headerAdvice = (line: number): string | undefined =>
      line === skip + 2 && flags.header && this.#header.includes('')
        ? `if that row is the header, give --skip ${skip + 1}`
        : undefined;
    for (const [index, column] of this.#columns.entries()) {
      const decision = plan[index];
      if (decision !== undefined) noteColumn(source.name, column, decision, headerAdvice);
      else if (this.#declared(column.name)?.isGenerated) {
        note(`${source.name}: column ${column.name} is left out, because the table computes it`);
      }
    }
  }
}
