import { REST_NAME } from '../catalog/names.js';
import { quoteName, quoteString } from '../sql/quote.js';
import type { Expression } from '../sql/syntax.js';
import { SheafError } from '../values/error.js';
import { EACH, type Step } from '../values/path.js';

/** A field's name, and the steps into its value. */
export type FieldPath = readonly [string, ...Step[]];

const BARE_NAME = /^[^.[\]"]+$/;

/** Reads `address.city`, `tags[*]`, `lines[0].price` or `"a name.with a dot"`. */
export function parseFieldPath(text: string): FieldPath {
  if (typeof text !== 'string') throw new SheafError(`a path must be a string, not ${typeof text}`, 'SQLITE_MISUSE');
  const source = `.${text}`;
  const pattern = /\.(?:"([^"]*(?:""[^"]*)*)"|([^.[\]"]+))|\[(?:(\d{1,9})|\*)\]/y;
  const steps: Step[] = [];
  while (pattern.lastIndex < source.length) {
    const match = pattern.exec(source);
    if (match === null) throw new SheafError(`${JSON.stringify(text)} is not a path, such as address.city or tags[*]`);
    const [, quoted, bare, position] = match;
    steps.push(quoted?.replaceAll('""', '"') ?? bare ?? (position === undefined ? EACH : Number(position)));
  }
  return [String(steps[0]), ...steps.slice(1)];
}

/** The text that `parseFieldPath` reads as this path. */
export function formatFieldPath(path: FieldPath): string {
  const steps = path.map((step) =>
    typeof step === 'string' ? `.${BARE_NAME.test(step) ? step : quoteName(step)}` : subscript(step),
  );
  return steps.join('').slice(1);
}

/** Steps are subscripts, since in `a.b` a table called `a` would win over the field. */
export function sqlOfFieldPath([name, ...steps]: FieldPath): string {
  return quoteName(name) + (name === REST_NAME ? [name, ...steps] : steps).map(subscript).join('');
}

function subscript(step: Step): string {
  return `[${step === EACH ? '*' : typeof step === 'string' ? quoteString(step) : step}]`;
}

/** The path that an index's term reads, if it is just a path. */
export function fieldPathOf(expression: Expression): FieldPath | undefined {
  if (expression.kind === 'collate') return fieldPathOf(expression.operand);
  if (expression.kind === 'reference') {
    const [first, ...rest] = expression.names.map(({ text }) => text);
    return [first, ...rest];
  }
  if (expression.kind !== 'path') return undefined;
  const base = fieldPathOf(expression.base);
  const steps = expression.steps.flatMap((step): Step[] => {
    if (step.kind !== 'element') return [step.kind === 'each' ? EACH : step.name.text];
    const value = step.index.kind === 'literal' ? step.index.value : undefined;
    return typeof value === 'string' || typeof value === 'number' ? [value] : [];
  });
  if (base === undefined || steps.length < expression.steps.length) return undefined;
  return base[0] === REST_NAME && steps[0] === REST_NAME ? [REST_NAME, ...steps.slice(1)] : [...base, ...steps];
}
