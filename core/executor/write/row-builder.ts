import { isRowidName, nameKey } from '../../catalog/names.js';
import type { Column, Table } from '../../catalog/objects.js';
import { noColumnNamed } from '../../planner/bind/insert.js';
import type { InsertTarget } from '../../planner/write-plan.js';
import { describeValue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { areSameNames } from '../../values/field-names.js';
import { Document, type Value } from '../../values/value.js';
import { newVector } from '../../values/vector.js';
import type { Run } from '../run.js';
import type { RowRules } from './row-rules.js';

/** Where the fields of documents with these names go. */
interface Routing {
  readonly names: readonly string[];
  /** For each field its slot, or -1 if it is undeclared. */
  readonly slots: readonly number[];
  readonly undeclared: readonly string[];
}

/** Lays the values that an INSERT was given out as a row, with defaults for what is missing. */
export class RowBuilder {
  readonly #table: Table;
  readonly #rules: RowRules;
  readonly #targets: readonly InsertTarget[];
  readonly #defaulted: readonly Column[];
  /** Whether each slot was given a value in the row being built. */
  readonly #isGiven: Uint8Array;
  /** Documents that come together mostly have the same fields. */
  #routing: Routing = { names: [], slots: [], undeclared: [] };

  constructor(table: Table, rules: RowRules, targets: readonly InsertTarget[]) {
    this.#table = table;
    this.#rules = rules;
    this.#targets = targets;
    this.#defaulted = table.columns.all.filter((column) => column.default !== undefined);
    this.#isGiven = new Uint8Array(table.width);
  }

  /** DEFAULT is `undefined` among the values. */
  build(run: Run, values: readonly (Value | undefined)[], offset: number): Value[] {
    const isGiven = this.#isGiven;
    for (const { slot } of this.#defaulted) isGiven[slot] = 0;
    const row = this.#place(values, offset);
    for (const column of this.#defaulted)
      if (isGiven[column.slot] === 0) row[column.slot] = this.#rules.defaultOf(run, column);
    return row;
  }

  /** The same row without defaults: a slot that was given no value is `undefined`. */
  given(values: readonly (Value | undefined)[], offset: number): (Value | undefined)[] {
    const isGiven = this.#isGiven.fill(0);
    const { restSlot } = this.#table;
    return this.#place(values, offset).map((value, slot) => (isGiven[slot] || slot === restSlot ? value : undefined));
  }

  #place(values: readonly (Value | undefined)[], offset: number): Value[] {
    const { width, restSlot } = this.#table;
    const row = newVector(width);
    const isGiven = this.#isGiven;
    let rest = Document.EMPTY;
    for (let i = 0; i < this.#targets.length; i++) {
      const target = this.#targets[i];
      const value = values[offset + i];
      if (value === undefined) continue;
      if (target.kind === 'slot') {
        row[target.slot] = value;
        isGiven[target.slot] = 1;
      } else if (target.kind === 'field') rest = rest.with(target.name, value);
      else if (target.kind === 'document' && (value !== null || this.#targets.length === 1)) {
        const undeclared = this.#spread(value, row);
        rest = rest.names.length === 0 ? undeclared : Document.of([...rest.entries(), ...undeclared.entries()]);
      }
    }
    if (restSlot !== undefined) row[restSlot] = rest;
    return row;
  }

  /** Puts the document's declared fields in their slots, and returns the others. */
  #spread(document: Value, row: Value[]): Document {
    if (!(document instanceof Document)) {
      throw new SheafError(
        `a row of ${this.#table.name} without parentheses must be a document, not ${describeValue(document)}`,
        'SQLITE_MISMATCH',
      );
    }
    const { names, values } = document;
    if (!areSameNames(names, this.#routing.names)) this.#routing = this.#route(names);
    const { slots, undeclared } = this.#routing;
    if (undeclared.length === names.length) return new Document(undeclared, values);
    const rest: Value[] = [];
    for (let i = 0; i < slots.length; i++) {
      if (slots[i] < 0) rest.push(values[i]);
      else {
        row[slots[i]] = values[i];
        this.#isGiven[slots[i]] = 1;
      }
    }
    return new Document(undeclared, rest);
  }

  #route(names: readonly string[]): Routing {
    const table = this.#table;
    const taken = new Set<number>();
    const slots = names.map((name) => {
      const column = table.columns.byName.get(nameKey(name));
      if (column?.generated) throw new SheafError(`cannot INSERT into generated column "${column.name}"`);
      if (column === undefined && table.columns.isOpen) return -1;
      if (column === undefined && !(table.hasRowid && isRowidName(name))) throw noColumnNamed(name, table);
      const slot = column?.slot ?? 0;
      if (taken.has(slot)) throw new SheafError(`the column ${column?.name ?? name} is given twice, in different case`);
      taken.add(slot);
      return slot;
    });
    return { names, slots, undeclared: names.filter((_, index) => slots[index] < 0) };
  }
}
