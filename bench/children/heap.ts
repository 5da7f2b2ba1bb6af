// Reads all over a shop with a given cache, and prints how many more bytes the process then holds than it did at first.
import { setImmediate } from 'node:timers/promises';
import { seeded } from '../random.js';
import { SHOP_WARM_UP, Shop } from '../shop.js';
import { openSide } from '../sides.js';
import { collectGarbage } from '../turns.js';
import { lookups } from '../workloads/reads.js';
import { SCANS } from '../workloads/reports.js';

/** Buffers are freed some time after the collection that finds them dead. */
async function held(): Promise<number> {
  for (let pass = 0; pass < 3; pass++) {
    await setImmediate();
    collectGarbage();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The most is taken after each kind of read, since they leave blocks in the cache in different forms. */
async function mostHeld(path: string, rows: number, cacheBytes: number): Promise<number> {
  const { db } = openSide('sheaf', path, { cacheBytes });
  const atFirst = await held();
  db.prepare(SHOP_WARM_UP).get();
  for (const [, sql, ...parameters] of SCANS) db.prepare(sql).all(parameters);
  const afterScans = await held();
  const random = seeded(7);
  const { byKey, byText } = lookups({ shop: new Shop(rows), scaled: (operations) => operations });
  for (const { sql, parameter } of [byKey, byText]) {
    const statement = db.prepare(sql);
    for (let i = 0; i < rows / 20; i++) statement.get(parameter(random));
  }
  const afterLookups = await held();
  db.close();
  return Math.max(afterScans, afterLookups) - atFirst;
}

const [path, rows, cacheBytes] = process.argv.slice(2);
mostHeld(path, Number(rows), Number(cacheBytes)).then(console.log);
