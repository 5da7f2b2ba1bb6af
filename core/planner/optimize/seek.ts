import type { Ordering } from '../../values/order.js';
import { isSameExpr, rejectsNull, variablesOf } from '../analysis.js';
import { type Expr, termsOf } from '../expr.js';
import type { BoundIndex, Scan, Seek, SeekTerm, SortTerm } from '../plan.js';
import type { Constraint } from './constraints.js';

/** One column of a tree's key. */
interface KeyTerm extends Ordering {
  readonly expr: Expr;
  readonly isEach?: boolean;
}

/** How far the constraints narrow one tree. */
export interface Match {
  readonly seek: Seek;
  readonly used: readonly Constraint[];
  /** It finds one row at most, for each combination of the values of its IN terms. */
  readonly isUnique: boolean;
  readonly isOrdered: boolean;
}

function keyOf({ source }: Scan, bound: BoundIndex | undefined): KeyTerm[] {
  const key: KeyTerm[] = [];
  bound?.index.terms.forEach(({ collation, descending, isEach }, index) => {
    key.push({ collation, descending, isEach, expr: bound.terms[index] });
  });
  source.table.key.forEach(({ collation, descending }, slot) => {
    key.push({ collation, descending, isEach: false, expr: source.read(slot) });
  });
  return key;
}

/** Matches an index, or without one the table's own key. It gives `undefined` if the index lacks rows that are wanted. */
export function matchTree(
  scan: Scan,
  index: BoundIndex | undefined,
  conditions: readonly Expr[],
  constraints: readonly Constraint[],
  order: readonly SortTerm[],
): Match | undefined {
  if (!termsOf('and', index?.where).every((term) => conditions.some((condition) => implies(condition, term))))
    return undefined;
  const key = keyOf(scan, index);
  const used: Constraint[] = [];
  const prefix: SeekTerm[] = [];
  let last: SeekTerm | undefined;
  for (const term of key) {
    const candidates = constraints.filter((constraint) => isAbout(constraint, term, constraint.subject));
    const equality =
      candidates.find(({ operator }) => operator === '=') ??
      candidates.find(({ operator }) => operator === 'is' || operator === 'in');
    if (equality === undefined) {
      last = matchLast(term, candidates, constraints, used);
      break;
    }
    used.push(equality);
    prefix.push({
      kind: equality.operator === 'is' || equality.operator === 'in' ? equality.operator : '=',
      args: equality.args,
      inexact: inexactness(term),
    });
  }
  // A row whose array is empty has no entry, so an element index serves only a condition on an element.
  const elementTerm = key.findIndex((term) => term.isEach);
  if (elementTerm >= prefix.length + (last === undefined ? 0 : 1)) return undefined;

  const uniqueLength = index?.index.isUnique ? index.terms.length : key.length;
  const isUnique = prefix.length >= uniqueLength && prefix.slice(0, uniqueLength).every(({ kind }) => kind !== 'is');
  const ordering = order.length > 0 && last?.kind !== 'numeric' ? matchOrder(scan, key, prefix, order) : undefined;
  return { seek: { index, prefix, last, ...ordering }, used, isUnique, isOrdered: ordering !== undefined };
}

function isAbout(constraint: Constraint, term: KeyTerm, subject: Expr): boolean {
  const isRowid = subject.kind === 'variable' && subject.origin?.slot === 0 && subject.origin.source.table.hasRowid;
  const hasCollation = isRowid || (constraint.collation ?? term.collation) === term.collation;
  return hasCollation && !constraint.element === !term.isEach && isSameExpr(subject, term.expr);
}

function matchLast(
  term: KeyTerm,
  candidates: readonly Constraint[],
  all: readonly Constraint[],
  used: Constraint[],
): SeekTerm | undefined {
  const inexact = inexactness(term);
  const low = candidates.find(({ operator }) => operator === '>' || operator === '>=');
  // Two conditions on an array may be met by different elements.
  const high = candidates.find(
    ({ operator, element }) => operator.startsWith('<') && (!low || element === low.element),
  );
  if (low !== undefined || high !== undefined) {
    const bounds = [low, high].filter((bound) => bound !== undefined);
    used.push(...bounds);
    const args = bounds.flatMap((bound) => bound.args);
    return {
      kind: 'range',
      args,
      low: low && (low.operator === '>' ? '>' : '>='),
      high: high && (high.operator === '<' ? '<' : '<='),
      inexact,
    };
  }
  const pattern = candidates.find(({ operator, args: [text] }) => {
    const startsWithWildcard = text.kind === 'constant' && /^[%_*?[]/.test(String(text.value));
    return (operator === 'like' || operator === 'glob') && !startsWithWildcard;
  });
  const converted = all.find(
    (each) =>
      each.operator === '=' &&
      each.subject.kind === 'call' &&
      each.subject.operator.role === 'numeric' &&
      inexact === 'both' &&
      isAbout(each, term, each.subject.args[0]),
  );
  const chosen = converted ?? pattern;
  if (chosen === undefined) return undefined;
  used.push(chosen);
  return {
    kind: chosen === converted ? 'numeric' : chosen.operator === 'glob' ? 'glob' : 'like',
    args: chosen.args,
    inexact,
  };
}

/** A column's type converts some forms of an instant to others, so that it holds only some of them. */
function inexactness({ expr, isEach }: KeyTerm): SeekTerm['inexact'] {
  const origin = expr.kind === 'variable' && !isEach ? expr.origin : undefined;
  const affinity = origin?.slot === 0 && origin.source.table.hasRowid ? 'integer' : origin?.field?.type.affinity;
  if (affinity === 'integer' || affinity === 'real') return 'none';
  if (affinity === 'timestamp') return 'milliseconds';
  return affinity === 'text' ? 'text' : 'both';
}

/** Which way to walk the tree to get the rows in order, if either way does. */
function matchOrder(
  scan: Scan,
  key: readonly KeyTerm[],
  prefix: readonly SeekTerm[],
  order: readonly SortTerm[],
): Pick<Seek, 'isReversed' | 'orderedBy'> | undefined {
  const isFixed = (position: number): boolean => position < prefix.length && prefix[position].kind !== 'in';
  const isTerm = (wanted: SortTerm, term: KeyTerm): boolean =>
    !term.isEach && wanted.collation === term.collation && isSameExpr(wanted.expr, term.expr);
  const wanted = order.filter(
    (each) =>
      !key.some((term, position) => isFixed(position) && prefix[position].inexact === 'none' && isTerm(each, term)),
  );
  const orderedBy: number[] = [];
  let isReversed: boolean | undefined;
  for (const [position, term] of key.entries()) {
    const next = wanted[orderedBy.length];
    if (next === undefined) return { isReversed, orderedBy };
    const isBackwards = next.descending !== term.descending;
    if (
      isTerm(next, term) &&
      (isReversed ?? isBackwards) === isBackwards &&
      (!next.nullsGreatest || isNeverNull(term.expr))
    ) {
      isReversed = isBackwards;
      orderedBy.push(position);
    } else if (!isFixed(position)) return undefined;
  }
  // The whole key tells the rows apart, so any further terms on them have no ties to break.
  const rest = variablesOf(wanted.slice(orderedBy.length).map(({ expr }) => expr));
  return [...rest].every(({ origin }) => origin?.source === scan.source) ? { isReversed, orderedBy } : undefined;
}

function isNeverNull(expr: Expr): boolean {
  const origin = expr.kind === 'variable' ? expr.origin : undefined;
  return (
    origin !== undefined &&
    origin.path.length === 0 &&
    (origin.slot < origin.source.table.key.length || origin.field?.notNull !== undefined)
  );
}

/** Whether a term of a partial index's WHERE holds wherever the condition does. It may say no to be safe. */
function implies(condition: Expr, term: Expr): boolean {
  if (isSameExpr(condition, term)) return true;
  if (term.kind === 'or') return term.args.some((branch) => implies(condition, branch));
  if (term.kind !== 'compare' || term.operator !== 'is not') return false;
  const [subject, value] = term.args;
  return (
    value.kind === 'constant' && value.value === null && rejectsNull(condition, (expr) => isSameExpr(expr, subject))
  );
}
