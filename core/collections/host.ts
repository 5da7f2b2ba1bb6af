import type { Catalog } from '../catalog/catalog.js';

/** All that collections need of a connection. */
export interface Host {
  /** Cheap for text that it has seen before. Rows are objects, with native types. */
  prepare<Row>(sql: string): HostStatement<Row>;

  /** Runs the work in a savepoint of the open transaction, or else in one of its own that has the writer's turn. */
  atomically<Result>(work: () => Result): Result;

  /** The schema as the next statement would see it. */
  catalog(): Catalog;
}

export interface HostStatement<Row> {
  run(parameters: readonly unknown[]): { readonly changes: number };
  get(parameters: readonly unknown[]): Row | undefined;
  /** Reads a snapshot, so the connection stays free. */
  iterate(parameters: readonly unknown[]): Iterable<Row>;
}

/** A piece of SQL, and the values of its `?` parameters. */
export interface Fragment {
  readonly sql: string;
  readonly params: readonly unknown[];
}
