import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';

const ENTRY = new URL('../../dist/core/index.js', import.meta.url).href;

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Inserts the rows 1 to `count` of `t (id, text)`. */
export function fill(count, from = 1) {
  return `CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, text TEXT);
    WITH RECURSIVE n(i) AS (SELECT ${from} UNION ALL SELECT i + 1 FROM n WHERE i < ${from + count - 1})
    INSERT INTO t SELECT i, printf('%0200d', i) FROM n`;
}

export function countRows(db) {
  return db.prepare('SELECT count(text) FROM t').pluck().get();
}

export function codeOf(action) {
  try {
    action();
    return 'no error';
  } catch (error) {
    return error.code ?? String(error);
  }
}

/**
 * Runs a function in a process of its own, on the built package. It can use nothing around it, and is given `Database`,
 * `fs`, `codeOf`, `say`, `hear` and the fields of `input`.
 */
export function inProcess(body, input = {}, { flags = [], maxFileBlocks = 'unlimited', prelude = '' } = {}) {
  const source = `
    import fs from 'node:fs';
    ${prelude}
    const { Database } = await import(${JSON.stringify(ENTRY)});
    const say = (message) => fs.writeSync(1, JSON.stringify(message) + '\\n');
    const hear = () => new Promise((resolve) => process.stdin.once('data', resolve));
    await (${body})({ Database, fs, say, hear, codeOf: ${codeOf}, ...${JSON.stringify(input)} });`;
  const command = [process.execPath, ...flags, '--input-type=module', '--eval', source];
  const child = spawn('sh', ['-c', `ulimit -f ${maxFileBlocks} && exec "$@"`, 'sh', ...command]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = new Promise((resolve) => child.on('close', (code, signal) => resolve(signal ?? code)));
  return {
    ended,
    tell: () => child.stdin.write('\n'),
    /** The next thing that it says. */
    async next() {
      const { done, value } = await lines.next();
      if (done) throw new Error(`the process ended with ${await ended}: ${errors}`);
      return JSON.parse(value);
    },
    kill() {
      child.kill('SIGKILL');
      return ended;
    },
  };
}
