import type { Fragment } from '../../collections/host.js';
import { SheafError } from '../../values/error.js';
import type { QueryOptions, RowStream } from '../api.js';
import { AsyncRange } from './async-range.js';
import type { ArgumentsOf, Method, ResultOf } from './operations.js';
import { OPERATE, type Operation, type Operator } from './operator.js';

/** Collections keep all nine types, whatever the driver's own statements return. */
const NATIVE: QueryOptions = Object.freeze({ types: 'native', safeIntegers: false });

/** What collections need of a driver or a connection. */
export interface DocumentHandle extends Operator {
  stream<Row>(sql: string, params: readonly unknown[], options: QueryOptions): RowStream<Row>;
  transaction<T>(work: (connection: DocumentHandle) => Promise<T>): Promise<T>;
}

/** Sends the operations of one collection, one index or the key-value store through a handle. */
export class Channel {
  constructor(
    readonly handle: DocumentHandle,
    readonly subject: Pick<Operation, 'collection' | 'index'> = {},
  ) {}

  call<Name extends Method>(method: Name, ...args: ArgumentsOf<Name>): Promise<ResultOf<Name>>;
  async call(method: Method, ...args: unknown[]): Promise<unknown> {
    return this.handle[OPERATE]({ method, ...this.subject, args }, undefined);
  }

  /** The rows of the query that `ask` gives. It is asked afresh for each iteration. */
  range<Row, Item>(ask: () => Promise<Fragment | undefined>, convert: (row: Row) => Item): AsyncRange<Item> {
    const { handle } = this;
    return new AsyncRange(async function* () {
      for (let query = await ask(); query !== undefined; ) {
        try {
          for await (const row of handle.stream<Row>(query.sql, query.params, NATIVE)) yield convert(row);
          return;
        } catch (error) {
          // Another connection may have dropped the table, or an index that the query names, before the stream began.
          if (!(error instanceof SheafError && /^no such (?:table|index)/.test(error.message))) throw error;
          const failed: string = query.sql;
          query = await ask();
          if (query?.sql === failed) throw error;
        }
      }
    });
  }
}
