const registry = new FinalizationRegistry<() => void>((cleanUp) => cleanUp());

/**
 * Calls `cleanUp` if `owner` is collected as garbage before `keep` is called for the same function.
 * The function must not refer to its owner, even through the scope that it was made in.
 */
export function whenAbandoned(owner: object, cleanUp: () => void): void {
  registry.register(owner, cleanUp, cleanUp);
}

export function keep(cleanUp: () => void): void {
  registry.unregister(cleanUp);
}
