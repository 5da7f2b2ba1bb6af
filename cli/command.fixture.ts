import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';
import { Database } from '../core/index.js';

/** The built command. */
export const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

/** A folder that lasts as long as the test file, and the command run in it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-cli-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  return {
    folder,
    path,
    write(name: string, contents: string | Buffer) {
      writeFileSync(path(name), contents);
      return path(name);
    },
    sheaf(args: string[], input: string | Buffer = '') {
      const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], {
        cwd: folder,
        input,
        encoding: 'utf8',
      });
      return { status, stdout, stderr };
    },
    using<Result>(name: string, work: (database: Database) => Result): Result {
      const database = new Database(path(name));
      try {
        return work(database);
      } finally {
        database.close();
      }
    },
  };
}

/** Each row of a query as exact SQL. */
export function literalRows(database: Database, table: string): string[] {
  const columns = database.prepare(`SELECT * FROM ${table}`).columns();
  const literals = columns.map(({ name }) => `literal("${name.replaceAll('"', '""')}")`).join(` || ', ' || `);
  return database.prepare<string>(`SELECT ${literals} FROM ${table}`).pluck().all();
}
