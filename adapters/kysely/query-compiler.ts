import { type OffsetNode, SelectQueryNode, SqliteQueryCompiler } from 'kysely';

export class SheafQueryCompiler extends SqliteQueryCompiler {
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
