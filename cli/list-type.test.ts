import { PGlite } from '@electric-sql/pglite';
import { expect, test } from 'vitest';
import { literalRows, workspace } from './command.fixture.js';

const { sheaf, using, write } = workspace();

const TABLE = `CREATE TABLE t (id INTEGER PRIMARY KEY, tags ARRAY<TEXT NOT NULL> NOT NULL DEFAULT [], at ARRAY<TIMESTAMP>,
  grid array<array<integer>>, files ARRAY<BLOB>, plain TEXT[],
  lines ARRAY<DOCUMENT(sku TEXT NOT NULL, "unit price" REAL DEFAULT (2 > 1), marks ARRAY<(ok BOOLEAN)>, ...)>);
  CREATE INDEX by_tag ON t (tags[*]); CREATE INDEX by_first ON t (tags[0]);`;
const ROWS = `INSERT INTO t VALUES {tags: []},
  {tags: ['it''s', 'a,"b"'], at: ['2026-01-02 03:04:05', NULL], grid: [[1], []], files: [x'00ff'], plain: ['a'], lines: [{sku: 'a'}]}`;

const create = (file: string, sql: string) => using(file, (db) => void db.exec(sql));

test('types gives the declared types of elements, in a table with no rows too', () => {
  create('types.sheaf', TABLE);
  expect(sheaf(['types', 'types.sheaf']).stdout).toContain(`export interface T {
  id: number;
  tags: string[];
  at: Date[] | null;
  grid: number[][] | null;
  files: Buffer[] | null;
  plain: string | null;
  lines: Array<{
    sku: string;
    "unit price"?: number | null;
    marks?: Array<{
      ok?: boolean | null;
    }> | null;
    [field: string]: unknown;
  }> | null;
}`);
  create('types.sheaf', ROWS);
  expect(sheaf(['types', 'types.sheaf']).stdout).toContain('at: Array<Date | null> | null;');
});

test("a list of scalars becomes one of PostgreSQL's arrays, and any other jsonb", async () => {
  create('postgres.sheaf', TABLE + ROWS);
  const { stdout, stderr } = sheaf(['dump', 'postgres.sheaf', '--dialect', 'postgres']);
  expect(stderr).toContain('t loses its rules for the elements of lists');
  const postgres = new PGlite();
  const rows = async (sql) => (await postgres.query(sql, [], { rowMode: 'array' })).rows;
  await postgres.exec(stdout);
  const types = await rows(
    "SELECT format_type(atttypid, NULL) FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 1 ORDER BY attnum",
  );
  expect(types.flat()).toEqual(['text[]', 'timestamp with time zone[]', 'jsonb', 'bytea[]', 'text', 'jsonb']);
  expect(await rows("SELECT tags, at[1], at[2], grid, files[1], lines->0->>'sku' FROM t WHERE id = 2")).toEqual([
    [["it's", 'a,"b"'], new Date('2026-01-02T03:04:05Z'), null, [[1], []], Uint8Array.of(0, 255), 'a'],
  ]);
  expect(await rows('INSERT INTO t DEFAULT VALUES RETURNING tags')).toEqual([[[]]]);
  await postgres.close();
});

test('a dump restores typed lists, and their checks', () => {
  create('dumped.sheaf', TABLE + ROWS);
  expect(sheaf(['import', 'restored.sheaf', '-'], sheaf(['dump', 'dumped.sheaf']).stdout).stderr).toBe('');
  const rowsOf = (file) => using(file, (db) => literalRows(db, 't'));
  expect(rowsOf('restored.sheaf')).toEqual(rowsOf('dumped.sheaf'));
  expect(() => create('restored.sheaf', "INSERT INTO t (at) VALUES (['soon'])")).toThrow('t.at[0]');
});

test.each([
  ['t.csv', 'tags,at\n"[""a"", 1]","[""2026-01-02T00:00:00Z""]"\n'],
  ['t.json', '[{"tags": ["a", 1], "at": ["2026-01-02T00:00:00Z"]}]'],
])('an import of %s converts each element', (file, content) => {
  create(`${file}.sheaf`, TABLE);
  write(file, content);
  expect(sheaf(['import', `${file}.sheaf`, file]).status).toBe(0);
  expect(using(`${file}.sheaf`, (db) => db.prepare('SELECT tags, at FROM t').all())).toEqual([
    { tags: ['a', '1'], at: [new Date('2026-01-02')] },
  ]);
});
