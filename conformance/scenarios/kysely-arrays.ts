import assert from 'node:assert/strict';
import { type Expression, type ExpressionBuilder, type SqlBool, sql } from 'kysely';
import { path } from '../../adapters/kysely/index.js';
import type { Bank, KyselyScenario } from './kysely-scenario.js';

type Tables = { orders: { id: number; tags: string[]; cust: { tags: string[] } } };
type Condition = (eb: ExpressionBuilder<Bank & Tables, 'orders'>) => Expression<SqlBool>;

const CONDITIONS: readonly (readonly [Condition, number[]])[] = [
  [(eb) => eb('tags', '=', ['a']), [1]],
  [(eb) => eb('tags', '<>', ['a', 'b']), [1, 3]],
  [(eb) => eb('tags', 'is', []), [3]],
  [(eb) => eb('tags', '>', ['a']), [2]],
  [(eb) => eb.and({ tags: ['a', 'b'] }), [2]],
  [(eb) => eb(path(eb.ref('cust'), 'tags'), '=', ['a']), [1]],
  [(eb) => eb(sql<unknown>`array_slice(tags, 0, 2)`, sql`is not`, ['a']), [2, 3]],
  [(eb) => eb(sql<unknown>`tags`, '=', [sql.lit('a'), 'b']), [2]],
  [(eb) => eb('tags', 'in', [['a'], []]), [1, 3]],
  [(eb) => eb('tags', '=', sql.lit(['a'])), [1]],
  [(eb) => eb.between('tags', ['a'], ['b']), [1, 2]],
  // These are lists.
  [(eb) => eb('id', 'not in', [1]), [2, 3]],
  [(eb) => eb('id', sql`in`, [1, 2]), [1, 2]],
  [(eb) => eb(sql<unknown>`(id, max(id, 0))`, '>', [2, 2]), [3]],
];

export const KYSELY_ARRAYS: readonly KyselyScenario[] = [
  {
    name: 'an array is one value, except after IN and beside a row',
    needs: ['documents'],
    async run(bank) {
      const db = bank.withTables<Tables>();
      await db.schema
        .createTable('orders')
        .addColumn('id', 'integer')
        .addColumn('tags', sql`array`, (column) => column.defaultTo([]))
        .addColumn('cust', sql`document`, (column) => column.defaultTo({ tags: [] }))
        .execute();
      const rows = [['a'], ['a', 'b']].map((tags, index) => ({ id: index + 1, tags, cust: { tags } }));
      await db.insertInto('orders').values(rows).execute();
      await sql`insert into orders (id) values (3)`.execute(db);
      for (const [condition, ids] of CONDITIONS) {
        const query = db.selectFrom('orders').select('id').where(condition).orderBy('id');
        assert.deepEqual(
          (await query.execute()).map(({ id }) => id),
          ids,
          query.compile().sql,
        );
      }
      await db.schema
        .createView('lone')
        .as(db.selectFrom('orders').select('id').where('tags', '=', ['a']))
        .execute();
      assert.deepEqual((await sql`select id from lone`.execute(db)).rows, [{ id: 1 }]);
    },
  },
];
