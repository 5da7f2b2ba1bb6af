const BAR_WIDTH = 30;
const REDRAW_MILLISECONDS = 100;

/** A bar on standard error, if that is a terminal and the work is long enough to need one. */
export class Progress {
  #drawnAt = performance.now();
  #isShown = false;

  update(done: number, total: number): void {
    if (!process.stderr.isTTY || performance.now() - this.#drawnAt < REDRAW_MILLISECONDS) return;
    const share = Math.min(1, done / total || 0);
    const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    process.stderr.write(`\r${bar} ${Math.floor(share * 100)}%\x1b[K`);
    this.#drawnAt = performance.now();
    this.#isShown = true;
  }

  erase(): void {
    if (this.#isShown) process.stderr.write('\r\x1b[K');
  }
}
