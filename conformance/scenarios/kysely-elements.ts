import assert from 'node:assert/strict';
import { CamelCasePlugin, type Expression, expressionBuilder, type Generated, Kysely, type SqlBool, sql } from 'kysely';
import {
  assign,
  contains,
  elements,
  every,
  forEach,
  mapElements,
  matches,
  mergeRow,
  path,
  rowDocument,
  SheafDialect,
  some,
  unnest,
  unset,
} from '../../adapters/kysely/index.js';
import { exactly } from './exact-type.js';
import type { KyselyScenario } from './kysely-scenario.js';
import { AWKWARD, type Buyer, type Line, OPEN_ORDERS } from './orders.js';

interface Shop {
  orders: {
    id: Generated<number>;
    state: Generated<string>;
    buyer: Buyer | null;
    tags: string[] | null;
    lines: Line[] | null;
  };
}

const eb = expressionBuilder<Shop, 'orders'>();
const [buyer, tags, lines] = [eb.ref('buyer'), eb.ref('orders.tags'), eb.ref('lines')];

function onOrders(name: string, run: (db: Kysely<Shop>) => Promise<void>): KyselyScenario {
  return {
    name,
    needs: ['types', 'documents'],
    async run(_, driver) {
      await driver.exec(OPEN_ORDERS);
      const db = new Kysely<Shop>({ dialect: new SheafDialect({ driver }) });
      await run(db).finally(() => db.destroy());
    },
  };
}

export const KYSELY_ELEMENTS: readonly KyselyScenario[] = [
  onOrders('some, every, matches and @> choose rows', async (db) => {
    const ids = async (condition: Expression<SqlBool>) =>
      (await db.selectFrom('orders').select('id').where(condition).orderBy('id').execute()).map(({ id }) => id);
    assert.deepEqual(
      await ids(some(lines, (line) => eb(path(line, 'sku'), '=', 'a').and(path(line, 'n'), '>', 5))),
      [2],
    );
    assert.deepEqual(await ids(every(lines, (line) => eb(path(line, 'sku'), '=', 'a'))), [2]);
    assert.deepEqual(
      await ids(some(lines, (line) => some(path(line, 'marks'), (mark) => eb(mark, '>', path(line, 'n'))))),
      [1],
    );
    assert.deepEqual(await ids(matches(buyer, { home: { zip: 1 } })), [1]);
    assert.deepEqual(await ids(matches(lines, [{ n: 7 }])), [2]);
    assert.deepEqual(await ids(eb('tags', '@>', ['b', 'a'])), [1]);
    assert.deepEqual(await ids(contains(elements(lines, 'sku'), 'b')), [1]);
    // @ts-expect-error: a buyer has no such field.
    assert.deepEqual(await ids(matches(buyer, { town: 'Lyon' })), []);
    // @ts-expect-error: a line has no such field.
    assert.deepEqual(await ids(contains(elements(lines, 'skew'), 'b')), []);
  }),
  onOrders('mapElements, unnest and rowDocument give elements and rows', async (db) => {
    const orders = db.selectFrom('orders').orderBy('id');
    const skus = mapElements(
      lines,
      (line) => path(line, 'sku'),
      (line) => eb(path(line, 'n'), '>', 7),
    );
    assert.deepEqual(exactly<{ skus: string[] | null }[]>()(await orders.select(skus.as('skus')).execute()), [
      { skus: ['b'] },
      { skus: [] },
    ]);
    const parts = orders.select([path(skus, 0).as('sku'), path(rowDocument(eb.table('orders')), 'state').as('state')]);
    assert.deepEqual(await parts.executeTakeFirst(), { sku: 'b', state: 'open' });
    const found = await orders
      .crossJoin(unnest(tags, 'tag'))
      .select(['tag.value', 'tag.position'])
      .where('tag.value', '=', 'b')
      .execute();
    assert.deepEqual(exactly<{ value: string; position: number }[]>()(found), [{ value: 'b', position: 1 }]);
    const whole = await orders.select(rowDocument(eb.table('orders')).as('row')).execute();
    assert.deepEqual(
      whole.map(({ row }) => row),
      await orders.selectAll().execute(),
    );
    assert.equal(exactly<string>()(whole[0].row.state), 'open');
  }),
  onOrders('assign and unset change paths, alone and beside columns, under a plugin too', async (db) => {
    const update = db
      .withPlugin(new CamelCasePlugin({ underscoreBeforeDigits: true }))
      .updateTable('orders')
      .where('id', '=', 2)
      .returning(['state', 'buyer']);
    const city = path(buyer, 'city');
    assert.deepEqual(await update.set(assign(city, AWKWARD)).execute(), [
      { state: 'open', buyer: { id: 2, city: AWKWARD } },
    ]);
    assert.deepEqual(await update.set(unset(city)).execute(), [{ state: 'open', buyer: { id: 2 } }]);
    assert.deepEqual(
      await update
        .set({ ...unset(path(buyer, 'id')), state: 'paid', ...assign(path(buyer, 'home'), { zip: 3 }) })
        .execute(),
      [{ state: 'paid', buyer: { home: { zip: 3 } } }],
    );
    // @ts-expect-error: a city is text.
    assign(city, 5);
  }),
  onOrders('forEach changes and removes elements, at any depth', async (db) => {
    const changed = await db
      .updateTable('orders')
      .set(
        forEach(
          lines,
          (line) => ({
            ...assign(path(line, 'n'), eb(path(line, 'n'), '+', 10)),
            ...forEach(path(line, 'marks'), unset, (mark) => eb(mark, '<', 5)),
          }),
          (line) => eb(path(line, 'sku'), '=', 'a'),
        ),
      )
      .set(forEach(tags, (tag) => assign(tag, 'z')))
      .where('id', '=', 1)
      .returning(['tags', 'lines'])
      .execute();
    assert.deepEqual(changed, [
      {
        tags: ['z', 'z'],
        lines: [
          { sku: 'a', n: 11, marks: [9] },
          { sku: 'b', n: 9 },
        ],
      },
    ]);
  }),
  onOrders('an upsert merges the given fields and no default', async (db) => {
    const insert = db
      .insertInto('orders')
      .values([
        { id: 1, buyer: { id: 5, home: { street: 'A' } } },
        { id: 3, state: 'held' },
      ])
      .returning(['state', 'buyer']);
    assert.deepEqual(await insert.onConflict((conflict) => conflict.column('id').doUpdateSet(mergeRow())).execute(), [
      { state: 'open', buyer: { id: 5, city: 'Lyon', home: { zip: 1, street: 'A' } } },
      { state: 'held', buyer: null },
    ]);
    assert.throws(
      () => insert.onConflict((conflict) => conflict.doUpdateSet(mergeRow()).where('id', '>', 1)).compile(),
      /no condition/,
    );
    assert.throws(
      () => insert.onConflict((conflict) => conflict.doUpdateSet(unset(path(buyer, 'id')))).compile(),
      /only in an update/,
    );
  }),
  onOrders('a typed list is declared, changed and introspected', async (db) => {
    await db.schema
      .alterTable('orders')
      .addColumn('codes', sql`array<integer>`, (column) => column.defaultTo([1]))
      .execute();
    await db.schema
      .alterTable('orders')
      .alterColumn('codes', (column) => column.setDataType(sql`array<text>`))
      .execute();
    const { rows } = await sql`select codes from orders where id = 1`.execute(db);
    assert.deepEqual(rows, [{ codes: ['1'] }]);
    const [{ columns }] = (await db.introspection.getTables()).filter(({ name }) => name === 'orders');
    assert.equal(columns.at(-1)?.dataType, 'array<text>');
  }),
];
