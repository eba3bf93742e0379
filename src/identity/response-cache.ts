import { LRUCache } from 'lru-cache';
import { LRU_ENTRY_BYTES, ownCopy, textBytes } from '../text/heap-size.ts';
import { unavailable } from './refusals.ts';
import { RemoteError } from './remote.ts';
import { SingleFlight } from './single-flight.ts';

export interface Cached<Value> {
  readonly value: Value;
  readonly until: number;
}

export interface CacheSize<Value> {
  readonly maxBytes: number;
  /** The most that a value takes in the heap. */
  bytesOf(value: Value): number;
}

/** With its object and its time. */
const ENTRY_BYTES = LRU_ENTRY_BYTES + 56;

/**
 * Caches a service's response for each key for `seconds`. A failure is not cached, and gives a 503.
 */
export function cacheResponses<Value>(
  seconds: number,
  { maxBytes, bytesOf }: CacheSize<Value>,
): (key: string, load: () => Promise<Value>) => Promise<Cached<Value>> {
  const singleFlight = new SingleFlight<Cached<Value>>();
  const responses = new LRUCache<string, Cached<Value>>({
    max: 10_000,
    maxSize: maxBytes,
    sizeCalculation: ({ value }, key) => ENTRY_BYTES + textBytes(key) + bytesOf(value),
  });
  return async (key, load) => {
    const cached = responses.get(key);
    if (cached && Date.now() < cached.until) {
      return cached;
    }
    return singleFlight.run(key, async () => {
      try {
        // The lifetime counts from the request, since the response may miss a revocation that
        // happens while it is under way.
        const until = Date.now() + seconds * 1000;
        const response = { value: await load(), until };
        responses.set(ownCopy(key), response);
        return response;
      } catch (error) {
        throw error instanceof RemoteError ? unavailable(error.message) : error;
      }
    });
  };
}
