import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import type { Workload } from '../measure.js';
import type { Setting } from '../setting.js';

const WRITERS = 64;
const COMMITS = 10 * WRITERS;
const INSERT = 'INSERT INTO events (writer, payload) VALUES (?, ?)';
const PAYLOAD = 'an event of about the usual length, with nothing else to it';

/** Each commit is one insert, and is on disk before it is answered. */
export function commits(setting: Setting): Workload[] {
  const events = setting.lazily('events', ({ db }) =>
    db.exec('CREATE TABLE events (id INTEGER PRIMARY KEY, writer INTEGER, payload TEXT)'),
  );
  const oneAtATime = (name: string, synchronous: string): Workload => ({
    name,
    operations: COMMITS,
    outcome: (side) => events(side).prepare('SELECT count(*), sum(writer) FROM events').get(),
    prepare(side) {
      events(side).exec(`PRAGMA synchronous = ${synchronous}`);
      const insert = events(side).prepare(INSERT);
      return () => {
        for (let i = 0; i < COMMITS; i++) insert.run(i % WRITERS, PAYLOAD);
      };
    },
  });
  const durable = oneAtATime('one durable commit at a time', 'FULL');

  // better-sqlite3 is synchronous, so its concurrent writers are just one commit after another.
  const concurrent: Workload = {
    ...durable,
    name: `${WRITERS} concurrent durable writers on the driver`,
    prepare(side) {
      const db = events(side);
      if (!(db instanceof Database)) return durable.prepare(side);
      return async () => {
        const driver = createDriver(db);
        const write = async (writer: number): Promise<void> => {
          for (let i = 0; i < COMMITS / WRITERS; i++) await driver.query(INSERT, [writer, PAYLOAD]);
        };
        await Promise.all(Array.from({ length: WRITERS }, (_, writer) => write(writer)));
        await driver.close();
      };
    },
  };
  return [concurrent, durable, oneAtATime('one commit at a time, with synchronous = NORMAL', 'NORMAL')];
}
