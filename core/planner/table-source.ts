import { REST_NAME } from '../catalog/names.js';
import type { Field, Table } from '../catalog/objects.js';
import { EACH, formatPath, type Step } from '../values/path.js';
import type { Variable } from './expr.js';

/** Where in a table's row a variable is read from. */
export interface Origin {
  readonly source: TableSource;
  readonly slot: number;
  readonly path: readonly Step[];
  /** Its declaration, if it has one. */
  readonly field?: Field;
}

/**
 * One appearance of a table in a statement. It gives one variable for each column or path that is asked of it, so a path
 * is read, indexed and estimated exactly as a column is.
 */
export class TableSource {
  readonly #variables = new Map<number | string, Variable & { readonly origin: Origin }>();

  constructor(
    readonly table: Table,
    readonly alias: string,
  ) {}

  /** All that has been asked for so far. */
  get variables(): (Variable & { readonly origin: Origin })[] {
    return [...this.#variables.values()];
  }

  read(slot: number, path: readonly Step[] = []): Variable {
    const key = path.length === 0 ? slot : JSON.stringify([slot, ...path.map((step) => (step === EACH ? null : step))]);
    let variable = this.#variables.get(key);
    if (variable === undefined) {
      const column = this.table.columns.all.find((each) => each.slot === slot);
      const field = path.reduce<Field | undefined>(
        (parent, step) => parent?.nested?.all.find(({ name }) => name === step),
        column,
      );
      const rest = path.length === 0 ? `${this.alias}.${REST_NAME}` : this.alias;
      const root = slot === this.table.restSlot ? rest : `${this.alias}.${column?.name ?? 'rowid'}`;
      variable = { kind: 'variable', name: formatPath(root, path), origin: { source: this, slot, path, field } };
      this.#variables.set(key, variable);
    }
    return variable;
  }

  /** The variables of the table's key. */
  key(): Variable[] {
    return this.table.key.map((_, slot) => this.read(slot));
  }
}
