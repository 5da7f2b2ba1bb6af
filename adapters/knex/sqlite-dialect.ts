/**
 * Knex's own SQLite classes, which ours extend, and the types of those members that we call or override.
 * No other file reaches into Knex.
 */
import type { Knex } from 'knex';
import Client from 'knex/lib/dialects/better-sqlite3/index.js';
import Transaction from 'knex/lib/dialects/sqlite3/execution/sqlite-transaction.js';
import QueryBuilder from 'knex/lib/dialects/sqlite3/query/sqlite-querybuilder.js';
import QueryCompiler from 'knex/lib/dialects/sqlite3/query/sqlite-querycompiler.js';
import ColumnCompiler from 'knex/lib/dialects/sqlite3/schema/sqlite-columncompiler.js';
import TableCompiler from 'knex/lib/dialects/sqlite3/schema/sqlite-tablecompiler.js';
import KnexTableBuilder from 'knex/lib/schema/tablebuilder.js';

export type Names = string | readonly string[];
export type Terms = string | Knex.Raw | readonly (string | Knex.Raw)[];

/** A compiled statement on its way to a connection. The answer is written into it. */
export interface Query {
  readonly sql: string;
  readonly bindings?: readonly unknown[];
  /** The builder's verb. Statements that Knex itself issues have none. */
  readonly method?: string;
  readonly returning?: Terms;
  /** Picks the value of `pluck` from a row. */
  readonly pluck?: (row: Record<string, unknown>) => unknown;
  readonly options?: { readonly safeIntegers?: boolean };
  readonly timeout?: number;
  readonly cancelOnTimeout?: boolean;
  response?: unknown;
  context?: { readonly lastID: number | bigint; readonly changes: number };
}

/** A schema change whose statements depend on the present schema. Knex runs them in one transaction. */
export interface DeferredChange {
  readonly sql: string;
  statementsProducer(unused: unknown, connection?: unknown): Promise<{ sql: string[]; pre: []; post: [] }>;
}

interface Formatter {
  wrap(name: string | Knex.Raw): string;
  columnize(terms: Terms): string;
}

export interface DialectClient extends Knex.Client {
  customWrapIdentifier(name: string, wrap: (name: string) => string, context: unknown): string;
  _escapeBinding(value: unknown): string;
  parameter(value: unknown, builder: unknown, bindingsHolder: unknown): string;
  parameterize(values: unknown, ifMissing: unknown, builder: unknown, bindingsHolder: unknown): string;
  processResponse(query: Query, runner: unknown): unknown;
}

interface DialectTransaction extends Knex.Transaction {
  readonly trxClient: DialectClient;
  readonly readOnly?: boolean;
}

/** A part of an update whose target is an expression. */
interface Assignment {
  readonly target: Knex.Raw;
  readonly value: unknown;
}

interface DialectQueryBuilder {
  _method: string;
  readonly _single: { assignments?: readonly Assignment[] };
  update(...args: unknown[]): unknown;
}

export interface Aggregate {
  readonly alias?: string;
}

export interface OrderTerm {
  readonly nulls?: string;
}

export interface Condition {
  readonly column: unknown;
  readonly value: unknown;
  readonly not: boolean;
}

export interface InsertedRows {
  readonly columns: string[];
  /** A field that a row lacks is a hole. */
  readonly values: unknown[][];
}

interface DialectQueryCompiler {
  readonly client: DialectClient;
  readonly builder: { queryContext(): unknown };
  readonly formatter: Formatter;
  readonly tableName: string;
  readonly grouped: { columns?: readonly { readonly type?: string; readonly value?: unknown }[] };
  readonly single: {
    readonly table?: unknown;
    readonly schema?: string;
    readonly pluck?: string | Knex.Raw;
    readonly counter?: object;
    readonly assignments?: readonly Assignment[];
    readonly insert?: object;
    readonly returning?: Terms;
    readonly onConflict?: Terms | true;
    readonly ignore?: boolean;
    readonly merge?: { readonly updates?: object };
  };
  with(): string;
  select(): string;
  pluck(): Query;
  onlyUnions(): unknown;
  whereIn(condition: Condition): string;
  aggregateRaw(aggregate: Aggregate): string;
  where(): string | undefined;
  update(): string | Query;
  del(): string | Query;
  _prepInsert(rows: object): string | InsertedRows;
  _onConflictClause(target: Terms | true): string;
  _ignore(target: Terms | true): string;
  _merge(updates: object | undefined, target: Terms | true, rows: object | undefined): string;
  _returning(terms: Terms | undefined): string;
  _prepUpdate(columns?: object): string[];
  _groupOrder(term: OrderTerm, clause: string): string;
  _columnClause(condition: Condition): string;
  _valueClause(condition: Condition): string;
  _jsonValueClause(condition: Condition): string;
}

export interface DialectColumnCompiler {
  readonly client: DialectClient;
  readonly formatter: Formatter;
  readonly tableCompiler: DialectTableCompiler;
  readonly columnBuilder: { readonly _method: 'add' | 'alter'; alterType?: unknown; alterNullable?: boolean };
  /** The arguments of each modifier that was called. */
  readonly modified: { readonly nullable?: [boolean?]; readonly defaultTo?: [unknown] };
  readonly isIncrements: boolean;
  getColumnName(): string;
  getColumnType(): string;
  defaultTo(value: unknown): string;
}

export interface ForeignKey {
  readonly column: Names;
  readonly keyName?: string;
  readonly inTable?: string;
  readonly references?: Names;
  readonly onDelete?: string;
  readonly onUpdate?: string;
  readonly deferrable?: string;
}

interface DialectTableBuilder {
  /** The last is the key that `foreign` has just added. */
  readonly _statements: readonly { readonly args: readonly [{ references?: Names }] }[];
}

export interface ColumnList {
  readonly sql: string[];
}

export interface DialectTableCompiler {
  readonly client: DialectClient;
  readonly formatter: Formatter;
  readonly tableBuilder: { queryContext(): unknown };
  readonly method: 'create' | 'createIfNot' | 'createLike' | 'alter';
  readonly tableNameRaw: string;
  readonly schemaNameRaw?: string;
  readonly grouped: {
    readonly columns?: readonly { readonly builder: { readonly _type: string; readonly _args: readonly unknown[] } }[];
    readonly alterTable?: readonly { readonly method: string; readonly args: readonly unknown[] }[];
  };
  tableName(): string;
  pushQuery(query: string | DeferredChange): void;
  createQuery(columns: ColumnList, ifNotExists?: boolean, isLike?: boolean): void;
  _addChecks(): string;
  _indexCommand(kind: string, table: string, terms: Terms): string;
}

type Class<Instance> = new (...args: unknown[]) => Instance;

export const SqliteClient: Omit<typeof Knex.Client, 'prototype'> & (new (config: Knex.Config) => DialectClient) =
  Client;
export const SqliteTransaction: Class<DialectTransaction> = Transaction;
export const SqliteQueryBuilder: Class<DialectQueryBuilder & Knex.QueryBuilder> = QueryBuilder;
export const SqliteQueryCompiler: Class<DialectQueryCompiler> = QueryCompiler;
export const SqliteColumnCompiler: Class<DialectColumnCompiler> = ColumnCompiler;
export const TableBuilder: Class<Knex.TableBuilder & DialectTableBuilder> = KnexTableBuilder;
export const SqliteTableCompiler: Class<DialectTableCompiler> = TableCompiler;

export function isRaw(value: unknown): value is Knex.Raw {
  return typeof value === 'object' && value !== null && 'isRawInstance' in value;
}
