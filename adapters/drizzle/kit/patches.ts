import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SheafError } from '../../../core/driver/index.js';
import type { Installation } from './installation.js';

/** The added lines find Sheaf's functions under this global symbol. */
export const HOOKS_KEY = 'sheafdb.drizzle-kit';
const SHEAF = `globalThis[Symbol.for('${HOOKS_KEY}')]`;

/** Source to insert after the text that `after` matches, or after each match of a global pattern. It may use the pattern's groups, as `$1`. */
interface Patch {
  readonly purpose: string;
  readonly after: RegExp;
  readonly insert: string;
}

const FOR_BOTH: readonly Patch[] = [
  {
    purpose: 'open the file with Sheaf',
    after: /connectToSQLite = async \((\w+)\) => \{/,
    insert: `if (${SHEAF}.isFile($1)) return ${SHEAF}.connect($1.url);`,
  },
  {
    purpose: "read Sheaf's types as they are declared, and not as numeric",
    after: /function (?:mapSqlToSqliteType|sqlTypeFrom)\((\w+)\) \{/,
    insert: `if (${SHEAF}.isKeptType($1)) return ${SHEAF}.keptType($1);`,
  },
  {
    purpose: "import Sheaf's columns in a pulled schema",
    after:
      /"drizzle-orm\/sqlite-core"(?:\n|\\n)\s*import \{ sql \}[\s\S]{0,300}?const file = (?=importsTs \+ decalrations;)/,
    insert: `${SHEAF}.importsFor(decalrations) + `,
  },
];

/** Version 0.31 prints most errors and then exits with 0. After those of a task with a spinner, it prints nothing. */
export const FOR_SWALLOWED_ERRORS: readonly Patch[] = [
  {
    purpose: 'exit with 1 after an error',
    after: /catch \((\w+)\) \{(?=\s*console\.(?:error|log)\(\1\);\s*(?:process\.exit\(0\);\s*)?\})/g,
    insert: `${SHEAF}.markFailed();`,
  },
  {
    purpose: 'say why a task failed',
    after: /catch \((\w+)\) \{\s*terminal\.reject\(\1\);(?=\s*process\.exit\(1\);)/g,
    insert: `${SHEAF}.fail($1);`,
  },
];

const FOR_0_31: readonly Patch[] = [
  ...FOR_SWALLOWED_ERRORS,
  {
    purpose: "write Sheaf's columns in a pulled schema",
    after:
      /column\d* = \(type, name, defaultValue, autoincrement, (\w+)\) => \{(?=\s*let lowered = type;\s*\1 = \1;\s*if \(lowered === "integer"\))/,
    insert: `if (${SHEAF}.isKeptType(type)) return withCasing(name, $1) + ': ' + ${SHEAF}.columnSource(type, dbColumnName({ name, casing: $1 }), defaultValue);`,
  },
  {
    purpose: "read a timestamp's default as it was written",
    after:
      /const columnDefault = (\w+)\.defaultValue;\s*const isAutoincrement = isPrimary &&[\s\S]{0,900}?const newColumn = \{\s*default: /,
    insert: `${SHEAF}.hasBareDefault($1) ? columnDefault : `,
  },
  {
    purpose: 'read the paths and expressions of indexes',
    after:
      /progressCallback\("checks", checksCount, "done"\);\s*\}\s*return \{(?=\s*version: "6",\s*dialect: "sqlite")/,
    insert: `internal: await ${SHEAF}.restoreIndexExpressions(db, result),`,
  },
  {
    purpose: 'write the paths and expressions of indexes in a pulled schema',
    after: /createTableIndexes = [\s\S]{0,900}?`\.on\(\$\{it\.columns\.map\(\((\w+)\) => /,
    insert: `${SHEAF}.expressionSource($1) ?? `,
  },
  {
    purpose: "keep each table's checks to itself, since push would rebuild every other table",
    after: /const \{ tableName, sql \} = \w+;(?=\s*let namedChecks)/,
    insert: 'const checkConstraints = {};',
  },
  {
    purpose: "run push's statements in one transaction",
    after: /const isNotD1 = .*;/,
    insert: 'if (db.batch) await db.batch(statementsToExecute.splice(0));',
  },
];

const FOR_1_0: readonly Patch[] = [
  {
    purpose: "write Sheaf's columns in a pulled schema",
    after: /const column = \(type, name, defaultValue, casing\) => \{(?=\s*let lowered = type;)/,
    insert: `if (${SHEAF}.isKeptType(type)) return withCasing(name, casing) + ': ' + ${SHEAF}.columnSource(type, dbColumnName({ name, casing }), defaultValue);`,
  },
];

/** The new source of each file that needs a patch. */
export function patchedSources(
  kit: Installation,
  patches: readonly Patch[] = [...FOR_BOTH, ...(kit.isV1 ? FOR_1_0 : FOR_0_31)],
): Map<string, string> {
  const sources = new Map(programFiles(kit).map((file) => [file, readFileSync(file, 'utf8')]));
  const patched = new Map<string, string>();
  for (const { purpose, after, insert } of patches) {
    const files = [...sources].filter(([, source]) => source.search(after) >= 0);
    if (files.length !== 1) {
      const advice = 'Sheaf works with drizzle-kit 0.31 and 1.0.0-rc.6';
      throw new SheafError(`drizzle-kit ${kit.version} cannot be made to ${purpose}. ${advice}`, 'SQLITE_MISUSE');
    }
    const [[file, source]] = files;
    patched.set(file, (patched.get(file) ?? source).replace(after, `$&${insert}`));
  }
  return patched;
}

/** Version 0.31 is one file, and 1.0 is split into chunks. */
function programFiles({ folder, main }: Installation): string[] {
  const chunks = join(folder, 'chunks');
  const names = existsSync(chunks) ? readdirSync(chunks).filter((name) => name.endsWith('.js')) : [];
  return [main, ...names.map((name) => join(chunks, name))];
}
