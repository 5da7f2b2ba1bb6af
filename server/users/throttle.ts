const FREE_ATTEMPTS = 3;
const FIRST_DELAY = 1000;
const LONGEST_DELAY = 15 * 60_000;
const FORGOTTEN_AFTER = 24 * 60 * 60_000;

/** Each entry has cost a password hash, so pushing one out takes far longer than its delay. */
const MAX_ENTRIES = 100_000;

/** Makes the wait between attempts on one name double. An attempt counts from its start, so that many at once gain nothing. */
export class Throttle {
  /** The least recent comes first. */
  readonly #attempts = new Map<string, { readonly count: number; readonly at: number }>();

  /** Counts an attempt and returns 0, or returns how many milliseconds it must wait. */
  attempt(name: string): number {
    const now = Date.now();
    const last = this.#attempts.get(name);
    const count = last === undefined || now - last.at > FORGOTTEN_AFTER ? 0 : last.count;
    if (last !== undefined && count >= FREE_ATTEMPTS) {
      const wait = last.at + Math.min(FIRST_DELAY * 2 ** (count - FREE_ATTEMPTS), LONGEST_DELAY) - now;
      if (wait > 0) return wait;
    }
    this.#attempts.delete(name);
    this.#attempts.set(name, { count: count + 1, at: now });
    const [oldest] = this.#attempts.keys();
    if (this.#attempts.size > MAX_ENTRIES) this.#attempts.delete(oldest);
    return 0;
  }

  succeed(name: string): void {
    this.#attempts.delete(name);
  }
}
