import { type Column, getTableColumns, is, Table } from 'drizzle-orm';
import { type SheafType, typeOf } from './column-types.js';

/** The generators of drizzle-seed that Sheaf's types need. */
interface SeedFunctions {
  boolean(): unknown;
  timestamp(): unknown;
  json(): unknown;
  default(options: { defaultValue: unknown }): unknown;
}

type Refinements = Record<string, { readonly columns?: object } | undefined>;

const GENERATORS: Readonly<Record<SheafType, (functions: SeedFunctions) => unknown>> = {
  document: (functions) => functions.json(),
  // The type of the elements is not known at run time, and only the empty array fits every type.
  array: (functions) => functions.default({ defaultValue: [] }),
  boolean: (functions) => functions.boolean(),
  timestamp: (functions) => functions.timestamp(),
};

/**
 * Adds a generator to drizzle-seed's refinements for each column of Sheaf's types that has none there.
 * drizzle-seed chooses generators from a fixed list of SQLite's types, and refuses any other column.
 *
 * @example
 * await seed(db, schema).refine((f) => withGenerators(schema, f, { users: { count: 50 } }));
 */
export function withGenerators<Given extends Refinements = Record<never, never>>(
  schema: Record<string, unknown>,
  functions: SeedFunctions,
  refinements?: Given,
): Given;
export function withGenerators(
  schema: Record<string, unknown>,
  functions: SeedFunctions,
  refinements: Refinements = {},
): Refinements {
  const completed = { ...refinements };
  for (const [name, table] of Object.entries(schema)) {
    if (!is(table, Table)) continue;
    const generators = Object.entries<Column>(getTableColumns(table)).flatMap(([key, column]) => {
      const type = typeOf(column);
      return type === undefined ? [] : [[key, GENERATORS[type](functions)]];
    });
    if (generators.length === 0) continue;
    completed[name] = {
      ...refinements[name],
      columns: { ...Object.fromEntries(generators), ...refinements[name]?.columns },
    };
  }
  return completed;
}
