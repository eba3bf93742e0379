import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../../cache-sizes.ts';
import type { Rate } from '../../policy/limits.ts';
import { LRU_ENTRY_BYTES, ownCopy } from '../../text/heap-size.ts';
import type { RateLimiter } from '../ports.ts';

/** The part of rate-limiter-flexible's limiters that scrim uses. */
interface Counter {
  penalty(
    key: string,
    points: number,
    options: { customDuration: number },
  ): Promise<{ readonly consumedPoints: number; readonly msBeforeNext: number }>;
}

interface Window {
  requests: number;
  readonly endsAt: number;
}

/** With its object, its time and the header of its key. */
const WINDOW_BYTES = LRU_ENTRY_BYTES + 80;
const MAX_CHARACTER_BYTES = 2;

/** The library demands a rate for each counter. It is not used: each call brings its own. */
export const ANY_RATE = { points: 1, duration: 1 };

/** Counts in fixed windows, each of which opens with its first request. */
export function rateLimiterOver(counter: Counter): RateLimiter {
  return async (key, rate, requests) => {
    const window = await counter.penalty(`${rate.seconds}:${key}`, requests, {
      customDuration: rate.seconds,
    });
    return secondsToWait(rate, window.consumedPoints, window.msBeforeNext);
  };
}

/**
 * Counts the same way within this process. When it is full, the caller that has been quiet for
 * longest is forgotten. The library's own counter would keep a timer for each caller, which takes
 * more room than all the rest.
 */
export function createMemoryRateLimiter(): RateLimiter {
  const windows = new LRUCache<string, Window>({
    maxSize: maxCacheBytes('rateWindows'),
    sizeCalculation: (_, key) => WINDOW_BYTES + MAX_CHARACTER_BYTES * key.length,
  });
  return async (caller, rate, requests) => {
    const key = `${rate.seconds}:${caller}`;
    const now = Date.now();
    let window = windows.get(key);
    if (!window || window.endsAt <= now) {
      window = { requests: 0, endsAt: now + rate.seconds * 1000 };
      // The cache would keep the old key beside the copy.
      windows.delete(key);
      windows.set(ownCopy(key), window);
    }
    window.requests += requests;
    return secondsToWait(rate, window.requests, window.endsAt - now);
  };
}

function secondsToWait(rate: Rate, requests: number, msLeft: number): number {
  return requests <= rate.requests ? 0 : Math.max(1, Math.ceil(msLeft / 1000));
}
