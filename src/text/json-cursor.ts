/** Thrown where JSON is not laid out as expected, which is no fault: it only needs a real parser. */
export const UNEXPECTED = Symbol('unexpected');

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const NULL = new TextEncoder().encode('null');

/** Walks over JSON that has no spaces, and builds no values. It notes the parts to cut out or make null. */
export class JsonCursor {
  at = 0;
  readonly #bytes: Uint8Array;
  /** Three numbers for each edit: where it starts, where it ends, and how many bytes of `null` take its place. */
  readonly #edits: number[] = [];

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Passes `text`, an ASCII string, if it comes next. */
  takes(text: string): boolean {
    const { at } = this;
    const bytes = this.#bytes;
    for (let next = 0; next < text.length; next++) {
      if (bytes[at + next] !== text.charCodeAt(next)) {
        return false;
      }
    }
    this.at = at + text.length;
    return true;
  }

  expect(text: string): void {
    if (!this.takes(text)) {
      throw UNEXPECTED;
    }
  }

  /** Passes a member's key, from the comma before it to the colon after it. */
  key(name: string, isFirst: boolean): void {
    const bytes = this.#bytes;
    let { at } = this;
    if ((!isFirst && bytes[at++] !== COMMA) || bytes[at++] !== QUOTE) {
      throw UNEXPECTED;
    }
    for (let next = 0; next < name.length; next++) {
      if (bytes[at++] !== name.charCodeAt(next)) {
        throw UNEXPECTED;
      }
    }
    if (bytes[at++] !== QUOTE || bytes[at++] !== COLON) {
      throw UNEXPECTED;
    }
    this.at = at;
  }

  /** Reads a short string that has no escapes. */
  name(): string {
    this.expect('"');
    let name = '';
    for (let byte = this.#bytes[this.at++]; byte !== QUOTE; byte = this.#bytes[this.at++]) {
      if (byte === undefined || byte === BACKSLASH || name.length > 500) {
        throw UNEXPECTED;
      }
      name += String.fromCharCode(byte);
    }
    return name;
  }

  /** Passes one value, up to the comma or bracket after it. */
  skip(): void {
    const bytes = this.#bytes;
    const { length } = bytes;
    for (let at = this.at, depth = 0; at < length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        for (let inner = bytes[++at]; inner !== QUOTE && at < length; inner = bytes[++at]) {
          if (inner === BACKSLASH) {
            at++;
          }
        }
      } else if (byte === OPEN_OBJECT || byte === OPEN_LIST) {
        depth++;
      } else if (
        byte === COMMA
          ? depth === 0
          : (byte === CLOSE_OBJECT || byte === CLOSE_LIST) && depth-- === 0
      ) {
        this.at = at;
        return;
      }
    }
    throw UNEXPECTED;
  }

  /** Removes what lies between `start` and here. No earlier edit may reach past `start`. */
  cut(start: number): void {
    this.#edits.push(start, this.at, 0);
  }

  nullify(start: number): void {
    this.#edits.push(start, this.at, NULL.length);
  }

  /** The JSON with its edits, once all of it has been passed. */
  finish(): Uint8Array {
    const [bytes, edits] = [this.#bytes, this.#edits];
    if (bytes.subarray(this.at).some((byte) => byte > 0x20)) {
      throw UNEXPECTED;
    }
    if (edits.length === 0) {
      return bytes;
    }
    // The copy stands far enough to the right that no `null` can overtake what is still to be moved.
    const room = (edits.length / 3) * NULL.length;
    const edited = new Uint8Array(room + bytes.length);
    edited.set(bytes, room);
    let [from, size] = [0, 0];
    for (let next = 0; next <= edits.length; next += 3) {
      const start = edits[next] ?? bytes.length;
      edited.copyWithin(size, room + from, room + start);
      size += start - from;
      from = edits[next + 1] ?? 0;
      if (edits[next + 2]) {
        edited.set(NULL, size);
      }
      size += edits[next + 2] ?? 0;
    }
    return edited.subarray(0, size);
  }
}
