import type { JsonFunction } from '../../functions/definition.js';
import type { Variable } from '../expr.js';
import type { Scope, Typed } from './scope.js';

const FIELDS_FROM_ROOT = /^\$(?:\.\w+)+$/;
const ONE_FIELD = /^[A-Za-z_]\w*$/;

/** For `json_extract(column, '$.a.b')` and `column ->> 'a'`: that same path of the column, if an index has it. */
export function indexedJsonPath(definition: JsonFunction, args: readonly Typed[], scope: Scope): Variable | undefined {
  const { name } = definition;
  if ((name !== 'json_extract' && name !== '->>') || args.length !== 2 || scope.surroundings.restriction)
    return undefined;
  const [{ expr: root }, path] = args;
  const origin = root.kind === 'variable' ? root.origin : undefined;
  if (origin === undefined) return undefined;
  const places = scope.context.catalog
    .indexesOf(origin.source.table)
    .flatMap(({ terms }) =>
      terms.flatMap(({ place }) => (place?.slot === origin.slot && place.path.length > 0 ? [place] : [])),
    );
  if (places.length === 0) return undefined;

  // Knex gives the path as a parameter.
  const text = path.expr.kind === 'constant' ? path.expr.value : path.parameterText?.();
  if (typeof text !== 'string') return undefined;
  const fields = FIELDS_FROM_ROOT.test(text)
    ? text.split('.').slice(1)
    : name === '->>' && ONE_FIELD.test(text)
      ? [text]
      : [];
  const whole = [...origin.path, ...fields];
  const isIndexed = places.some(
    (place) => place.path.length === whole.length && place.path.every((step, i) => step === whole[i]),
  );
  return fields.length > 0 && isIndexed ? origin.source.read(origin.slot, whole) : undefined;
}
