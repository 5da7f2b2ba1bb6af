import { type Connection, quoteName } from '../../core/driver/index.js';
import { SheafError } from '../../core/index.js';
import { KEYWORDS } from '../../core/sql/keywords.js';
import { lowerCase, REST } from '../names.js';
import { visible } from '../output/terminal-text.js';
import { isDocument } from '../output/value-text.js';
import { tokenize, unquote } from '../sql-tokens.js';
import { writtenName } from '../written-name.js';
import { DOT_COMMANDS } from './dot-commands.js';

/** Fields are declared nowhere, so they are looked for in this many rows of a table. */
const SAMPLED_ROWS = 50;
const NAME_TOKEN = /^["\p{L}\p{N}_]/u;

/** The names of a path such as `address."zip code"`. */
type Path = readonly string[];

/** What the last word of the line could become, with quotes where a name needs them, and that word. */
export async function complete(connection: Connection, line: string): Promise<[string[], string]> {
  const command = /^\s*(\.\w*)$/.exec(line)?.[1];
  if (command !== undefined) {
    const commands = Object.keys(DOT_COMMANDS).map((name) => `.${name}`);
    return [commands.filter((name) => name.startsWith(command)), command];
  }
  const typed = lastPath(line);
  if (typed === undefined) return [[], ''];
  const word = typed.join('.');
  const { rows } = await connection.query<{ name: string }>(
    "SELECT name FROM pragma_table_list WHERE name NOT GLOB 'sqlite_*'",
  );
  const tables = rows.map(({ name }) => name);
  const wantsTable = /(?:\b(?:from|join|into|update|table)|^\.\w+)\s+$/i.test(line.slice(0, line.length - word.length));
  const parents = typed.slice(0, -1);
  const names = parents.length === 0 ? [...tables] : [];
  if (!wantsTable) {
    const mentioned = tables.filter((table) => lowerCase(line).includes(lowerCase(table)));
    const paths: Path[] = [];
    for (const table of mentioned.length > 0 ? mentioned : tables) paths.push(...(await pathsOf(connection, table)));
    names.push(...namesAfter(parents.map(unquote), paths));
  }

  const start = typed[typed.length - 1];
  const isQuoted = start.startsWith('"');
  const fits = (name: string): boolean => lowerCase(isQuoted ? quoteName(name) : name).startsWith(lowerCase(start));
  const endings = names.filter(fits).map(isQuoted ? quoteName : writtenName);
  if (!wantsTable && parents.length === 0 && !isQuoted) {
    endings.push(
      ...KEYWORDS.filter(fits).map((keyword) => (word === lowerCase(word) ? keyword : keyword.toUpperCase())),
    );
  }
  const matches = endings.map((ending) => visible([...parents, ending].join('.')));
  return [[...new Set(matches)].sort(), word];
}

/** The names, as typed, of the path that the line ends in. The last may be empty. Nothing in a string or a comment. */
function lastPath(line: string): string[] | undefined {
  const tokens = tokenize(line);
  if (/^(?:'|--|\/\*)/.test(tokens.at(-1) ?? '')) return undefined;
  const names = NAME_TOKEN.test(tokens.at(-1) ?? '') ? tokens.splice(-1) : [''];
  while (tokens.at(-1) === '.' && NAME_TOKEN.test(tokens.at(-2) ?? '')) names.unshift(tokens.splice(-2)[0]);
  return names;
}

/** The names that can follow these. If no path starts with the first of them, that is taken for a table or its alias. */
function namesAfter(parents: Path, paths: readonly Path[]): string[] {
  const isQualified = parents.length > 0 && !paths.some(([first]) => lowerCase(first) === lowerCase(parents[0]));
  const above = parents.slice(isQualified ? 1 : 0).map(lowerCase);
  return paths
    .filter((path) => path.length === above.length + 1 && above.every((name, depth) => name === lowerCase(path[depth])))
    .map((path) => path[above.length]);
}

async function pathsOf(connection: Connection, table: string): Promise<Path[]> {
  const paths = new Map<string, Path>();
  const add = (path: Path): unknown => paths.set(JSON.stringify(path), path);
  const collect = (value: unknown, parents: Path): void => {
    for (const [name, field] of isDocument(value) ? Object.entries(value) : []) {
      add([...parents, name]);
      collect(field, [...parents, name]);
    }
  };
  try {
    const statement = await connection.prepare(`SELECT * FROM ${quoteName(table)} LIMIT ${SAMPLED_ROWS}`);
    for (const { name } of statement.columns) if (name !== REST) add([name]);
    for (const row of (await statement.query([], { signal: AbortSignal.timeout(200) })).rows) collect(row, []);
  } catch (error) {
    // A view may be broken, or slow.
    if (!(error instanceof SheafError)) throw error;
  }
  return [...paths.values()];
}
