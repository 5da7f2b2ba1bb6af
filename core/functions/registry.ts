import { nameKey, suggestion } from '../catalog/names.js';
import { SheafError } from '../values/error.js';
import { AGGREGATE_FUNCTIONS } from './aggregates.js';
import { DATE_TIME_FUNCTIONS } from './date-time.js';
import type { FunctionDefinition, TableFunction } from './definition.js';
import { DOCUMENT_FUNCTIONS, DOCUMENT_TABLE_FUNCTIONS } from './documents.js';
import { GENERAL_FUNCTIONS } from './general.js';
import { JSON_FUNCTIONS, JSON_TABLE_FUNCTIONS } from './json/index.js';
import { MATH_FUNCTIONS } from './math.js';
import { PATTERN_FUNCTIONS } from './pattern.js';
import { PRINTF_FUNCTIONS } from './printf.js';
import { SERIES_TABLE_FUNCTIONS } from './series.js';
import { TEXT_FUNCTIONS } from './text.js';
import { VECTOR_FUNCTIONS } from './vectors.js';
import { WINDOW_FUNCTIONS } from './window.js';

export const BUILT_IN_FUNCTIONS: readonly FunctionDefinition[] = [
  ...GENERAL_FUNCTIONS,
  ...TEXT_FUNCTIONS,
  ...PATTERN_FUNCTIONS,
  ...PRINTF_FUNCTIONS,
  ...MATH_FUNCTIONS,
  ...DATE_TIME_FUNCTIONS,
  ...JSON_FUNCTIONS,
  ...DOCUMENT_FUNCTIONS,
  ...VECTOR_FUNCTIONS,
  ...AGGREGATE_FUNCTIONS,
  ...WINDOW_FUNCTIONS,
];

export const BUILT_IN_TABLE_FUNCTIONS: readonly TableFunction[] = [
  ...JSON_TABLE_FUNCTIONS,
  ...DOCUMENT_TABLE_FUNCTIONS,
  ...SERIES_TABLE_FUNCTIONS,
];

/** Functions by name. It never changes: adding one gives a new registry, and so tells cached plans that they are stale. */
export class FunctionRegistry {
  static readonly BUILT_IN: FunctionRegistry = new FunctionRegistry(BUILT_IN_FUNCTIONS);

  readonly #byName = new Map<string, FunctionDefinition[]>();

  /** Where two definitions fit a call, the earlier one wins. */
  constructor(
    readonly definitions: readonly FunctionDefinition[],
    /** The user's table functions, the newest first. */
    readonly tables: readonly TableFunction[] = [],
  ) {
    for (const definition of definitions) {
      this.#byName.set(definition.name, [...(this.#byName.get(definition.name) ?? []), definition]);
    }
  }

  with(definition: FunctionDefinition): FunctionRegistry {
    return new FunctionRegistry([definition, ...this.definitions], this.tables);
  }

  withTable(table: TableFunction): FunctionRegistry {
    return new FunctionRegistry(this.definitions, [table, ...this.tables]);
  }

  find(name: string, argumentCount: number): FunctionDefinition | undefined {
    return this.#byName.get(nameKey(name))?.find(({ arity }) => argumentCount >= arity[0] && argumentCount <= arity[1]);
  }

  get(name: string, argumentCount: number): FunctionDefinition {
    const definition = this.find(name, argumentCount);
    if (definition !== undefined) return definition;
    if (this.#byName.has(nameKey(name))) throw new SheafError(`wrong number of arguments to function ${name}()`);
    if (nameKey(name) === 'unnest')
      throw new SheafError(`no such function: ${name} - it gives rows, so write it in FROM`);
    throw new SheafError(`no such function: ${name}${suggestion(name, this.#byName.keys())}`);
  }
}
