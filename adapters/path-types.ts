// The types with which the helpers of every tool check paths and values.
import type { ElementOf, PathStep, ValueAt } from '../core/driver/index.js';

type Scalar = string | number | bigint | boolean | Date | Uint8Array | null | undefined;

/** The steps that lead into a `T`. */
type StepIn<T> = unknown extends T
  ? PathStep
  : T extends Scalar
    ? never
    : T extends readonly unknown[]
      ? number
      : keyof T & string;

/** The path, with its first wrong step replaced by the steps that are possible there. So a type error shows both. */
type Corrected<T, Path> = Path extends readonly [infer Step, ...infer Rest]
  ? [Step] extends [StepIn<T>]
    ? [Step, ...Corrected<ValueAt<T, [Step]>, Rest>]
    : [[StepIn<T>] extends [never] ? 'no step: this is neither a document nor an array' : StepIn<T>, ...Rest]
  : [];

type ItemAt<Tuple, Index> = Tuple[Index & keyof Tuple];

/** The type for the steps of a path into a `T`. It maps over them, because only so does TypeScript infer each as a literal. */
export type CheckedPath<T, Path extends PathStep[]> = {
  [Index in keyof Path]: Path[Index] extends ItemAt<Corrected<T, Path>, Index>
    ? Path[Index]
    : ItemAt<Corrected<T, Path>, Index>;
};

/** What a helper gives for a path that leads nowhere. No query takes it, and the type error shows the step. */
export interface NoSuchStep<Step> {
  readonly noSuchStep: Step;
}

/** `Result`, if the path leads somewhere in a `T`. A step that is known only at run time ends the check. */
export type IfPathIn<T, Path, Result> = Path extends readonly [infer Step, ...infer Rest]
  ? string extends Step
    ? Result
    : [Step] extends [StepIn<T>]
      ? IfPathIn<ValueAt<T, [Step]>, Rest, Result>
      : NoSuchStep<Step>
  : Result;

/** The array of what each element of a `T` has at a path. */
export type ValuesAt<T, Path extends PathStep[]> = unknown extends T
  ? unknown
  : number extends Path['length']
    ? unknown
    : string extends Path[number]
      ? unknown
      : ValueAt<ElementOf<T>, Path>[] | NullOf<T>;

/** `null`, if a `T` may be missing. */
export type NullOf<T> = unknown extends T ? null : T extends null | undefined ? null : never;

/** What a `T` may contain: some of its fields or elements, at every depth. */
export type PartOf<T> = T extends Scalar
  ? T
  : T extends readonly (infer Element)[]
    ? readonly PartOf<Element>[]
    : T extends object
      ? { readonly [Name in keyof T]?: PartOf<T[Name]> }
      : T;
