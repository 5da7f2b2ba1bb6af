import assert from 'node:assert/strict';
import { eq, gt, inArray, lt, max, ne, type SQL, sql } from 'drizzle-orm';
import { alias, customType, integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { document, drizzle, path, timestamp } from '../../adapters/drizzle/index.js';
import { createTable, type DrizzleScenario } from './drizzle-scenario.js';

const PAST = new Date('2001-01-01');
const NOW = new Date('2050-01-01');
const FUTURE = new Date('2099-01-01');

const minutes = customType<{ data: Date; driverData: number }>({
  dataType: () => 'integer',
  toDriver: (date) => date.getTime() / 60_000,
  fromDriver: (count) => new Date(count * 60_000),
});

const passes = sqliteTable('passes', {
  id: integer(),
  until: integer({ mode: 'timestamp' }),
  untilMs: integer({ mode: 'timestamp_ms' }),
  untilMinutes: minutes(),
});
const PASSES = [PAST, FUTURE].map((until, index) => ({ id: index + 1, until, untilMs: until, untilMinutes: until }));

export const DRIZZLE_DATES: readonly DrizzleScenario[] = [
  {
    name: 'a bare Date takes the unit of the column that it is compared with',
    async run(db, driver) {
      await createTable(driver, passes);
      await db.insert(passes).values(PASSES);
      const other = alias(passes, 'other');
      const { until } = passes;
      const expired: SQL[] = [
        sql`${until} < ${NOW}`,
        sql`${NOW} >= ${until}`,
        sql`until < ${sql.param(NOW)}`,
        sql`${until} not between ${NOW} and ${FUTURE}`,
        sql`${PAST} between ${until} and ${until}`,
        sql`${until} in ${[PAST, NOW]}`,
        sql`${until} in (${NOW}, ${PAST})`,
        sql`case when ${until} < ${NOW} then 1 end`,
        sql`case ${until} when ${PAST} then 1 end`,
        sql`strftime('%Y-%m-%d', ${until}, 'unixepoch') < date(${NOW})`,
        sql`${passes.untilMs} < ${NOW}`,
        sql`${passes.untilMinutes} < ${NOW}`,
        sql`${until} < unixepoch(${NOW})`,
        sql`datetime(${until}, 'unixepoch') < ${NOW}`,
        inArray(passes.id, db.select({ id: other.id }).from(other).where(sql`${other.until} < ${NOW}`)),
      ];
      for (const condition of expired) {
        const query = db.select({ id: passes.id }).from(passes).where(condition);
        assert.deepEqual(await query, [{ id: 1 }], query.toSQL().sql);
      }
      const grouped = db
        .select({ id: passes.id, last: max(until).as('last') })
        .from(passes)
        .groupBy(passes.id)
        .as('grouped');
      assert.deepEqual(await db.select({ id: grouped.id }).from(grouped).where(lt(grouped.last, NOW)), [{ id: 1 }]);
      const valid = db
        .select({ id: passes.id })
        .from(passes)
        .groupBy(passes.id)
        .having(gt(max(until), NOW));
      assert.deepEqual(await valid, [{ id: 2 }]);
      const withSchema = drizzle(driver, { schema: { passes } });
      assert.deepEqual(await withSchema.all(sql`select id from passes p where p.until < ${NOW}`), [{ id: 1 }]);
      assert.deepEqual(await withSchema.query.passes.findMany({ where: sql`${until} < ${NOW}` }), [PASSES[0]]);
    },
  },
  {
    name: "a placeholder's Date, and one that is stored through sql, take their column's unit",
    async run(db, driver) {
      await createTable(driver, passes);
      await db.insert(passes).values(PASSES);
      const expire = db
        .delete(passes)
        .where(lt(passes.until, sql.placeholder('now')))
        .prepare();
      assert.equal((await expire.run({ now: NOW })).changes, 1);
      assert.equal((await expire.run({ now: NOW.getTime() / 1000 })).changes, 0);
      await db.update(passes).set({ until: sql`${NOW}` });
      await db.insert(passes).values({ until: sql`${NOW}` });
      await db.run(sql`insert into ${passes} (id, until) values (4, ${NOW}), (5, ${NOW})`);
      assert.deepEqual(await db.selectDistinct({ until: passes.until }).from(passes), [{ until: NOW }]);
    },
  },
  {
    name: 'a bare Date that meets an expression on seconds is refused',
    async run(db, driver) {
      await createTable(driver, passes);
      await db.insert(passes).values(PASSES);
      const { until } = passes;
      const later = db
        .select({ at: sql`${until} + 60`.as('at') })
        .from(passes)
        .as('later');
      const unclear = [
        () => db.select().from(later).where(lt(later.at, NOW)),
        () => db.delete(passes).where(sql`${until} < date(${NOW})`),
        () => db.delete(passes).where(sql`${until} + 60 < ${NOW}`),
        () => db.delete(passes).where(sql`coalesce(${until}, 0) < ${NOW}`),
        () => db.delete(passes).where(sql`${NOW} - ${until} > 0`),
        () => db.delete(passes).where(sql`(select max(${until}) from ${passes}) < ${NOW}`),
        () => db.update(passes).set({ until: sql`coalesce(null, ${NOW})` }),
        () => db.update(passes).set({ until: sql`case when id = 1 then ${NOW} end` }),
        () => db.select({ at: sql`max(${until}, ${NOW})` }).from(passes),
      ];
      for (const query of unclear)
        await assert.rejects(async () => query(), /passes.until, which holds seconds/, String(query));
      assert.deepEqual(await db.select().from(passes), PASSES);
    },
  },
  {
    name: 'a bare Date stays a Date for a timestamp column and a path, beside a column of seconds',
    needs: ['types', 'documents'],
    async run(db, driver) {
      const visits = sqliteTable('visits', {
        until: integer({ mode: 'timestamp' }),
        at: timestamp(),
        card: document<{ until: Date }>(),
      });
      await createTable(driver, visits);
      await db.insert(visits).values([PAST, FUTURE].map((at) => ({ until: at, at: sql`${at}`, card: { until: at } })));
      const expired = [
        sql`${visits.at} < ${NOW} and ${visits.until} < ${NOW}`,
        sql`coalesce(${visits.at}, ${NOW}) < ${NOW} and ${visits.until} > 0`,
        lt(path(visits.card, 'until'), NOW),
        sql`card.until < ${NOW}`,
      ];
      for (const condition of expired) {
        assert.deepEqual(await db.select({ at: visits.at }).from(visits).where(condition), [{ at: PAST }]);
      }
    },
  },
  {
    name: 'a timestamp that meets a column of seconds gives seconds, or is refused',
    needs: ['types', 'documents'],
    async run(db, driver) {
      const visits = sqliteTable('visits', {
        id: integer(),
        until: integer({ mode: 'timestamp' }),
        untilMs: integer({ mode: 'timestamp_ms' }),
        at: timestamp(),
        card: document<{ at: Date; seconds: number }>(),
      });
      const { id, until, untilMs, at, card } = visits;
      await createTable(driver, visits);
      const visit = {
        id: 1,
        until: FUTURE,
        untilMs: FUTURE,
        at: FUTURE,
        card: { at: FUTURE, seconds: +FUTURE / 1000 },
      };
      await db.insert(visits).values(visit);
      const untrue = [
        lt(until, at),
        gt(at, until),
        ne(until, path(card, 'at')),
        ne(until, path(card, 'seconds')),
        sql`${until} not between ${at} and ${at}`,
        sql`${until} not in (select ${at} from ${visits})`,
        sql`${until} + 60 < coalesce(${at}, ${at})`,
        sql`${until} * 1000 <> ${untilMs} or ${until} <> unixepoch(${at})`,
        sql`(${until}, ${at}) <> (${until}, ${at})`,
      ];
      for (const condition of untrue) {
        const query = db.select().from(visits).where(condition);
        assert.deepEqual(await query, [], query.toSQL().sql);
      }
      for (const value of [sql`${at}`, path(card, 'at'), sql`case when ${id} = 1 then ${at} else ${until} end`]) {
        assert.deepEqual(await db.update(visits).set({ id: 1, until: value }).returning(), [visit]);
      }
      await db.insert(visits).select(sql`select 2, ${FUTURE} as until, ${FUTURE}, ${FUTURE}, null`);
      await db.insert(visits).select(sql`select 3, ${at}, ${untilMs}, ${at}, null from ${visits} where ${eq(id, 1)}`);
      const unclear = [
        () => db.update(visits).set({ id: 1, at: sql`${until}` }),
        () => db.update(visits).set({ until: sql`${untilMs}` }),
        () => db.select().from(visits).where(lt(until, untilMs)),
        () => db.insert(visits).select(sql`select 4, ${until}, ${untilMs}, ${until}, null from ${visits}`),
      ];
      for (const query of unclear)
        await assert.rejects(async () => query(), /visits.until, which holds seconds/, String(query));
      assert.deepEqual(await db.selectDistinct({ until, untilMs, at }).from(visits), [
        { until: FUTURE, untilMs: FUTURE, at: FUTURE },
      ]);
    },
  },
];
