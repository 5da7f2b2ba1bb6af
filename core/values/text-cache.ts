/**
 * Values by a text, within bounds on their number and on the length of their texts. It keeps two generations, and drops
 * the older one whole when the newer is full, so a hit costs one lookup and no bookkeeping.
 */
export class TextCache<Entry> {
  readonly #mostEntries: number;
  readonly #mostCharacters: number;
  #recent = new Map<string, Entry>();
  #older = new Map<string, Entry>();
  #characters = 0;

  constructor(mostEntries: number, mostCharacters: number) {
    this.#mostEntries = mostEntries / 2;
    this.#mostCharacters = mostCharacters / 2;
  }

  get(text: string): Entry | undefined {
    const recent = this.#recent.get(text);
    if (recent !== undefined) return recent;
    const older = this.#older.get(text);
    if (older !== undefined) this.set(text, older);
    return older;
  }

  /** Whether the text is short enough to be kept. */
  admits(text: string): boolean {
    return text.length <= this.#mostCharacters;
  }

  set(text: string, entry: Entry): void {
    if (!this.admits(text)) return;
    if (this.#recent.size >= this.#mostEntries || this.#characters + text.length > this.#mostCharacters) {
      this.#older = this.#recent;
      this.#recent = new Map();
      this.#characters = 0;
    }
    this.#recent.set(text, entry);
    this.#characters += text.length;
  }
}
