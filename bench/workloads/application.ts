import type { Synchronous } from '../application/backend.js';
import type { Job } from '../application/jobs.js';
import { seededRows } from '../application/seed.js';
import type { Gauge } from '../measure.js';
import { inNewProcesses, type ProcessWorkload, runChild } from '../processes.js';
import { formatCount } from '../report.js';
import { copyToDisk, perSide, type Setting } from '../setting.js';
import { type Connection, openSide, type SideName } from '../sides.js';
import { analyzeSqlite } from '../tuning.js';

/** A few totals of each table, which any lost or altered row would change. */
const TOTALS = [
  'SELECT count(*), max(id), sum(length(email)) FROM members',
  'SELECT count(*), max(token), sum(requests) FROM sessions',
  'SELECT count(*), max(id), sum(nightly_cents) FROM homes',
  'SELECT status, count(*), max(id), sum(total_cents) FROM stays GROUP BY status ORDER BY status',
  'SELECT count(*), max(id), sum(stars) FROM reviews',
];

function withFile<Result>(side: SideName, file: string, work: (db: Connection) => Result): Result {
  const { db } = openSide(side, file);
  const result = work(db);
  db.close();
  return result;
}

function totals(side: SideName, file: string): unknown {
  return withFile(side, file, (db) => TOTALS.map((sql) => db.prepare(sql).all()));
}

function running(job: Job): ProcessWorkload['run'] {
  return (side, file) => runChild('application', side, JSON.stringify(job), file);
}

/** The site of `application/`, through Knex. Each figure is a whole process, from its start to its exit. */
export function application(setting: Setting): Gauge[] {
  const members = Math.ceil(setting.rows / 100);
  const runSeed = running({ kind: 'seed', members });
  const seededFile = perSide((side) => {
    const file = setting.scratchFile(`seeded.${side}`);
    runSeed(side, file);
    if (side === 'sqlite') withFile(side, file, analyzeSqlite);
    return file;
  });
  const serving = (name: string, requests: number, synchronous: Synchronous): ProcessWorkload => ({
    name,
    before: (side, file) => copyToDisk(seededFile(side), file),
    run: running({ kind: 'serve', members, requests, synchronous }),
    outcome: totals,
  });
  const requests = setting.scaled(3000);
  const tests = Math.max(2, setting.scaled(50));

  const workloads: ProcessWorkload[] = [
    { name: `seed ${formatCount(seededRows(members))} rows`, run: runSeed, outcome: totals },
    serving('start, and 10 requests', 10, 'full'),
    serving(`${formatCount(requests)} requests, FULL`, requests, 'full'),
    serving(`${formatCount(requests)} requests, NORMAL`, requests, 'normal'),
    { name: 'a file of 1 test', run: running({ kind: 'test', tests: 1, migrates: 'in each test' }) },
    { name: `${tests} tests that each migrate`, run: running({ kind: 'test', tests, migrates: 'in each test' }) },
    { name: `${tests} tests that each take a clone`, run: running({ kind: 'test', tests, migrates: 'once' }) },
  ];
  return workloads.map((workload) => inNewProcesses(setting, workload));
}
