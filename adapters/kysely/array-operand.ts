import {
  type BinaryOperationNode,
  type OperationNode,
  OperatorNode,
  ParensNode,
  PrimitiveValueListNode,
  RawNode,
  SelectQueryNode,
  TupleNode,
  ValueListNode,
  ValueNode,
} from 'kysely';

/**
 * Kysely turns any array on the right of an operator into a list in parentheses. That is what `in` wants, and what a row
 * on the left is compared with. Everywhere else the array is one value, and this gives the operand that says so.
 */
export function arrayOperand({ leftOperand, operator, rightOperand }: BinaryOperationNode): OperationNode | undefined {
  if (!PrimitiveValueListNode.is(rightOperand) && !ValueListNode.is(rightOperand)) return undefined;
  if (takesList(operator) || isRow(leftOperand)) return undefined;
  if (PrimitiveValueListNode.is(rightOperand)) return ValueNode.create(rightOperand.values);
  const { values } = rightOperand;
  if (values.length === 0) return RawNode.createWithSql('array[]');
  return RawNode.create([...values.map((_, index) => (index === 0 ? 'array[' : ', ')), ']'], values);
}

/** An operator written as raw SQL may end in anything that takes parentheses, such as `not in` or `= any`. */
function takesList(operator: OperationNode): boolean {
  if (OperatorNode.is(operator)) return /^(?:not )?(?:in|like|ilike|glob|regexp|match)$/.test(operator.operator);
  return !RawNode.is(operator) || /\w\s*$/.test(operator.sqlFragments.join('').replace(/\b(?:is|not|from)\b/gi, ''));
}

function isRow(node: OperationNode): boolean {
  if (ParensNode.is(node)) return isRow(node.node);
  if (SelectQueryNode.is(node)) return (node.selections?.length ?? 0) > 1;
  if (!RawNode.is(node)) return TupleNode.is(node);
  return /^\s*\([^()]*,[^()]*\)\s*$/.test(withoutInnerGroups(textOf(node)));
}

/** The text of raw SQL and of the raw SQL inside it, with a `?` for each other part. */
function textOf({ sqlFragments, parameters }: RawNode): string {
  const parts = parameters.map((part) => (RawNode.is(part) ? textOf(part) : '?'));
  return sqlFragments.map((fragment, index) => fragment + (parts[index] ?? '')).join('');
}

/** Leaves only what stands directly inside the outermost parentheses. */
function withoutInnerGroups(sql: string): string {
  let depth = 0;
  let outer = '';
  for (const character of sql.replace(/'[^']*'|"[^"]*"/g, '?')) {
    if (character === '(' || character === '[') depth++;
    if (depth <= 1) outer += character;
    if (character === ')' || character === ']') depth--;
  }
  return outer;
}
