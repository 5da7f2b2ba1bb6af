import { type Connection, quoteName } from '../../core/driver/index.js';
import { counted, REST } from '../names.js';
import { visible } from '../output/terminal-text.js';
import { isDocument } from '../output/value-text.js';
import { writtenName } from '../written-name.js';

const SAMPLED_ROWS = 10_000;
/** A document whose names are data would otherwise fill the screen. */
const MOST_PATHS = 100;

interface Field {
  readonly types: Set<string>;
  rows: number;
  /** The number of the last row that had it, so that a row counts once for all the elements of an array. */
  lastRow: number;
}

/** SQL comments that list the undeclared fields of an open table's rows, with their types. */
export async function describeOpenFields(connection: Connection, table: string, signal?: AbortSignal): Promise<string> {
  const fields = new Map<string, Field>();
  let rows = 0;
  let hasMorePaths = false;
  const visit = (path: string, value: unknown): void => {
    const field = fields.get(path) ?? { types: new Set(), rows: 0, lastRow: 0 };
    if (!fields.has(path) && fields.size === MOST_PATHS) {
      hasMorePaths = true;
      return;
    }
    fields.set(path, field);
    field.types.add(typeOf(value));
    if (field.lastRow < rows) field.rows++;
    field.lastRow = rows;
    if (Array.isArray(value)) for (const element of value) visit(`${path}[*]`, element);
    else visitFields(`${path}.`, value);
  };
  const visitFields = (prefix: string, value: unknown): void => {
    for (const [name, field] of isDocument(value) ? Object.entries(value) : [])
      visit(prefix + writtenName(name), field);
  };
  const sql = `SELECT ${quoteName(REST)} FROM ${quoteName(table)} LIMIT ${SAMPLED_ROWS}`;
  for await (const [rest] of connection.stream(sql, [], { rowMode: 'array', safeIntegers: true, signal })) {
    rows++;
    visitFields('', rest);
  }
  if (fields.size === 0) return '';

  const paths = [...fields].map(([path, field]) => ({ path: visible(path), ...field }));
  const width = Math.max(...paths.map(({ path }) => path.length));
  const lines = paths.map(({ path, types, rows: count }) => {
    const share = count < rows ? `, in ${counted(count, 'row')}` : '';
    return `--   ${path.padEnd(width)}  ${[...types].sort().join(' or ')}${share}\n`;
  });
  const heading = `-- Undeclared fields, from ${rows === SAMPLED_ROWS ? 'the first' : 'its'} ${counted(rows, 'row')}:\n`;
  return heading + lines.join('') + (hasMorePaths ? '--   and more\n' : '');
}

/** As `datatype` names it. The value was read with `safeIntegers`. */
function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (typeof value === 'bigint') return 'integer';
  if (typeof value === 'number') return 'real';
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof Date) return 'timestamp';
  return Buffer.isBuffer(value) ? 'blob' : Array.isArray(value) ? 'array' : 'document';
}
