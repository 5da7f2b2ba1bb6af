import { Command } from 'commander';
import { quoteName } from '../../core/driver/index.js';
import { compileSearch } from '../../core/index.js';
import { withSnapshot } from '../connect.js';
import { addFormatFlags, chosenFormat, type FormatFlags, writeResult } from '../output/formats.js';
import { withOutput } from '../output/output.js';
import { Result } from '../output/result.js';
import { FILE_OR_URL } from '../server-address.js';
import { noteUnknownFields } from '../unknown-fields.js';

const HELP = `
field=pattern is a LIKE match, on any element of a list, and != is its opposite.
<, <=, > and >= compare numbers, dates or text. "every" and "no" go before a field;
"and", "or", "not" and parentheses combine:

  sheaf find app.sheaf people 'every name=%r% and address.zip=111% and age>=20'`;

export const command = addFormatFlags(new Command('find'))
  .description('print the rows of a table or a collection that match a search')
  .argument('<database>', FILE_OR_URL)
  .argument('<table>')
  .argument('<search...>')
  .addHelpText('after', HELP)
  .action(async (path: string, table: string, words: string[], flags: FormatFlags) => {
    const { sql, params } = compileSearch(words.join(' '));
    await withSnapshot(path, async (snapshot, target) => {
      const query = `SELECT * FROM ${quoteName(table)} WHERE ${sql}`;
      await noteUnknownFields(target, snapshot, query, '');
      const result = new Result(snapshot, query, params);
      return withOutput(undefined, path, (output) =>
        writeResult(result, chosenFormat(flags) ?? 'table', output, flags),
      );
    });
  });
