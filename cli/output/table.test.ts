import { expect, test } from 'vitest';
import { withConnection } from '../connect.js';
import { Output } from './output.js';
import { Result } from './result.js';
import { writeTable } from './table.js';

function render(width: number, query: string, setup = ''): Promise<string[]> {
  return withConnection(':memory:', {}, async (connection) => {
    let text = '';
    const output = new Output(
      async (piece) => {
        text += piece;
      },
      () => width,
    );
    await connection.exec(setup);
    await writeTable(new Result(connection, query), output);
    await output.flush();
    return text.trimEnd().split('\n');
  });
}

test('wraps the widest column at its spaces, and counts wide characters twice', async () => {
  const query = `SELECT 7 AS id, 'the quick brown fox jumps over the lazy dog' AS note UNION ALL SELECT 8, '${'日'.repeat(20)}'`;
  expect(await render(46, query)).toEqual([
    '┌────┬───────────────────────────────────────┐',
    '│ id │ note                                  │',
    '├────┼───────────────────────────────────────┤',
    '│  7 │ the quick brown fox jumps over the    │',
    '│    │ lazy dog                              │',
    `│  8 │ ${'日'.repeat(18)}  │`,
    '│    │ 日日                                  │',
    '└────┴───────────────────────────────────────┘',
  ]);
});

test('turns rows vertical when their columns have no room, and leaves out the fields that a row lacks', async () => {
  const setup = `CREATE TABLE t; INSERT INTO t VALUES {id: 1, name: 'Ada Augusta Lovelace'}, {id: 2, city: NULL}`;
  expect(await render(22, 'SELECT * FROM t', setup)).toEqual([
    '─ row 1 ──────────────',
    'id   │ 1',
    'name │ Ada Augusta',
    '     │ Lovelace',
    '─ row 2 ──────────────',
    'id   │ 2',
    'city │ NULL',
  ]);
});

test('closes its table when a later page needs vertical rows', async () => {
  const lines = await render(
    20,
    "SELECT iif(value > 1000, 'far too wide for the table', 'x') AS a FROM generate_series(1, 1001)",
  );
  expect(lines.slice(1002, 1006)).toEqual(['│ x │', '└───┘', '─ row 1001 ─────────', 'a │ far too wide']);
});
