import type { Queryable, RowStream } from '../../core/driver/index.js';
import { distinctNames, REST } from '../names.js';
import { isDocument } from './value-text.js';

/** The rows of a statement, with the undeclared fields of open tables as columns like the others. */
export class Result implements AsyncIterable<unknown[]> {
  /** Distinct. A field joins the end when a row first has it, and is `undefined` in the rows that lack it. */
  readonly names: string[] = [];
  /** Whether later rows may bring more names. */
  isOpen = false;
  readonly #stream: RowStream<unknown[]>;
  /** For each column, its place among the names, or the places of the fields that it holds. */
  #places: (number | Map<string, number>)[] | undefined;

  constructor(source: Queryable, sql: string, parameters: readonly unknown[] = [], signal?: AbortSignal) {
    this.#stream = source.stream(sql, parameters, { rowMode: 'array', safeIntegers: true, signal });
  }

  /** Whether the statement is a kind that gives rows. It is known once the rows have been asked for. */
  get isQuery(): boolean {
    return this.#stream.columns.length > 0;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<unknown[]> {
    for await (const row of this.#stream) {
      this.#places ??= this.#describe();
      yield this.isOpen ? this.#spread(row, this.#places) : row;
    }
    this.#places ??= this.#describe();
  }

  #describe(): (number | Map<string, number>)[] {
    const names = this.#stream.columns.map(({ name }) => name);
    this.isOpen = names.includes(REST);
    this.names.push(...distinctNames(names.filter((name) => name !== REST)));
    let next = 0;
    return names.map((name) => (name === REST ? new Map() : next++));
  }

  #spread(row: readonly unknown[], places: readonly (number | Map<string, number>)[]): unknown[] {
    const cells: unknown[] = [];
    places.forEach((place, column) => {
      const value = row[column];
      if (typeof place === 'number') cells[place] = value;
      else if (value !== null) {
        for (const [name, field] of Object.entries(isDocument(value) ? value : { [REST]: value })) {
          cells[place.get(name) ?? this.#addName(name, place)] = field;
        }
      }
    });
    return cells;
  }

  #addName(name: string, places: Map<string, number>): number {
    const place = this.names.length;
    this.names.push(this.names.includes(name) ? distinctNames([...this.names, name])[place] : name);
    places.set(name, place);
    return place;
  }
}
