import assert from 'node:assert/strict';

const TOOLS = ['knex', 'kysely', 'drizzle'];

const OWN_CASE = '-- feature: Sums\n-- test: one and one\nSELECT 1 + 1;\n/* result: (2) */\n';

/** Runs `sheaf conformance` where `installed` is the only tool: the others must show as skipped, and nothing else. */
export function runConformance(application, { installed, isWholeSuite = false, node }) {
  const files = isWholeSuite ? [] : [application.write('own.sql', OWN_CASE)];
  const report = application.run('node_modules/.bin/sheaf', ['conformance', ...files], { node });
  const rows = report.split('\n').map((line) => line.trim().split(/ {2,}/));
  const ways = rows.find((cells) => cells.includes('driver'));
  const row = rows.find(([feature]) => feature === (isWholeSuite ? 'Queries' : 'Sums'));
  assert.ok(ways && row, report);
  const shown = row.slice(-ways.length).map((cell) => (/^\d+$/.test(cell) ? 'passed' : cell));
  const expected = ways.map((way) => (TOOLS.includes(way) && way !== installed ? 'skipped' : 'passed'));
  assert.deepEqual(shown, expected, report);
}
