import { statSync } from 'node:fs';
import { Answers, type Gauge } from '../measure.js';
import { formatCount } from '../report.js';
import type { Setting } from '../setting.js';
import { openSide, SIDE_NAMES, type SideName } from '../sides.js';
import { loadTokens } from './writes.js';

function gauge(name: string, fileOf: (side: SideName) => string): Gauge {
  return {
    name,
    measure() {
      const [sheaf, baseline] = SIDE_NAMES.map((side) => statSync(fileOf(side)).size);
      return { unit: 'bytes', sheaf, baseline };
    },
  };
}

/** The files once they are closed, when SQLite has checkpointed its log and removed it. Neither is vacuumed. */
export function size(setting: Setting): Gauge[] {
  const rows = Math.ceil(setting.rows / 4);
  const scattered = (perTransaction: number): Gauge => {
    const name = `${formatCount(rows)} scattered text keys, ${formatCount(perTransaction)} a transaction`;
    const answers = new Answers(name);
    return gauge(name, (sideName) => {
      const path = setting.scratchFile(`tokens-${perTransaction}.${sideName}`);
      const side = openSide(sideName, path);
      // Syncing has no bearing on the size.
      side.db.exec('PRAGMA synchronous = OFF');
      loadTokens(side, rows, perTransaction);
      answers.check(0, side.db.prepare('SELECT count(*), sum(owner), max(token) FROM tokens').get());
      side.db.close();
      return path;
    });
  };
  return [gauge('the shop', (side) => setting.shopFile(side)), scattered(100), scattered(10_000)];
}
