import { constraintNameAt } from '../../catalog/constraint-names.js';
import { nameKey, suggestion } from '../../catalog/names.js';
import type { Check, Column, Field, Fields, Table } from '../../catalog/objects.js';
import { isYieldingRowidName, noteRowidField } from '../../catalog/rowid-fields.js';
import { variablesOf } from '../../planner/analysis.js';
import type { RowExpressions } from '../../planner/write-plan.js';
import type { ConflictPolicy } from '../../sql/syntax.js';
import { type Affinity, STORING } from '../../values/affinity.js';
import { describeValue, isTrue } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { readPath } from '../../values/path.js';
import { Document, dataTypeOf, isArray, isInteger, isNested, type Value } from '../../values/value.js';
import type { RowFunction } from '../compile/compiler.js';
import type { Run } from '../run.js';
import { datatypeError, notNullError, raise } from './constraint-errors.js';
import type { Linker } from './linker.js';

/** The slots that an update assigns. For a new row it is `undefined`, since all of it is new. */
export type Slots = ReadonlySet<number> | undefined;

export function slotsRead({ plan, outputs }: RowExpressions): number[] {
  const variables = variablesOf([...(plan.kind === 'filter' ? plan.conditions : []), ...outputs]);
  return [...variables].flatMap(({ origin }) => (origin === undefined ? [] : [origin.slot]));
}

export function touches(slots: Slots, read: readonly number[]): boolean {
  return slots === undefined || read.some((slot) => slots.has(slot));
}

interface Generated {
  readonly column: Column;
  readonly read: readonly number[];
  readonly compute: RowFunction<Value>;
}

interface CompiledCheck {
  readonly check: Check;
  readonly read: readonly number[];
  readonly test: RowFunction<Value>;
}

/** What a table's declarations say of one row on its own: defaults, types, generated columns, NOT NULL and CHECK. */
export class RowRules {
  readonly #table: Table;
  readonly #linker: Linker;
  readonly #defaults = new Map<Field, RowFunction<Value>>();
  /** Each after those that it is computed from. */
  readonly #generated: readonly Generated[];
  readonly #checks: readonly CompiledCheck[];

  constructor(table: Table, linker: Linker) {
    const { planner, compiler } = linker;
    this.#table = table;
    this.#linker = linker;
    this.#generated = inDependencyOrder(
      table.columns.all.flatMap((column) => {
        const plan =
          column.generated && planner.schemaExpression(table, column.generated.expression, 'generated columns');
        return plan === undefined ? [] : [{ column, read: slotsRead(plan), compute: compiler.rowValue(plan) }];
      }),
    );
    this.#checks = table.checks.map((check) => {
      const plan = planner.schemaExpression(table, check.expression, 'CHECK constraints', check.within);
      return { check, read: slotsRead(plan), test: compiler.rowValue(plan) };
    });
  }

  /** The assigned slots, and those of the generated columns that follow from them. */
  affectedBy(assigned: Iterable<number>): Set<number> {
    const slots = new Set(assigned);
    for (const { column, read } of this.#generated) if (touches(slots, read)) slots.add(column.slot);
    return slots;
  }

  /** The slots that the checks and the generated columns read. */
  get read(): number[] {
    return [...this.#checks, ...this.#generated].flatMap(({ read }) => read);
  }

  /** Compiled when first wanted. As in SQLite a rowid's alias has none, unless that is a sequence. */
  defaultOf(run: Run, field: Field): Value {
    const expression = field.default?.expression;
    if (expression === undefined) return null;
    if (
      field === this.#table.rowidColumn &&
      !(expression.kind === 'call' && nameKey(expression.name.text) === 'nextval')
    )
      return null;
    let compute = this.#defaults.get(field);
    if (compute === undefined) {
      compute = this.#linker.compiler.rowValue(this.#linker.planner.defaultValue(this.#table, field, expression));
      this.#defaults.set(field, compute);
    }
    return compute(run, []);
  }

  /** What gives the slots their columns' types, and then computes the generated columns. It changes the row in place. */
  completer(slots: Slots): (run: Run, row: Value[]) => void {
    const table = this.#table;
    const stored = table.columns.all.filter(
      (column) => !column.generated && column !== table.rowidColumn && touches(slots, [column.slot]),
    );
    const converted = stored.filter(({ type }) => type.affinity !== 'blob');
    const generated = this.#generated.filter(({ column }) => touches(slots, [column.slot]));
    const hasRowid = table.hasRowid && touches(slots, [0]);
    const { restSlot } = table;
    const writesFields = table.hasRowid && restSlot !== undefined && touches(slots, [restSlot]);
    return (run, row) => {
      if (writesFields) noteFields(run, table, row[restSlot]);
      if (hasRowid && row[0] !== null) row[0] = rowidOf(row[0], table);
      for (let i = 0; i < converted.length; i++) {
        const column = converted[i];
        const value = row[column.slot];
        if (!isPlainly(column.type.affinity, value)) row[column.slot] = this.#convert(run, column, value);
      }
      for (let i = 0; i < generated.length; i++)
        row[generated[i].column.slot] = this.#convert(run, generated[i].column, generated[i].compute(run, row));
    };
  }

  #convert(run: Run, field: Field, given: Value): Value {
    const value = field.type.convert(given);
    const { element } = field;
    if (element !== undefined && isArray(value))
      return value.map((each) =>
        // As text, a document would be damaged in silence. Left as it is, it fails the check of its type.
        element.type.affinity === 'text' && isNested(each) ? each : this.#convert(run, element, each),
      );
    return field.nested !== undefined && value instanceof Document
      ? this.#convertFields(run, field.nested, value)
      : value;
  }

  /** Declared fields take their declared names and types, and those that are missing their defaults. */
  #convertFields(run: Run, fields: Fields, document: Document): Document {
    const converted = new Map<string, Value>();
    for (const [name, value] of document.entries()) {
      const field = fields.byName.get(name) ?? fields.byName.get(nameKey(name));
      if (field !== undefined && converted.has(field.name))
        throw new SheafError(`the field ${field.name} is given twice, in different case`);
      converted.set(field?.name ?? name, field === undefined ? value : this.#convert(run, field, value));
    }
    for (const field of fields.all) {
      if (field.default && !converted.has(field.name))
        converted.set(field.name, this.#convert(run, field, this.defaultOf(run, field)));
    }
    return Document.of(converted);
  }

  /** What tests a completed row. It returns false if the row is to be ignored, and under REPLACE may put a default in it. */
  checker(slots: Slots, override: ConflictPolicy | undefined): (run: Run, row: Value[]) => boolean {
    const table = this.#table;
    const columns = table.columns.all.filter((column) => touches(slots, [column.slot]));
    const notNull = columns
      .filter(({ notNull }) => notNull)
      .sort((a, b) => Number(a.generated !== undefined) - Number(b.generated !== undefined));
    const keyPaths = (table.primaryKey?.terms ?? [])
      .map(({ place }) => place)
      .filter(({ slot, path }) => path.length > 0 && touches(slots, [slot]));
    const replacing = columns.filter((column) => !column.generated && hasReplacedField(column, override));
    const typed = columns.filter(({ type }) => type.holds !== undefined);
    const checks = this.#linker.context.settings.ignoreCheckConstraints
      ? []
      : this.#checks.filter(({ read }) => touches(slots, read));
    const complete = this.completer(undefined);

    return (run, row) => {
      for (let i = 0; i < notNull.length; i++) {
        const column = notNull[i];
        if (row[column.slot] !== null) continue;
        const policy = override ?? column.notNull?.onConflict ?? 'abort';
        if (policy === 'ignore') return false;
        if (policy === 'replace') row[column.slot] = this.defaultOf(run, column);
        if (row[column.slot] === null) throw raise(policy, notNullError(table, column.name));
        complete(run, row);
      }
      for (let i = 0; i < replacing.length; i++) {
        row[replacing[i].slot] = this.#replaceNulls(run, replacing[i], row[replacing[i].slot], override);
        complete(run, row);
      }
      for (let i = 0; i < typed.length; i++)
        if (!this.#checkType(typed[i], row[typed[i].slot], typed[i].name, override)) return false;
      for (let i = 0; i < keyPaths.length; i++) {
        if (readPath(row[keyPaths[i].slot], keyPaths[i].path) !== null) continue;
        if (override === 'ignore') return false;
        throw raise(override ?? 'abort', notNullError(table, keyPaths[i].name));
      }
      for (let i = 0; i < checks.length; i++) {
        const holds = checks[i].test(run, row);
        if (holds === null || isTrue(holds)) continue;
        if (override === 'ignore') return false;
        throw raise(override ?? 'abort', checkError(table, checks[i]));
      }
      return true;
    };
  }

  #replaceNulls(run: Run, { nested }: Field, value: Value, override: ConflictPolicy | undefined): Value {
    if (nested === undefined || !(value instanceof Document)) return value;
    return nested.all.reduce((document, field) => {
      const held = document.get(field.name);
      if (held === undefined) return document;
      const given = held === null && isReplaced(field, override) ? this.defaultOf(run, field) : held;
      return document.with(field.name, this.#replaceNulls(run, field, given, override));
    }, value);
  }

  #checkType(field: Field, value: Value, path: string, override: ConflictPolicy | undefined): boolean {
    const { holds } = field.type;
    if (value !== null && holds !== undefined && dataTypeOf(value) !== holds)
      throw datatypeError(this.#table, path, field, value);
    const { nested, element } = field;
    if (element !== undefined && isArray(value))
      return value.every((each, position) => this.#checkMember(element, each, `${path}[${position}]`, override));
    if (nested === undefined || !(value instanceof Document)) return true;

    const stranger = nested.isOpen ? undefined : value.names.find((name) => !nested.byName.has(nameKey(name)));
    if (stranger !== undefined) {
      const table = this.#table.name;
      const message = `${table}.${path} has no field named ${stranger}${suggestion(stranger, nested.byName.keys())}`;
      throw new SheafError(message, 'SQLITE_CONSTRAINT_DATATYPE', { table, columns: [`${path}.${stranger}`] });
    }
    return nested.all.every((child) =>
      this.#checkMember(child, value.get(child.name) ?? null, `${path}.${child.name}`, override),
    );
  }

  /** Checks a field of a document, or an element of an array. */
  #checkMember(member: Field, value: Value, path: string, override: ConflictPolicy | undefined): boolean {
    if (value !== null || member.notNull === undefined) return this.#checkType(member, value, path, override);
    const policy = override ?? member.notNull.onConflict ?? 'abort';
    if (policy === 'ignore') return false;
    throw raise(policy, notNullError(this.#table, path));
  }
}

/** The last list of names that had no field to note. Rows that are written together mostly share one. */
let harmlessNames: readonly string[] | undefined;

/** Records it if a row's undeclared fields have one of the rowid's names. */
export function noteFields(run: Run, table: Table, fields: Value): void {
  if (!(fields instanceof Document) || fields.names === harmlessNames) return;
  if (!fields.names.some(isYieldingRowidName)) harmlessNames = fields.names;
  // The rows of a view are stored nowhere.
  else if (table.key.length > 0) noteRowidField(table, run.context.transaction(table.database));
}

/** Whether a NULL in the field gives way to its default. */
function isReplaced({ notNull, default: value }: Field, override: ConflictPolicy | undefined): boolean {
  return notNull !== undefined && value !== undefined && (override ?? notNull.onConflict) === 'replace';
}

function hasReplacedField({ nested }: Field, override: ConflictPolicy | undefined): boolean {
  return nested?.all.some((field) => isReplaced(field, override) || hasReplacedField(field, override)) ?? false;
}

/** The commonest values that are of their column's type already, which saves a call that V8 cannot inline. */
function isPlainly(affinity: Affinity, value: Value): boolean {
  if (typeof value === 'string') return affinity === 'text';
  return value === null || (affinity === 'integer' && typeof value === 'number' && (value | 0) === value);
}

export function rowidOf(given: Value, table: Table): Value {
  if (isPlainly('integer', given) && given !== null) return given;
  const rowid = STORING.integer(given);
  if (isInteger(rowid)) return rowid;
  const column = table.rowidColumn?.name ?? 'rowid';
  const message = `datatype mismatch: ${table.name}.${column} must be an integer, not ${describeValue(given)}`;
  throw new SheafError(message, 'SQLITE_MISMATCH', { table: table.name, columns: [column] });
}

/** SQLite takes an unnamed check's text for its name, and so shows only what is quoted if that starts with a quote. */
function checkLabel(text: string): string {
  const [, quote, quoted, bracketed] =
    /^(?:(["'`])((?:(?!\1)[\s\S]|\1\1)*)|\[([^\]]*))/.exec(text.slice(0, 4096)) ?? [];
  return bracketed ?? quoted?.replaceAll(quote + quote, quote) ?? text;
}

function checkError(table: Table, { check, read }: CompiledCheck): SheafError {
  const { constraintName, text } = check;
  const columns = table.columns.all.filter(({ slot }) => read.includes(slot)).map(({ name }) => name);
  const details = { table: table.name, columns, constraint: constraintNameAt(table, check) };
  return new SheafError(
    `CHECK constraint failed: ${constraintName ?? checkLabel(text)}`,
    'SQLITE_CONSTRAINT_CHECK',
    details,
  );
}

function inDependencyOrder(all: readonly Generated[]): Generated[] {
  const ordered: Generated[] = [];
  for (let left = all; left.length > 0; ) {
    const unknown = new Set(left.map(({ column }) => column.slot));
    const ready = left.filter(({ read }) => !touches(unknown, read));
    if (ready.length === 0) throw new SheafError(`generated column loop on "${left[0].column.name}"`);
    ordered.push(...ready);
    left = left.filter((each) => !ready.includes(each));
  }
  return ordered;
}
