import { randomInt } from 'node:crypto';
import type { View } from '../storage/snapshot.js';
import type { Transaction } from '../storage/transaction.js';
import type { Value } from '../values/value.js';

/*
 * A _cookie_ is a random number that names one schema for good: across rollbacks, clones and files. Each change to a row of
 * `sqlite_schema` leads from one cookie to another, and the thread remembers those steps:
 *
 *   0 ── CREATE TABLE a ──▶ 8123… ── CREATE INDEX i ──▶ 4471…
 *                             └───── CREATE TABLE b ──▶ 9050…
 *
 * That serves two ends. A connection that has the schema 8123… and meets 4471… knows the one row that it must read. And a second
 * database that takes the same step gets the same cookie, so the databases of a test suite share their schemas and their plans.
 */

/** The setting that holds the cookie. It is zero in a database that has never had a schema. */
export const SCHEMA_COOKIE = 'schema_cookie';
/** The setting that counts the changes, for `PRAGMA schema_version`. */
export const SCHEMA_VERSION = 'schema_version';

/**
 * The setting that says which meanings of SQL's expressions the stored indexes and generated columns were computed
 * under. `CURRENT_MEANINGS` rises with each release that corrects the answer of an expression.
 */
export const MEANINGS = 'meanings';
export const CURRENT_MEANINGS = 1;

export function hasOlderMeanings(stored: View): boolean {
  return stored.setting(MEANINGS) < CURRENT_MEANINGS && stored.setting(SCHEMA_COOKIE) !== 0;
}

interface SchemaStep {
  readonly from: number;
  readonly to: number;
  readonly rowid: number;
  /** The row's new cells, or none if it was removed. */
  readonly cells: readonly Value[];
}

/** Past this many bytes, all the steps are forgotten. A forgotten step only costs reading the whole schema once. */
const MAX_STEP_BYTES = 2 ** 22;
const MAX_STEPS_FROM_ONE_COOKIE = 16;

const stepsFrom = new Map<number, readonly SchemaStep[]>();
const stepTo = new Map<number, SchemaStep>();
let stepBytes = 0;

/** Gives the database the cookie of the schema that it has once this row has these cells. */
export function advanceSchemaCookie(transaction: Transaction, rowid: number, cells: readonly Value[]): void {
  const from = transaction.setting(SCHEMA_COOKIE);
  const isSame = (step: SchemaStep): boolean =>
    step.rowid === rowid && step.cells.length === cells.length && step.cells.every((cell, i) => cell === cells[i]);
  const step = stepsFrom.get(from)?.find(isSame) ?? remember({ from, to: randomCookie(), rowid, cells });
  setCookie(transaction, step.to);
}

/** Makes every connection plan its statements again, though no row of the schema has changed. */
export function renewSchemaCookie(transaction: Transaction): void {
  setCookie(transaction, randomCookie());
}

/** The rows in which two schemas may differ, if the thread has made the second from the first. */
export function rowidsChanged(from: number, to: number): Set<number> | undefined {
  const rowids = new Set<number>();
  for (let cookie = to; cookie !== from; ) {
    const step = stepTo.get(cookie);
    if (step === undefined) return undefined;
    rowids.add(step.rowid);
    cookie = step.from;
  }
  return rowids;
}

function remember(step: SchemaStep): SchemaStep {
  if (stepBytes > MAX_STEP_BYTES) {
    stepsFrom.clear();
    stepTo.clear();
    stepBytes = 0;
  }
  stepBytes += step.cells.reduce<number>((bytes, cell) => bytes + (typeof cell === 'string' ? cell.length : 0), 256);
  stepsFrom.set(step.from, (stepsFrom.get(step.from) ?? []).slice(1 - MAX_STEPS_FROM_ONE_COOKIE).concat(step));
  stepTo.set(step.to, step);
  return step;
}

function setCookie(transaction: Transaction, cookie: number): void {
  // A new database has nothing that was computed under older meanings.
  if (transaction.setting(SCHEMA_COOKIE) === 0) transaction.changeSetting(MEANINGS, CURRENT_MEANINGS);
  transaction.changeSetting(SCHEMA_COOKIE, cookie);
}

function randomCookie(): number {
  return randomInt(1, 2 ** 48);
}
