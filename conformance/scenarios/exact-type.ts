/** True only for the very same type: `any` is not the same as anything else. */
type IsSame<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/**
 * Passes a value through, and compiles only if its type is exactly `Expected`.
 *
 * @example
 * assert.deepEqual(exactly<{ id: number }[]>()(rows), [{ id: 1 }]);
 */
export function exactly<Expected>(): <Actual>(
  value: Actual,
  ...mismatch: IsSame<Actual, Expected> extends true ? [] : [never]
) => Actual {
  return (value, ..._mismatch) => value;
}
