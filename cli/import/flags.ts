import { type Command, InvalidArgumentError, Option } from 'commander';
import { wholeNumber } from '../whole-number.js';

const FILE_FORMATS = ['csv', 'tsv', 'json', 'ndjson', 'sql', 'sqlite'] as const;

export type FileFormat = (typeof FILE_FORMATS)[number];

export interface ImportFlags {
  readonly table?: string;
  readonly format?: FileFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly skip?: number;
  readonly header: boolean;
  readonly pad?: boolean;
  readonly quotes?: boolean;
  readonly decimal?: 'point' | 'comma';
  readonly dates?: 'dmy' | 'mdy';
  readonly blobs?: 'base64' | 'hex';
  readonly text?: readonly string[];
  readonly null?: readonly string[];
  readonly rows?: string;
  readonly extendedJson?: boolean;
  readonly epoch?: 'ms' | 's' | 'julian';
  readonly sqliteTypes?: boolean;
}

/** `sheaf import` and `.import` take the same flags. */
export function addImportFlags(command: Command): Command {
  const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];
  return command
    .option('--table <name>', "the table to fill, which is created if need be (default: the file's name)")
    .addOption(new Option('--format <format>', 'what the file holds, if its name does not say').choices(FILE_FORMATS))
    .option('--encoding <name>', 'the code page of a file without a byte-order mark, such as windows-1251')
    .addOption(
      new Option('--blobs <encoding>', 'how the values for a BLOB column are written').choices(['base64', 'hex']),
    )
    .optionsGroup('CSV and TSV:')
    .option('--delimiter <character>', 'what separates the fields, or "tab"', parseDelimiter)
    .option('--skip <lines>', 'how many lines stand above the header', wholeNumber)
    .option('--no-header', 'the first row is data')
    .option('--pad', 'fill short rows with NULL')
    .option('--quotes', 'quotes enclose cells, as they always do in CSV')
    .option('--no-quotes', 'quotes are ordinary characters')
    .addOption(
      new Option('--decimal <mark>', 'the decimal mark; the other groups thousands').choices(['point', 'comma']),
    )
    .addOption(new Option('--dates <order>', 'how to read a date such as 03/04/2026').choices(['dmy', 'mdy']))
    .option('--text <column>', 'keep this column as it is written (repeatable)', collect)
    .option('--null <text>', 'read this, such as N/A, as NULL (repeatable)', collect)
    .optionsGroup('JSON and JSON Lines:')
    .option('--rows <path>', 'the field that holds the rows, such as features or data.items')
    .option('--extended-json', "make values of mongoexport's $date, $oid, $numberLong and the like")
    .optionsGroup('SQL scripts and SQLite files:')
    .addOption(
      new Option(
        '--sqlite-types',
        'keep the values of BOOLEAN, DATETIME and JSON columns as SQLite has them',
      ).conflicts('epoch'),
    )
    .addOption(
      new Option('--epoch <unit>', 'make timestamps of the numbers in DATETIME columns').choices(['ms', 's', 'julian']),
    );
}

function parseDelimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (text.length === 1 && !'"\r\n'.includes(text)) return text;
  throw new InvalidArgumentError('It must be one character, other than a quote or a line break.');
}
