import { isMainThread } from 'node:worker_threads';
import { vi } from 'vitest';

/** Fakes all that Vitest can. It refuses to fake `nextTick` in a child process, and Node's own HTTP stops without it. */
export function useFakeTimers({ usesHttp = false } = {}) {
  const timers = ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'setInterval', 'clearInterval'];
  const ticks = isMainThread || usesHttp ? [] : ['nextTick'];
  vi.useFakeTimers({ toFake: [...timers, ...ticks, 'queueMicrotask', 'Date', 'performance', 'hrtime'] });
}

export function useRealTimers() {
  vi.useRealTimers();
}
