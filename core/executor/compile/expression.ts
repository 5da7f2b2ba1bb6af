import { correlations, hasSubquery, isInvariant, variablesOf } from '../../planner/analysis.js';
import type { Constant, Expr, In, Logical, Mapping, Parameter, Quantified, Subquery } from '../../planner/expr.js';
import type { Collation } from '../../values/collation.js';
import { COMPARISONS } from '../../values/comparison.js';
import { isTrue, toTruth } from '../../values/convert.js';
import { elementsOf } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { contains, Membership } from '../operators/membership.js';
import { Memo } from '../operators/memo.js';
import { produce } from './pipeline.js';
import { Routine } from './routine.js';

// The code only stitches: what an operator means is in the plain function that it calls.
// Long lists of terms compile to flat chains of `&&` and `||`, which V8 parses without recursion.

/** Code for the expression's value. */
export function value(routine: Routine, expr: Expr): string {
  if (expr.kind === 'constant') return routine.refer(expr.value);
  if (expr.kind === 'parameter') return `parameters[${expr.index}]`;
  if (expr.kind === 'variable') return routine.load(expr);
  if (expr.kind === 'default') return 'undefined';
  if (!isInvariant(expr)) return compute(routine, expr, (arg) => value(routine, arg));
  // It is evaluated when first reached and not before, since it may fail.
  const direct = (each: Expr): string => ('args' in each ? compute(routine, each, direct) : value(routine, each));
  const code = (): string => compute(routine, expr, direct);
  return routine.once(expr, hasSubquery(expr) ? () => oncePerRun(routine, expr, code) : code);
}

export function values(routine: Routine, exprs: readonly Expr[]): string[] {
  return exprs.map((expr) => value(routine, expr));
}

/** Code that is truthy where the expression is true. */
export function truth(routine: Routine, expr: Expr): string {
  if (expr.kind === 'and' || expr.kind === 'or') {
    return `(${expr.args.map((arg) => truth(routine, arg)).join(expr.kind === 'and' ? ' && ' : ' || ')})`;
  }
  return isPredicate(expr) ? value(routine, expr) : `${routine.refer(isTrue)}(${value(routine, expr)})`;
}

function isPredicate(expr: Expr): boolean {
  if (expr.kind === 'call') return expr.operator.isPredicate === true;
  return ['compare', 'in', 'any', 'all'].includes(expr.kind) || (expr.kind === 'subquery' && expr.mode === 'exists');
}

function oncePerRun(routine: Routine, key: object, code: () => string): string {
  const slot = routine.module.slots.of(key);
  return `(${slot} !== undefined ? ${slot} : (${slot} = ${code()}))`;
}

type Computed = Exclude<Expr, { kind: 'constant' | 'parameter' | 'variable' | 'default' }>;

function compute(routine: Routine, expr: Computed, operand: (arg: Expr) => string): string {
  switch (expr.kind) {
    case 'call': {
      const code = `${routine.refer(expr.operator.apply)}(${expr.args.map(operand).join(', ')})`;
      return routine.module.isMetered ? `run.meter.made(${code})` : code;
    }
    case 'compare':
      return `${routine.refer(COMPARISONS[expr.operator])}(${expr.args.map(operand).join(', ')}, ${routine.refer(expr.collation)})`;
    case 'and':
    case 'or':
      return logical(routine, expr, operand);
    case 'case': {
      const result = routine.temporary();
      const branches: string[] = [];
      for (let i = 0; i + 1 < expr.args.length; i += 2) {
        branches.push(`${truth(routine, expr.args[i])} && (${result} = ${operand(expr.args[i + 1])}, true)`);
      }
      return `(${branches.join(' || ')} || (${result} = ${operand(expr.args[expr.args.length - 1])}), ${result})`;
    }
    case 'coalesce':
      return `(${expr.args.map(operand).join(' ?? ')})`;
    case 'let': {
      const held = operand(expr.args[0]);
      return `(${routine.bind(expr.variable, routine.temporary())} = ${held}, ${operand(expr.args[1])})`;
    }
    case 'any':
    case 'all':
      return quantified(routine, expr, operand(expr.args[0]));
    case 'map':
      return mapping(routine, expr, operand(expr.args[0]));
    case 'in':
      return membership(routine, expr, operand);
    case 'list':
      return `${routine.refer(evaluateList)}(${routine.refer(expr.items)}, parameters)`;
    case 'subquery':
      return subquery(routine, expr);
  }
}

function evaluateList(items: readonly (Constant | Parameter)[], parameters: readonly Value[]): Value[] {
  return items.map((item) => (item.kind === 'constant' ? item.value : parameters[item.index]));
}

/** One more term of an AND that is not yet false, or of an OR that is not yet true. */
function withTerm(sofar: boolean | null, term: Value, decisive: boolean): boolean | null {
  const next = toTruth(term);
  return next === decisive || next === null ? next : sofar;
}

function logical(routine: Routine, { kind, args }: Logical, operand: (arg: Expr) => string): string {
  const result = routine.temporary();
  const decisive = kind === 'or';
  const terms = args.map(
    (arg) => `(${result} = ${routine.refer(withTerm)}(${result}, ${operand(arg)}, ${decisive})) !== ${decisive}`,
  );
  return `(${result} = ${!decisive}, ${terms.join(' && ')}, ${result})`;
}

/**
 * Code that calls a function which loops over an array's elements, and gives NULL for NULL. Its result starts as the code
 * `initial`, and `step` emits what each element does to it.
 */
function elementLoop(
  routine: Routine,
  expr: Quantified | Mapping,
  array: string,
  initial: string,
  step: (inner: Routine, result: string) => void,
): string {
  const outer = [...variablesOf(expr.args.slice(1))].filter((variable) => variable !== expr.variable);
  const name = Routine.define(routine.module, routine.isPausable, ['array', ...outer], (inner) => {
    inner.emit('if (array === null) return null;');
    const result = inner.mutable(initial);
    inner.block(`for (const ${inner.bind(expr.variable, 'element')} of ${inner.refer(elementsOf)}(array))`, () =>
      step(inner, result),
    );
    inner.emit(`return ${result};`);
  });
  return routine.call(name, [array, ...values(routine, outer)]);
}

function quantified(routine: Routine, expr: Quantified, array: string): string {
  const [, predicate] = expr.args;
  const decisive = expr.kind === 'any';
  return elementLoop(routine, expr, array, String(!decisive), (inner, result) => {
    if (inner.module.isMetered) inner.spend();
    const term = expr.isTwoValued ? `!!${truth(inner, predicate)}` : value(inner, predicate);
    inner.emit(`${result} = ${inner.refer(withTerm)}(${result}, ${term}, ${decisive});`);
    inner.emit(`if (${result} === ${decisive}) break;`);
  });
}

function mapping(routine: Routine, expr: Mapping, array: string): string {
  const [, condition, result] = expr.args;
  return elementLoop(routine, expr, array, '[]', (inner, results) => {
    inner.spend();
    inner.emit(`if (${truth(inner, condition)}) ${results}.push(${value(inner, result)});`);
  });
}

function membership(routine: Routine, { args: [subject, set], collation }: In, operand: (arg: Expr) => string): string {
  if (isInvariant(set)) return `${membersOf(routine, set, collation)}.has(${operand(subject)})`;
  return `${routine.refer(contains)}(${operand(subject)}, ${operand(set)}, ${routine.refer(collation)})`;
}

const membershipKeys = new WeakMap<Expr, object>();

/** Code for the `Membership` of an array or subquery that is the same throughout the run. */
export function membersOf(routine: Routine, set: Expr, collation: Collation): string {
  const key = membershipKeys.get(set) ?? {};
  membershipKeys.set(set, key);
  const build = (): string => {
    if (set.kind !== 'subquery' || set.mode !== 'set') {
      return `${routine.refer(Membership)}.of(run, ${routine.refer(collation)}, ${value(routine, set)})`;
    }
    const { plan, outputs } = set.rows;
    const fill = Routine.define(routine.module, routine.isPausable, ['members'], (inner) => {
      produce(inner, plan, variablesOf(outputs), () => inner.emit(`members.add(${value(inner, outputs[0])});`));
      inner.emit('return members;');
    });
    return routine.call(fill, [`new ${routine.refer(Membership)}(run, ${routine.refer(collation)})`]);
  };
  return routine.once(key, () => oncePerRun(routine, key, build));
}

/** A function of the outer variables that it uses. */
function subquery(routine: Routine, expr: Subquery): string {
  const { plan, outputs } = expr.rows;
  const outer = correlations(expr.rows);
  const name = routine.module.functionFor(expr, () =>
    Routine.define(routine.module, routine.isPausable, outer, (inner) => {
      produce(inner, plan, variablesOf(outputs), () =>
        inner.emit(`return ${expr.mode === 'exists' ? 'true' : value(inner, outputs[0])};`),
      );
      inner.emit(`return ${expr.mode === 'exists' ? 'false' : 'null'};`);
    }),
  );
  const args = values(routine, outer);
  if (!expr.isMemoized) return routine.call(name, args);
  const memo = `(${routine.module.slots.of(expr)} ??= new ${routine.refer(Memo)}(run))`;
  const [key, known] = [routine.temporary(), routine.temporary()];
  return `((${known} = ${memo}.get(${key} = [${args}])) !== undefined ? ${known} : ${memo}.set(${key}, ${routine.call(name, args)}))`;
}
