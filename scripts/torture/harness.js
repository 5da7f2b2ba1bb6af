// What the trials share: seeded chance, scratch folders, and child processes that report over a pipe.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export { Database, SheafError } from '../../dist/core/index.js';

/** Gives a function that returns whole numbers below its argument. */
export function seeded(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

export async function inFolder(work, parent = tmpdir()) {
  const folder = realpathSync(mkdtempSync(join(parent, 'sheaf-torture-')));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** For a trial that has no use for real syncs, and would spend most of its time in them. */
export function inMemoryFolder(work) {
  return inFolder(work, existsSync('/dev/shm') ? '/dev/shm' : tmpdir());
}

export function emptyFolder(path) {
  rmSync(path, { recursive: true, force: true });
  mkdirSync(path);
  return path;
}

/** Runs a script of this folder. `ended` gives how it ended, and all that it reported. */
export function startChild(script, input, { flags = [], env, onReport = () => {} } = {}) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const child = spawn(process.execPath, [...flags, path, JSON.stringify(input)], {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const reports = [];
  let errors = '';
  child.stderr.on('data', (text) => {
    errors += text;
  });
  createInterface({ input: child.stdout }).on('line', (line) => {
    reports.push(JSON.parse(line));
    onReport(reports.at(-1));
  });
  const ended = new Promise((resolve) =>
    child.on('close', (code, signal) => resolve({ code, signal, reports, errors })),
  );
  return { child, ended };
}

/** The reports of a child that must end well. */
export async function runChild(script, input, options) {
  const { code, signal, reports, errors } = await startChild(script, input, options).ended;
  if (code !== 0) throw new Error(`${script} ended with ${signal ?? code}: ${errors}`);
  return reports;
}

export function childInput() {
  return JSON.parse(process.argv[2]);
}

/** It is in the pipe when this returns, so a kill cannot take it back. */
export function report(message) {
  for (;;) {
    try {
      return void writeSync(1, `${JSON.stringify(message)}\n`);
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }
}

/** The rows of every table, for comparing two states of a database. */
export function dump(db) {
  const schema = db.prepare('SELECT type, name, sql FROM sqlite_schema ORDER BY name').all();
  const tables = schema.filter(({ type }) => type === 'table');
  return JSON.stringify([schema, tables.map(({ name }) => db.prepare(`SELECT * FROM "${name}"`).raw().all())]);
}

/** The same, of a database that must pass its integrity check. */
export function soundDump(db) {
  assert.equal(db.pragma('integrity_check', { simple: true }), 'ok');
  return dump(db);
}

/** All that a statement comes to, in a form that is the same for Sheaf and for better-sqlite3. */
export function perform(db, sql) {
  try {
    const statement = db.prepare(sql);
    if (statement.reader) return { rows: statement.raw().all() };
    const { changes } = statement.run();
    return /^(WITH|INSERT|UPDATE|DELETE)/.test(sql) ? { changes } : { inTransaction: db.inTransaction };
  } catch (error) {
    if (!error.code?.startsWith('SQLITE_')) throw error;
    return { error: error.code, inTransaction: db.inTransaction };
  }
}
