import type { Awaitable } from './backend.js';

/** Like `await`, but with no promise where the value is at hand. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `try` and `finally`, but with no promise unless one of the two gives one. */
export function andFinally<T>(action: () => Awaitable<T>, cleanUp: () => Awaitable<void>): Awaitable<T> {
  let value: Awaitable<T>;
  try {
    value = action();
  } catch (error) {
    return andThen(cleanUp(), () => {
      throw error;
    });
  }
  if (value instanceof Promise) return value.finally(cleanUp);
  const cleaning = cleanUp();
  return cleaning instanceof Promise ? cleaning.then(() => value) : value;
}

/** The one promise that a public method returns. An `async` function would cost two more turns to pass one on. */
export function promised<T>(action: () => Awaitable<T>): Promise<T> {
  try {
    return Promise.resolve(action());
  } catch (error) {
    return Promise.reject(error);
  }
}
