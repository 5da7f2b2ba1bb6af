// Imports a large CSV file and a large JSON Lines file with the built command, beside the sqlite3 shell if there is one.
// It reads /proc, so it needs Linux. Usage: node dist/bench/import.js [megabytes]
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SHEAF = fileURLToPath(new URL('../cli/main.js', import.meta.url));
const CITIES = ['Lyon', 'Zürich', 'Porto', 'Kraków', 'Leeds', 'Aarhus', 'Turin'];
const WORDS = 'order sent late to the wrong door and left with a neighbour who signed for it'.split(' ');
const TICKS_PER_SECOND = 100;

function orderNumbered(id: number) {
  const noise = Math.imul(id, 2_654_435_761) >>> 0;
  return {
    id,
    email: `user${noise.toString(36)}@example.com`,
    city: CITIES[noise % CITIES.length],
    total: (noise % 100_000) / 100,
    paid: noise % 3 > 0,
    placed: new Date(1.7e12 + id * 1000).toISOString(),
    remark: `${WORDS.slice(noise % 7).join(' ')}, ${noise}`,
  };
}

type Order = ReturnType<typeof orderNumbered>;

const csvLine = ({ remark, ...rest }: Order): string => `${Object.values(rest).join(',')},"${remark}"`;
const jsonLine = ({ city, ...rest }: Order): string =>
  JSON.stringify({ ...rest, address: { city }, tags: [city, 'web'] });

/** Returns how many rows it wrote. */
function generate(path: string, bytes: number, header: string, lineOf: (order: Order) => string): number {
  const file = openSync(path, 'w');
  writeFileSync(file, header);
  let rows = 0;
  for (let size = 0; size < bytes; ) {
    const piece = Buffer.from(Array.from({ length: 5000 }, () => `${lineOf(orderNumbered(++rows))}\n`).join(''));
    writeFileSync(file, piece);
    size += piece.length;
  }
  closeSync(file);
  return rows;
}

/** Samples the process every 20 ms. Its anonymous memory is all that it holds outside mapped files. */
async function measure(
  command: string,
  args: readonly string[],
): Promise<{ seconds: number; cpu: number; peak: number }> {
  const start = performance.now();
  const child = spawn(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  let [cpu, peak] = [0, 0];
  const timer = setInterval(() => {
    const [user, system] = readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(' ').slice(13, 15);
    cpu = (Number(user) + Number(system)) / TICKS_PER_SECOND;
    const anonymous = /RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'));
    peak = Math.max(peak, Number(anonymous?.[1] ?? 0) * 1024);
  }, 20);
  const [status] = await once(child, 'exit');
  clearInterval(timer);
  if (status !== 0) throw new Error(`${command} failed`);
  return { seconds: (performance.now() - start) / 1000, cpu, peak };
}

async function main(megabytes: number): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-import-'));
  const run = async (
    label: string,
    rows: number,
    command: string[],
    load: (database: string) => string[],
  ): Promise<void> => {
    const database = join(mkdtempSync(join(folder, 'run-')), 'database');
    const [program, ...prefix] = command;
    const { seconds, cpu, peak } = await measure(program, [...prefix, ...load(database)]);
    const counted = spawnSync(program, [...prefix, database, 'SELECT count(*) FROM orders'], { encoding: 'utf8' });
    if (Number(/\d+/.exec(counted.stdout)?.[0]) !== rows) throw new Error(`${label} lost rows`);
    rmSync(database);
    const rate = `${(megabytes / seconds).toFixed(1)} MB/s, ${(megabytes / cpu).toFixed(1)} MB per CPU second`;
    const time = `${seconds.toFixed(1)} s, CPU ${cpu.toFixed(1)} s`;
    console.log(`${label}: ${rows} rows in ${time}; ${rate}; peak memory ${Math.round(peak / 1e6)} MB`);
  };
  try {
    const sheaf = [process.execPath, SHEAF];
    const [csv, json] = ['orders.csv', 'orders.jsonl'].map((name) => join(folder, name));
    const csvRows = generate(csv, megabytes * 1e6, `${Object.keys(orderNumbered(1)).join(',')}\n`, csvLine);
    await run('sheaf, CSV', csvRows, sheaf, (database) => ['import', database, csv]);
    if (spawnSync('sqlite3', ['--version']).status === 0) {
      await run('sqlite3, CSV', csvRows, ['sqlite3'], (database) => [database, `.import --csv "${csv}" orders`]);
    }
    rmSync(csv);
    const jsonRows = generate(json, megabytes * 1e6, '', jsonLine);
    await run('sheaf, JSON Lines', jsonRows, sheaf, (database) => ['import', database, json]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

void main(Number(process.argv[2] ?? 1000));
