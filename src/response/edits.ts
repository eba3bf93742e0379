/** Changes to a JSON text, noted from its start to its end and applied in one copy. */
import { IntList } from './int-list.ts';

/** A string must be ASCII. */
export type Insert = string | Uint8Array;

export class Edits {
  /** The start and the end of each range that is replaced. */
  #ranges = new IntList();
  #inserts: Insert[] = [];

  /** How many there are, for `rollBack`. */
  get count(): number {
    return this.#inserts.length;
  }

  /** No earlier edit may reach past `start`. */
  replace(start: number, end: number, insert: Insert): void {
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

  /** Takes over edits that come after those so far. `later` must not be used again. */
  append(later: Edits): void {
    if (this.count === 0) {
      this.#ranges = later.#ranges;
      this.#inserts = later.#inserts;
      return;
    }
    later.#inserts.forEach((insert, at) => {
      this.replace(later.#ranges.get(2 * at), later.#ranges.get(2 * at + 1), insert);
    });
  }

  /** Works in place, on `bytes` itself, unless an insert would overwrite what follows it. */
  applyTo(bytes: Uint8Array): Uint8Array {
    if (this.count === 0) {
      return bytes;
    }
    // The pieces that are kept only ever move left. Where inserts need room, they start in a copy
    // that stands that much further right.
    const room = this.#roomNeeded();
    let edited = bytes;
    if (room > 0) {
      edited = new Uint8Array(room + bytes.length);
      edited.set(bytes, room);
    }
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

  /** The most by which the edits up to some point make the text longer. */
  #roomNeeded(): number {
    let growth = 0;
    let room = 0;
    for (let at = 0; at < this.count; at++) {
      const replaced = this.#ranges.get(2 * at + 1) - this.#ranges.get(2 * at);
      growth += (this.#inserts[at] as Insert).length - replaced;
      room = Math.max(room, growth);
    }
    return room;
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
