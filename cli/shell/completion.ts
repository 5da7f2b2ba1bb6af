import { type Connection, quoteName } from '../../core/driver/index.js';
import { SheafError } from '../../core/index.js';
import { KEYWORDS } from '../../core/sql/keywords.js';
import { REST } from '../names.js';
import { visible } from '../output/terminal-text.js';
import { isDocument } from '../output/value-text.js';
import { DOT_COMMANDS } from './dot-commands.js';

/** Fields are declared nowhere, so they are looked for in this many rows of a table. */
const SAMPLED_ROWS = 50;
const WORD = /[\p{L}\p{N}_.]*$/u;

/** What the last word of the line could become, and that word. */
export async function complete(connection: Connection, line: string): Promise<[string[], string]> {
  const word = WORD.exec(line)?.[0] ?? '';
  if (word.startsWith('.') && word === line.trimStart()) {
    const commands = Object.keys(DOT_COMMANDS).map((name) => `.${name}`);
    return [commands.filter((name) => name.startsWith(word)), word];
  }
  const { rows } = await connection.query<{ name: string }>(
    "SELECT name FROM pragma_table_list WHERE name NOT GLOB 'sqlite_*'",
  );
  const tables = rows.map(({ name }) => name);
  let candidates = tables;
  if (!/(?:\b(?:from|join|into|update|table)|^\.\w+)\s+$/i.test(line.slice(0, line.length - word.length))) {
    const mentioned = tables.filter((table) => line.toLowerCase().includes(table.toLowerCase()));
    const paths: string[] = [];
    for (const table of mentioned.length > 0 ? mentioned : tables) paths.push(...(await pathsOf(connection, table)));
    // What stands before the first dot may be a table's alias.
    const qualifier = word.slice(0, word.indexOf('.') + 1);
    const isQualified = qualifier !== '' && !paths.some((path) => path.startsWith(qualifier));
    const keywords = word === word.toLowerCase() ? KEYWORDS : KEYWORDS.map((keyword) => keyword.toUpperCase());
    candidates = isQualified ? paths.map((path) => qualifier + path) : [...tables, ...paths, ...keywords];
  }
  const depth = word.split('.').length;
  const matches = candidates.filter(
    (name) => name.toLowerCase().startsWith(word.toLowerCase()) && name.split('.').length === depth,
  );
  return [[...new Set(matches)].map(visible).sort(), word];
}

async function pathsOf(connection: Connection, table: string): Promise<string[]> {
  const paths = new Set<string>();
  const collect = (value: unknown, prefix: string): void => {
    for (const [name, field] of isDocument(value) ? Object.entries(value) : []) {
      paths.add(prefix + name);
      collect(field, `${prefix}${name}.`);
    }
  };
  try {
    const statement = await connection.prepare(`SELECT * FROM ${quoteName(table)} LIMIT ${SAMPLED_ROWS}`);
    for (const { name } of statement.columns) if (name !== REST) paths.add(name);
    for (const row of (await statement.query([], { signal: AbortSignal.timeout(200) })).rows) collect(row, '');
  } catch (error) {
    // A view may be broken, or slow.
    if (!(error instanceof SheafError)) throw error;
  }
  return [...paths];
}
