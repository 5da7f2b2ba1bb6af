import type { Collation } from '../values/collation.js';
import type { ComparisonOperator } from '../values/comparison.js';
import type { Step } from '../values/path.js';
import type { Value } from '../values/value.js';
import type { Rows } from './plan.js';
import type { Origin } from './table-source.js';

/**
 * An expression with its names resolved. Affinity has become explicit conversions and every comparison knows its
 * collation, so an `Expr` means the same wherever a rewrite moves it.
 */
export type Expr =
  | Constant
  | Parameter
  | Variable
  | Call
  | Compare
  | Logical
  | Case
  | Coalesce
  | Let
  | Quantified
  | Mapping
  | In
  | List
  | Subquery
  | Default;

export interface Constant {
  readonly kind: 'constant';
  readonly value: Value;
}

export interface Parameter {
  readonly kind: 'parameter';
  readonly index: number;
}

/** A value that some operator of the plan gives for each row. It is known by its identity; the name is for EXPLAIN. */
export interface Variable {
  readonly kind: 'variable';
  readonly name: string;
  /** Set when it is read straight from a table. */
  readonly origin?: Origin;
}

/** A plain function that generated code calls. */
export interface Operator {
  readonly name: string;
  /** Deterministic operators with the same key compute the same thing. */
  readonly key: string;
  apply(...args: unknown[]): unknown;
  /** `apply` again, if it may be called on constants while planning. */
  readonly fold?: (...args: Value[]) => Value;
  /** `apply` again, if it is quick enough to be called on the rows of a sample. */
  readonly tryOnSample?: (...args: Value[]) => Value;
  readonly isVolatile?: boolean;
  /** NULL in any argument gives NULL. */
  readonly isStrict?: boolean;
  /** It gives only true, false or NULL. */
  readonly isPredicate?: boolean;
  /** It never gives an array or a document. */
  readonly givesScalar?: boolean;
  /** It reads an array or a document as JSON text. */
  readonly readsText?: boolean;
  /**
   * What else the planner may make of it: a test of a pattern, a conversion that can turn text into a number, or a
   * check that is true unless it throws.
   */
  readonly role?: 'like' | 'glob' | 'numeric' | 'check';
  /** It gives an operand, or each of its elements, the affinity of a comparison. That never fails. */
  readonly isConversion?: boolean;
  /** For a conversion, the operator that makes it on each element of an array. */
  readonly forEach?: Operator;
  /** Set if it gives what JSON text has at this path of a table's row. An index on the path can then narrow the search. */
  readonly jsonAt?: Variable;
  /** Set if all that it does is read this path. */
  readonly path?: readonly Step[];
}

export interface Call {
  readonly kind: 'call';
  readonly operator: Operator;
  readonly args: readonly Expr[];
}

export interface Compare {
  readonly kind: 'compare';
  readonly operator: ComparisonOperator;
  readonly collation: Collation;
  readonly args: readonly Expr[];
}

export interface Logical {
  readonly kind: 'and' | 'or';
  readonly args: readonly Expr[];
  /** Conditions that follow from it, and stand beside it in its filter. An estimate must not count those twice. */
  readonly implies?: readonly Expr[];
}

/** Its arguments are a condition and a result for each branch, and then the result otherwise. */
export interface Case {
  readonly kind: 'case';
  readonly args: readonly Expr[];
}

export interface Coalesce {
  readonly kind: 'coalesce';
  readonly args: readonly Expr[];
}

/** The second argument, with `variable` standing for the first, which is evaluated once. */
export interface Let {
  readonly kind: 'let';
  readonly variable: Variable;
  readonly args: readonly Expr[];
}

/** Whether the second argument holds with `variable` standing for any, or for every, element of the first. */
export interface Quantified {
  readonly kind: 'any' | 'all';
  readonly variable: Variable;
  readonly args: readonly Expr[];
  /** An element for which the second argument is NULL fails the test, and does not make the answer NULL. */
  readonly isTwoValued?: boolean;
}

/**
 * The array of the third argument's values, with `variable` standing for each element of the first for which the second
 * holds. It is NULL if the first is.
 */
export interface Mapping {
  readonly kind: 'map';
  readonly variable: Variable;
  readonly args: readonly Expr[];
}

/** Whether the first argument equals a member of the second, which is an array or a subquery in the mode `set`. */
export interface In {
  readonly kind: 'in';
  readonly collation: Collation;
  readonly args: readonly Expr[];
}

/** An array of constants and parameters. However long, it compiles to data and not to code. */
export interface List {
  readonly kind: 'list';
  readonly items: readonly (Constant | Parameter)[];
}

export interface Subquery {
  readonly kind: 'subquery';
  /** The first row's value, whether there is a row, or the values of all the rows. */
  readonly mode: 'scalar' | 'exists' | 'set';
  readonly rows: Rows;
  /** It is correlated, and is run once for each combination of the outer values. */
  readonly isMemoized?: boolean;
  /** The optimizer sets these: about how many rows one run gives, and what that run costs. */
  readonly expectedRows?: number;
  readonly cost?: number;
}

/** `DEFAULT` in VALUES or SET. It evaluates to `undefined`, for the write to fill in. */
export interface Default {
  readonly kind: 'default';
}

export function constant(value: Value): Constant {
  return { kind: 'constant', value };
}

export const NULL: Constant = constant(null);
export const TRUE: Constant = constant(true);
export const FALSE: Constant = constant(false);

export function variable(name: string): Variable {
  return { kind: 'variable', name };
}

export function isLeaf(expr: Expr): expr is Constant | Parameter {
  return expr.kind === 'constant' || expr.kind === 'parameter';
}

/** A plan keeps no text or blob longer than this that it has made itself. */
const MAX_FOLDED_LENGTH = 4096;

function lengthOf(value: Value): number {
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 0;
}

/**
 * A call on constants is folded, unless it fails: then it must fail only if it is reached. One that makes a large value
 * is left for the run too, where its time and memory are counted.
 */
export function call(operator: Operator, ...args: Expr[]): Expr {
  return callWith(operator, args);
}

export function callWith(operator: Operator, args: readonly Expr[]): Expr {
  if (operator.fold !== undefined && args.every((arg) => arg.kind === 'constant')) {
    try {
      const folded = operator.fold(...args.map((arg) => arg.value));
      if (lengthOf(folded) <= MAX_FOLDED_LENGTH) return constant(folded);
    } catch {
      return { kind: 'call', operator, args };
    }
  }
  return { kind: 'call', operator, args };
}

export function compare(operator: ComparisonOperator, left: Expr, right: Expr, collation: Collation): Expr {
  return { kind: 'compare', operator, collation, args: [left, right] };
}

/** The terms of an AND, or of an OR, however they nest. */
export function termsOf(kind: 'and' | 'or', expr: Expr | undefined, into: Expr[] = []): Expr[] {
  if (expr?.kind === kind) for (const arg of expr.args) termsOf(kind, arg, into);
  else if (expr !== undefined) into.push(expr);
  return into;
}

/** Joins conditions. A lone term is left as it is, so the result is to be tested, and not shown. */
export function joinTerms(kind: 'and' | 'or', terms: readonly Expr[]): Expr {
  if (terms.length === 0) return kind === 'and' ? TRUE : FALSE;
  return terms.length === 1 ? terms[0] : { kind, args: terms };
}

export function argsOf(expr: Expr): readonly Expr[] {
  return 'args' in expr ? expr.args : [];
}

/** The expression with each argument replaced. It is the same object if none changed. */
export function mapArgs(expr: Expr, replace: (arg: Expr) => Expr): Expr {
  if (!('args' in expr)) return expr;
  const args = expr.args.map((arg) => replace(arg));
  return args.every((arg, index) => arg === expr.args[index]) ? expr : { ...expr, args };
}
