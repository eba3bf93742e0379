import { LRUCache } from 'lru-cache';
import RateLimiterMemory from 'rate-limiter-flexible/lib/RateLimiterMemory.js';
import type { RateLimiter } from '../ports.ts';

const MAX_KEYS = 100_000;
const MAX_KEY_CHARACTERS = 10_000_000;

type Counter = Pick<RateLimiterMemory, 'penalty'>;

/** The library demands a rate for each counter. It is not used: each call brings its own. */
export const ANY_RATE = { points: 1, duration: 1 };

/** Counts in fixed windows, each of which opens with its first request. */
export function rateLimiterOver(counter: Counter): RateLimiter {
  return async (key, rate, requests) => {
    const window = await counter.penalty(`${rate.seconds}:${key}`, requests, {
      customDuration: rate.seconds,
    });
    return window.consumedPoints <= rate.requests
      ? 0
      : Math.max(1, Math.ceil(window.msBeforeNext / 1000));
  };
}

/**
 * Counts within this process. When it is full, the caller that has been quiet for longest is
 * forgotten.
 */
export function createMemoryRateLimiter(): RateLimiter {
  const counter = new RateLimiterMemory(ANY_RATE);
  const recent = new LRUCache<string, true>({
    maxSize: MAX_KEY_CHARACTERS,
    // A minimum size also limits the count. `max` would allocate every slot at once.
    sizeCalculation: (_, key) => Math.max(key.length, MAX_KEY_CHARACTERS / MAX_KEYS),
    dispose: (_, key) => void counter.delete(key),
  });
  return rateLimiterOver({
    penalty(key, requests, options) {
      if (!recent.get(String(key))) {
        recent.set(String(key), true);
      }
      return counter.penalty(key, requests, options);
    },
  });
}
