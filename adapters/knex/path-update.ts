import type { Knex } from 'knex';
import type { ValueAt } from '../../core/driver/index.js';
import type { IfPathIn } from '../path-types.js';

/** `lines[0].n` is `['lines', number, 'n']`. */
type StepsOf<Name> = Name extends `${infer Head}.${infer Tail}`
  ? [...StepsOf<Head>, ...StepsOf<Tail>]
  : Name extends `${infer Head}[${number | '*'}]${infer Tail}`
    ? [...(Head extends '' ? [] : [Head]), number, ...(Tail extends '' ? [] : StepsOf<Tail>)]
    : [Name];

type ValueFor<Row, Path> = IfPathIn<Row, Path, ValueAt<Row, Path> | Knex.Raw | undefined>;

/** The values that an update of a `Row` may give to the columns and dotted paths that are the keys of `Data`. */
export type PathUpdate<Row, Data> = {
  readonly [Name in keyof Data]: Name extends `sheaf:${string}` ? Data[Name] : ValueFor<Row, StepsOf<Name>>;
};

declare module 'knex' {
  namespace Knex {
    interface QueryInterface<TRecord, TResult> {
      /** With Sheaf, a key may be a path, as in `update({ 'buyer.city': 'Oslo' })`. */
      update<Data extends object>(
        data: Data & PathUpdate<Knex.ResolveTableType<TRecord, 'update'>, Data>,
      ): Knex.QueryBuilder<TRecord, number>;
    }
  }
}
