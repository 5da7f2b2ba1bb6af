import { quoteString } from '../sql/quote.js';
import { SheafError } from '../values/error.js';

/** A field's name, or an element's position from 0. */
export type PathStep = string | number;

type Scalar = string | number | bigint | boolean | Date | Uint8Array | null | undefined;

/** The paths that lead somewhere in a `T`. Steps beyond the fifth are not checked, because a type may contain itself. */
export type PathIn<T, Depth extends unknown[] = []> = unknown extends T
  ? PathStep[]
  : T extends Scalar
    ? []
    : Depth['length'] extends 5
      ? PathStep[]
      : T extends readonly (infer Element)[]
        ? [] | [number, ...PathIn<Element, [...Depth, 1]>]
        : [] | { [Name in keyof T & string]: [Name, ...PathIn<T[Name], [...Depth, 1]>] }[keyof T & string];

type Child<T, Step> = unknown extends T
  ? unknown
  : T extends Scalar
    ? null
    : T extends readonly (infer Element)[]
      ? Element | null
      : Step extends keyof T
        ? T[Step]
        : null;

/** What SQL reads at a path in a `T`. Whatever may be missing may be NULL. */
export type ValueAt<T, Path> = Path extends readonly [infer Step, ...infer Rest]
  ? ValueAt<Child<T, Step>, Rest>
  : T extends undefined
    ? null
    : T;

/** The type of an array's elements. */
export type ElementOf<T> = unknown extends T ? unknown : T extends readonly (infer Element)[] ? Element : never;

/**
 * A path as SQL, to follow a column. Its steps are literals, so that an index on the same path serves it.
 *
 * @example
 * subscripts(['phones', 0]); // ['phones'][0]
 */
export function subscripts(path: readonly PathStep[]): string {
  return path.map(subscript).join('');
}

function subscript(step: PathStep): string {
  if (typeof step === 'string') return `[${quoteString(step)}]`;
  if (Number.isSafeInteger(step)) return `[${step}]`;
  throw new SheafError(`a step of a path must be a string or an integer, not ${String(step)}`, 'SQLITE_MISUSE');
}

const SUBSCRIPTED = /^([^[\]]+)((?:\[(?:-?\d+|\*)\])+)$/;

/**
 * Parts a name from the positions that follow it, which are SQL as they stand. Any other brackets belong to the name.
 *
 * @example
 * splitSubscripts('tags[0]'); // ['tags', '[0]']
 * splitSubscripts('weight[kg]'); // ['weight[kg]', '']
 */
export function splitSubscripts(text: string): [name: string, subscripts: string] {
  const match = text.endsWith(']') ? SUBSCRIPTED.exec(text) : null;
  return match === null ? [text, ''] : [match[1], match[2]];
}
