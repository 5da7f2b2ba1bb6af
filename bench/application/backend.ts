import type { Knex } from 'knex';

export type Synchronous = 'full' | 'normal';

/** All that differs between the two sides of the application. */
export interface Backend {
  /** Knex on a file, or on `':memory:'`. */
  open(filename: string, synchronous: Synchronous): Knex;
  /** Sets up a database in memory once. Returns a function that gives Knex on a new copy of that database. */
  template(setUp: (db: Knex) => Promise<void>): Promise<() => Knex>;
}
