/** A list that also loses its first item in constant time, which `Array.prototype.shift` does only while it is short. */
export class Queue<T> {
  #items: T[] = [];
  #head = 0;

  get first(): T | undefined {
    return this.#items[this.#head];
  }

  get last(): T | undefined {
    return this.#items.length > this.#head ? this.#items[this.#items.length - 1] : undefined;
  }

  push(item: T): void {
    this.#items.push(item);
  }

  /** The queue must not be empty. */
  dropLast(): void {
    this.#items.pop();
  }

  takeFirst(): T | undefined {
    if (this.#head === this.#items.length) return undefined;
    const first = this.#items[this.#head++];
    if (this.#head >= 64 && this.#head * 2 >= this.#items.length) {
      this.#items = this.toArray();
      this.#head = 0;
    }
    return first;
  }

  toArray(): T[] {
    return this.#items.slice(this.#head);
  }
}
