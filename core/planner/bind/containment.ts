import { nameKey } from '../../catalog/names.js';
import type * as Syntax from '../../sql/syntax.js';
import { BINARY } from '../../values/collation.js';
import { containsValue } from '../../values/containment.js';
import { SheafError } from '../../values/error.js';
import { parseNested } from '../../values/json-text.js';
import type { Step } from '../../values/path.js';
import { EACH } from '../../values/path.js';
import type { Value } from '../../values/value.js';
import { isNested } from '../../values/value.js';
import { isInvariant } from '../analysis.js';
import type { Expr } from '../expr.js';
import { call, compare, joinTerms } from '../expr.js';
import { pure, readPathOf } from '../operators.js';
import { bindExpression } from './expression.js';
import { resolveBracket } from './name.js';
import type { Scope, Typed } from './scope.js';
import { asNestedValue } from './stored-json.js';

/*
 * `whole @> part`, in a form that indexes can serve.
 *
 * No index knows containment itself. But each scalar inside `part` implies an ordinary condition on a path of `whole`:
 *
 *   o.doc @> {city: 'Lyon', items: [{sku: 'x'}]}
 *   o.doc.city = 'Lyon' AND 'x' IN o.doc.items[*].sku AND o.doc @> …
 *
 * The binder writes those conditions beside the test, and the planner picks an index for them as for any others. Where
 * `part` is a parameter, the plan depends on the places of its scalars and not on their values.
 */

/** A path in `part`, with a position for each array on the way. */
type Place = readonly (string | number)[];

/** More conditions than this would slow planning, and hardly find a better index. */
const MAX_IMPLIED = 8;

const CONTAINS = pure('@>', containsValue, { isStrict: true, isPredicate: true });

/** Postgres's users write the part as JSON text. */
function asPart(value: Value): Value {
  return (typeof value === 'string' && parseNested(value)) || value;
}

const AS_PART = pure('as_part', asPart, { isStrict: true });

export function bindContains(syntax: Syntax.Contains, scope: Scope): Typed {
  const left = bindExpression(syntax.whole, scope);
  if (left.declared?.field.type.affinity === 'text') {
    throw new SheafError(
      `@> needs an array or a document, and ${left.name} is a column of text: if that holds JSON, write json(${left.name})`,
      'SQLITE_MISMATCH',
    );
  }
  const undeclared =
    syntax.whole.kind === 'reference' && syntax.whole.names.length === 1
      ? scope.surroundings.statement.undeclared.get(syntax.whole)
      : undefined;
  if (undeclared !== undefined && scope.query.relations.some(({ key }) => key === nameKey(undeclared.field))) {
    const { field } = undeclared;
    throw new SheafError(
      `${field} is a table here: write document(${field}.*) for its row, or ${field}.${field} for such a field`,
    );
  }
  const whole = asNestedValue(left);
  const part = call(AS_PART, asNestedValue(bindExpression(syntax.part, scope)));
  const test = call(CONTAINS, whole, part);
  const isIndexable = whole.kind === 'variable' && whole.origin?.path.includes(EACH) === false && isInvariant(part);
  if (!isIndexable) return { expr: test };
  const places = part.kind === 'constant' ? scalarPlaces(part.value) : writtenPlaces(syntax.part, scope, asPart);
  const implied = places.slice(0, MAX_IMPLIED).map((place) => impliedBy(whole, place, readPathOf(part, place)));
  return { expr: joinTerms('and', [...implied, test]) };
}

function impliedBy(whole: Expr, place: Place, scalar: Expr): Expr {
  const path = place.map((step): Step => (typeof step === 'number' ? EACH : step));
  if (path.length > 0 && !path.includes(EACH)) return compare('=', readPathOf(whole, path), scalar, BINARY);
  // An index knows the elements of `tags[*]` as those of `tags`.
  const array = readPathOf(whole, path.indexOf(EACH) === path.length - 1 ? path.slice(0, -1) : path);
  return { kind: 'in', collation: BINARY, args: [scalar, array] };
}

/** The first few places at which the value has a scalar other than NULL. */
function scalarPlaces(value: Value, at: Place = [], found: Place[] = []): Place[] {
  if (found.length === MAX_IMPLIED || value === null) return found;
  if (!isNested(value)) found.push(at);
  else for (const [step, inner] of value.entries()) scalarPlaces(inner, [...at, step], found);
  return found;
}

/** The same for a literal with parameters inside it, or for one parameter, whose value `convert` takes first. */
function writtenPlaces(written: Syntax.Expression, scope: Scope, convert = (value: Value): Value => value): Place[] {
  const part = resolveBracket(written, scope);
  const within = (step: string | number, inner: Syntax.Expression): Place[] =>
    writtenPlaces(inner, scope).map((place) => [step, ...place]);
  switch (part.kind) {
    case 'literal':
      return scalarPlaces(part.value);
    case 'parameter': {
      const describe = (value: Value): string => JSON.stringify(scalarPlaces(convert(value)));
      return JSON.parse(scope.surroundings.statement.describeParameter(part.index, describe) ?? '[]');
    }
    case 'array':
      return part.items.slice(0, MAX_IMPLIED).flatMap((item, position) => within(position, item));
    case 'document':
      // Of two fields with one name, the last counts.
      return [...new Map(part.fields.map(({ name, value }) => [name, value]))].flatMap((field) => within(...field));
    default:
      return [];
  }
}
