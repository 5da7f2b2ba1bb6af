import type { ComparisonOperator } from '../values/comparison.js';
import type { Value } from '../values/value.js';
import type { OrderTerm, Query, WindowSpec } from './syntax-query.js';

// The syntax tree is immutable data that says what was written. It resolves no names and checks no meaning.

/** Offsets into the SQL text. Result columns, constraints and renames all need the text as it was written. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** An identifier, without its quotes and escapes. Its span includes them. */
export interface Name extends Span {
  readonly text: string;
  /** The opening quote, if it had one. */
  readonly quote?: '"' | '`' | '[' | "'";
}

export interface QualifiedName {
  readonly schema?: Name;
  readonly name: Name;
}

export type Expression =
  | Literal
  | Parameter
  | Reference
  | Bracket
  | Path
  | Unary
  | Binary
  | Logical
  | Comparison
  | Match
  | Between
  | In
  | Quantified
  | Satisfies
  | Comprehension
  | Contains
  | WholeDocument
  | Collate
  | Cast
  | Case
  | Call
  | Row
  | Subquery
  | Exists
  | ArrayLiteral
  | DocumentLiteral
  | Raise
  | Default;

/** NULL, a number, a string or a blob. A minus sign is a `Unary`, except in -9223372036854775808. */
export interface Literal extends Span {
  readonly kind: 'literal';
  readonly value: Value;
}

export interface Parameter extends Span {
  readonly kind: 'parameter';
  /** Its place among the statement's parameters, from 0. */
  readonly index: number;
}

/**
 * Names joined by dots: `a`, `t.a`, `main.t.a`, `address.city`. Which are tables and which are fields is for the
 * planner to say. `TRUE` and `FALSE` are references too, because a column of that name wins.
 */
export interface Reference extends Span {
  readonly kind: 'reference';
  readonly names: readonly Name[];
}

/** `[x]`, where the text reads both as a quoted name and as an array, so that the names in scope must decide. */
export interface Bracket extends Span {
  readonly kind: 'bracket';
  readonly name: Name;
  readonly array: ArrayLiteral;
}

/** Steps into a value. After a `Reference`, the first step is never a field: that would be one more of its names. */
export interface Path extends Span {
  readonly kind: 'path';
  readonly base: Expression;
  readonly steps: readonly PathStep[];
}

export type PathStep =
  | { readonly kind: 'field'; readonly name: Name }
  /** `[index]`, or `.1` */
  | { readonly kind: 'element'; readonly index: Expression }
  /** `[*]` */
  | { readonly kind: 'each' };

export interface Unary extends Span {
  readonly kind: 'unary';
  readonly operator: '-' | '+' | '~' | 'not';
  readonly operand: Expression;
}

export type BinaryOperator = '+' | '-' | '*' | '/' | '%' | '||' | '&' | '|' | '^' | '<<' | '>>' | '->' | '->>';

export interface Binary extends Span {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** A whole chain of one operator, so that ten thousand ORs are one level deep. */
export interface Logical extends Span {
  readonly kind: 'logical';
  readonly operator: 'and' | 'or';
  readonly operands: readonly Expression[];
}

/** `ISNULL`, `NOTNULL`, `NOT NULL` and `IS [NOT] DISTINCT FROM` are spelled with `is` and `is not`. */
export interface Comparison extends Span {
  readonly kind: 'comparison';
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Match extends Span {
  readonly kind: 'match';
  readonly operator: 'like' | 'ilike' | 'glob' | 'regexp' | 'match';
  readonly negated: boolean;
  readonly operand: Expression;
  readonly pattern: Expression;
  readonly escape?: Expression;
}

export interface Between extends Span {
  readonly kind: 'between';
  readonly negated: boolean;
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

export interface In extends Span {
  readonly kind: 'in';
  readonly negated: boolean;
  readonly operand: Expression;
  readonly set:
    | { readonly kind: 'list'; readonly items: readonly Expression[] }
    | { readonly kind: 'query'; readonly query: Query }
    /** Without parentheses: an array, or the `Reference` or `Call` that names a table or a table function. */
    | { readonly kind: 'value'; readonly value: Expression };
}

/** `ANY(a)`, or `ALL(a)` and `EVERY(a)`. It has a meaning only as an operand of a comparison, a match, BETWEEN or IN. */
export interface Quantified extends Span {
  readonly kind: 'quantified';
  readonly quantifier: 'any' | 'all';
  readonly array: Expression;
}

/** `ANY l IN lines SATISFIES condition END`, or the same with EVERY. */
export interface Satisfies extends Span {
  readonly kind: 'satisfies';
  readonly quantifier: 'any' | 'all';
  readonly variable: Name;
  readonly array: Expression;
  readonly condition: Expression;
}

/** `ARRAY result FOR l IN lines WHEN condition END` */
export interface Comprehension extends Span {
  readonly kind: 'comprehension';
  readonly result: Expression;
  readonly variable: Name;
  readonly array: Expression;
  readonly condition?: Expression;
}

/** `whole @> part` */
export interface Contains extends Span {
  readonly kind: 'contains';
  readonly whole: Expression;
  readonly part: Expression;
}

/** `document(t.*)`, where `t` is a table or a document. */
export interface WholeDocument extends Span {
  readonly kind: 'whole document';
  readonly source: Expression;
}

export interface Collate extends Span {
  readonly kind: 'collate';
  readonly operand: Expression;
  readonly collation: Name;
}

export interface Cast extends Span {
  readonly kind: 'cast';
  readonly operand: Expression;
  readonly type: string;
}

export interface Case extends Span {
  readonly kind: 'case';
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise?: Expression;
}

/** `CURRENT_TIMESTAMP` and its kin are calls without arguments, and `NEXT VALUE FOR s` is `nextval('s')`. */
export interface Call extends Span {
  readonly kind: 'call';
  readonly name: Name;
  /** Empty for `count(*)`. */
  readonly args: readonly Expression[];
  readonly distinct?: boolean;
  readonly orderBy?: readonly OrderTerm[];
  readonly filter?: Expression;
  readonly over?: WindowSpec;
}

/** `(a, b)`. Parentheses around a single expression leave no node. */
export interface Row extends Span {
  readonly kind: 'row';
  readonly items: readonly Expression[];
}

export interface Subquery extends Span {
  readonly kind: 'subquery';
  readonly query: Query;
}

export interface Exists extends Span {
  readonly kind: 'exists';
  readonly query: Query;
}

export interface ArrayLiteral extends Span {
  readonly kind: 'array';
  readonly items: readonly Expression[];
}

export interface DocumentLiteral extends Span {
  readonly kind: 'document';
  readonly fields: readonly { readonly name: string; readonly value: Expression }[];
}

export interface Raise extends Span {
  readonly kind: 'raise';
  readonly action: 'ignore' | 'rollback' | 'abort' | 'fail';
  readonly message?: Expression;
}

/** `DEFAULT`, as a whole item of VALUES or SET. */
export interface Default extends Span {
  readonly kind: 'default';
}
