import { COMPARISONS } from '../values/comparison.js';
import { isTrue, toTruth } from '../values/convert.js';
import { type Constant, constant, type Expr, NULL } from './expr.js';

function isConstant(expr: Expr): expr is Constant {
  return expr.kind === 'constant';
}

function isNull(expr: Expr): boolean {
  return expr.kind === 'constant' && expr.value === null;
}

/** Settles what the constants among an expression's arguments decide. The arguments have been folded already. */
export function fold(expr: Expr): Expr {
  switch (expr.kind) {
    case 'compare': {
      const [left, right] = expr.args;
      if (isConstant(left) && isConstant(right))
        return constant(COMPARISONS[expr.operator](left.value, right.value, expr.collation));
      return !expr.operator.startsWith('is') && givesNull(expr.args) ? NULL : expr;
    }
    case 'call':
      return expr.operator.isStrict && givesNull(expr.args) ? NULL : expr;
    case 'and':
    case 'or': {
      const decisive = expr.kind === 'or';
      const truths = expr.args.filter(isConstant).map(({ value }) => toTruth(value));
      if (truths.length < expr.args.length)
        return isConstant(expr.args[0]) && truths[0] === decisive ? constant(decisive) : expr;
      return constant(truths.includes(decisive) ? decisive : truths.includes(null) ? null : !decisive);
    }
    case 'case': {
      const { args } = expr;
      let at = 0;
      for (let when = args[0]; at + 1 < args.length && isConstant(when); when = args[at]) {
        if (isTrue(when.value)) return keptAs(args[at + 1], expr);
        at += 2;
      }
      return at + 1 < args.length ? { kind: 'case', args: args.slice(at) } : keptAs(args[at], expr);
    }
    case 'coalesce': {
      const first = expr.args.find((arg) => !isNull(arg)) ?? NULL;
      return isConstant(first) ? first : expr;
    }
    default:
      return expr;
  }
}

/** Whether one operand is NULL and the rest are mere columns. A test of an element must stay, for INDEXED BY to find. */
function givesNull(operands: readonly Expr[]): boolean {
  return (
    operands.some(isNull) &&
    operands.every((each) => each.kind === 'constant' || (each.kind === 'variable' && each.origin !== undefined))
  );
}

/** A bare column in place of the whole would be taken for the column itself, which has an affinity. */
function keptAs(branch: Expr, whole: Expr): Expr {
  return branch.kind === 'variable' ? whole : branch;
}
