import { SheafError } from './error.js';
import { checkDocumentDepth } from './limits.js';
import { Document, dataTypeOf, isArray, isNested, type Value, WholeReal } from './value.js';

/** The step `[*]`: the rest of the path applies to each element. */
export const EACH = Symbol('each');

/** A field's name, an element's position, or `[*]`. A negative position counts back from the end: -1 is the last. */
export type Step = string | number | typeof EACH;

/** What the path leads to. Whatever is missing reads as NULL. */
export function readPath(root: Value, path: readonly Step[], from = 0): Value {
  let value = root;
  for (let i = from; i < path.length; i++) {
    const step = path[i];
    if (step === EACH) return readEach(value, path, i + 1);
    value = readStep(value, step);
  }
  return value;
}

/** A second `[*]` further on adds its elements to the same array, so that `a[*].b[*]` is flat. */
function readEach(value: Value, path: readonly Step[], rest: number): Value {
  if (value === null) return null;
  const elements = elementsOf(value);
  if (rest === path.length) return elements;
  const results = elements.map((element) => readPath(element, path, rest));
  return path.includes(EACH, rest) ? results.flatMap(elementsOf) : results;
}

/** An array's elements. NULL has none, and any other value counts as one. */
export function elementsOf(value: Value): readonly Value[] {
  if (isArray(value)) return value;
  return value === null ? [] : [value];
}

export function readStep(value: Value, step: string | number): Value {
  if (value instanceof Document) return typeof step === 'string' ? (value.get(step) ?? null) : null;
  if (!isArray(value)) return null;
  const element = stepInArray(step);
  return typeof element === 'string' ? null : (value[positionIn(value.length, element)] ?? null);
}

/** What a step means in an array. There a name that is all digits is a position, since tools write `tags[0]` as `tags.0`. */
export function stepInArray(step: string | number): string | number {
  return typeof step === 'string' && /^(0|[1-9]\d*)$/.test(step) ? Number(step) : step;
}

/** The position from the start that a step names, in an array of this length. It may lie outside the array. */
export function positionIn(length: number, step: number): number {
  return step < 0 ? length + step : step;
}

/** The step that a computed subscript names: text is a field, and a whole number a position. */
export function stepOf(subscript: Value): string | number | undefined {
  if (subscript instanceof WholeReal) return subscript.value;
  return typeof subscript === 'string' || typeof subscript === 'number' ? subscript : undefined;
}

/**
 * A copy of `root` with `value` at the path. Missing parents are made, and the position just past an array's end appends.
 * `label` names the root in errors.
 */
export function writePath(root: Value, path: readonly (string | number)[], value: Value, label: string): Value {
  const write = (parent: Value, depth: number): Value => {
    if (depth === path.length) return value;
    const step = isArray(parent) ? stepInArray(path[depth]) : path[depth];
    if (typeof step === 'string' && (parent === null || parent instanceof Document)) {
      return (parent ?? Document.EMPTY).with(step, write(readStep(parent, step), depth + 1));
    }
    const refuse = (why: string): SheafError => {
      const [target, holder] = [path, path.slice(0, depth)].map((steps) => formatPath(label, steps));
      return new SheafError(`cannot set ${target}: ${holder} ${why}`, 'SQLITE_MISMATCH');
    };
    const advice = isArray(parent) ? `. To set it in every element, write [*].${step}` : '';
    if (typeof step === 'string') throw refuse(`is ${dataTypeOf(parent)}, not a document${advice}`);
    if (parent !== null && !isArray(parent)) throw refuse(`is ${dataTypeOf(parent)}, not an array`);
    const elements = parent ?? [];
    const position = positionIn(elements.length, step);
    if (!Number.isInteger(position) || position < 0 || position > elements.length)
      throw refuse(`has length ${elements.length}`);
    return elements.toSpliced(position, 1, write(readStep(parent, step), depth + 1));
  };
  checkDocumentDepth(path.length + depthOf(value));
  return write(root, 0);
}

/** A copy of `root` without the field or element at the path, or `root` itself if there is none. */
export function removePath(root: Value, path: readonly (string | number)[], from = 0): Value {
  const step = isArray(root) ? stepInArray(path[from]) : path[from];
  const isLast = from === path.length - 1;
  if (typeof step === 'string') {
    if (!(root instanceof Document) || root.get(step) === undefined) return root;
    return isLast ? root.without(step) : root.with(step, removePath(readStep(root, step), path, from + 1));
  }
  if (!isArray(root)) return root;
  const position = positionIn(root.length, step);
  if (root[position] === undefined) return root;
  return isLast ? root.toSpliced(position, 1) : root.with(position, removePath(root[position], path, from + 1));
}

/** How many arrays and documents lie inside one another at the deepest point. */
export function depthOf(value: Value): number {
  if (!isNested(value)) return 0;
  let deepest = 0;
  for (const item of isArray(value) ? value : value.values) deepest = Math.max(deepest, depthOf(item));
  return deepest + 1;
}

/** Passes on an array or document that SQL has just built, unless it nests too deep for the code that walks values. */
export function checkNesting<T extends Value>(built: T): T {
  checkDocumentDepth(depthOf(built));
  return built;
}

export function formatPath(root: string, path: readonly Step[]): string {
  if (path.length === 0) return root;
  const steps = path.map((step) => (typeof step === 'string' ? `.${step}` : `[${step === EACH ? '*' : step}]`));
  return root === '' ? steps.join('').replace(/^\./, '') : root + steps.join('');
}
