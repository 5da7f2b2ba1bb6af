import { expect, test } from 'vitest';
import { literalRows, workspace } from '../command.fixture.js';

const { sheaf, using } = workspace();

const COLUMNS = `id INTEGER PRIMARY KEY, whole INTEGER, fraction REAL, "-note" TEXT, bytes BLOB, flag BOOLEAN, at TIMESTAMP,
  day DATE, anything JSON, twice INTEGER AS (id * 2)`;
const ROWS = `
  (1, 9223372036854775807, 1.0, '', x'', TRUE, CAST('2026-01-02 03:04:05.000006' AS TIMESTAMP), '2026-01-31', TRUE),
  (2, -9223372036854775808, 9e999, '=1+1', x'f8ff00', FALSE, CAST('+010000-01-01 00:00:00' AS TIMESTAMP), NULL, [1.0, 'a']),
  (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (4, 0, 1.25e-300, '''=1+1', x'd76df8', TRUE, '0001-01-01 00:00:00', '9999-12-31', {a: {b: NULL}}),
  (5, 1234, 0.1 + 0.2, ' "a",' || char(9, 13, 10) || 'b ', x'00', FALSE, '1969-12-31 23:59:59.999', NULL, 'text'),
  (6, 7, 1.250, '007', x'c3a9', NULL, NULL, NULL, 1.5),
  (7, 7, -1e21, '- item', x'4142', NULL, NULL, NULL, '')`;

const TABLES = {
  flexible: [`CREATE TABLE t (${COLUMNS})`, `INSERT INTO t VALUES ${ROWS}`],
  strict: [
    `CREATE TABLE t (${COLUMNS}, list ARRAY, place (city TEXT, zip TEXT, ...))`,
    `INSERT INTO t (id, whole, fraction, "-note", bytes, flag, at, day, anything) VALUES ${ROWS};
     UPDATE t SET list = [1.0, 9007199254740993, 'x,"y"', NULL], place = {city: 'Lyon', zip: '01000', n: 1.0} WHERE id < 3`,
  ],
};

test.each(Object.keys(TABLES).flatMap((kind) => ['csv', 'tsv', 'json', 'jsonl'].map((format) => [kind, format])))(
  'every type of a %s table comes back from %s',
  (kind, format) => {
    const [create, fill] = TABLES[kind];
    const [from, to, file] = [`${kind}-${format}.sheaf`, `${kind}-${format}-copy.sheaf`, `${kind}.${format}`];
    const expected = using(from, (db) => literalRows(db.exec(`${create}; ${fill}`), 't'));
    using(to, (db) => db.exec(create));
    sheaf(['export', from, 't', file]);
    const { stdout, stderr } = sheaf(['import', to, file, '--table', 't']);
    expect(stderr).toContain('twice is left out, because the table computes it');
    expect(stdout).toBe('Imported 7 rows into t\n');
    expect(using(to, (db) => literalRows(db, 't'))).toEqual(expected);
  },
);
