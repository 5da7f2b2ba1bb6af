import { extname } from 'node:path';
import { Command } from 'commander';
import { quoteName } from '../../core/driver/index.js';
import { withSnapshot } from '../connect.js';
import { addFormatFlags, chosenFormat, type Format, type FormatFlags, writeResult } from '../output/formats.js';
import { withOutput } from '../output/output.js';
import { Result } from '../output/result.js';
import { findTable } from '../schema.js';
import { FILE_OR_URL } from '../server-address.js';
import { noteUnknownFields } from '../unknown-fields.js';

const EXTENSIONS: ReadonlyMap<string, Format> = new Map([
  ['.tsv', 'tsv'],
  ['.json', 'json'],
  ['.jsonl', 'ndjson'],
  ['.ndjson', 'ndjson'],
  ['.md', 'markdown'],
]);

const QUERY = /^\s*(?:--|\/\*|(?:select|with|values|pragma)\b)/i;

export const command = addFormatFlags(new Command('export'))
  .description('write a table or a query as CSV, JSON or JSON Lines')
  .argument('<database>', FILE_OR_URL)
  .argument('<table-or-query>')
  .argument('[file]', 'where to write, in the format that its name says (default: CSV on standard output)')
  .action((path: string, subject: string, file: string | undefined, flags: FormatFlags) =>
    withSnapshot(path, async (snapshot, target) => {
      const isQuery = QUERY.test(subject) && (await findTable(snapshot, subject)) === undefined;
      if (isQuery) await noteUnknownFields(target, snapshot, subject);
      const result = new Result(snapshot, isQuery ? subject : `SELECT * FROM ${quoteName(subject)}`);
      const format = chosenFormat(flags) ?? EXTENSIONS.get(extname(file ?? '').toLowerCase()) ?? 'csv';
      await withOutput(file, path, (output) => writeResult(result, format, output, flags));
    }),
  );
