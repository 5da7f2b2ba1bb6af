import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import type { Gauge, Workload } from '../measure.js';
import type { Setting } from '../setting.js';
import { type Connection, SIDE_NAMES, type SideName } from '../sides.js';
import type { Turn } from '../turns.js';

const WRITERS = 64;
/** So many commits fill Sheaf's log at least once, so that every turn pays for a checkpoint. */
const COMMITS_PER_TURN = 10_000;
const INSERT = 'INSERT INTO events (writer, payload) VALUES (?, ?)';
const PAYLOAD = 'an event of about the usual length, with nothing else to it';

/** A new table for each side, and what is in it after a turn. */
function eventLog(setting: Setting, label: string): [(side: SideName) => Connection, Workload['outcome']] {
  const events = setting.lazily(label, ({ db }) =>
    db.exec(
      'CREATE TABLE events (id INTEGER PRIMARY KEY, writer INTEGER, payload TEXT); CREATE INDEX by_writer ON events (writer)',
    ),
  );
  return [events, (side) => events(side).prepare('SELECT count(*), sum(writer) FROM events').get()];
}

function insertTurn(db: Connection, count: number): Turn {
  const insert = db.prepare(INSERT);
  return () => {
    for (let i = 0; i < count; i++) insert.run(i % WRITERS, PAYLOAD);
  };
}

/** Inserts outside a transaction, so that each is a commit. */
export function commitEach(setting: Setting, name: string, synchronous: string, operations: number): Workload {
  const [events, outcome] = eventLog(setting, `events-${synchronous}`);
  return {
    name,
    operations,
    outcome,
    prepare(side) {
      events(side).exec(`PRAGMA synchronous = ${synchronous}`);
      return insertTurn(events(side), operations);
    },
  };
}

/** The slowest commits, where the checkpoints show. */
function slowCommits(setting: Setting, synchronous: string): Gauge[] {
  const [events] = eventLog(setting, `slow-events-${synchronous}`);
  const timeCommits = (side: SideName): Float64Array => {
    events(side).exec(`PRAGMA synchronous = ${synchronous}`);
    const insert = events(side).prepare(INSERT);
    const times = new Float64Array(3 * setting.scaled(COMMITS_PER_TURN)).map((_, i) => {
      const start = performance.now();
      insert.run(i % WRITERS, PAYLOAD);
      return (performance.now() - start) * 1e6;
    });
    return times.sort();
  };
  let sorted: Float64Array[] | undefined;
  const gauge = (name: string, fraction: number): Gauge => ({
    name: `${name}, ${synchronous}`,
    measure() {
      sorted ??= SIDE_NAMES.map(timeCommits);
      const [sheaf, baseline] = sorted.map((times) => times[Math.ceil(fraction * times.length) - 1]);
      return { unit: 'ns', sheaf, baseline };
    },
  });
  return [gauge('99.9th percentile of a commit', 0.999), gauge('slowest commit', 1)];
}

/** Each commit is one insert into a table with an index. */
export function commits(setting: Setting): (Workload | Gauge)[] {
  const operations = setting.scaled(150) * WRITERS;
  const [events, outcome] = eventLog(setting, 'concurrent-events');
  // better-sqlite3 is synchronous, so its concurrent writers are just one commit after another.
  const concurrent: Workload = {
    operations,
    outcome,
    name: `${WRITERS} concurrent durable writers on the driver`,
    prepare(side) {
      const db = events(side);
      if (!(db instanceof Database)) return insertTurn(db, operations);
      const driver = createDriver(db);
      setting.atEnd(() => driver.close());
      return async () => {
        const write = async (writer: number): Promise<void> => {
          for (let i = 0; i < operations / WRITERS; i++) await driver.query(INSERT, [writer, PAYLOAD]);
        };
        await Promise.all(Array.from({ length: WRITERS }, (_, writer) => write(writer)));
      };
    },
  };
  return [
    concurrent,
    commitEach(setting, 'one durable commit at a time', 'FULL', setting.scaled(COMMITS_PER_TURN)),
    commitEach(setting, 'one commit at a time, with synchronous = NORMAL', 'NORMAL', setting.scaled(COMMITS_PER_TURN)),
    ...slowCommits(setting, 'FULL'),
    ...slowCommits(setting, 'NORMAL'),
  ];
}
