import { nameKey } from '../../catalog/names.js';
import type { TableFunction } from '../../functions/definition.js';
import { BUILT_IN_TABLE_FUNCTIONS } from '../../functions/registry.js';
import type { Pragma } from '../../sql/syntax.js';
import { toText } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import type { Value } from '../../values/value.js';
import { type Command, NOTHING_TO_DO } from '../command.js';
import { type ExecutionContext, Run } from '../run.js';
import { databaseNamed } from '../schema/naming.js';
import type { PragmaDefinition } from './definition.js';
import { FOREIGN_KEY_CHECK } from './foreign-key-check.js';
import { INTEGRITY_PRAGMAS } from './integrity-check.js';
import { inventoryPragmas } from './inventory.js';
import { SETTING_PRAGMAS } from './settings.js';
import { STRUCTURE_PRAGMAS } from './structure.js';
import { isEncryptionPragma, TUNING_PRAGMAS } from './tuning.js';

const FUNCTION_PREFIX = 'pragma_';

const PRAGMAS: ReadonlyMap<string, PragmaDefinition> = new Map(
  [
    ...STRUCTURE_PRAGMAS,
    FOREIGN_KEY_CHECK,
    ...INTEGRITY_PRAGMAS,
    ...SETTING_PRAGMAS,
    ...TUNING_PRAGMAS,
    ...inventoryPragmas(
      () => [...PRAGMAS.keys()].sort(),
      (context) => [
        ...BUILT_IN_TABLE_FUNCTIONS,
        ...[...PRAGMAS.keys()].flatMap((name) => findPragmaFunction(FUNCTION_PREFIX + name, context) ?? []),
      ],
    ),
  ].map((definition) => [definition.name, definition]),
);

/** As in SQLite, an unknown pragma does nothing. */
export function planPragma({ schema, name, argument }: Pragma, context: ExecutionContext): Command {
  const database = schema && databaseNamed(schema);
  const definition = PRAGMAS.get(nameKey(name.text));
  // Reading one gives no row, which is how programs find out that a build cannot encrypt.
  if (argument !== undefined && isEncryptionPragma(nameKey(name.text))) {
    throw new SheafError(
      `PRAGMA ${name.text} is not supported: Sheaf does not encrypt, so keep the file on an encrypted disk`,
    );
  }
  if (definition === undefined) return NOTHING_TO_DO;
  const action = definition.act?.(context);
  if (action !== undefined) return action;
  if (argument !== undefined && definition.assign) return definition.assign(argument, database ?? 'main', context);
  return {
    columns: definition.columns.length === 0 ? undefined : definition.columns,
    writes: [],
    *execute(run, emit) {
      for (const row of definition.rows(run, { argument, database })) {
        if (row === undefined) yield;
        else emit(row);
      }
    },
  };
}

/** The table function `pragma_table_info` and its kin, over one connection. They only read. */
export function findPragmaFunction(name: string, context: ExecutionContext): TableFunction | undefined {
  const key = nameKey(name);
  const definition = key.startsWith(FUNCTION_PREFIX) ? PRAGMAS.get(key.slice(FUNCTION_PREFIX.length)) : undefined;
  if (definition === undefined || definition.columns.length === 0) return undefined;
  const { columns, parameters, help } = definition;
  return {
    name: key,
    help: `${key}(${parameters.map((parameter) => `${parameter}?`).join(', ')}): ${help}`,
    columns,
    parameters,
    firstRowid: 1,
    *rows(args): Iterable<readonly Value[]> {
      const textOf = (parameter: 'arg' | 'schema'): string | undefined => {
        const value = args[parameters.indexOf(parameter)] ?? null;
        return value === null ? undefined : toText(value);
      };
      const schema = textOf('schema');
      const database = schema === undefined ? undefined : databaseNamed({ text: schema });
      const run = new Run(context, [], context.view('main'), context.view('temp'));
      try {
        for (const row of definition.rows(run, { argument: textOf('arg'), database })) if (row) yield row;
      } finally {
        run.close();
      }
    },
  };
}
