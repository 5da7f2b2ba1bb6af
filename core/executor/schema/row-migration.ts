import { isSameName, nameKey } from '../../catalog/names.js';
import type { Column, Table } from '../../catalog/objects.js';
import { truthOf } from '../../sql/expression-forms.js';
import { SheafError } from '../../values/error.js';
import { Document, isNested, type Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { Run } from '../run.js';
import { notNullError } from '../write/constraint-errors.js';
import type { RowRules } from '../write/row-rules.js';
import { noteFields } from '../write/row-rules.js';

function isSameType(a: Column, b: Column): boolean {
  if (a.element !== undefined || b.element !== undefined) return a.declaredType === b.declaredType;
  return a.type.affinity === b.type.affinity && a.type.holds === b.type.holds;
}

/** Whether it gives every row the same value: it is absent, or a literal with at most a sign. */
function hasConstantDefault({ default: written, nested, element }: Column): boolean {
  const expression = written?.expression.kind === 'unary' ? written.expression.operand : written?.expression;
  if (expression === undefined) return true;
  return (nested ?? element) === undefined && (expression.kind === 'literal' || truthOf(expression) !== undefined);
}

function keyIdentity({ columns, key }: Table): string {
  const names = key.map((_, slot) => columns.all.find((column) => column.slot === slot)?.name);
  return JSON.stringify([names, key.map(({ collation, descending }) => [collation.name, descending])]);
}

/** How the rows of a table become those of its new definition. Columns are matched by name. */
export class RowMigration {
  /** Whether the key, or a value that a row already had, may change. Indexes and foreign keys may then be wrong. */
  readonly changesValues: boolean;
  /** Whether the stored rows cannot stay as they are. A slot that they lack reads as NULL, or as the `fill` says. */
  readonly needsCopy: boolean;
  readonly #before: Table;
  readonly #after: Table;
  readonly #kept: readonly { readonly from: Column; readonly to: Column }[];
  readonly #added: readonly Column[];

  constructor(before: Table, after: Table) {
    this.#before = before;
    this.#after = after;
    const earlier = ({ name }: Column): Column | undefined => before.columns.byName.get(nameKey(name));
    this.#added = after.columns.all.filter((column) => earlier(column) === undefined);
    this.#kept = after.columns.all.flatMap((to) => {
      const from = earlier(to);
      return from === undefined ? [] : [{ from, to }];
    });
    this.changesValues =
      keyIdentity(before) !== keyIdentity(after) ||
      this.#kept.some(({ from, to }) => !isSameType(from, to)) ||
      (before.columns.isOpen && this.#added.length > 0);
    this.needsCopy =
      this.changesValues ||
      this.#kept.length < before.columns.all.length ||
      this.#added.some((column) => column.generated !== undefined || !hasConstantDefault(column));
  }

  /** Without a copy: what each of the stored rows has in the new columns, unless that is all NULL. */
  fill(run: Run, rules: RowRules): Value[] | undefined {
    const defaulted = this.#added.filter((column) => column.default !== undefined);
    if (defaulted.length === 0) return undefined;
    const row = newVector(this.#after.width);
    for (const column of defaulted) row[column.slot] = column.type.convert(rules.defaultOf(run, column));
    return row;
  }

  /** What makes the new row from the old. `rules` are those of the new definition. */
  converter(rules: RowRules): (run: Run, old: readonly Value[]) => Value[] {
    const after = this.#after;
    const { rowidColumn, restSlot } = after;
    const retyped = this.#kept.filter(({ from, to }) => !isSameType(from, to)).map(({ to }) => to);
    const slots = [...this.#added, ...retyped].map(({ slot }) => slot);
    if (this.changesValues) slots.push(0, restSlot ?? 0);
    const complete = rules.completer(rules.affectedBy(slots));
    return (run, old) => {
      const row = newVector(after.width);
      if (after.hasRowid) row[0] = old[0];
      for (const { from, to } of this.#kept) row[to.slot] = old[from.slot];
      if (restSlot !== undefined) row[restSlot] = old[this.#before.restSlot ?? restSlot];
      for (const column of this.#added) {
        const adopted = restSlot === undefined ? undefined : this.#adopt(column, row, restSlot);
        if (adopted !== undefined) row[column.slot] = adopted;
        else if (column !== rowidColumn) row[column.slot] = rules.defaultOf(run, column);
      }
      if (rowidColumn !== undefined && row[0] === null) throw notNullError(after, rowidColumn.name);
      complete(run, row);
      if (after.hasRowid && restSlot !== undefined) noteFields(run, after, row[restSlot]);
      return row;
    };
  }

  /** Takes the field that the column now declares out of the row's undeclared ones. */
  #adopt(column: Column, row: Value[], restSlot: number): Value | undefined {
    const rest = row[restSlot];
    if (!(rest instanceof Document)) return undefined;
    const [name, another] = rest.names.filter((each) => isSameName(each, column.name));
    if (name === undefined) return undefined;
    const refusal = `cannot add column ${column.name}: a row of ${this.#after.name} has`;
    if (another !== undefined) throw new SheafError(`${refusal} both ${name} and ${another}`);
    if (column.generated) throw new SheafError(`${refusal} such a field, which a generated value would replace`);
    if (column.type.affinity === 'text' && isNested(rest.get(name) ?? null))
      throw new SheafError(`${refusal} an array or a document there, which would become text`, 'SQLITE_MISMATCH');
    row[restSlot] = rest.without(name);
    return rest.get(name);
  }
}
