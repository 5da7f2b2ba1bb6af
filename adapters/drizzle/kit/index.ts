/**
 * Runs drizzle-kit on a Sheaf file.
 *
 * drizzle-kit has no way to add a driver or a column type: both are fixed lists in its source. So the project's own
 * drizzle-kit is loaded into this process with a few lines added, in memory only. Those lines call back into Sheaf:
 *
 *     drizzle-kit ── connectToSQLite(url) ──▶ connection.ts      queries, push, migrate and studio on the driver
 *                 ── writes a column ───────▶ pulled-schema.ts   Sheaf's types in the schema file that pull writes
 *
 * `patches.ts` lists the additions. If one does not fit the installed version, nothing is run.
 */
import { hasBareDefault } from './bare-default.js';
import { connect, type Host, type KitConnection } from './connection.js';
import { restoreIndexExpressions } from './index-expressions.js';
import { adapterFor, findDrizzleKit, type Installation } from './installation.js';
import { startPatched } from './loader.js';
import { HOOKS_KEY, patchedSources } from './patches.js';
import { columnSource, expressionSource, importsFor, isKeptType, keptType } from './pulled-schema.js';

/** Starts drizzle-kit with these arguments. It then owns the process, and ends it. */
export async function runDrizzleKit(args: readonly string[], host: Host): Promise<void> {
  const kit = findDrizzleKit(process.cwd());
  const sources = patchedSources(kit);
  Reflect.set(globalThis, Symbol.for(HOOKS_KEY), hooksFor(kit, host));
  process.argv = [process.execPath, kit.main, ...args];
  await startPatched(kit.main, sources);
}

/** drizzle-kit goes on to print the error with its stack, which may point into the schema file, and to exit with 0. */
function markFailed(): void {
  process.once('exit', () => {
    process.exitCode ||= 1;
  });
}

/** What the added lines call. */
function hooksFor({ isV1 }: Installation, host: Host): object {
  const expressions = new Set<string>();
  return {
    isFile: ({ driver, url }: { driver?: string; url?: string }) =>
      driver === undefined && !/^(?!file:)\w+:\/\//.test(url ?? ''),
    connect: (url: string) => connect(url.replace(/^file:/, ''), isV1, host),
    fail: host.fail,
    markFailed,
    isKeptType,
    keptType,
    hasBareDefault,
    columnSource,
    importsFor: (source: string) => importsFor(source, adapterFor(isV1)),
    restoreIndexExpressions: (db: KitConnection, tables: Parameters<typeof restoreIndexExpressions>[1]) =>
      restoreIndexExpressions(db, tables, expressions),
    expressionSource: (term: string) => (expressions.has(term) ? expressionSource(term) : undefined),
  };
}
