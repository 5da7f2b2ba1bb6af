import { type BinaryOperationNode, type OffsetNode, SelectQueryNode, SqliteQueryCompiler } from 'kysely';
import { literal } from '../../core/driver/index.js';
import { arrayOperand } from './array-operand.js';

export class SheafQueryCompiler extends SqliteQueryCompiler {
  protected override visitBinaryOperation(node: BinaryOperationNode): void {
    const rightOperand = arrayOperand(node);
    super.visitBinaryOperation(rightOperand === undefined ? node : { ...node, rightOperand });
  }

  /** A default, a view, an index or `sql.lit` takes no parameter. Kysely's own has no way to write an array or a document. */
  protected override appendImmediateValue(value: unknown): void {
    const sql = typeof value === 'object' && value !== null && !(value instanceof Date) ? literal(value) : '?';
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
