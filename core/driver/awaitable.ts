import type { Awaitable } from './backend.js';

/** A back end's promise may come from another realm, and a library may have replaced the global `Promise`. */
export function isPending<T>(value: Awaitable<T>): value is Promise<T> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function';
}

/** Like `await`, but with no promise where the value is at hand. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return isPending(value) ? value.then(next) : next(value);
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
  if (isPending(value)) return value.finally(cleanUp);
  const cleaning = cleanUp();
  return isPending(cleaning) ? cleaning.then(() => value) : value;
}

/** The one promise that a public method returns. An `async` function would cost two more turns to pass one on. */
export function promised<T>(action: () => Awaitable<T>): Promise<T> {
  try {
    return Promise.resolve(action());
  } catch (error) {
    return Promise.reject(error);
  }
}
