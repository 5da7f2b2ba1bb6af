import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import type { Workload } from '../measure.js';
import type { Setting } from '../setting.js';
import type { Connection, SideName } from '../sides.js';
import type { Turn } from '../turns.js';

const WRITERS = 64;
const INSERT = 'INSERT INTO events (writer, payload) VALUES (?, ?)';
const PAYLOAD = 'an event of about the usual length, with nothing else to it';

/** A new table for each side, and what is in it after a turn. */
function eventLog(setting: Setting, label: string): [(side: SideName) => Connection, Workload['outcome']] {
  const events = setting.lazily(label, ({ db }) =>
    db.exec('CREATE TABLE events (id INTEGER PRIMARY KEY, writer INTEGER, payload TEXT)'),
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

/** Each commit is one insert, and is on disk before it is answered. */
export function commits(setting: Setting): Workload[] {
  const operations = setting.scaled(25) * WRITERS;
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
    commitEach(setting, 'one durable commit at a time', 'FULL', operations),
    commitEach(setting, 'one commit at a time, with synchronous = NORMAL', 'NORMAL', operations),
  ];
}
