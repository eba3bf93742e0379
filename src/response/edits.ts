/** Changes to a JSON text, noted from its start to its end and applied in one copy. */
import { limitExceeded } from '../refusal.ts';
import { IntList } from './int-list.ts';

/** A string must be ASCII. */
export type Insert = string | Uint8Array;

export class Edits {
  /** The start and the end of each range that is replaced. */
  readonly #ranges = new IntList();
  readonly #inserts: Insert[] = [];
  readonly #maxAddedBytes: number;
  #addedBytes = 0;

  constructor(maxAddedBytes: number) {
    this.#maxAddedBytes = maxAddedBytes;
  }

  /** How many there are, for `rollBack`. */
  get count(): number {
    return this.#inserts.length;
  }

  /** No earlier edit may reach past `start`. */
  replace(start: number, end: number, insert: Insert): void {
    this.#addedBytes += Math.max(0, insert.length - (end - start));
    if (this.#addedBytes > this.#maxAddedBytes) {
      throw limitExceeded('addedBytes', this.#maxAddedBytes);
    }
    this.#ranges.push(start);
    this.#ranges.push(end);
    this.#inserts.push(insert);
  }

  cut(start: number, end: number): void {
    this.replace(start, end, '');
  }

  insert(at: number, insert: Insert): void {
    this.replace(at, at, insert);
  }

  /** Forgets all but the first `count`. */
  rollBack(count: number): void {
    if (count < this.count) {
      this.#ranges.length = 2 * count;
      this.#inserts.length = count;
    }
  }

  /** Takes over edits that come after those so far. */
  append(later: Edits): void {
    later.#inserts.forEach((insert, at) => {
      this.replace(later.#ranges.get(2 * at), later.#ranges.get(2 * at + 1), insert);
    });
  }

  /** Returns `bytes` itself when there is no edit. */
  applyTo(bytes: Uint8Array): Uint8Array {
    if (this.count === 0) {
      return bytes;
    }
    // The text is copied once, and its pieces then move left, which allocates nothing. It starts
    // far enough to the right that no insert can overwrite a piece that has not moved yet.
    const room = this.#addedBytes;
    const edited = new Uint8Array(room + bytes.length);
    edited.set(bytes, room);
    let from = 0;
    let size = 0;
    for (let at = 0; at < this.count; at++) {
      const start = this.#ranges.get(2 * at);
      edited.copyWithin(size, room + from, room + start);
      size = write(edited, size + start - from, this.#inserts[at] as Insert);
      from = this.#ranges.get(2 * at + 1);
    }
    edited.copyWithin(size, room + from);
    return edited.subarray(0, size + bytes.length - from);
  }
}

function write(target: Uint8Array, at: number, insert: Insert): number {
  if (typeof insert !== 'string') {
    target.set(insert, at);
    return at + insert.length;
  }
  for (let next = 0; next < insert.length; next++) {
    target[at + next] = insert.charCodeAt(next);
  }
  return at + insert.length;
}
