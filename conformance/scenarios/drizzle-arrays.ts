import assert from 'node:assert/strict';
import { between, eq, exists, gt, inArray, ne, notInArray, type SQL, sql } from 'drizzle-orm';
import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { array, document, path } from '../../adapters/drizzle/index.js';
import { accounts, type Bank, createTable, type DrizzleScenario } from './drizzle-scenario.js';

const orders = sqliteTable('orders', { id: integer(), tags: array<string>(), cust: document<{ tags: string[] }>() });
const ROWS = [['a'], ['a', 'b'], []].map((tags, index) => ({ id: index + 1, tags, cust: { tags } }));

async function assertFinds(db: Bank, cases: readonly (readonly [SQL, number[]])[]): Promise<void> {
  for (const [condition, ids] of cases) {
    const query = db.select({ id: orders.id }).from(orders).where(condition).orderBy(orders.id);
    assert.deepEqual(
      (await query).map(({ id }) => id),
      ids,
      query.toSQL().sql,
    );
  }
}

export const DRIZZLE_ARRAYS: readonly DrizzleScenario[] = [
  {
    name: 'an array is one value in every condition, subquery and assignment',
    needs: ['documents'],
    async run(db, driver) {
      await createTable(driver, orders);
      await db.insert(orders).values(ROWS);
      const tags = path(orders.cust, 'tags');
      const lone = db
        .select({ id: orders.id })
        .from(orders)
        .where(eq(tags, ['a']));
      await assertFinds(db, [
        [eq(tags, ['a']), [1]],
        [eq(tags, []), [3]],
        [ne(tags, ['a', 'b']), [1, 3]],
        [gt(tags, ['a']), [2]],
        [between(tags, ['a'], ['b']), [1, 2]],
        [inArray(tags, [['a']]), [1]],
        [notInArray(tags, [['a'], ['a', 'b']]), [3]],
        [sql`${['a']} = ${orders.tags}`, [1]],
        [sql`${orders.tags} is not distinct from ${['a']}`, [1]],
        [sql`array_slice(${orders.tags}, 0, 1) = ${['a']}`, [1, 2]],
        [sql`array_contains_all(${orders.tags}, ${['b']})`, [2]],
        [sql`'b' = any(${['a', 'b']})`, [1, 2, 3]],
        [inArray(orders.id, lone), [1]],
        [exists(db.select().from(lone.as('lone'))), [1, 2, 3]],
      ]);
      const changed = await db
        .update(orders)
        .set({ tags: sql`${['z']}` })
        .where(eq(orders.id, 1))
        .returning({ tags: orders.tags });
      const added = await db
        .insert(orders)
        .values({ tags: sql`${['y']}` })
        .returning({ tags: orders.tags });
      assert.deepEqual([...changed, ...added], [{ tags: ['z'] }, { tags: ['y'] }]);
    },
  },
  {
    name: 'an array is still a list after IN and VALUES, and beside a row',
    async run(db) {
      const rows = [
        [2, 'Bo'],
        [3, 'Cy'],
      ];
      await db.run(sql`insert into ${accounts} (id, owner) values ${rows[0]}, ${rows[1]}`);
      const pair = sql`(${accounts.id}, ${accounts.owner})`;
      const cases: [SQL, number][] = [
        [sql`${accounts.id} not in ${[1]}`, 2],
        [sql`${accounts.id} not in (${[1, 2]})`, 1],
        [inArray(sql`${accounts.id} + 1`, [2, 3]), 2],
        [sql`${pair} > ${rows[0]}`, 1],
        [sql`${rows[0]} = ${pair}`, 1],
        [sql`${pair} between ${rows[0]} and ${rows[1]}`, 2],
        [sql`${pair} in (values ${rows[0]}, ${rows[1]})`, 2],
        [sql`${pair} in ${rows}`, 2],
        [sql`${accounts.id} = coalesce${[null, 1]}`, 1],
      ];
      for (const [condition, count] of cases) assert.equal(await db.$count(accounts, condition), count);
    },
  },
];
