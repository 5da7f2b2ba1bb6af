import { isGeneratorFunction } from 'node:util/types';
import { numberedParameters, type TableOptions, userTable } from '../../core/database/user-table.js';
import { exporterFor } from '../../core/values/javascript.js';
import { lengthOf, requireString } from './arguments.js';
import type { ConnectionState } from './connection-state.js';
import { SqliteError } from './sqlite-error.js';
import { resultImporter } from './values.js';

const MAX_PARAMETERS = 32;

/** `db.table`. */
export function defineTable(state: ConnectionState, name: string, definition: TableOptions): void {
  requireString(name, 'first');
  if (name === '') throw new TypeError('Virtual table module name cannot be an empty string');
  if (typeof definition === 'function') {
    state.requireIdle();
    const advice = 'pass the table definition itself, and give its generator parameters';
    throw new SqliteError(`Sheaf has no CREATE VIRTUAL TABLE to call a factory function: ${advice}`, 'SQLITE_ERROR');
  }
  if (typeof definition !== 'object' || definition === null)
    throw new TypeError('Expected second argument to be a function or a table definition object');
  const module = `Virtual table module "${name}"`;
  const options = checked(definition, `${module} used a table definition`);
  state.requireIdle();
  const table = userTable(name, options, {
    exportArgument: exporterFor('sqlite', options.safeIntegers ?? state.safeIntegers),
    importCell: resultImporter(`${module} yielded`),
    badRow: (problem) => new TypeError(`${module} yielded ${problem}`),
  });
  state.session.functions = state.session.functions.withTable(table);
}

/** The definition's own properties, each read once. `subject` starts the message of an error. */
function checked(definition: TableOptions, subject: string): TableOptions {
  const has = (property: keyof TableOptions): boolean => Object.hasOwn(definition, property);
  const invalid = (property: keyof TableOptions, wanted: string): TypeError =>
    new TypeError(`${subject} with an invalid "${property}" property (should be ${wanted})`);
  const names = (property: 'columns' | 'parameters'): string[] => {
    const given = definition[property];
    const list = Array.isArray(given) ? [...given] : [undefined];
    if (!list.every((each) => typeof each === 'string')) throw invalid(property, 'an array of strings');
    if (new Set(list).size < list.length)
      throw new TypeError(`${subject} with duplicate ${property.slice(0, -1)} names`);
    return list;
  };
  const flag = (property: 'safeIntegers' | 'directOnly'): boolean | undefined => {
    if (!has(property)) return undefined;
    const given = definition[property];
    if (typeof given !== 'boolean') throw invalid(property, 'a boolean');
    return given;
  };

  for (const property of ['rows', 'columns'] as const)
    if (!has(property)) throw new TypeError(`${subject} without a "${property}" property`);
  const { rows } = definition;
  if (!isGeneratorFunction(rows) || rows[Symbol.toStringTag] !== 'GeneratorFunction')
    throw invalid('rows', 'a generator function');
  const columns = names('columns');
  if (columns.length === 0) throw new RangeError(`${subject} with zero columns`);
  const parameters = has('parameters')
    ? names('parameters')
    : numberedParameters(Math.min(lengthOf(rows), MAX_PARAMETERS + 1));
  if (parameters.length > MAX_PARAMETERS)
    throw new RangeError(`${subject} with more than the maximum number of ${MAX_PARAMETERS} parameters`);
  const both = parameters.find((parameter) => columns.includes(parameter));
  if (both !== undefined) {
    const problem = 'which was ambiguously defined as both a column and parameter';
    throw new TypeError(`${subject} with column "${both}" ${problem}`);
  }
  return { rows, columns, parameters, safeIntegers: flag('safeIntegers'), directOnly: flag('directOnly') };
}
