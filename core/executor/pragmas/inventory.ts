import type { FunctionDefinition, TableFunction } from '../../functions/definition.js';
import { COMPILE_OPTIONS } from '../../functions/dialect.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/registry.js';
import { SPECIAL_FORMS } from '../../planner/bind/call.js';
import { COLLATIONS } from '../../values/collation.js';
import type { Value } from '../../values/value.js';
import type { ExecutionContext, Run } from '../run.js';
import type { PragmaDefinition } from './definition.js';

/** SQLite's flag for a function whose result depends on its arguments alone. */
const DETERMINISTIC = 0x800;

/** A function that takes a wider range of arguments than this is listed once, and not once for each count. */
const MAX_LISTED_ARITIES = 4;

/** The values of `narg`: a count, or -1 for any number, -3 for one or more and -4 for two or more. */
function argumentCounts([least, most]: readonly [number, number]): number[] {
  if (most - least < MAX_LISTED_ARITIES) return Array.from({ length: most - least + 1 }, (_, more) => least + more);
  return [least === 1 || least === 2 ? -2 - least : -1];
}

function describeFunction(definition: FunctionDefinition): Value[][] {
  const { name, kind, arity, help } = definition;
  const isBuiltIn = Number(BUILT_IN_FUNCTIONS.includes(definition));
  const type = kind === 'aggregate' || kind === 'window' ? 'w' : 's';
  const flags = kind === 'json' || (kind === 'scalar' && definition.deterministic) ? DETERMINISTIC : 0;
  return argumentCounts(arity).map((count) => [name, isBuiltIn, type, 'utf8', count, flags, help]);
}

/** Table functions, which SQLite lists only as modules, have the type `t`. */
function listFunctions({ context }: Run, tableFunctions: readonly TableFunction[]): Value[][] {
  return [
    ...context.functions.definitions.flatMap(describeFunction),
    ...[...SPECIAL_FORMS].flatMap(([name, { arity, help }]) =>
      argumentCounts(arity).map((count) => [name, 1, 's', 'utf8', count, DETERMINISTIC, help]),
    ),
    ...tableFunctions.map(({ name, help }) => [name, 1, 't', 'utf8', -1, 0, help]),
  ];
}

/** The pragmas that list what a connection has. They are themselves among it, so the lists are asked for late. */
export function inventoryPragmas(
  pragmaNames: () => readonly string[],
  tableFunctions: (context: ExecutionContext) => readonly TableFunction[],
): PragmaDefinition[] {
  const list = (name: string, help: string, columns: string[], rows: PragmaDefinition['rows']): PragmaDefinition => ({
    name,
    help,
    columns,
    parameters: [],
    rows,
  });
  return [
    list('database_list', 'the databases and their files', ['seq', 'name', 'file'], ({ context }) => [
      [0, 'main', context.filename],
      ...(context.catalog.temp.cookie === 0 ? [] : [[1, 'temp', '']]),
    ]),
    list('collation_list', 'the collations', ['seq', 'name'], () =>
      COLLATIONS.toReversed().map(({ name }, number) => [number, name]),
    ),
    list(
      'function_list',
      'the functions, with a line of help for each',
      ['name', 'builtin', 'type', 'enc', 'narg', 'flags', 'help'],
      (run) => listFunctions(run, tableFunctions(run.context)),
    ),
    list('module_list', 'the table functions', ['name'], ({ context }) =>
      tableFunctions(context).map(({ name }) => [name]),
    ),
    list('pragma_list', 'the pragmas', ['name'], () => pragmaNames().map((name) => [name])),
    list('compile_options', "the options of SQLite's that describe Sheaf", ['compile_options'], () =>
      COMPILE_OPTIONS.map((option) => [option]),
    ),
  ];
}
