// Runs generated joins on tables of many blocks, beside SQLite. It fails if an answer differs, and shows the plans of the
// queries that were slowest in comparison.
//
//   npm run joins -- --seed 1 --count 300 --rows 200000
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { answerOf, setUp } from './trial.js';

const DEFAULTS = { seed: 1, count: 300, rows: 200_000, show: 5 };
/** Added to both times, since the ratio of two very short ones says nothing of a plan. */
const ALLOWANCE_MILLISECONDS = 0.5;

const options = Object.fromEntries(
  Object.entries(DEFAULTS).map(([name, value]) => [name, { type: 'string', default: `${value}` }]),
);
const given = parseArgs({ options }).values;
const [seed, count, rows, show] = Object.keys(DEFAULTS).map((name) => Number(given[name]));
if (![seed, count, rows, show].every(Number.isSafeInteger) || count < 1 || rows < 1) {
  console.error('--seed, --count, --rows and --show each take a whole number, and --count and --rows one above zero');
  process.exit(2);
}

/** The best of up to four runs. */
function timed(db, sql) {
  const times = [];
  let answer;
  while (times.length < 4 && (times[0] ?? 0) < 1000) {
    const start = performance.now();
    answer = answerOf(db, sql);
    times.push(performance.now() - start);
  }
  return { answer, milliseconds: Math.min(...times) };
}

const folder = mkdtempSync(join(tmpdir(), 'sheaf-joins-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const { sheaf, sqlite, queries } = setUp(folder, seed, rows);
const results = Array.from({ length: count }, () => {
  const sql = queries.next();
  const [ours, theirs] = [timed(sheaf, sql), timed(sqlite, sql)];
  const ratio = (theirs.milliseconds + ALLOWANCE_MILLISECONDS) / (ours.milliseconds + ALLOWANCE_MILLISECONDS);
  return { sql, ours, theirs, ratio };
}).sort((a, b) => a.ratio - b.ratio);

for (const { sql, ours, theirs, ratio } of results.slice(0, show)) {
  console.log(
    `${ratio.toFixed(2)}×: Sheaf ${ours.milliseconds.toFixed(1)} ms, SQLite ${theirs.milliseconds.toFixed(1)} ms\n${sql}`,
  );
  for (const [plan, estimated, actual] of sheaf.prepare(`EXPLAIN ANALYZE ${sql}`).raw().all())
    console.log(`${`${estimated ?? ''}`.padStart(9)} ${`${actual ?? ''}`.padStart(9)}  ${plan}`);
  console.log(
    `SQLite: ${sqlite
      .prepare(`EXPLAIN QUERY PLAN ${sql}`)
      .all()
      .map(({ detail }) => detail)
      .join('; ')}\n`,
  );
}
const different = results.filter(({ ours, theirs }) => ours.answer !== theirs.answer);
for (const { sql, ours, theirs } of different)
  console.log(`${sql}\n  Sheaf:  ${ours.answer}\n  SQLite: ${theirs.answer}`);
const mean = Math.exp(results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / count);
const slow = results.filter(({ ratio }) => ratio < 1 / 3).length;
console.log(
  `${count} queries: geometric mean ${mean.toFixed(2)}×, ${slow} under a third of SQLite's speed, ${different.length} answers differ`,
);
for (const db of [sheaf, sqlite]) db.close();
process.exitCode = different.length > 0 ? 1 : 0;
