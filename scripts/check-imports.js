// Fails when a source file imports against the direction of the pipeline. Tests may import anything.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path/posix';

/** A folder of `core/` may import those before it. */
const PIPELINE = [
  'values',
  'sql',
  'storage',
  'catalog',
  'functions',
  'planner',
  'executor',
  'collections',
  'database',
  'driver',
];

const ENGINE = 'core/index.js';
const DRIVER = 'core/driver/index.js';
const ADAPTERS = ['knex', 'kysely', 'drizzle'].map((tool) => `adapters/${tool}/index.js`);

// The private files that are shared, because to export them would be a promise to users.
const DRIZZLE_KIT = 'adapters/drizzle/kit/index.js';
const REMOTE_PROTOCOL = 'core/driver/remote/protocol.js';
const OPERATOR = 'core/driver/documents/operator.js';
const STATEMENT_SPLITTER = 'core/sql/split.js';
const ROW_SIZE = 'core/values/size.js';
const REALM = 'core/values/realm.js';
const KEYWORDS = 'core/sql/keywords.js';

/** What each part outside `core/` may import, beside its own files. */
const ENTRY_POINTS = {
  adapters: [DRIVER, REALM],
  server: [ENGINE, DRIVER, REMOTE_PROTOCOL, OPERATOR, STATEMENT_SPLITTER, ROW_SIZE],
  conformance: [ENGINE, DRIVER, ...ADAPTERS, 'server/index.js', STATEMENT_SPLITTER, REALM],
  cli: [ENGINE, DRIVER, 'server/index.js', 'conformance/index.js', DRIZZLE_KIT, STATEMENT_SPLITTER, KEYWORDS],
  bench: [ENGINE, DRIVER, ...ADAPTERS, 'server/index.js'],
};

/** The drop-in for better-sqlite3 is synchronous, so it stands on a session, as `Database` does, and not on the driver. */
const DROP_IN = 'adapters/better-sqlite3/';

function isAllowed(file, target) {
  if (file.startsWith(DROP_IN) && target.startsWith('core/')) return !target.startsWith('core/driver/');
  const [part, folder] = file.split('/');
  const [targetPart, targetFolder] = target.split('/');
  if (part !== 'core') {
    const isForAllAdapters = dirname(target) === 'adapters';
    const isOwn = part === targetPart && (part !== 'adapters' || folder === targetFolder || isForAllAdapters);
    return isOwn || ENTRY_POINTS[part].includes(target);
  }
  if (targetPart !== 'core' || !PIPELINE.includes(targetFolder)) return false;
  if (file === 'core/index.ts') return targetFolder !== 'driver';
  if (folder === 'storage' && targetFolder === 'sql') return false;
  return PIPELINE.indexOf(targetFolder) <= PIPELINE.indexOf(folder);
}

const sources = ['core', ...Object.keys(ENTRY_POINTS)]
  .filter((part) => existsSync(part))
  .flatMap((part) => readdirSync(part, { recursive: true }).map((name) => join(part, name.replaceAll('\\', '/'))))
  .filter((file) => file.endsWith('.ts') && !/\.(test|fixture)\.ts$/.test(file));

for (const file of sources) {
  for (const [, specifier] of readFileSync(file, 'utf8').matchAll(/(?:from|import)[ (]'(\.[^']*)'/g)) {
    const target = normalize(join(dirname(file), specifier));
    if (isAllowed(file, target)) continue;
    console.error(`${file} must not import ${target}`);
    process.exitCode = 1;
  }
}
