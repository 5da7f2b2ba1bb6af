import { quoteName } from '../../core/driver/index.js';
import { failureAt, messageOf, note } from '../failure.js';
import { countLineFeeds } from '../input/decode.js';
import { REST } from '../names.js';
import { isDocument } from '../output/value-text.js';
import { getTable } from '../schema.js';
import { type Insert, insertBatch } from './batch.js';
import { findWrapper, unwrapFields } from './extended-json.js';
import type { Job } from './job.js';
import { DeclaredColumns } from './json-columns.js';
import { EnvelopeSplitter, findRowsPath } from './json-envelope.js';
import { quoteLongNumbers } from './json-numbers.js';
import { type JsonRecord, type JsonSplitter, LineSplitter, ObjectSplitter } from './json-records.js';
import { literalOf, parseObject } from './json-tree.js';

/** Puts each object in a row. The engine parses the text, so big integers, 1.0 and the order of fields all survive. */
export async function importJson(job: Job, table: string): Promise<number> {
  const { connection, source, flags, progress } = job;
  await connection.exec(`CREATE TABLE IF NOT EXISTS ${quoteName(table)}`);
  const file = new JsonImport(job, table, new DeclaredColumns(await getTable(connection, table), flags));
  const splitter = await splitterFor(job);
  for await (const piece of source.text()) {
    await file.insert(splitter.push(piece));
    progress.update(source.position, source.size);
  }
  await file.insert(splitter.end());
  if (splitter instanceof LineSplitter && file.count === 0)
    throw failureAt(source.name, undefined, 'the file is empty');
  if (splitter instanceof EnvelopeSplitter && splitter.leftOut.size > 0) {
    note(`${source.name}: the fields outside the rows are left out, such as ${[...splitter.leftOut].join(', ')}`);
  }
  file.explain();
  return file.count;
}

async function splitterFor({ source, flags }: Job): Promise<JsonSplitter> {
  if (flags.rows !== undefined) return new EnvelopeSplitter(source.name, flags.rows);
  const isLines = flags.format === 'ndjson' && !/^\s*\[/.test(await source.start());
  return isLines ? new LineSplitter(source.name) : new ObjectSplitter(source.name);
}

/** The fields in which APIs commonly send a page of rows, and those that tell of the other pages. */
const USUAL_ROWS = /(?:^|\.)(?:features|data|results|records|rows|hits|value)$/i;
const PAGING = /^(?:page|next|has_?more|cursor|offset)/i;

class JsonImport {
  count = 0;
  readonly #job: Job;
  readonly #columns: DeclaredColumns;
  readonly #insertJson: Insert<string>;
  readonly #insertLiterals: Insert<string>;
  #first: JsonRecord | undefined;
  /** Each note, and the first line that gave cause for it. */
  readonly #notes = new Map<string, number>();
  #hasNotedWrapper = false;

  constructor(job: Job, table: string, columns: DeclaredColumns) {
    this.#job = job;
    this.#columns = columns;
    const head = `INSERT INTO ${quoteName(table)} (${quoteName(REST)})`;
    const options = { signal: job.signal };
    this.#insertJson = (target, texts) =>
      target.query(`${head} SELECT CAST(value AS DOCUMENT) FROM unnest(?)`, [texts], options);
    this.#insertLiterals = (target, literals) => target.exec(`${head} VALUES (${literals.join('), (')})`, options);
  }

  async insert(records: readonly JsonRecord[]): Promise<void> {
    const { connection, source, flags } = this.#job;
    const blame = (index: number, error: unknown): Error => explainFailure(source.name, records[index], error);
    const texts = records.map((record) => this.#examine(record));
    if (flags.extendedJson || texts.some((text) => this.#columns.mayChange(text))) {
      const literals = texts.map((text, index) => {
        try {
          return this.#converted(text, records[index].line);
        } catch (error) {
          throw blame(index, error);
        }
      });
      await insertBatch(connection, this.#insertLiterals, literals, blame);
    } else await insertBatch(connection, this.#insertJson, texts, blame);
    this.#first ??= records[0];
    this.count += records.length;
  }

  /** Returns the text of the row, with no number that would lose digits. */
  #examine({ text, line }: JsonRecord): string {
    const wrapper = this.#hasNotedWrapper || this.#job.flags.extendedJson ? undefined : findWrapper(text);
    if (wrapper !== undefined) {
      this.#hasNotedWrapper = true;
      this.#note(line, `MongoDB's ${wrapper} is kept as a document; --extended-json makes values of it and its like`);
    }
    const exact = quoteLongNumbers(text);
    if (exact.length !== text.length) {
      this.#note(line, 'integers beyond 64 bits are kept as text, and so are decimals that a real would round');
    }
    return exact;
  }

  /** The row as an SQL literal, with the values that JSON has no type for. */
  #converted(text: string, line: number): string {
    const row = parseObject(text);
    if (this.#job.flags.extendedJson) {
      unwrapFields(row, (wrapper) => this.#note(line, `no type holds this ${wrapper}, so it is kept as a document`));
    }
    this.#columns.fit(row);
    return literalOf(row);
  }

  #note(line: number, message: string): void {
    if (!this.#notes.has(message)) this.#notes.set(message, line);
  }

  /** Notes what was decided that the user might not expect. */
  explain(): void {
    const { name } = this.#job.source;
    const path = this.#rowsPath();
    if (path !== undefined) {
      const word = /^[\w.]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
      note(`${name}: the objects in ${path} are kept in one array; if they are the rows, give --rows ${word}`);
    }
    for (const [message, line] of this.#notes) note(`${name}:${line}: ${message}`);
    for (const column of this.#columns.leftOut) note(`${name}: ${column} is left out, because the table computes it`);
  }

  /** Where the real rows are, if what was imported looks like their envelope. Many orders with their items do not. */
  #rowsPath(): string | undefined {
    if (this.#first === undefined || this.#job.flags.rows !== undefined) return undefined;
    const row: object = JSON.parse(this.#first.text);
    const path = findRowsPath(row);
    const names = Object.keys(row);
    const isPage = names.length === 1 || USUAL_ROWS.test(path ?? '') || names.some((name) => PAGING.test(name));
    return this.count === 1 || isPage ? path : undefined;
  }
}

/** What other languages allow. JavaScript's parser does not always say where it has met one. */
const STRING_OR_LAPSE =
  /"[^"\\]*(?:\\.[^"\\]*)*"|\b(?:NaN|Infinity|None|True|False|undefined)\b|\/[/*]|'|,(?=\s*[}\]])/g;

function describeLapse(token: string): string {
  if (token === ',') return 'a comma comes last in an object or array';
  if (token === "'") return 'strings take double quotes';
  return token.startsWith('/') ? 'it has no comments' : `it has no value ${token}`;
}

/** A failed cast does not say what is wrong with the text, and JavaScript's parser does. */
function explainFailure(name: string, { text, line }: JsonRecord, error: unknown): Error {
  try {
    return failureAt(name, line, isDocument(JSON.parse(text)) ? error : 'a row must be a JSON object');
  } catch (fault) {
    for (const { 0: token, index } of text.matchAll(STRING_OR_LAPSE)) {
      if (token.startsWith('"')) continue;
      return failureAt(name, line + countLineFeeds(text.slice(0, index)), `invalid JSON: ${describeLapse(token)}`);
    }
    const message = messageOf(fault).replace(/\s+/g, ' ');
    const [, cause, position = 0] = /^(.*?)(?: in JSON)?(?: at position (\d+).*)?$/.exec(message) ?? [];
    return failureAt(name, line + countLineFeeds(text.slice(0, Number(position))), `invalid JSON: ${cause}`);
  }
}
