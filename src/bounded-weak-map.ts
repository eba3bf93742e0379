/** A slot in a table that may be mostly empty. */
const ENTRY_BYTES = 64;

/**
 * Remembers what is cheap to work out again, for as long as its key lives. A WeakMap does not tell
 * when an entry goes, so this counts all that was added, and starts empty when that is too much.
 */
export class BoundedWeakMap<Key extends object, Value> {
  readonly #maxBytes: number;
  #entries = new WeakMap<Key, Value>();
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get(key: Key): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: Key, value: Value, bytes: number): void {
    this.#entries.set(key, value);
    this.grow(ENTRY_BYTES + bytes);
  }

  /** Counts bytes that some value has come to keep alive since it was set. */
  grow(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > this.#maxBytes) {
      this.#entries = new WeakMap();
      this.#bytes = 0;
    }
  }
}
