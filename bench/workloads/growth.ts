import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Gauge } from '../measure.js';
import { formatCount } from '../report.js';
import type { Setting } from '../setting.js';
import { openSide } from '../sides.js';
import { type Turn, takeTurns } from '../turns.js';
import { lookups, lookupTurn } from './reads.js';
import { FILTERED_SUM, type Report } from './reports.js';
import { APPEND, entryRows, loadLedger } from './writes.js';

const SORT: Report = ['sort', 'SELECT id, price FROM lines ORDER BY price, id'];
const LOAD_BATCH = 1000;

/** One transaction into a new file, with an index and a foreign key. The clock stops while rows are made. */
function loadTurn(setting: Setting): Turn {
  const { rows } = setting;
  return async (round, untimed) => {
    const path = setting.scratchFile(`load-${rows}-${round}.sheaf`);
    const side = await untimed(() => openSide('sheaf', path));
    await untimed(() => loadLedger(side, 0));
    const insert = side.db.prepare(APPEND);
    side.db.exec('BEGIN');
    for (let done = 0; done < rows; done += LOAD_BATCH) {
      for (const row of await untimed(() => entryRows(done + 1, Math.min(LOAD_BATCH, rows - done)))) insert.run(row);
    }
    side.db.exec('COMMIT');
    await untimed(() => {
      side.db.close();
      rmSync(path);
    });
  };
}

/** Sheaf on all the rows against Sheaf on a tenth of them. The two sizes take turns. */
export function growth(setting: Setting): Gauge[] {
  const tenth = setting.tenth(setting.folder);
  const gauge = (name: string, turnOn: (size: Setting) => Turn | Promise<Turn>, operations = 1): Gauge => ({
    name,
    async measure(method) {
      const { medians, cutTo } = await takeTurns([await turnOn(setting), await turnOn(tenth)], method);
      return { unit: 'ns', sheaf: medians[0] / operations, baseline: medians[1] / operations, cutTo };
    },
  });
  const lookup = (kind: 'byKey' | 'byText'): Gauge => {
    const { name, operations } = lookups(setting)[kind];
    const turnOn = (size: Setting): Turn => lookupTurn(size.shopSide('sheaf'), { ...lookups(size)[kind], operations });
    return gauge(name, turnOn, operations);
  };
  const report = (each: Report): Gauge => gauge(each[0], (size) => size.query(...each).prepare('sheaf'));
  return [lookup('byKey'), lookup('byText'), report(FILTERED_SUM), report(SORT), gauge('load', loadTurn)];
}

/** What a process holds in its heap and its buffers after reading all over the shop, against its `cacheBytes`. */
export function heap(setting: Setting): Gauge[] {
  const script = fileURLToPath(new URL('../children/heap.js', import.meta.url));
  const gauge = (size: Setting, megabytes: number): Gauge => ({
    name: `${formatCount(size.rows)} rows, a cache of ${megabytes} MB`,
    measure() {
      const budget = megabytes * 1e6;
      const held = execFileSync(process.execPath, [script, size.shopFile('sheaf'), `${size.rows}`, `${budget}`]);
      return { unit: 'bytes', sheaf: Number(held), baseline: budget };
    },
  });
  return [gauge(setting.tenth(setting.folder), 32), gauge(setting, 32), gauge(setting, 256)];
}
