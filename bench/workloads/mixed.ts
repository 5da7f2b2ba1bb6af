import { fork } from 'node:child_process';
import { once } from 'node:events';
import type { Workload } from '../measure.js';
import { type Random, seeded } from '../random.js';
import { perSide, type Setting } from '../setting.js';
import { SHOP_WARM_UP, shopEditor } from '../shop.js';
import type { Connection, SideName } from '../sides.js';
import { lookups } from './reads.js';
import { FILTERED_SUM } from './reports.js';

type Commit = (seed: number) => unknown;

/** Reads that follow each commit. `read` prepares them, and returns what runs them. */
interface Reading {
  readonly name: string;
  readonly commits: number;
  readonly readsPerCommit: number;
  read(db: Connection): (random: Random) => unknown;
}

function writerProcess(setting: Setting, side: SideName): Commit {
  const child = fork(new URL('../children/writer.js', import.meta.url), [
    side,
    setting.shopCopy(side),
    `${setting.rows}`,
  ]);
  const exited = once(child, 'exit');
  setting.atEnd(() => {
    if (child.connected) child.disconnect();
    return exited;
  });
  return async (seed) => {
    child.send(seed);
    const [reply] = await Promise.race([once(child, 'message'), exited]);
    if (reply !== 'committed') throw new Error(`the process that writes to ${side} has stopped`);
  };
}

/** Reads between commits to the table that they read. Only the reads are timed. */
export function mixed(setting: Setting): Workload[] {
  const { byKey } = lookups(setting);
  const [scanName, scan, ...scanParameters] = FILTERED_SUM;
  const reader = perSide((side) => {
    const db = setting.open(side, setting.shopCopy(side));
    db.prepare(SHOP_WARM_UP).get();
    return db;
  });
  const writers: [where: string, commit: (side: SideName) => Commit][] = [
    ['in this process', perSide((side) => shopEditor(reader(side), setting.rows))],
    ['in another process', perSide((side) => writerProcess(setting, side))],
  ];
  const readings: Reading[] = [
    {
      name: '20 rows by key',
      commits: setting.scaled(200),
      readsPerCommit: 20,
      read(db) {
        const statement = db.prepare(byKey.sql);
        return (random) => statement.get(byKey.parameter(random));
      },
    },
    {
      name: scanName,
      commits: 5,
      readsPerCommit: 1,
      read(db) {
        const statement = db.prepare(scan);
        return () => statement.get(scanParameters);
      },
    },
  ];

  return writers.flatMap(([where, writer]) =>
    readings.map(({ name, commits, readsPerCommit, read }) => ({
      name: `${name} after a commit ${where}`,
      operations: commits,
      prepare(side) {
        const [readOnce, commit, random] = [read(reader(side)), writer(side), seeded(6)];
        return async (_, untimed) => {
          const answers: unknown[] = [];
          for (let done = 0; done < commits; done++) {
            await untimed(() => commit(random(2 ** 30)));
            for (let i = 0; i < readsPerCommit; i++) answers.push(readOnce(random));
          }
          return answers;
        };
      },
    })),
  );
}
