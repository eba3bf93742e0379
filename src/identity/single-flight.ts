import { unavailable } from './refusals.ts';

interface Flight<Value> {
  readonly startedAt: number;
  outcome?: { readonly value: Value } | { readonly error: unknown };
}

const MAX_FLIGHTS = 512;
/** Longer than any work takes. workerd drops the work of a request that has ended, and tells nobody. */
const ABANDONED_MS = 12_000;

/**
 * Lets requests that need the same thing share one fetch. Those that join watch for its outcome with timers of their
 * own, since on workerd a request cannot wait on another request's promise.
 */
export class SingleFlight<Value> {
  readonly #flights = new Map<string, Flight<Value>>();

  has(key: string): boolean {
    return isUnderWay(this.#flights.get(key));
  }

  async run(key: string, work: () => Promise<Value>): Promise<Value> {
    for (
      let flight = this.#flights.get(key);
      flight && isUnderWay(flight);
      flight = this.#flights.get(key)
    ) {
      const outcome = await watch(flight);
      if (outcome && 'value' in outcome) {
        return outcome.value;
      }
      if (outcome) {
        throw outcome.error;
      }
    }
    this.#makeRoom();
    const flight: Flight<Value> = { startedAt: Date.now() };
    this.#flights.set(key, flight);
    try {
      const value = await work();
      flight.outcome = { value };
      return value;
    } catch (error) {
      flight.outcome = { error };
      throw error;
    } finally {
      if (this.#flights.get(key) === flight) {
        this.#flights.delete(key);
      }
    }
  }

  #makeRoom(): void {
    for (const [key, oldest] of this.#flights) {
      if (isUnderWay(oldest)) {
        break;
      }
      this.#flights.delete(key);
    }
    if (this.#flights.size >= MAX_FLIGHTS) {
      throw unavailable(`${MAX_FLIGHTS} calls are already under way.`);
    }
  }
}

function isUnderWay(flight: Flight<unknown> | undefined): boolean {
  return flight !== undefined && !flight.outcome && Date.now() < flight.startedAt + ABANDONED_MS;
}

/** Looks less and less often, so that a crowd behind a slow fetch costs little. */
async function watch<Value>(flight: Flight<Value>): Promise<Flight<Value>['outcome']> {
  for (let pause = 2; isUnderWay(flight); pause = Math.min(pause * 1.25, 100)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return flight.outcome;
}
