import { defines } from '../../planner/analysis.js';
import type { Compare, Expr, In } from '../../planner/expr.js';
import { argsOf, isLeaf } from '../../planner/expr.js';
import type { Filter, Scan } from '../../planner/plan.js';
import { MIRRORED } from '../../values/comparison.js';
import type { LeafCondition } from '../operators/leaf-filter.js';
import { LeafFilter } from '../operators/leaf-filter.js';
import { truth, values } from './expression.js';
import type { Advance } from './pipeline.js';
import { enterCurrentStep } from './profiling.js';
import type { Routine } from './routine.js';
import { bindLeaf, openLeaves } from './scan.js';

/** There is a bit for each in `LeafFilter.pending`. */
const MAX_LEAF_CONDITIONS = 24;

interface Offered extends LeafCondition {
  readonly condition: Expr;
  readonly operand: Expr;
}

/** The conditions of a filter that can be tried on the encoded leaves of the scan below it. */
export function leafConditionsOf({ input: scan, conditions }: Filter): Offered[] {
  if (scan.kind !== 'scan' || !scan.filtersLeaves) return [];
  // A check must see the rows that the conditions after it would drop.
  const firstCheck = conditions.findIndex(hasCheck);
  const isOperand = (expr: Expr): boolean =>
    expr.kind === 'call'
      ? expr.operator.isConversion === true && expr.args.every(isOperand)
      : isLeaf(expr) || expr.kind === 'list' || (expr.kind === 'variable' && !defines(scan, expr));
  const offer = (condition: Compare | In, operator: Offered['operator'], subject: Expr, operand: Expr): Offered[] => {
    const origin = subject.kind === 'variable' ? subject.origin : undefined;
    const isFit = origin?.source === scan.source && origin.path.length === 0 && isOperand(operand);
    return isFit ? [{ condition, column: origin.slot, operator, operand, collation: condition.collation }] : [];
  };
  const offered = conditions.slice(0, firstCheck < 0 ? undefined : firstCheck).flatMap((condition) => {
    if (condition.kind !== 'compare' && condition.kind !== 'in') return [];
    const [left, right] = condition.args;
    if (condition.kind === 'in') return offer(condition, 'in', left, right);
    if (condition.operator.startsWith('is')) return [];
    return [
      ...offer(condition, condition.operator, left, right),
      ...offer(condition, MIRRORED[condition.operator], right, left),
    ];
  });
  // Equalities mostly drop the most rows, so they go first.
  const rank = ({ operator }: Offered): number =>
    operator === '=' ? 0 : operator === 'in' ? 1 : operator === '<>' ? 3 : 2;
  return offered.sort((a, b) => rank(a) - rank(b)).slice(0, MAX_LEAF_CONDITIONS);
}

function hasCheck(expr: Expr): boolean {
  return (
    (expr.kind === 'call' && (expr.operator.role === 'check' || expr.operator.isVolatile === true)) ||
    argsOf(expr).some(hasCheck)
  );
}

/** A scan with its filter. The loop visits only the rows that a `LeafFilter` has kept, and tests what that has left open. */
export function openFilteredScan(
  routine: Routine,
  scan: Scan,
  conditions: readonly Expr[],
  offered: readonly Offered[],
): Advance {
  const cursor = openLeaves(routine, scan);
  const described = offered.map(({ column, operator, collation }): LeafCondition => ({ column, operator, collation }));
  const operands = values(
    routine,
    offered.map(({ operand }) => operand),
  );
  const create = `new ${routine.refer(LeafFilter)}(${routine.refer(described)})`;
  const filter = routine.hold(`(${routine.module.slots.next()} ??= ${create}).open([${operands}])`, 'filter');
  const selection = routine.hold(`${filter}.rows`, 'selection');
  const leaf = routine.mutable(`${cursor}.leaf`, 'leaf');
  const [at, count, pending] = ['at', 'count', 'pending'].map((name) => routine.mutable('0', name));
  const scanned = routine.module.profile?.stepOf(scan);

  return (label) => {
    routine.block(`if (${at} >= ${count})`, () => {
      if (scanned !== undefined) routine.emit(`${routine.refer(scanned)}.enter();`);
      routine.emit(`if (!${cursor}.next()) break ${label};\n${leaf} = ${cursor}.leaf;`);
      if (scanned !== undefined) routine.emit(`${routine.refer(scanned)}.rows += ${cursor}.end - ${cursor}.start;`);
      enterCurrentStep(routine);
      routine.emit(`${count} = ${filter}.select(${leaf}, ${cursor}.start, ${cursor}.end);`);
      routine.emit(`${at} = 0;\n${pending} = ${filter}.pending;`);
      routine.spend(`${cursor}.end - ${cursor}.start`);
      routine.emit(`continue ${label};`);
    });
    // Each of a leaf's rows may be slow.
    if (routine.module.isMetered) routine.spend();
    bindLeaf(routine, scan, leaf, routine.hold(`${selection}[${at}++]`, 'row'));
    for (const condition of conditions) {
      const index = offered.findIndex((each) => each.condition === condition);
      const test = (): void => routine.emit(`if (!${truth(routine, condition)}) continue ${label};`);
      if (index < 0) test();
      else routine.block(`if (${pending} & ${1 << index})`, test);
    }
  };
}
