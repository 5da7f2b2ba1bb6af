import { and, between, count, eq, exists, inArray, sql } from 'drizzle-orm';
import {
  alias,
  customType,
  integer,
  QueryBuilder,
  SQLiteAsyncDialect,
  sqliteTable,
  sqliteView,
  text,
} from 'drizzle-orm/sqlite-core';
import { expect, test } from 'vitest';
import { SheafDialect } from './dialect.js';

const lowered = customType({ dataType: () => 'text', toDriver: (value) => sql`lower(${value})` });
const users = sqliteTable('us"ers', {
  userId: integer().primaryKey(),
  email: lowered(),
  seenAt: integer('seen', { mode: 'timestamp' }),
  settings: text({ mode: 'json' }),
});
const boss = alias(users, 'boss');
const builder = new QueryBuilder();
const view = sqliteView('recent').as(builder.select().from(users));
const counted = builder.$with('counted').as(builder.select({ n: count().as('n') }).from(users));
const inner = builder.select().from(users).where(eq(users.email, 'A')).as('inner');

const QUERIES = [
  builder.select().from(users).leftJoin(boss, eq(boss.userId, users.userId)).limit(1).offset(2),
  builder
    .with(counted)
    .select()
    .from(counted)
    .where(eq(counted.n, sql.placeholder('n'))),
  builder
    .select()
    .from(inner)
    .where(exists(builder.select().from(view))),
  and(inArray(users.userId, [1, 2]), between(users.seenAt, new Date(0), new Date(5000)), eq(users.settings, [1])),
  sql`${null} ${undefined} ${[]} ${[1, [2n, true]]} ${{ a: 1 }} ${new Date(0)} ${Buffer.from('a')}`,
  sql`${1} ${eq(users.userId, 2).inlineParams()} ${sql.param(sql.placeholder('at'), users.seenAt)} ${sql.param(null)}`,
];

test.each([undefined, 'snake_case'])("with casing %s, the text and parameters are Drizzle's own", (casing) => {
  for (const query of QUERIES) {
    const { sql: text, params } = new SQLiteAsyncDialect({ casing }).sqlToQuery(query.getSQL());
    expect(new SheafDialect({ casing }).sqlToQuery(query.getSQL())).toEqual({ sql: text, params });
  }
});
