import { nameKey } from '../catalog/names.js';
import type { TableFunction } from '../functions/definition.js';
import { SheafError } from '../values/error.js';
import type { Exporter } from '../values/javascript.js';
import type { Value } from '../values/value.js';

/** A read-only table whose rows a function of the user's gives. */
export interface TableOptions {
  /** The names of its columns. */
  readonly columns: readonly string[];
  /** The names of the hidden columns that hold the arguments of `rows`. The default is `$1`, `$2` and so on. */
  readonly parameters?: readonly string[];
  /**
   * Gives each row as an array in the order of `columns`, or as an object with exactly those keys. An argument that the
   * query leaves out is `undefined`. If any is NULL, this is not called and the table has no rows.
   */
  rows(...args: never[]): Iterable<unknown>;
  /** Its integer arguments are all `bigint`s. */
  readonly safeIntegers?: boolean;
  /** No view or trigger of the database may read it. */
  readonly directOnly?: boolean;
}

/** How values and complaints pass between SQL and the user's generator. */
export interface TableConversions {
  readonly exportArgument: Exporter;
  importCell(given: unknown): Value;
  /** The error for a row that does not fit the columns. `problem` follows the word "yielded". */
  badRow(problem: string): Error;
}

/** The parameters of a generator that declares `count` of them and does not name them. */
export function numberedParameters(count: number): string[] {
  return Array.from({ length: count }, (_, index) => `$${index + 1}`);
}

/** Refuses a definition that makes no table. */
export function checkTableOptions(name: string, options: TableOptions): void {
  const refuse = (problem: string): never => {
    throw new SheafError(`the table ${name} ${problem}`, 'SQLITE_MISUSE');
  };
  const isNames = (given: unknown): boolean =>
    Array.isArray(given) && [...given].every((each) => typeof each === 'string');
  if (typeof name !== 'string' || name === '') throw new SheafError('a table needs a name', 'SQLITE_MISUSE');
  if (typeof options?.rows !== 'function') refuse('needs a function called rows');
  const { columns, parameters = numberedParameters(options.rows.length) } = options;
  if (!isNames(columns) || columns.length === 0) refuse('needs an array of the names of its columns');
  if (!isNames(parameters)) refuse('needs an array of the names of its parameters');
  const keys = [...columns, ...parameters].map(nameKey);
  const repeated = keys.find((key, index) => keys.indexOf(key) !== index);
  if (repeated !== undefined) refuse(`has two columns or parameters called ${repeated}`);
}

/** The table function for a definition that has been checked. */
export function userTable(name: string, options: TableOptions, conversions: TableConversions): TableFunction {
  const { rows, directOnly = false } = options;
  const columns = [...options.columns];
  const { exportArgument, importCell, badRow } = conversions;

  function cellsOf(row: unknown): readonly unknown[] {
    if (Array.isArray(row)) {
      if (row.length !== columns.length) throw badRow('a row with an incorrect number of columns');
      return row;
    }
    if (typeof row !== 'object' || row === null) throw badRow("something that isn't a valid row object");
    const keys = Object.keys(row);
    const stray = keys.find((key) => !columns.includes(key));
    if (stray !== undefined) throw badRow(`a row with an undeclared column "${stray}"`);
    if (keys.length !== columns.length) throw badRow('a row with missing columns');
    return columns.map((column) => Reflect.get(row, column));
  }

  return {
    name: nameKey(name),
    help: `${name}(…): defined by the application`,
    columns,
    parameters: [...(options.parameters ?? numberedParameters(rows.length))],
    firstRowid: 1,
    user: { directOnly },
    *rows(args) {
      if (args.includes(null)) return;
      const given = args.map((arg) => (arg === undefined ? undefined : exportArgument(arg)));
      for (const row of Reflect.apply(rows, undefined, given)) yield Array.from(cellsOf(row), importCell);
    },
  };
}
