import { afterEach, expect, test, vi } from 'vitest';
import { monotonicNow, nextTurn, onFreshStack, startTimer } from './real-time.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test('the timers and the clock go on while those of the test are faked', async () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  vi.useFakeTimers({ toFake: ['setTimeout', 'setImmediate', 'queueMicrotask', 'performance', 'Date', 'hrtime'] });
  const start = monotonicNow();
  const cancelled = vi.fn();
  startTimer(cancelled, 1).cancel();
  await nextTurn();
  await new Promise<void>((resolve) => onFreshStack(resolve));
  await new Promise<void>((resolve) => startTimer(resolve, 20));
  expect(monotonicNow() - start).toBeGreaterThan(10);
  expect(cancelled).not.toHaveBeenCalled();
  expect(vi.getTimerCount()).toBe(0);
});
