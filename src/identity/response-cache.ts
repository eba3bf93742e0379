import { LRUCache } from 'lru-cache';
import { unavailable } from './refusals.ts';
import { RemoteError } from './remote.ts';
import { SingleFlight } from './single-flight.ts';

export interface Remembered<Value> {
  readonly value: Value;
  readonly until: number;
}

/** Asks a service once for each key in `seconds`. When the service fails, nothing is kept and the answer is 503. */
export function cacheResponses<Value>(
  seconds: number,
): (key: string, ask: () => Promise<Value>) => Promise<Remembered<Value>> {
  const flights = new SingleFlight<Remembered<Value>>();
  const answers = new LRUCache<string, Remembered<Value>>({
    max: 10_000,
    maxSize: 8 * 1024 * 1024,
    sizeCalculation: (answer, key) => key.length + JSON.stringify(answer).length,
  });
  return async (key, ask) => {
    const known = answers.get(key);
    if (known && Date.now() < known.until) {
      return known;
    }
    return flights.run(key, async () => {
      try {
        // Counted from the question, since what is revoked while the answer travels is not in it.
        const until = Date.now() + seconds * 1000;
        const answer = { value: await ask(), until };
        answers.set(key, answer);
        return answer;
      } catch (error) {
        throw error instanceof RemoteError ? unavailable(error.message) : error;
      }
    });
  };
}
