import { hashOf } from './hash.ts';

const SLOTS = 2 ** 15;

/**
 * Remembers hashes of recent keys, so that a cache can wait for a key's second use. Entries that are
 * used only once would evict the others, and fill the heap with long-lived garbage.
 */
export class SeenKeys {
  readonly #hashes = new Int32Array(SLOTS);

  /** Records `key`, and returns whether it was recorded before. */
  mark(key: string): boolean {
    const hash = hashOf(key);
    const slot = (hash >>> 8) % SLOTS;
    const wasSeen = this.#hashes[slot] === hash;
    this.#hashes[slot] = hash;
    return wasSeen;
  }
}
