/** Reads JSON as bytes, in one direction, and builds no value that it is not asked for. */
import {
  expect,
  isSpace,
  JSON_BYTES,
  MalformedJson,
  skipColon,
  skipPlainText,
  skipSpace,
  skipString,
  skipValue,
  wordOf,
} from './json-scan.ts';

const { BACKSLASH, CLOSE_OBJECT, COMMA, LOWER_N, OPEN_OBJECT, QUOTE, SPACE } = JSON_BYTES;

const SLOT_BITS = 10;
const HASH_FACTOR = 0x9e3779b1 | 0;
/** Names repeat, so each is made into a string once. A slot holds the last one with its hash. */
const recentNames = new Array<RecentName | undefined>(2 ** SLOT_BITS).fill(undefined);
/** The native parser is faster for a longer string. */
const MAX_PLAIN_LENGTH = 100;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** A key as compact JSON has it, with its quotes and colon, prepared for a fast comparison. */
export interface JsonKey {
  readonly length: number;
  /** Four bytes each. The last one ends with the colon, and may overlap the one before. */
  readonly words: readonly number[];
}

/** A string with its quotes, prepared in the same way. */
interface RecentName extends JsonKey {
  readonly name: string;
}

/** `name` is ASCII, and not empty. */
export function jsonKey(name: string): JsonKey {
  const text = `"${name}":`;
  return { length: text.length, words: wordsOf(text.length, (at) => wordOf(text, at)) };
}

function wordsOf(length: number, wordAt: (at: number) => number): number[] {
  const words: number[] = [];
  for (let at = 0; at < length; at += 4) {
    words.push(wordAt(Math.min(at, length - 4)));
  }
  return words;
}

/** Whether a byte in a string is a character by itself. */
function isPlain(byte: number): boolean {
  return byte >= SPACE && byte < 0x80 && byte !== BACKSLASH;
}

function hasKeyAt(bytes: Uint8Array, view: DataView, at: number, key: JsonKey): boolean {
  return at + key.length <= bytes.length && hasWordsAt(view, at, key);
}

function hasWordsAt(view: DataView, at: number, { length, words }: JsonKey): boolean {
  const last = words.length - 1;
  for (let next = 0; next < last; next++) {
    if (view.getInt32(at + 4 * next, true) !== words[next]) {
      return false;
    }
  }
  return view.getInt32(at + length - 4, true) === words[last];
}

/** `at` is the offset of the next value or key. Each method throws `MalformedJson` on bad input. */
export class JsonReader {
  readonly bytes: Uint8Array;
  readonly #view: DataView;
  at = 0;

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

  /** Moves to the next value if its key is written exactly like `key`. Returns whether it did. */
  skipKeyIfNext(key: JsonKey): boolean {
    const { bytes, at } = this;
    const isNext = hasKeyAt(bytes, this.#view, at, key);
    if (isNext) {
      this.at = skipSpace(bytes, at + key.length);
    }
    return isNext;
  }

  /**
   * From the end of a value, passes the members that follow, as long as they have the keys from
   * `keys[from]` on. It stops at a gap in `keys`. Returns the index of the first key not passed.
   */
  skipMembers(keys: readonly (JsonKey | undefined)[], from: number): number {
    const { bytes } = this;
    const view = this.#view;
    let { at } = this;
    let next = from;
    for (; next < keys.length && bytes[at] === COMMA; next++) {
      const key = keys[next];
      const start = skipSpace(bytes, at + 1);
      if (!key || !hasKeyAt(bytes, view, start, key)) {
        break;
      }
      at = skipValue(bytes, view, skipSpace(bytes, start + key.length), 0);
    }
    this.at = at;
    return next;
  }

  /** Reads a string. It is fastest for short ones that repeat. */
  name(): string {
    const { bytes, at } = this;
    const view = this.#view;
    const end = skipPlainText(view, expect(bytes, at, QUOTE), bytes.length - 4) + 1;
    const length = end - at;
    if (bytes[end - 1] !== QUOTE || length < 4 || length > MAX_PLAIN_LENGTH) {
      return this.string();
    }
    const ends = view.getInt32(at, true) ^ Math.imul(view.getInt32(end - 4, true), 31);
    const slot = Math.imul(ends + length, HASH_FACTOR) >>> (32 - SLOT_BITS);
    let recent = recentNames[slot];
    if (recent?.length !== length || !hasWordsAt(view, at, recent)) {
      const words = wordsOf(length, (offset) => view.getInt32(at + offset, true));
      recent = { length, words, name: this.string() };
      recentNames[slot] = recent;
    }
    this.at = end;
    return recent.name;
  }

  /** Reads a string that is unlikely to repeat, such as an id. */
  string(): string {
    const { bytes } = this;
    const start = expect(bytes, this.at, QUOTE);
    const codes: number[] = [];
    for (let at = start; bytes[at] !== QUOTE; at++) {
      const byte = bytes[at] as number;
      if (!isPlain(byte) || codes.length > MAX_PLAIN_LENGTH) {
        return JSON.parse(this.text());
      }
      codes.push(byte);
    }
    this.at = start + codes.length + 1;
    return String.fromCharCode(...codes);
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
