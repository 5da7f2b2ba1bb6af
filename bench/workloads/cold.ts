import { statSync } from 'node:fs';
import type { DatabaseOptions } from '../../core/index.js';
import type { Workload } from '../measure.js';
import { seeded } from '../random.js';
import { formatCount } from '../report.js';
import type { Setting } from '../setting.js';
import { type Connection, openSide, SIDE_NAMES, type SideName } from '../sides.js';
import type { Turn } from '../turns.js';
import { type Lookup, lookups, lookupTurn } from './reads.js';
import { FILTERED_SUM, JOIN_WITH_GROUPING, type Report } from './reports.js';

/** Reads that miss the database's own cache. The operating system has the file in its cache, for both sides. */
export function cold(setting: Setting): Workload[] {
  const { byKey, byText } = lookups(setting);
  const open = (side: SideName, options?: DatabaseOptions): Connection =>
    openSide(side, setting.shopFile(side), options).db;
  const run = (db: Connection, [, sql, ...parameters]: Report): unknown => db.prepare(sql).all(parameters);

  /** Each turn has a new connection, and prepares its statement on the clock. */
  const firstRun = (name: string, work: (db: Connection, round: number) => unknown): Workload => ({
    name: `after opening, ${name}`,
    prepare(side) {
      setting.shopFile(side);
      return async (round, untimed) => {
        const db = await untimed(() => open(side));
        const answer = work(db, round);
        await untimed(() => db.close());
        return answer;
      };
    },
  });
  const firstLookups = (operations: number): Workload =>
    firstRun(`${formatCount(operations)} rows by key`, (db, round) => {
      const statement = db.prepare(byKey.sql);
      const random = seeded(round);
      return Array.from({ length: operations }, () => statement.get(byKey.parameter(random)));
    });
  const firstReport = (report: Report): Workload => firstRun(report[0], (db) => run(db, report));

  const cramped = (name: string, operations: number, turnOn: (db: Connection) => Turn): Workload => {
    const opened: Partial<Record<SideName, Connection>> = {};
    return {
      name: `ten times the cache, ${name}`,
      operations,
      prepare(side) {
        opened[side] = open(side, { cacheBytes: Math.ceil(statSync(setting.shopFile('sheaf')).size / 10) });
        return turnOn(opened[side]);
      },
      finish() {
        for (const side of SIDE_NAMES) opened[side]?.close();
      },
    };
  };
  const crampedLookups = (lookup: Lookup): Workload =>
    cramped(lookup.name, lookup.operations, (db) => lookupTurn(db, lookup));

  return [
    firstLookups(1000),
    firstReport(FILTERED_SUM),
    firstReport(JOIN_WITH_GROUPING),
    crampedLookups(byKey),
    crampedLookups(byText),
    cramped(FILTERED_SUM[0], 1, (db) => () => run(db, FILTERED_SUM)),
  ];
}
