import { nameKey } from '../../catalog/names.js';
import { AGGREGATE_FUNCTIONS } from '../../functions/aggregates.js';
import type {
  AggregateFunction,
  CallSite,
  FunctionDefinition,
  JsonFunction,
  ScalarFunction,
} from '../../functions/definition.js';
import { DOCUMENT_FUNCTIONS } from '../../functions/documents.js';
import { overElements } from '../../functions/element-aggregates.js';
import { NULL_IF } from '../../functions/general.js';
import { MATH_FUNCTIONS } from '../../functions/math.js';
import { PATTERN_FUNCTIONS } from '../../functions/pattern.js';
import { PRINTF_FUNCTIONS } from '../../functions/printf.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/registry.js';
import { TEXT_FUNCTIONS } from '../../functions/text.js';
import type * as Syntax from '../../sql/syntax.js';
import { childExpressions } from '../../sql/walk.js';
import { BINARY } from '../../values/collation.js';
import { toDouble } from '../../values/convert.js';
import { SheafError } from '../../values/error.js';
import { dataTypeOf } from '../../values/value.js';
import { areSameExprs, areSameTerms, isVolatile } from '../analysis.js';
import type { Variable } from '../expr.js';
import { call, callWith, compare, constant, type Expr, NULL, type Operator, TRUE, variable } from '../expr.js';
import { MARK_JSON, UNWRAP_JSON } from '../operators.js';
import type { AggregateCall } from '../plan.js';
import {
  asCondition,
  asSqliteValue,
  bindAll,
  bindExpression,
  bindOperand,
  chosen,
  derived,
  exprsOf,
  jsonExprsOf,
  passingOn,
} from './expression.js';
import { indexedJsonPath } from './json-paths.js';
import { bindPrimaryKey } from './name.js';
import { sortTerm } from './ordering.js';
import { withLengthCheck } from './row-choice-checks.js';
import type { Restriction, Scope, Typed } from './scope.js';
import { asFieldValue } from './stored-json.js';
import { bindWindowCall } from './window.js';

/** What looks like a function but is not one, because it leaves some arguments unevaluated or needs the scope. */
interface SpecialForm {
  readonly arity: readonly [number, number];
  readonly help: string;
  bind(args: readonly Typed[], scope: Scope): Typed;
}

const coalesce = (args: readonly Typed[]): Typed => chosen((exprs) => ({ kind: 'coalesce', args: exprs }), args);

function conditional(args: readonly Typed[]): Typed {
  const parts = args.map((arg, index) => (index % 2 === 0 && index < args.length - 1 ? asCondition(arg) : arg));
  return chosen((exprs) => ({ kind: 'case', args: exprs.length % 2 === 0 ? [...exprs, NULL] : exprs }), parts);
}

function hint([value, probability]: readonly Typed[]): Typed {
  const given = probability?.expr.kind === 'constant' ? probability.expr.value : null;
  const isValid = given !== null && dataTypeOf(given) === 'real' && toDouble(given) >= 0 && toDouble(given) <= 1;
  if (probability === undefined || isValid) return chosen(([expr]) => expr, [value]);
  throw new SheafError('second argument to likelihood() must be a constant between 0.0 and 1.0');
}

export const SPECIAL_FORMS: ReadonlyMap<string, SpecialForm> = new Map<string, SpecialForm>([
  ['coalesce', { arity: [2, Infinity], help: 'coalesce(x, y, …): the first that is not NULL', bind: coalesce }],
  ['ifnull', { arity: [2, 2], help: 'ifnull(x, y): x, or y if x is NULL', bind: coalesce }],
  ['iif', { arity: [2, Infinity], help: 'iif(condition, value, …[, otherwise]): a short CASE', bind: conditional }],
  ['if', { arity: [2, Infinity], help: 'if(condition, value, …[, otherwise]): the same as iif', bind: conditional }],
  ['likely', { arity: [1, 1], help: 'likely(x): x', bind: hint }],
  ['unlikely', { arity: [1, 1], help: 'unlikely(x): x', bind: hint }],
  ['likelihood', { arity: [2, 2], help: 'likelihood(x, probability): x', bind: hint }],
  [
    'pk',
    { arity: [0, 0], help: "pk(): the row's primary key, or its rowid", bind: (_, scope) => bindPrimaryKey(scope) },
  ],
]);

export function bindCall(syntax: Syntax.Call, scope: Scope): Typed {
  const name = syntax.name.text;
  const count = syntax.args.length;
  const { functions } = scope.context;
  const form = functions.find(name, count) === undefined ? SPECIAL_FORMS.get(nameKey(name)) : undefined;
  if (form !== undefined && (count < form.arity[0] || count > form.arity[1])) {
    throw new SheafError(`wrong number of arguments to function ${name}()`);
  }
  if (scope.surroundings.observer !== undefined && form === undefined && functions.find(name, count) === undefined) {
    // A connection can rename a column without having the functions that the schema calls.
    return { expr: { kind: 'coalesce', args: exprsOf(bindAll(childExpressions(syntax), scope)) } };
  }
  const definition = form === undefined ? functions.get(name, count) : undefined;
  if (definition?.kind === 'aggregate' && syntax.over === undefined) return bindAggregate(syntax, definition, scope);
  if (definition?.kind === 'aggregate' || definition?.kind === 'window')
    return bindWindowCall(syntax, definition, scope);

  if (syntax.over !== undefined) throw new SheafError(`${name}() may not be used as a window function`);
  if (syntax.filter !== undefined) throw new SheafError(`FILTER may not be used with non-aggregate ${name}()`);
  if (syntax.orderBy?.length) throw new SheafError(`ORDER BY may not be used with non-aggregate ${name}()`);
  const args = bindAll(syntax.args, scope);
  return form === undefined ? callFunction(name, args, scope) : form.bind(args, scope);
}

const SITES: Readonly<Record<Restriction, string>> = {
  'CHECK constraints': 'a CHECK constraint',
  'index expressions': 'an index',
  'partial index WHERE clauses': 'an index',
  'generated columns': 'a generated column',
};

export function siteOf(args: readonly Typed[], scope: Scope): CallSite {
  const { restriction, home } = scope.surroundings;
  return {
    context: scope.context,
    collation: args.find((arg) => arg.collation !== undefined)?.collation ?? BINARY,
    argumentCount: args.length,
    mustBeDeterministicIn: restriction && SITES[restriction],
    isInSchema: home === 'main',
  };
}

export function callFunction(name: string, args: readonly Typed[], scope: Scope): Typed {
  const definition = scope.context.functions.get(name, args.length);
  if (definition.kind !== 'scalar' && definition.kind !== 'json')
    throw new SheafError(`misuse of aggregate function ${name}()`);
  const operator = operatorOf(definition, siteOf(args, scope));
  const { restriction, statement } = scope.surroundings;
  const isClock = definition.name.startsWith('current_') && args.length === 0;
  if ((operator.isVolatile || isClock) && restriction !== undefined && restriction !== 'CHECK constraints') {
    throw new SheafError(`non-deterministic functions prohibited in ${restriction}`);
  }
  if (definition.name === 'nextval' || definition.name === 'setval') {
    const [{ expr }] = args;
    const named = expr.kind === 'constant' && typeof expr.value === 'string' ? expr.value : undefined;
    const { catalog } = scope.context;
    const candidates = named === undefined ? catalog.temp.all('sequence') : [catalog.find('sequence', named)];
    if (named === undefined) statement.advances.add('main');
    for (const sequence of candidates) statement.advances.add(sequence?.database ?? 'main');
  }
  if (definition.kind === 'scalar') {
    const given = definition.name === 'length' ? args.map((arg) => withLengthCheck(arg, scope)) : args;
    const result = derived(callWith(operator, given.map(argumentReader(definition))), args);
    if (definition.name === 'unixepoch' || definition.name === 'julianday') return { ...result, timeFunction: name };
    if (definition === NULL_IF) return passingOn(keepingJson(result, args[0]), [args[0]]);
    return definition.name === 'min' || definition.name === 'max' ? passingOn(result, args) : result;
  }
  const json = callWith(operator, jsonExprsOf(args));
  if (definition.name.startsWith('jsonb')) {
    const twinArgs = args.map((arg) => arg.textTwin ?? arg);
    const textTwin = callFunction(definition.name.replace('jsonb', 'json'), twinArgs, scope);
    return { ...derived(json, args), textTwin, stored: asFieldValue(textTwin) };
  }
  const jsonAt = indexedJsonPath(definition, args, scope);
  return { ...derived(call(jsonAt ? { ...UNWRAP_JSON, jsonAt } : UNWRAP_JSON, json), args), json };
}

const READ_TEXT: ReadonlySet<FunctionDefinition> = new Set([...TEXT_FUNCTIONS, ...PRINTF_FUNCTIONS]);
const READ_NUMBERS: ReadonlySet<FunctionDefinition> = new Set([
  ...MATH_FUNCTIONS,
  ...PRINTF_FUNCTIONS,
  ...AGGREGATE_FUNCTIONS.filter(({ name }) => /^(?:sum|total|avg|median|percentile.*)$/.test(name)),
]);
const BUILD_DOCUMENTS: ReadonlySet<FunctionDefinition> = new Set(
  DOCUMENT_FUNCTIONS.filter(({ name }) => name !== 'len'),
);

/** How a function takes each of its arguments. */
function argumentReader(definition: FunctionDefinition): (argument: Typed) => Expr {
  if (BUILD_DOCUMENTS.has(definition)) return asFieldValue;
  return (argument) => {
    if (argument.elements !== undefined && READ_TEXT.has(definition)) {
      const advice = 'use len() for its length, or unnest() for its elements';
      throw new SheafError(`${definition.name}() takes one value, and a path through [*] is an array: ${advice}`);
    }
    return READ_NUMBERS.has(definition) ? asSqliteValue(argument) : argument.expr;
  };
}

/** An aggregate's definition and arguments. A built-in one takes each element of a path through `[*]` as a row. */
export function aggregateOver(
  definition: AggregateFunction,
  args: readonly Typed[],
): Pick<AggregateCall, 'definition' | 'args'> {
  if (definition.json) return { definition, args: jsonExprsOf(args) };
  if (definition.name === 'array_agg') return { definition, args: args.map(asFieldValue) };
  const isByElement = args[0]?.elements !== undefined && AGGREGATE_FUNCTIONS.includes(definition);
  return {
    definition: isByElement ? overElements(definition) : definition,
    args: args.map(argumentReader(definition)),
  };
}

/** For a result that is either NULL or `operand` as it is, so that JSON stays JSON. */
function keepingJson(result: Typed, { json }: Typed): Typed {
  if (json === undefined || isVolatile(json)) return result;
  return { ...result, json: { kind: 'case', args: [compare('is', result.expr, NULL, BINARY), NULL, json] } };
}

const QUICK_FUNCTIONS = new Set(['like', 'glob', 'substr', 'substring', 'lower', 'upper', 'length', 'abs', 'typeof']);

/** Whether it is one of the built-in functions that conditions often use, and that can cost little on any value. */
function isQuick(definition: ScalarFunction | JsonFunction): definition is ScalarFunction {
  return QUICK_FUNCTIONS.has(definition.name) && BUILT_IN_FUNCTIONS.includes(definition);
}

function operatorOf(definition: ScalarFunction | JsonFunction, site: CallSite): Operator {
  const { name } = definition;
  const isPattern = PATTERN_FUNCTIONS.some((each) => each === definition);
  return {
    name,
    key: `${name}() ${site.collation.name}`,
    apply: definition.create(site),
    tryOnSample: isQuick(definition) ? definition.create(site) : undefined,
    isVolatile: definition.kind === 'scalar' && !definition.deterministic,
    isPredicate: isPattern,
    givesScalar: READ_TEXT.has(definition) || READ_NUMBERS.has(definition),
    readsText: READ_TEXT.has(definition),
    role: isPattern && (name === 'like' || name === 'glob') ? name : undefined,
  };
}

function bindAggregate(syntax: Syntax.Call, definition: AggregateFunction, scope: Scope): Typed {
  const name = syntax.name.text;
  if (syntax.distinct && syntax.args.length !== 1)
    throw new SheafError('DISTINCT aggregates must have exactly one argument');
  const { chain } = scope;
  const before = chain.map(({ uses }) => uses);
  const { query } = scope;
  const { args, filter, orderBy } = query.in({ aliases: query.clause.aliases && 'yield' }, () => ({
    args: bindAll(syntax.args, scope),
    filter: syntax.filter && bindOperand(syntax.filter, scope),
    orderBy: (syntax.orderBy ?? []).map((term) => sortTerm(bindExpression(term.expression, scope), term)),
  }));
  const owner = chain.find(({ uses }, index) => uses > before[index]) ?? query;
  if (owner.variable !== undefined) {
    const form = `(SELECT ${name}(x) FROM unnest(ARRAY … END) AS x)`;
    throw new SheafError(
      `${name}() cannot range over the elements of one array here: write ${form}, or ${name}(a[*].b)`,
    );
  }
  if (!owner.clause.allowsAggregates) throw new SheafError(`misuse of aggregate function ${name}()`);

  const wanted: AggregateCall = {
    variable: variable(`${definition.name}()`),
    ...aggregateOver(definition, args),
    site: siteOf(args, scope),
    isDistinct: syntax.distinct ?? false,
    filter,
    orderBy: args.length === 0 ? [] : orderBy,
  };
  definition.checkCall?.(wanted.site);
  if (wanted.isDistinct && wanted.definition !== definition) {
    throw new SheafError(`${name}(DISTINCT …) cannot take a path through [*]: use unnest() for its elements`);
  }
  const resultOfCall = (aggregate: AggregateCall): Variable => {
    const known = owner.aggregates.find((each) => isSameCall(each, aggregate));
    if (known === undefined) owner.aggregates.push(aggregate);
    return (known ?? aggregate).variable;
  };
  const result = resultOfCall(wanted);
  const { asValue } = definition;
  if (asValue === undefined || scope.surroundings.write === undefined) return resultOf(result, definition, args);
  // A write may store the JSON, and then needs it as a value.
  const value = resultOfCall({ ...wanted, definition: asValue, variable: variable(`${definition.name}()`) });
  return { ...derived(result, args), json: call(MARK_JSON, result, constant('array'), value) };
}

export function resultOf(
  result: Expr,
  definition: { readonly kind: string; readonly json?: boolean },
  args: readonly Typed[],
): Typed {
  return passingOn({ ...derived(result, args), json: definition.json ? call(MARK_JSON, result) : undefined }, args);
}

function isSameCall(a: AggregateCall, b: AggregateCall): boolean {
  return (
    a.definition === b.definition &&
    a.isDistinct === b.isDistinct &&
    a.site.collation === b.site.collation &&
    areSameExprs([...a.args, a.filter ?? TRUE], [...b.args, b.filter ?? TRUE]) &&
    areSameTerms(a.orderBy, b.orderBy)
  );
}
