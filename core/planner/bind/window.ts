import { nameKey } from '../../catalog/names.js';
import type { AggregateFunction, WindowFunction } from '../../functions/definition.js';
import type { Call, Expression, Frame, FrameBound, WindowSpec } from '../../sql/syntax.js';
import { childExpressions } from '../../sql/walk.js';
import { SheafError } from '../../values/error.js';
import { areSameTerms, isInvariant } from '../analysis.js';
import { type Expr, NULL, variable } from '../expr.js';
import type { WindowCall } from '../plan.js';
import { aggregateOver, resultOf, siteOf } from './call.js';
import { bindAll, bindExpression, bindOperand, exprsOf } from './expression.js';
import { sortTerm } from './ordering.js';
import type { Scope, Typed } from './scope.js';

const DEFAULT_FRAME: Frame = {
  unit: 'range',
  start: { kind: 'unbounded preceding' },
  end: { kind: 'current row' },
  exclude: 'no others',
};

export function bindWindowCall(syntax: Call, definition: AggregateFunction | WindowFunction, scope: Scope): Typed {
  const { over, filter } = syntax;
  if (over === undefined || !scope.clause.allowsWindows)
    throw new SheafError(`misuse of window function ${syntax.name.text}()`);

  if (syntax.orderBy?.length) throw new SheafError(`ORDER BY may not be used with non-aggregate ${syntax.name.text}()`);
  if (filter !== undefined && definition.kind === 'window') {
    throw new SheafError('FILTER clause may only be used with aggregate window functions');
  }
  const spec = resolveWindow(over, scope.namedWindows);
  const written = spec.frame ?? DEFAULT_FRAME;
  if (written.unit === 'range' && ('offset' in written.start || 'offset' in written.end) && spec.orderBy.length !== 1) {
    throw new SheafError('RANGE with offset PRECEDING/FOLLOWING requires one ORDER BY expression');
  }
  const frame = definition.kind === 'aggregate' || definition.readsFrame ? written : DEFAULT_FRAME;

  return scope.in({ ...scope.clause, allowsWindows: false }, () => {
    const args = bindAll(syntax.args, scope);
    const moving = frame.start.kind !== 'unbounded preceding' && frame.exclude === 'no others';
    const call: WindowCall = {
      variable: variable(`${definition.name}()`),
      ...(definition.kind === 'aggregate' ? aggregateOver(definition, args) : { definition, args: exprsOf(args) }),
      site: { ...siteOf(args, scope), moving },
      filter: filter && bindOperand(filter, scope),
      frame,
      offsets: [offsetOf(frame.start, scope), offsetOf(frame.end, scope)],
    };
    if (definition.kind === 'aggregate') definition.checkCall?.(call.site);
    const partitionBy = bindAll(spec.partitionBy, scope).map((term) => sortTerm(term));
    const orderBy = spec.orderBy.map((term) => sortTerm(bindExpression(term.expression, scope), term));
    const known = scope.windows.find(
      (each) => areSameTerms(each.partitionBy, partitionBy) && areSameTerms(each.orderBy, orderBy),
    );
    if (known === undefined) scope.windows.push({ partitionBy, orderBy, calls: [call] });
    else known.calls.push(call);
    return resultOf(call.variable, definition, args);
  });
}

/** An offset that has a column, a function or a subquery in it counts as NULL, which the frame then refuses. */
function offsetOf(bound: FrameBound, scope: Scope): Expr {
  if (!('offset' in bound) || hasCallOrQuery(bound.offset)) return NULL;
  const offset = bindExpression(bound.offset, scope).expr;
  return isInvariant(offset) ? offset : NULL;
}

function hasCallOrQuery(expression: Expression): boolean {
  return ['call', 'subquery', 'exists'].includes(expression.kind) || childExpressions(expression).some(hasCallOrQuery);
}

/** The window with what it inherits from a named one filled in. */
export function resolveWindow(spec: WindowSpec, named: ReadonlyMap<string, WindowSpec>): WindowSpec {
  if (spec.base === undefined) return spec;
  const base = named.get(nameKey(spec.base.text));
  if (base === undefined) throw new SheafError(`no such window: ${spec.base.text}`);
  if (spec.isAlias) return base;
  const overridden =
    (spec.partitionBy.length > 0 && 'PARTITION clause') ||
    (spec.orderBy.length > 0 && base.orderBy.length > 0 && 'ORDER BY clause') ||
    (base.frame !== undefined && 'frame specification');
  if (overridden) throw new SheafError(`cannot override ${overridden} of window: ${spec.base.text}`);
  return { partitionBy: base.partitionBy, orderBy: [...base.orderBy, ...spec.orderBy], frame: spec.frame };
}
