// A relational query nests each related row as an array of its values. A back end that has no arrays gets JSON.
import { SQL, type SQLChunk, sql } from 'drizzle-orm';
import { Extension } from './render.js';

const OPEN_ROW = new Extension('array[', 'json_array(');
const CLOSE_ROW = new Extension(']', ')');
const OPEN_ROWS = new Extension('coalesce(array_agg(', 'json_group_array(');
const CLOSE_ROWS = new Extension('), array[])', ')');
const COMMA = sql.raw(', ');

export function rowOf(values: SQLChunk[]): SQL {
  return new SQL([OPEN_ROW, sql.join(values, COMMA), CLOSE_ROW]);
}

/** The aggregate that collects a row from each of a select's rows. */
export function arrayOfRows(row: SQLChunk): SQL {
  return new SQL([OPEN_ROWS, row, CLOSE_ROWS]);
}
