import { SheafError } from '../../values/error.js';
import { hasSubquery, isVolatile, variablesOf } from '../analysis.js';
import { argsOf, type Expr, joinTerms, NULL, type Variable } from '../expr.js';
import type { FunctionScan } from '../plan.js';
import { substitute } from '../traversal.js';
import type { Scope } from './scope.js';

/*
 * A user's table is a generator, and its parameters are hidden columns. The generator cannot tell an argument that the
 * query left out from one that the planner failed to find, so a condition on a parameter must supply it or be refused.
 */

/** Checks a scan of a user's table against the query's conditions, and completes its arguments from them. */
export function scanUserTable(scan: FunctionScan, conditions: readonly Expr[], scope: Scope): FunctionScan {
  const { definition, columns } = scan;
  if (definition.user?.directOnly && scope.surroundings.home === 'main')
    throw new SheafError(`unsafe use of virtual table "${definition.name}"`);
  const parameters = columns.slice(definition.columns.length).slice(0, definition.parameters.length);
  const known = new Map<Variable, Expr>();
  for (const [index, arg] of scan.args.entries()) if (arg.kind !== 'default') known.set(parameters[index], arg);

  const equalParameters: Variable[][] = [];
  for (const condition of conditions) {
    const operands = operandsOf(condition);
    const constrained = parameters.filter((parameter) => operands.includes(parameter));
    if (constrained.length === 0) continue;
    if (condition.kind !== 'compare' || condition.operator !== '=') {
      const name = definition.parameters[parameters.indexOf(constrained[0])];
      throw new SheafError(`virtual table parameter "${name}" can only be constrained by the '=' operator`);
    }
    if (constrained.length === 2) equalParameters.push(constrained);
  }
  shareArguments(equalParameters, known);
  const args = parameters.map((parameter): Expr => known.get(parameter) ?? { kind: 'default' });
  return { ...scan, args: guarded(args, conditions, known) };
}

/** What a comparison, an IN or a test of a pattern compares, without the conversions that affinity adds. */
function operandsOf(condition: Expr): Expr[] {
  const role = condition.kind === 'call' ? condition.operator.role : undefined;
  if (condition.kind !== 'compare' && condition.kind !== 'in' && role !== 'like' && role !== 'glob') return [];
  return argsOf(condition).map((arg) => (arg.kind === 'call' && arg.operator.role === 'numeric' ? arg.args[0] : arg));
}

/** With `a = b`, the argument of either parameter is that of the other too. */
function shareArguments(pairs: readonly Variable[][], known: Map<Variable, Expr>): void {
  for (let before = -1; before < known.size; ) {
    before = known.size;
    for (const pair of pairs) {
      const arg = known.get(pair[0]) ?? known.get(pair[1]);
      for (const parameter of pair) if (arg !== undefined && !known.has(parameter)) known.set(parameter, arg);
    }
  }
}

/** The generator is not called with arguments that the conditions reject: one of them becomes NULL, which gives no rows. */
function guarded(args: Expr[], conditions: readonly Expr[], known: ReadonlyMap<Variable, Expr>): Expr[] {
  const tests = conditions
    .filter((condition) => {
      const read = [...variablesOf([condition])];
      return read.length > 0 && read.every((variable) => known.has(variable));
    })
    .map((condition) => substitute(condition, known))
    .filter((test) => !isVolatile(test) && !hasSubquery(test));
  if (tests.length === 0) return args;
  const first = args.findIndex(({ kind }) => kind !== 'default');
  return args.with(first, { kind: 'case', args: [joinTerms('and', tests), args[first], NULL] });
}
