import { createDriver } from '../../core/driver/index.js';
import { Database } from '../../core/index.js';
import { Answers, type Gauge, type Workload } from '../measure.js';
import type { Setting } from '../setting.js';
import { type Connection, SIDE_NAMES, type SideName } from '../sides.js';
import { type Method, type Turn, takeTurns } from '../turns.js';

const WRITERS = 64;
/** Sheaf checkpoints after 16,384 changes at the latest, so a turn of the writers pays for one or more. */
const COMMITS_PER_WRITER = 260;
/** A series has so many turns of so many commits, whatever the budget, so that three checkpoints or more fall inside it. */
const SERIES = { turns: 5, commits: 10_000 };
const INSERT = 'INSERT INTO events (writer, payload) VALUES (?, ?)';
const PAYLOAD = 'an event of about the usual length, with nothing else to it';

/** A new table for each side, and what is in it after a turn. */
function eventLog(setting: Setting, label: string): [(side: SideName) => Connection, (side: SideName) => unknown] {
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
export function commitEach(setting: Setting, name: string, operations: number): Workload {
  const [events, outcome] = eventLog(setting, 'events');
  return { name, operations, outcome, prepare: (side) => insertTurn(events(side), operations) };
}

/** One side's series of commits, in nanoseconds. */
interface Series {
  readonly perCommit: number;
  readonly sortedTimes: Float64Array;
}

/** Times every commit of both sides. A median of turns could leave a checkpoint out, so `perCommit` is from their total. */
async function timeSeries(setting: Setting, synchronous: string, perTurn: number, method: Method): Promise<Series[]> {
  const [events, outcome] = eventLog(setting, `events-${synchronous}`);
  const times = SIDE_NAMES.map(() => new Float64Array((1 + SERIES.turns) * perTurn));
  const turns = SIDE_NAMES.map((side, index): Turn => {
    events(side).exec(`PRAGMA synchronous = ${synchronous}`);
    const insert = events(side).prepare(INSERT);
    return (round) => {
      let start = performance.now();
      for (let i = 0; i < perTurn; i++) {
        insert.run(i % WRITERS, PAYLOAD);
        const end = performance.now();
        times[index][round * perTurn + i] = (end - start) * 1e6;
        start = end;
      }
    };
  });
  const answers = new Answers(`commits under ${synchronous}`);
  const { totals } = await takeTurns(
    turns,
    { ...method, warmUps: 1, rounds: SERIES.turns, budget: Number.POSITIVE_INFINITY },
    { after: (side, round) => answers.check(round, outcome(SIDE_NAMES[side])) },
  );
  return times.map((each, side) => ({
    perCommit: totals[side] / (SERIES.turns * perTurn),
    sortedTimes: each.subarray(perTurn).sort(),
  }));
}

/** Three rows from one series: the time for each commit, and the slowest commits, where the checkpoints show. */
function seriesRows(label: string, run: (method: Method) => Promise<Series[]>): Gauge[] {
  let measured: Promise<Series[]> | undefined;
  const row = (name: string, figure: (series: Series) => number): Gauge => ({
    name: `${label}, ${name}`,
    async measure(method) {
      measured ??= run(method);
      const [sheaf, baseline] = (await measured).map(figure);
      return { unit: 'ns', sheaf, baseline };
    },
  });
  const quantile = ({ sortedTimes }: Series, fraction: number): number =>
    sortedTimes[Math.ceil(fraction * sortedTimes.length) - 1];
  return [
    row('one commit at a time', ({ perCommit }) => perCommit),
    row('99.9th percentile', (series) => quantile(series, 0.999)),
    row('slowest commit', (series) => quantile(series, 1)),
  ];
}

/** Each commit is one insert into a table with an index. */
export function commits(setting: Setting): (Workload | Gauge)[] {
  const operations = setting.scaled(COMMITS_PER_WRITER) * WRITERS;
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
  const perTurn = setting.scaled(SERIES.commits);
  const inMemory = setting.tenth(undefined);
  return [
    ...seriesRows('FULL', (method) => timeSeries(setting, 'FULL', perTurn, method)),
    ...seriesRows('NORMAL', (method) => timeSeries(setting, 'NORMAL', perTurn, method)),
    ...seriesRows('in memory', (method) => timeSeries(inMemory, 'FULL', perTurn, method)),
    concurrent,
  ];
}
