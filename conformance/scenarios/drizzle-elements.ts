import assert from 'node:assert/strict';
import { and, arrayContains, eq, gt, lt, sql } from 'drizzle-orm';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';
import {
  array,
  arrayOf,
  assign,
  contains,
  document,
  elements,
  every,
  forEach,
  mapElements,
  matches,
  mergeRow,
  path,
  rowDocument,
  some,
  unnest,
  unset,
} from '../../adapters/drizzle/index.js';
import type { DrizzleScenario } from './drizzle-scenario.js';
import { exactly } from './exact-type.js';
import { AWKWARD, type Buyer, type Line, OPEN_ORDERS } from './orders.js';

const orders = sqliteTable('orders', {
  id: integer().primaryKey(),
  state: text().default('new'),
  buyer: document<Buyer>(),
  tags: arrayOf('text'),
  lines: array<Line>(),
});

function onOrders(name: string, run: (db: Parameters<DrizzleScenario['run']>[0]) => Promise<void>): DrizzleScenario {
  return { name, needs: ['types', 'documents'], run: (db, driver) => driver.exec(OPEN_ORDERS).then(() => run(db)) };
}

export const DRIZZLE_ELEMENTS: readonly DrizzleScenario[] = [
  onOrders('some, every, matches and arrayContains choose rows', async (db) => {
    const ids = async (condition: ReturnType<typeof and>) =>
      (await db.select().from(orders).where(condition).orderBy(orders.id)).map(({ id }) => id);
    assert.deepEqual(
      await ids(some(orders.lines, (line) => and(eq(path(line, 'sku'), 'a'), gt(path(line, 'n'), 5)))),
      [2],
    );
    assert.deepEqual(await ids(every(orders.lines, (line) => eq(path(line, 'sku'), 'a'))), [2]);
    assert.deepEqual(
      await ids(some(orders.lines, (line) => some(path(line, 'marks'), (mark) => gt(mark, path(line, 'n'))))),
      [1],
    );
    assert.deepEqual(await ids(matches(orders.buyer, { home: { zip: 1 } })), [1]);
    assert.deepEqual(await ids(matches(orders.lines, [{ n: 7 }])), [2]);
    assert.deepEqual(await ids(arrayContains(orders.tags, ['b', 'a'])), [1]);
    assert.deepEqual(await ids(arrayContains(path(orders.lines, 0, 'marks'), [9, 1])), [1]);
    assert.deepEqual(await ids(contains(elements(orders.lines, 'sku'), 'b')), [1]);
    // @ts-expect-error: a buyer has no such field.
    assert.deepEqual(await ids(matches(orders.buyer, { town: 'Lyon' })), []);
    // @ts-expect-error: a line has no such field.
    assert.deepEqual(await ids(contains(elements(orders.lines, 'skew'), 'b')), []);
  }),
  onOrders('mapElements, unnest and rowDocument give elements and rows', async (db) => {
    const skus = mapElements(
      orders.lines,
      (line) => path(line, 'sku'),
      (line) => gt(path(line, 'n'), 7),
    );
    assert.deepEqual(
      exactly<{ skus: string[] | null }[]>()(await db.select({ skus }).from(orders).orderBy(orders.id)),
      [{ skus: ['b'] }, { skus: [] }],
    );
    const parts = db.select({ sku: path(skus, 0), state: path(rowDocument(orders), 'state') }).from(orders);
    assert.deepEqual(await parts.where(eq(orders.id, 1)), [{ sku: 'b', state: 'open' }]);
    const line = unnest(orders.lines, 'line');
    const lines = await db
      .select({ id: orders.id, at: line.position, n: path(line.value, 'n') })
      .from(orders)
      .crossJoin(line)
      .where(eq(path(line.value, 'sku'), 'b'));
    assert.deepEqual(exactly<{ id: number; at: number; n: number }[]>()(lines), [{ id: 1, at: 1, n: 9 }]);
    const whole = await db
      .select({ row: rowDocument(orders) })
      .from(orders)
      .orderBy(orders.id);
    assert.deepEqual(
      whole.map(({ row }) => row),
      await db.select().from(orders).orderBy(orders.id),
    );
  }),
  onOrders('assign and unset change paths, alone and beside columns', async (db) => {
    const change = (set: Parameters<ReturnType<typeof db.update<typeof orders>>['set']>[0]) =>
      db.update(orders).set(set).where(eq(orders.id, 2)).returning({ state: orders.state, buyer: orders.buyer });
    const city = path(orders.buyer, 'city');
    assert.deepEqual(await change(assign(city, AWKWARD)), [{ state: 'open', buyer: { id: 2, city: AWKWARD } }]);
    assert.deepEqual(await change(unset(city)), [{ state: 'open', buyer: { id: 2 } }]);
    assert.deepEqual(
      await change({
        ...unset(path(orders.buyer, 'id')),
        state: 'paid',
        ...assign(path(orders.buyer, 'home'), { zip: 3 }),
      }),
      [{ state: 'paid', buyer: { home: { zip: 3 } } }],
    );
    // @ts-expect-error: a city is text.
    assign(city, 5);
  }),
  onOrders('forEach changes and removes elements, at any depth', async (db) => {
    const changed = await db
      .update(orders)
      .set({
        ...forEach(
          orders.lines,
          (line) => ({
            ...assign(path(line, 'n'), sql`${path(line, 'n')} + ${10}`),
            ...forEach(path(line, 'marks'), unset, (mark) => lt(mark, 5)),
          }),
          (line) => eq(path(line, 'sku'), 'a'),
        ),
        ...forEach(orders.tags, (tag) => assign(tag, 'z')),
      })
      .where(eq(orders.id, 1))
      .returning({ tags: orders.tags, lines: orders.lines });
    assert.deepEqual(changed, [
      {
        tags: ['z', 'z'],
        lines: [
          { sku: 'a', n: 11, marks: [9] },
          { sku: 'b', n: 9 },
        ],
      },
    ]);
    assert.throws(() => forEach(orders.lines, () => ({ n: 0 })), /forEach\(\) takes what assign\(\)/);
  }),
  onOrders('an upsert merges the given fields and no default, or edits a path', async (db) => {
    const insert = () => db.insert(orders).values([{ id: 1, buyer: { id: 5, home: { street: 'A' } } }, { id: 3 }]);
    const target = orders.id;
    const returned = { state: orders.state, buyer: orders.buyer };
    assert.deepEqual(await insert().onConflictDoUpdate({ target, set: mergeRow() }).returning(returned), [
      { state: 'open', buyer: { id: 5, city: 'Lyon', home: { zip: 1, street: 'A' } } },
      { state: 'new', buyer: null },
    ]);
    const [edited] = await insert()
      .onConflictDoUpdate({ target, set: assign(path(orders.buyer, 'city'), 'Rome') })
      .returning();
    assert.equal(edited.buyer?.city, 'Rome');
    assert.throws(
      () => insert().onConflictDoUpdate({ target, set: { state: 'x', ...mergeRow() } }),
      /mergeRow\(\) must be all/,
    );
    assert.throws(
      () =>
        insert()
          .onConflictDoUpdate({ target, set: mergeRow(), setWhere: gt(target, 1) })
          .toSQL(),
      /no condition/,
    );
    assert.throws(
      () =>
        insert()
          .onConflictDoUpdate({ target, set: unset(path(orders.buyer, 'city')) })
          .toSQL(),
      /only in an update/,
    );
  }),
  {
    name: 'arrayOf declares a typed list',
    needs: ['types', 'documents'],
    async run(db, driver) {
      const lists = sqliteTable('lists', {
        at: arrayOf('timestamp').notNull(),
        lines: arrayOf<{ unitPrice?: number }>('document(unitPrice integer default 1)', 'all_lines'),
      });
      await driver.exec(`CREATE TABLE lists (at ${lists.at.getSQLType()}, all_lines ${lists.lines.getSQLType()})`);
      const rows = await db
        .insert(lists)
        .values({ at: [new Date(5)], lines: [{}] })
        .returning();
      assert.deepEqual(exactly<Date[]>()(rows[0].at), [new Date(5)]);
      assert.deepEqual(rows[0].lines, [{ unitPrice: 1 }]);
      await assert.rejects(driver.exec("INSERT INTO lists (at) VALUES (['soon'])"), /lists\.at\[0\]/);
    },
  },
];
