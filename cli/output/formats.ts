import { type Command, Option } from 'commander';
import { writeCsv, writeMarkdown } from './delimited.js';
import type { Output } from './output.js';
import type { Result } from './result.js';
import { jsonObjectText } from './value-text.js';

const FORMATS = {
  table: 'an aligned table',
  json: 'one JSON array',
  ndjson: 'JSON Lines: an object on each line',
  csv: 'comma-separated values with a header',
  tsv: 'tab-separated values with a header',
  markdown: 'a Markdown table',
};

export type Format = keyof typeof FORMATS;

export const FORMAT_NAMES: readonly Format[] = ['table', 'json', 'ndjson', 'csv', 'tsv', 'markdown'];

export type FormatFlags = { readonly [format in Format]?: boolean } & { readonly allowFormulas?: boolean };

export function addFormatFlags(command: Command): Command {
  const formats = FORMAT_NAMES.filter((format) => format !== 'table');
  for (const format of formats) {
    const others = formats.filter((other) => other !== format);
    command.addOption(new Option(`--${format}`, `print ${FORMATS[format]}`).conflicts(others));
  }
  return command.option('--allow-formulas', 'in CSV, leave alone text that a spreadsheet would run as a formula');
}

export function chosenFormat(flags: FormatFlags): Format | undefined {
  return FORMAT_NAMES.find((format) => flags[format]);
}

/** Runs the statement, and writes its rows as they come. */
export async function writeResult(result: Result, format: Format, output: Output, flags: FormatFlags): Promise<void> {
  switch (format) {
    case 'table':
      return (await import('./table.js')).writeTable(result, output);
    case 'csv':
    case 'tsv':
      return writeCsv(result, output, format === 'csv' ? ',' : '\t', flags.allowFormulas);
    case 'markdown':
      return writeMarkdown(result, output);
    case 'ndjson':
      for await (const row of result) await output.write(`${rowJson(result, row)}\n`);
      return;
    case 'json':
      return writeJsonArray(result, output);
  }
}

async function writeJsonArray(result: Result, output: Output): Promise<void> {
  let isEmpty = true;
  for await (const row of result) {
    await output.write(`${isEmpty ? '[' : ','}\n${rowJson(result, row)}`);
    isEmpty = false;
  }
  if (result.isQuery) await output.write(isEmpty ? '[]\n' : '\n]\n');
}

function rowJson({ names, isOpen }: Result, row: readonly unknown[]): string {
  if (!isOpen) return jsonObjectText(names, row);
  const places = Object.keys(row).map(Number);
  return jsonObjectText(
    places.map((place) => names[place]),
    places.map((place) => row[place]),
  );
}
