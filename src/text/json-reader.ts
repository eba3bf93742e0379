/** Reads JSON as bytes, in one direction, and builds no value that it is not asked for. */
import {
  asciiBytes,
  BACKSLASH,
  CLOSE_OBJECT,
  COMMA,
  expect,
  hasBytes,
  isSpace,
  LOWER_N,
  MalformedJson,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
} from './json-scan.ts';

/** Names repeat, so each is made into a string once. A slot holds the last one with its hash. */
const recentNames = new Array<{ name: string; bytes: readonly number[] }>(1024).fill({
  name: '',
  bytes: [QUOTE, QUOTE],
});
const MAX_RECENT_LENGTH = 100;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** A key as compact JSON has it, with its quotes and colon, prepared for a fast comparison. */
export interface JsonKey {
  readonly length: number;
  /** Four bytes each. The last one ends with the colon, and may overlap the one before. */
  readonly words: readonly number[];
}

/** `name` is ASCII, and not empty. */
export function jsonKey(name: string): JsonKey {
  const text = `"${name}":`;
  const words: number[] = [];
  for (let at = 0; at < text.length; at += 4) {
    words.push(wordOf(text, Math.min(at, text.length - 4)));
  }
  return { length: text.length, words };
}

function wordOf(text: string, at: number): number {
  const byte = (index: number): number => text.charCodeAt(at + index) << (8 * index);
  return byte(0) | byte(1) | byte(2) | byte(3);
}

/** `at` is the offset of the next value or key. Each method throws `MalformedJson` on bad input. */
export class JsonReader {
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  at: number;

  constructor(bytes: Uint8Array, at = skipSpace(bytes, 0)) {
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.at = at;
  }

  /** The first byte of the next value, which tells its kind. */
  peek(): number | undefined {
    return this.bytes[this.at];
  }

  isNull(): boolean {
    return this.bytes[this.at] === LOWER_N;
  }

  /** Whether the next value is the string `name`. It does not move. */
  isString(name: string): boolean {
    const start = this.at;
    const isEqual = this.peek() === QUOTE && this.name() === name;
    this.at = start;
    return isEqual;
  }

  /** Passes one value, and checks all of it. */
  skip(): void {
    this.at = skipValue(this.bytes, this.#view, this.at, 0);
  }

  /**
   * Enters the object or list that `peek` has shown. Returns false, and leaves it, if it is empty.
   */
  enter(close: number): boolean {
    const at = skipSpace(this.bytes, this.at + 1);
    const isEmpty = this.bytes[at] === close;
    this.at = isEmpty ? at + 1 : at;
    return !isEmpty;
  }

  /**
   * Moves from a value's end to the next key or item. Returns false, and leaves, if there is none.
   */
  advance(close: number): boolean {
    const { bytes } = this;
    const at = skipSpace(bytes, this.at);
    if (bytes[at] === COMMA) {
      this.at = skipSpace(bytes, at + 1);
      return true;
    }
    this.at = expect(bytes, at, close);
    return false;
  }

  /** Reads a key, and moves to its value. */
  key(): string {
    const key = this.name();
    this.at = skipColon(this.bytes, this.at);
    return key;
  }

  skipKey(): void {
    this.at = skipColon(this.bytes, skipString(this.bytes, this.#view, this.at));
  }

  /** Whether the next key is written exactly like `key`. This is faster than reading it. */
  isKeyNext(key: JsonKey): boolean {
    return this.#hasKeyAt(this.at, key);
  }

  /** Moves to the value of the key that `isKeyNext` has confirmed. */
  skipKnownKey({ length }: JsonKey): void {
    this.at = skipSpace(this.bytes, this.at + length);
  }

  /** From the end of a value, passes the next member if it has `key`. Returns whether it did. */
  skipMemberIfNext(key: JsonKey): boolean {
    const { bytes } = this;
    if (bytes[this.at] !== COMMA) {
      return false;
    }
    const start = skipSpace(bytes, this.at + 1);
    if (!this.#hasKeyAt(start, key)) {
      return false;
    }
    this.at = skipValue(bytes, this.#view, skipSpace(bytes, start + key.length), 0);
    return true;
  }

  #hasKeyAt(at: number, { length, words }: JsonKey): boolean {
    const view = this.#view;
    const last = words.length - 1;
    if (at + length > this.bytes.length || view.getInt32(at + length - 4, true) !== words[last]) {
      return false;
    }
    for (let next = 0; next < last; next++) {
      if (view.getInt32(at + 4 * next, true) !== words[next]) {
        return false;
      }
    }
    return true;
  }

  /** Reads a string. It is fastest for short ones that repeat. */
  name(): string {
    const { bytes } = this;
    const start = expect(bytes, this.at, QUOTE);
    let hash = 0;
    let end = start;
    for (let byte = bytes[end] as number; byte !== QUOTE; byte = bytes[++end] as number) {
      if (
        !(byte >= SPACE && byte < 0x80) ||
        byte === BACKSLASH ||
        end - start > MAX_RECENT_LENGTH
      ) {
        return JSON.parse(this.text());
      }
      hash = (hash * 31 + byte) & 0xfffff;
    }
    this.at = end + 1;
    const slot = hash % recentNames.length;
    const recent = recentNames[slot];
    if (recent && hasBytes(bytes, start - 1, recent.bytes)) {
      return recent.name;
    }
    const name = String.fromCharCode(...bytes.subarray(start, end));
    recentNames[slot] = { name, bytes: asciiBytes(`"${name}"`) };
    return name;
  }

  /** Passes one value, and returns its bytes. */
  slice(): Uint8Array {
    const start = this.at;
    this.skip();
    return this.bytes.subarray(start, this.at);
  }

  /** Passes one value, and returns its JSON. */
  text(): string {
    return decoder.decode(this.slice());
  }

  /** Checks that only white space is left. */
  finish(): void {
    const { bytes } = this;
    for (let { at } = this; at < bytes.length; at++) {
      if (!isSpace(bytes[at] as number)) {
        throw new MalformedJson(at, 'has text after its JSON');
      }
    }
  }
}

/** The members of `bytes` that have one of these keys, if it is a JSON object. */
export function membersOf(
  bytes: Uint8Array,
  keys: readonly string[],
): Map<string, Uint8Array> | undefined {
  const json = new JsonReader(bytes);
  const members = new Map<string, Uint8Array>();
  if (json.peek() !== OPEN_OBJECT) {
    return undefined;
  }
  try {
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
      const key = json.key();
      const value = json.slice();
      if (keys.includes(key)) {
        members.set(key, value);
      }
    }
    json.finish();
    return members;
  } catch (error) {
    if (error instanceof MalformedJson) {
      return undefined;
    }
    throw error;
  }
}
