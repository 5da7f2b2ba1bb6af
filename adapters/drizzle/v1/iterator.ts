import { SQLiteAsyncSelectBase } from 'drizzle-orm/sqlite-core';
import { addIterator, type Placeholders } from '../select-iterator.js';

declare module 'drizzle-orm/sqlite-core' {
  interface SQLiteAsyncSelectBase<TTableName, TResultType, TRunResult, TSelection> {
    /**
     * Reads the rows from one snapshot, only as fast as they are taken. It needs a Sheaf database.
     *
     * @example
     * for await (const user of db.select().from(users).iterator()) console.log(user.name);
     */
    iterator<Row>(
      this: { readonly _: { readonly result: Row[] } },
      placeholders?: Placeholders,
    ): AsyncGenerator<Row, void>;
  }
}

addIterator(SQLiteAsyncSelectBase.prototype);
