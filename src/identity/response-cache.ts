import { LRUCache } from 'lru-cache';
import { unavailable } from './refusals.ts';
import { RemoteError } from './remote.ts';
import { SingleFlight } from './single-flight.ts';

export interface Cached<Value> {
  readonly value: Value;
  readonly until: number;
}

/**
 * Caches a service's response for each key for `seconds`. A failure is not cached, and gives a 503.
 */
export function cacheResponses<Value>(
  seconds: number,
): (key: string, load: () => Promise<Value>) => Promise<Cached<Value>> {
  const singleFlight = new SingleFlight<Cached<Value>>();
  const responses = new LRUCache<string, Cached<Value>>({
    max: 10_000,
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: (response, key) => key.length + JSON.stringify(response).length,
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
        responses.set(key, response);
        return response;
      } catch (error) {
        throw error instanceof RemoteError ? unavailable(error.message) : error;
      }
    });
  };
}
