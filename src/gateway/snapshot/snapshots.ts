import { Refusal } from '../../refusal.ts';
import type { Snapshot } from './snapshot.ts';

/** Holds the snapshot in force, and tells open subscriptions when it is replaced. */
export class Snapshots {
  readonly #listeners = new Set<() => void>();
  #loaded: Snapshot | undefined;

  get loaded(): Snapshot | undefined {
    return this.#loaded;
  }

  /** Refuses the request until one is loaded. */
  current(): Snapshot {
    if (this.#loaded) {
      return this.#loaded;
    }
    throw new Refusal('UNAVAILABLE', 'The service is not ready yet.', {
      headers: [['retry-after', '1']],
    });
  }

  replace(snapshot: Snapshot): void {
    this.#loaded = snapshot;
    for (const listener of this.#listeners) {
      listener();
    }
  }

  /** Returns a function that removes the listener. */
  onReplace(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}
