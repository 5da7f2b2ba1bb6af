import { SheafError } from '../values/error.js';

/** The error of work that was stopped by its signal. */
export function interrupted(signal: AbortSignal): SheafError {
  return new SheafError('interrupted', 'SQLITE_INTERRUPT', { cause: signal.reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw interrupted(signal);
}

type Watcher = (error: SheafError) => void;

/** Each signal gets one listener, however many wait on it: Node warns of a leak at the eleventh. */
const WATCHES = new WeakMap<AbortSignal, { readonly watchers: Set<Watcher>; readonly listener: () => void }>();

function ignore(): void {}

/** Calls `watcher` if the signal aborts from now on. Returns the function that stops watching. */
export function onAbort(signal: AbortSignal | undefined, watcher: Watcher): () => void {
  if (signal === undefined) return ignore;
  const { watchers, listener } = WATCHES.get(signal) ?? startWatching(signal);
  watchers.add(watcher);
  return () => {
    if (!watchers.delete(watcher) || watchers.size > 0) return;
    signal.removeEventListener('abort', listener);
    WATCHES.delete(signal);
  };
}

function startWatching(signal: AbortSignal): { watchers: Set<Watcher>; listener: () => void } {
  const watchers = new Set<Watcher>();
  const listener = (): void => {
    for (const watcher of watchers) watcher(interrupted(signal));
  };
  signal.addEventListener('abort', listener);
  const watch = { watchers, listener };
  WATCHES.set(signal, watch);
  return watch;
}

/** Stops waiting for `work` when the signal aborts. The work itself goes on. */
export function untilAborted<T>(work: T | PromiseLike<T>, signal: AbortSignal | undefined): T | PromiseLike<T> {
  if (signal === undefined) return work;
  return new Promise<T>((resolve, reject) => {
    if (signal.aborted) reject(interrupted(signal));
    Promise.resolve(work).then(resolve, reject).then(onAbort(signal, reject));
  });
}

/** `AbortSignal.any` holds its sources weakly, and a timeout that nothing else holds is collected before it fires. */
const SOURCES = new WeakMap<AbortSignal, readonly AbortSignal[]>();

export function eitherSignal(first: AbortSignal | undefined, second: AbortSignal | undefined): AbortSignal | undefined {
  if (first === undefined || second === undefined || first === second) return first ?? second;
  const either = AbortSignal.any([first, second]);
  SOURCES.set(either, [first, second]);
  return either;
}
