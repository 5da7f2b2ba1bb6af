import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { answerOf, setUp } from './trial.js';

test('generated joins on tables of many blocks give the answers of SQLite', { timeout: 120_000 }, () => {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-joins-'));
  const { sheaf, sqlite, queries } = setUp(folder, 1, 20_000);
  for (let count = 0; count < 150; count++) {
    const sql = queries.next();
    expect(answerOf(sheaf, sql), sql).toBe(answerOf(sqlite, sql));
  }
  for (const db of [sheaf, sqlite]) db.close();
  rmSync(folder, { recursive: true });
});
