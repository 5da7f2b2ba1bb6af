import { isDate } from 'node:util/types';
import {
  type BinaryOperationNode,
  ColumnNode,
  type ColumnUpdateNode,
  IdentifierNode,
  type OffsetNode,
  type OnConflictNode,
  type OperationNode,
  RawNode,
  type ReferenceNode,
  SelectQueryNode,
  SqliteQueryCompiler,
  UpdateQueryNode,
} from 'kysely';
import { literal, splitSubscripts } from '../../core/driver/index.js';
import { type EditKind, editKindOf, misplacedMerge, misplacedUnset } from '../edits.js';
import { arrayOperand } from './array-operand.js';

function kindOf({ column, value }: ColumnUpdateNode): EditKind | undefined {
  return ColumnNode.is(column) && RawNode.is(value) ? editKindOf(column.column.name) : undefined;
}

function isRemoval(update: ColumnUpdateNode): boolean {
  return kindOf(update) === 'unset';
}

/** The keyword and its items, or nothing if there are none. */
function clause(keyword: string, items: readonly OperationNode[]): RawNode {
  return RawNode.create([...items.map((_, index) => (index === 0 ? ` ${keyword} ` : ', ')), ''], items);
}

export class SheafQueryCompiler extends SqliteQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const rightOperand = arrayOperand(node);
    super.visitBinaryOperation(rightOperand === undefined ? node : { ...node, rightOperand });
  }

  /** Kysely has no place for UNSET, so both it and SET are written as if they were part of the table. */
  protected override visitUpdateQuery(node: UpdateQueryNode): void {
    const { table, updates = [] } = node;
    if (updates.some((update) => kindOf(update) === 'merge')) throw misplacedMerge();
    const removals = updates.filter(isRemoval);
    if (table === undefined || removals.length === 0) {
      super.visitUpdateQuery(node);
      return;
    }
    const assignments = updates.filter((update) => !isRemoval(update));
    const head = RawNode.createWithChildren([table, clause('set', assignments), clause('unset', removals)]);
    super.visitUpdateQuery({ ...node, table: head, updates: undefined });
  }

  /** Kysely writes SET even with nothing after it. An update that removes has had its own from `visitUpdateQuery`. */
  protected override append(text: string): void {
    const node = text === 'set ' ? this.nodeStack.at(-1) : undefined;
    if (node && UpdateQueryNode.is(node) && node.table && node.updates?.some(isRemoval)) return;
    super.append(text);
  }

  protected override visitOnConflict(node: OnConflictNode): void {
    const kinds = node.updates?.map(kindOf) ?? [];
    if (kinds.includes('unset')) throw misplacedUnset();
    const isMerge = kinds.includes('merge');
    if (isMerge && (kinds.length > 1 || node.updateWhere !== undefined)) throw misplacedMerge();
    super.visitOnConflict(isMerge ? { ...node, updates: undefined } : node);
    if (isMerge) this.append(' do merge');
  }

  /** Kysely reads `set('cust.name', …)` as a path, but the key of `set({ 'cust.name': … })` as one name. */
  protected override visitColumnUpdate(node: ColumnUpdateNode): void {
    if (kindOf(node) === undefined) {
      if (ColumnNode.is(node.column)) this.#appendPath(node.column.column.name.split('.'));
      else this.visitNode(node.column);
      this.append(' = ');
    }
    this.visitNode(node.value);
  }

  /** Kysely has cut the reference at its dots, and takes the parts for a schema, a table and a column. */
  protected override visitReference(node: ReferenceNode): void {
    if (ColumnNode.is(node.column)) {
      const table = node.table?.table;
      this.#appendPath([table?.schema, table?.identifier, node.column.column].flatMap((part) => part?.name ?? []));
    } else super.visitReference(node);
  }

  /** In quotes, `tags[0]` would be a field of that name. */
  #appendPath(parts: readonly string[]): void {
    for (const [index, part] of parts.entries()) {
      const [name, subscripts] = splitSubscripts(part);
      if (index > 0) this.append('.');
      this.visitIdentifier(IdentifierNode.create(name));
      this.append(subscripts);
    }
  }

  /** A default, a view, an index or `sql.lit` takes no parameter. Kysely's own has no way to write an array or a document. */
  protected override appendImmediateValue(value: unknown): void {
    const sql = typeof value === 'object' && value !== null && !isDate(value) ? literal(value) : '?';
    if (sql === '?') super.appendImmediateValue(value);
    else this.append(`(${sql})`);
  }

  /** For a field that one row of an insert leaves out. The SQLite dialect writes NULL. */
  protected override visitDefaultInsertValue(): void {
    this.append('default');
  }

  /** The grammar has no OFFSET without a LIMIT. */
  protected override visitOffset(node: OffsetNode): void {
    const query = this.parentNode;
    if (query !== undefined && SelectQueryNode.is(query) && query.limit === undefined) this.append('limit -1 ');
    super.visitOffset(node);
  }

  protected override sanitizeIdentifier(identifier: string): string {
    return identifier.includes('"') ? super.sanitizeIdentifier(identifier) : identifier;
  }
}
