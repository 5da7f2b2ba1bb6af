/*
 * The clock and the timers that Sheaf's own work runs on. An application's tests often fake these, and a statement that
 * waited on a faked timer would never run. So they come from Node's modules and not from the globals, and are taken once,
 * before a test can replace them there too. The time that SQL sees is another matter: that is `Date.now()`, faked or not.
 */
import { performance } from 'node:perf_hooks';
import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import { scheduler } from 'node:timers/promises';

const AT_LOAD = { clearTimeout, setImmediate, setTimeout };
const IS_BUN = 'bun' in process.versions;

/** A spy replaces the method on the object, and not on its prototype. */
const systemNow: () => number = (Object.getPrototypeOf(performance).now ?? performance.now).bind(performance);

/** Milliseconds on a clock that never goes back. */
export const monotonicNow: () => number = IS_BUN ? clockForBun() : systemNow;

/** Bun's fake timers stop every clock that it has. While they are on, this one counts the processor's time instead. */
function clockForBun(): () => number {
  let source = systemNow;
  let offset = 0;
  let latest = systemNow();
  return () => {
    const wanted = isBunFaking() ? processorTime : systemNow;
    if (wanted !== source) offset = latest - wanted();
    source = wanted;
    latest = offset + source();
    return latest;
  };
}

function processorTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Bun fakes its timers in place, wherever they were taken from, and marks the global function while it does. */
function isBunFaking(): boolean {
  return IS_BUN && 'clock' in globalThis.setTimeout;
}

/** Whether a timer had already been replaced when Sheaf was loaded. Sinon's fakes have a `clock`. */
function wasFake(name: 'setImmediate' | 'setTimeout'): boolean {
  return AT_LOAD[name].name !== name || 'clock' in AT_LOAD[name];
}

const HAS_FAKE_IMMEDIATES = wasFake('setImmediate');
const HAS_FAKE_TIMEOUTS = wasFake('setTimeout');

/** Calls back as a microtask, from a fresh stack. */
export function onFreshStack(callback: () => void): void {
  void Promise.resolve().then(callback);
}

/** Calls back once the event loop has turned. No library of fake timers replaces `scheduler.yield`. */
export function onNextTurn(callback: () => void): void {
  if (HAS_FAKE_IMMEDIATES) void scheduler.yield().then(callback);
  else AT_LOAD.setImmediate(callback);
}

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => onNextTurn(resolve));
}

export interface Timer {
  cancel(): void;
}

/** For a short wait that someone depends on. Where only a fake timer is to be had, it looks at the clock on each turn. */
export function startTimer(callback: () => void, milliseconds: number): Timer {
  if (!HAS_FAKE_TIMEOUTS && !isBunFaking()) return timerOf(AT_LOAD.setTimeout(callback, milliseconds));
  const deadline = monotonicNow() + milliseconds;
  let isCancelled = false;
  const look = (): void => {
    if (isCancelled) return;
    if (monotonicNow() < deadline) onNextTurn(look);
    else callback();
  };
  onNextTurn(look);
  return {
    cancel() {
      isCancelled = true;
    },
  };
}

/** For tidying that nobody waits for. It does not keep the process alive. */
export function startBackgroundTimer(callback: () => void, milliseconds: number): Timer {
  return timerOf(AT_LOAD.setTimeout(callback, milliseconds).unref());
}

function timerOf(timeout: NodeJS.Timeout): Timer {
  return { cancel: () => AT_LOAD.clearTimeout(timeout) };
}
