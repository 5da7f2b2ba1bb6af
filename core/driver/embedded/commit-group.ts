import type { Durability } from '../../storage/engine.js';

const STRENGTH: Readonly<Record<Durability, number>> = { off: 0, normal: 1, full: 2 };

/** Commits that wait for one flush. */
export class CommitGroup {
  /** The most that any of them asked for. */
  durability: Durability = 'off';
  readonly #members: { resolve(): void; reject(error: unknown): void }[] = [];

  join(durability: Durability): Promise<void> {
    if (STRENGTH[durability] > STRENGTH[this.durability]) this.durability = durability;
    return new Promise((resolve, reject) => this.#members.push({ resolve, reject }));
  }

  /** Runs the flush, and answers each member with its outcome. */
  settle(flush: (durability: Durability) => void): void {
    try {
      flush(this.durability);
      for (const member of this.#members) member.resolve();
    } catch (error) {
      for (const member of this.#members) member.reject(error);
    }
  }
}
