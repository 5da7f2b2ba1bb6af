import { constraintNameAt } from '../../catalog/constraint-names.js';
import type { ForeignKey, Place, Table } from '../../catalog/objects.js';
import { findParentKey, type ParentKey } from '../../catalog/parent-key.js';
import type { Frame } from '../../planner/bind/write-target.js';
import { parseStatement } from '../../sql/parser.js';
import { quoteName } from '../../sql/quote.js';
import type { ForeignKeyAction } from '../../sql/syntax.js';
import { BINARY } from '../../values/collation.js';
import { SheafError } from '../../values/error.js';
import { compare } from '../../values/order.js';
import { readPath } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { DISCARD, type Executable } from '../compile/compiler.js';
import { isSameKey } from '../operators/distinct-set.js';
import type { Run } from '../run.js';
import type { Linker } from './linker.js';
import { enterFrame } from './nesting.js';
import { type Slots, touches } from './row-rules.js';
import { compileWrite } from './statements.js';
import { type Breach, foreignKeyError, Violations } from './violations.js';

// Each change that leaves a child without its parent adds one to a count, and each that mends that takes one away.
// The statement, or for a deferred key the transaction, fails if a count is not back to zero at its end.

type Row = readonly Value[];

function valueAt(row: Row, { slot, path }: Place): Value {
  return path.length === 0 ? row[slot] : readPath(row[slot], path);
}

/** One foreign key, from either of its ends. */
export abstract class Link {
  readonly breach: Breach;

  constructor(
    readonly child: Table,
    readonly key: ForeignKey,
  ) {
    const columns = key.from.map(({ name }) => name);
    const id = JSON.stringify([child.database, child.tree, child.foreignKeys.indexOf(key)]);
    this.breach = { id, table: child.name, columns, constraint: constraintNameAt(child, key) };
  }

  /** Whether an update of these slots of the child changes what it refers to. */
  isRetargetedBy(slots: Slots): boolean {
    return touches(
      slots,
      this.key.from.map(({ slot }) => slot),
    );
  }

  violations(run: Run): Violations {
    if (this.key.deferred || run.context.settings.deferForeignKeys) return run.context.deferredViolations;
    run.root.violations ??= new Violations();
    return run.root.violations;
  }
}

/** A foreign key as its child table sees it. */
export class ToParent extends Link {
  /** Absent if there is no parent table, so that no row has a parent. */
  readonly #parent: ParentKey | undefined;

  constructor(child: Table, key: ForeignKey, parent: ParentKey | undefined) {
    super(child, key);
    this.#parent = parent;
  }

  static of(child: Table, key: ForeignKey, { context }: Linker): ToParent {
    const parent = findParentKey(context.catalog, child, key);
    if (parent === undefined) throw new SheafError(`no such table: ${child.database}.${key.table.text}`);
    return new ToParent(child, key, parent);
  }

  /** The slots of the child's row that it looks at. A row that may be its own parent is looked at from both ends. */
  get read(): number[] {
    const own = this.#parent?.table === this.child ? this.#parent.pairs.map(({ parent }) => parent) : [];
    return [...this.key.from, ...own].map(({ slot }) => slot);
  }

  isOrphan(run: Run, row: Row): boolean {
    const parent = this.#parent;
    if (parent === undefined) return this.key.from.every((place) => valueAt(row, place) !== null);
    const { pairs, index, table } = parent;
    const key: Value[] = [];
    for (let i = 0; i < pairs.length; i++) {
      const value = valueAt(row, pairs[i].child);
      if (value === null) return false;
      key.push(pairs[i].parent.field?.type.convert(value) ?? value);
    }
    if (index === undefined) return !run.tree(table).find(key);
    const tree = run.tree(index);
    if (!tree.findFirst(key)) return true;
    if (table !== this.child) return false;
    // As in SQLite, a row is its own parent only if its values match without affinity or collation.
    const isOwn = table.key.every((_, slot) => compare(tree.leaf.cell(pairs.length + slot, tree.row), row[slot]) === 0);
    return isOwn && pairs.some((pair) => compare(valueAt(row, pair.child), valueAt(row, pair.parent)) !== 0);
  }

  /** Before the row goes or changes. */
  leave(run: Run, row: Row): void {
    const violations = this.violations(run);
    if (violations.has(this.breach) && this.isOrphan(run, row)) violations.add(this.breach, -1);
  }

  /** After the row has been written. */
  arrive(run: Run, row: Row): void {
    if (this.isOrphan(run, row)) this.violations(run).add(this.breach, 1);
  }
}

/** A foreign key as its parent table sees it. It finds and changes the children with SQL, so that it gets the planner's indexes. */
export class ToChildren extends Link {
  readonly #parent: ParentKey;
  readonly #linker: Linker;
  #children: Executable<Value[]> | undefined;
  readonly #actions = new Map<'update' | 'delete', Executable<Value[]> | undefined>();

  constructor(child: Table, key: ForeignKey, parent: ParentKey, linker: Linker) {
    super(child, key);
    this.#parent = parent;
    this.#linker = linker;
  }

  /** Whether an update of these slots of the parent may change its key. */
  isAffectedBy(slots: Slots): boolean {
    return touches(
      slots,
      this.#parent.pairs.map(({ parent }) => parent.slot),
    );
  }

  hasNewKey(before: Row, after: Row): boolean {
    return this.#parent.pairs.some(
      ({ parent }) => compare(valueAt(before, parent), valueAt(after, parent), parent.field?.collation ?? BINARY) !== 0,
    );
  }

  /** Before the row is written. `except` is the row itself, if it is its own child and is counted from that end. */
  arrive(run: Run, row: Row, except?: Row): void {
    const violations = this.violations(run);
    if (violations.has(this.breach)) violations.add(this.breach, -this.#countChildren(run, row, except));
  }

  /** After the row has gone or changed. */
  leave(run: Run, row: Row, except?: Row): number {
    const count = this.#countChildren(run, row, except);
    this.violations(run).add(this.breach, count);
    return count;
  }

  hasChildren(run: Run, row: Row): boolean {
    return this.#countChildren(run, row, undefined) > 0;
  }

  /** Compiles the ON DELETE or ON UPDATE action. */
  prepare(event: 'update' | 'delete'): void {
    if (this.#actions.has(event)) return;
    this.#actions.set(event, undefined);
    const sql = this.#actionSql(event === 'delete' ? this.key.onDelete : this.key.onUpdate, event);
    if (sql !== undefined) this.#linker.later(() => this.#actions.set(event, this.#compile(sql, event)));
  }

  /** Takes the action for a row that has left children behind. */
  act(run: Run, before: Row, after: Row | undefined): void {
    const action = after === undefined ? this.key.onDelete : this.key.onUpdate;
    if (action === 'restrict' && !run.context.settings.deferForeignKeys)
      throw foreignKeyError(this.breach, 'SQLITE_CONSTRAINT_TRIGGER');
    const { changes } = run.context;
    this.#actions.get(after === undefined ? 'delete' : 'update')?.(
      enterFrame(run, this.#parent.table.width, before, after),
      DISCARD,
    );
    run.context.changes = changes;
  }

  #countChildren(run: Run, row: Row, except: Row | undefined): number {
    const { child } = this;
    const key = child.hasRowid
      ? ['_rowid_']
      : (child.primaryKey?.terms ?? []).map(({ place }) => `child.${quoteName(place.name)}`);
    this.#children ??= this.#compile(`SELECT ${key} FROM ${this.#childSql} WHERE ${this.#matchSql}`, 'delete');
    let count = 0;
    this.#children(run.nested(row), (found) => {
      if (
        except === undefined ||
        !isSameKey(
          except,
          0,
          found,
          child.key.map(({ collation }) => collation),
        )
      )
        count++;
      return false;
    });
    return count;
  }

  get #childSql(): string {
    return `${this.child.database}.${quoteName(this.child.name)} AS child`;
  }

  /** The parent's column is on the left, so that its collation is the one that counts. */
  get #matchSql(): string {
    const { pairs, table } = this.#parent;
    return pairs
      .map(({ parent, child }) => `old.${placeSql(table, parent)} = child.${placeSql(this.child, child)}`)
      .join(' AND ');
  }

  #actionSql(action: ForeignKeyAction, event: 'update' | 'delete'): string | undefined {
    if (action === 'no action' || action === 'restrict') return undefined;
    if (action === 'cascade' && event === 'delete') return `DELETE FROM ${this.#childSql} WHERE ${this.#matchSql}`;
    const assignments = this.#parent.pairs.map(({ parent, child }) => {
      const value =
        action === 'cascade'
          ? `new.${placeSql(this.#parent.table, parent)}`
          : action === 'set null'
            ? 'NULL'
            : 'DEFAULT';
      return `child.${placeSql(this.child, child)} = ${value}`;
    });
    return `UPDATE OR ABORT ${this.#childSql} SET ${assignments.join(', ')} WHERE ${this.#matchSql}`;
  }

  #compile(sql: string, event: Frame['event']): Executable<Value[]> {
    const { planner, compiler } = this.#linker;
    const frame: Frame = { table: this.#parent.table, event, home: this.child.database, hasAffinity: true };
    const { statement } = parseStatement(sql);
    if (statement.kind === 'update' || statement.kind === 'delete')
      return compileWrite(planner.write(statement, frame), this.#linker, false);
    if (statement.kind === 'query') return compiler.rows(planner.query(statement, frame).rows, false);
    throw new Error(`a foreign key cannot ${statement.kind}`);
  }
}

function placeSql(table: Table, { slot, path }: Place): string {
  const column = table.columns.all.filter((each) => each.slot === slot).map(({ name }) => name);
  return [...column, ...path].map(quoteName).join('.');
}
