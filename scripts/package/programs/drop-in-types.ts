import assert from 'node:assert/strict';
import type Original from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { SqliteDialect } from 'kysely';
import Database, { SqliteError } from 'sheafdb/better-sqlite3';

const db: Database.Database = new Database(':memory:', { verbose: () => {} });
const twice: Database.Statement<[number], { n: number }> = db.prepare('SELECT 2 * ? AS n');
const named = db.prepare<{ a: string }, string>('SELECT :a').pluck();
const both = db.transaction((n: number) => [twice.get(n)?.n, named.get({ a: 'x' })]);
assert.deepEqual(both.immediate(2), [4, 'x']);
// @ts-expect-error: the parameter is a number.
twice.get('2');

// Code that is typed for the original takes it.
const original: Original.Database = db;
new SqliteDialect({ database: db });
assert.equal(drizzle(db).$client, original);
assert.ok(new SqliteError('message', 'CODE') instanceof Database.SqliteError);
