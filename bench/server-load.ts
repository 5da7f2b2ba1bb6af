/**
 * Many clients on one `sheaf serve`, which is killed while they are still at work. Every write that it acknowledged
 * must then be in the file.
 *
 *     node dist/bench/server-load.js [clients] [seconds]
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createDriver, type Driver } from '../core/driver/index.js';
import { Database } from '../core/index.js';

const SCHEMA = `
  CREATE TABLE events (id INTEGER PRIMARY KEY, counted BOOLEAN, ...);
  CREATE TABLE tally AS SELECT 0 AS n`;

/** In every ten operations of a client. */
const MIX = ['insert', 'read', 'insert', 'read', 'insert', 'read', 'insert', 'read', 'insert', 'transaction'] as const;

type Operation = (typeof MIX)[number];

class Load {
  readonly acknowledged: number[] = [];
  readonly latencies: Record<Operation, number[]> = { insert: [], read: [], transaction: [] };
  /** Errors from before the kill. */
  readonly failures: unknown[] = [];
  isKilled = false;
  #lastId = 0;

  async runClient(url: string, offset: number): Promise<void> {
    const driver = createDriver(url);
    for (let turn = offset; !this.isKilled; turn++) {
      const operation = MIX[turn % MIX.length];
      const start = performance.now();
      try {
        await this.#perform(driver, operation);
        this.latencies[operation].push(performance.now() - start);
      } catch (error) {
        if (!this.isKilled) this.failures.push(error);
      }
    }
    await driver.close();
  }

  async #perform(driver: Driver, operation: Operation): Promise<void> {
    if (operation === 'read') {
      const id = this.acknowledged.at(-1);
      const { rows } = await driver.query('SELECT * FROM events WHERE id = ?', [id ?? 0]);
      if (id !== undefined && rows.length !== 1) throw new Error(`a read missed the acknowledged row ${id}`);
      return;
    }
    const event = { id: ++this.#lastId, counted: operation === 'transaction', at: new Date(), tags: ['a', 'b'] };
    if (operation === 'insert') await driver.query('INSERT INTO events VALUES ?', event);
    else
      await driver.transaction(async (connection) => {
        await connection.query('INSERT INTO events VALUES ?', event);
        await connection.query('UPDATE tally SET n = n + 1');
      });
    this.acknowledged.push(event.id);
  }
}

function report(load: Load, path: string, seconds: number): void {
  const rows = Object.entries(load.latencies).map(([operation, times]) => {
    times.sort((a, b) => a - b);
    const at = (share: number): number => Number(times[Math.floor((times.length - 1) * share)]?.toFixed(1));
    return {
      operation,
      'per second': Math.round(times.length / seconds),
      'p50 ms': at(0.5),
      'p99 ms': at(0.99),
      'max ms': at(1),
    };
  });
  console.table(rows);
  const database = new Database(path, { readonly: true });
  const stored = new Set(database.prepare('SELECT id FROM events').pluck().all());
  const lost = load.acknowledged.filter((id) => !stored.has(id)).length;
  const torn = database.prepare('SELECT n - (SELECT count(*) FROM events WHERE counted) FROM tally').pluck().get();
  database.close();
  console.log(`${load.acknowledged.length} writes acknowledged, ${lost} lost, ${torn} transactions torn`);
  console.log(`${load.failures.length} errors`, ...load.failures.slice(0, 1));
  console.log(`load average ${loadavg()[0].toFixed(1)}`);
  if (lost > 0 || torn !== 0 || load.failures.length > 0) process.exitCode = 1;
}

async function main([clients = 64, seconds = 30]: number[]): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-load-'));
  const path = join(folder, 'load.sheaf');
  new Database(path).exec(SCHEMA).close();
  const command = fileURLToPath(new URL('../cli/main.js', import.meta.url));
  const server = spawn(process.execPath, [command, 'serve', path, '--port', '0'], {
    env: { ...process.env, SHEAF_TOKEN: undefined },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(server, 'exit');
  try {
    const url = String((await once(server.stdout, 'data'))[0]).trim();
    const load = new Load();
    setTimeout(() => {
      load.isKilled = true;
      server.kill('SIGKILL');
    }, seconds * 1000);
    await Promise.all([exit, ...Array.from({ length: clients }, (_, client) => load.runClient(url, client))]);
    report(load, path, seconds);
  } finally {
    server.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  }
}

void main(process.argv.slice(2).map(Number));
