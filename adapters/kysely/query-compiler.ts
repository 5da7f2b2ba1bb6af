import { isDate } from 'node:util/types';
import {
  type BinaryOperationNode,
  ColumnNode,
  type ColumnUpdateNode,
  IdentifierNode,
  type OffsetNode,
  type ReferenceNode,
  SelectQueryNode,
  SqliteQueryCompiler,
} from 'kysely';
import { literal, splitSubscripts } from '../../core/driver/index.js';
import { arrayOperand } from './array-operand.js';

export class SheafQueryCompiler extends SqliteQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const rightOperand = arrayOperand(node);
    super.visitBinaryOperation(rightOperand === undefined ? node : { ...node, rightOperand });
  }

  /** Kysely reads `set('cust.name', …)` as a path, but the key of `set({ 'cust.name': … })` as one name. */
  protected override visitColumnUpdate(node: ColumnUpdateNode): void {
    if (ColumnNode.is(node.column)) this.#appendPath(node.column.column.name.split('.'));
    else this.visitNode(node.column);
    this.append(' = ');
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
