import { quoteName } from '../../core/driver/index.js';
import type { Output } from '../output/output.js';

/** A statement ends at the row that takes it past this many characters. */
const STATEMENT_LENGTH = 32_768;

/** Writes INSERT statements with a row on each line. */
export async function writeInserts<Row>(
  output: Output,
  table: string,
  columns: readonly string[],
  rows: AsyncIterable<Row>,
  literalsOf: (row: Row) => readonly string[],
): Promise<void> {
  const head = `INSERT INTO ${quoteName(table)} (${columns.map(quoteName).join(', ')}) VALUES\n`;
  let length = 0;
  for await (const row of rows) {
    const tuple = `(${literalsOf(row).join(', ')})`;
    const lead = length === 0 ? head : ',\n';
    length = length + tuple.length > STATEMENT_LENGTH ? 0 : length + tuple.length;
    await output.write(length === 0 ? `${lead}${tuple};\n` : lead + tuple);
  }
  if (length > 0) await output.write(';\n');
}
