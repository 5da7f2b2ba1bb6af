import type { Gauge, Workload } from '../measure.js';
import { inNewProcesses, runChild } from '../processes.js';
import { formatCount } from '../report.js';
import { perSide, type Setting } from '../setting.js';

const COLUMNS_PER_TURN = 10;

function createTables(setting: Setting, tables: number): Gauge {
  return inNewProcesses(setting, {
    name: `${formatCount(tables)} tables with an index each, in a new process`,
    run: (side, file) => runChild('tables', side, `${tables}`, file),
  });
}

/** Each statement is a commit, on the shop's largest table. */
function addColumn(setting: Setting): Workload {
  const shop = perSide((side) => setting.open(side, setting.shopCopy(side)));
  return {
    name: 'ADD COLUMN with a constant default',
    operations: COLUMNS_PER_TURN,
    prepare(side) {
      const db = shop(side);
      return (round) => {
        for (let i = 0; i < COLUMNS_PER_TURN; i++) {
          db.exec(`ALTER TABLE lines ADD COLUMN added_${round}_${i} INTEGER NOT NULL DEFAULT ${i}`);
        }
      };
    },
    outcome: (side) => shop(side).prepare('SELECT * FROM lines WHERE id IN (1, ?) ORDER BY id').all(setting.rows),
  };
}

export function schema(setting: Setting): (Workload | Gauge)[] {
  const tables = Math.max(2, setting.scaled(100));
  return [createTables(setting, tables), createTables(setting, 10 * tables), addColumn(setting)];
}
