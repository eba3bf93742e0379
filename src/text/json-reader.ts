/** Reads JSON as bytes, in one direction, and builds no value that it is not asked for. */

export const QUOTE = 0x22;
export const OPEN_LIST = 0x5b;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const BACKSLASH = 0x5c;
const SPACE = 0x20;
const PLUS = 0x2b;
const COMMA = 0x2c;
const MINUS = 0x2d;
const DOT = 0x2e;
const ZERO = 0x30;
const NINE = 0x39;
const COLON = 0x3a;
const LOWER_E = 0x65;
const LOWER_F = 0x66;
const LOWER_N = 0x6e;
const LOWER_T = 0x74;
const LOWER_U = 0x75;
/** The bit that makes an ASCII letter lower case. */
const LOWER_CASE = 0x20;
const ESCAPES = new Set(new TextEncoder().encode('"\\/bfnrt'));
const HEX_DIGITS = new Set(new TextEncoder().encode('0123456789abcdefABCDEF'));

/** Readers recurse, so this keeps them within the stack. */
export const MAX_DEPTH = 2000;

/** Names repeat, so each is made into a string once. A slot holds the last one with its hash. */
const recentNames: string[] = new Array(1024).fill('');
const MAX_RECENT_LENGTH = 100;

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Its message has an offset and never a part of the text, so it is safe to log. */
export class MalformedJson extends Error {
  constructor(at: number, fault = 'is not JSON') {
    super(`${fault} at byte ${at}`);
  }
}

/** `at` is the offset of the next value or key. Each method throws `MalformedJson` on bad input. */
export class JsonReader {
  readonly bytes: Uint8Array;
  at: number;

  constructor(bytes: Uint8Array, at = skipSpace(bytes, 0)) {
    this.bytes = bytes;
    this.at = at;
  }

  /** The first byte of the next value, which tells its kind. */
  peek(): number | undefined {
    return this.bytes[this.at];
  }

  isNull(): boolean {
    return this.bytes[this.at] === LOWER_N;
  }

  /** Whether the next value is the string `name`, which is ASCII. It does not move. */
  isString(name: string): boolean {
    const start = this.at;
    const isEqual = this.peek() === QUOTE && this.name() === name;
    this.at = start;
    return isEqual;
  }

  /** Passes one value, and checks all of it. */
  skip(): void {
    this.at = skipValue(this.bytes, this.at, 0);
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
    this.at = skipColon(this.bytes, skipString(this.bytes, this.at));
  }

  /** Moves to the value if the next key is plainly `name`, which is ASCII. Faster than `key`. */
  takeKey(name: string): boolean {
    const { bytes, at } = this;
    const end = at + name.length + 1;
    if (end >= bytes.length || bytes[at] !== QUOTE || bytes[end] !== QUOTE) {
      return false;
    }
    if (!hasText(bytes, at + 1, name)) {
      return false;
    }
    this.at = skipColon(bytes, end + 1);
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
    const recent = recentNames[slot] as string;
    if (recent.length === end - start && hasText(bytes, start, recent)) {
      return recent;
    }
    const name = String.fromCharCode(...bytes.subarray(start, end));
    recentNames[slot] = name;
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

// These run for every byte of a response. Each takes an offset and returns the one after what it
// passed. Past the end a byte is undefined, which fails every comparison, and so ends in `fail`.

function skipValue(bytes: Uint8Array, at: number, depth: number): number {
  switch (bytes[at]) {
    case QUOTE:
      return skipString(bytes, at);
    case OPEN_OBJECT:
      return skipItems(bytes, at, CLOSE_OBJECT, depth + 1);
    case OPEN_LIST:
      return skipItems(bytes, at, CLOSE_LIST, depth + 1);
    case LOWER_N:
      return skipWord(bytes, at, 'null');
    case LOWER_T:
      return skipWord(bytes, at, 'true');
    case LOWER_F:
      return skipWord(bytes, at, 'false');
    default:
      return skipNumber(bytes, at);
  }
}

function skipItems(bytes: Uint8Array, start: number, close: number, depth: number): number {
  if (depth > MAX_DEPTH) {
    throw new MalformedJson(start, 'nests too deeply');
  }
  let at = skipSpace(bytes, start + 1);
  if (bytes[at] === close) {
    return at + 1;
  }
  for (;;) {
    if (close === CLOSE_OBJECT) {
      at = skipColon(bytes, skipString(bytes, at));
    }
    at = skipSpace(bytes, skipValue(bytes, at, depth));
    if (bytes[at] !== COMMA) {
      return expect(bytes, at, close);
    }
    at = skipSpace(bytes, at + 1);
  }
}

function skipString(bytes: Uint8Array, start: number): number {
  let at = expect(bytes, start, QUOTE);
  for (;;) {
    const byte = bytes[at++] as number;
    if (byte > QUOTE && byte !== BACKSLASH) {
      continue;
    }
    if (byte === QUOTE) {
      return at;
    }
    if (byte === BACKSLASH) {
      at = skipEscape(bytes, at);
    } else if (!(byte >= SPACE)) {
      fail(bytes, at - 1);
    }
  }
}

function skipEscape(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== LOWER_U) {
    return ESCAPES.has(bytes[at] as number) ? at + 1 : fail(bytes, at);
  }
  for (let digit = at + 1; digit <= at + 4; digit++) {
    if (!HEX_DIGITS.has(bytes[digit] as number)) {
      fail(bytes, digit);
    }
  }
  return at + 5;
}

function skipNumber(bytes: Uint8Array, start: number): number {
  let at = bytes[start] === MINUS ? start + 1 : start;
  at = bytes[at] === ZERO ? at + 1 : skipDigits(bytes, at);
  if (bytes[at] === DOT) {
    at = skipDigits(bytes, at + 1);
  }
  if (((bytes[at] as number) | LOWER_CASE) === LOWER_E) {
    const hasSign = bytes[at + 1] === PLUS || bytes[at + 1] === MINUS;
    at = skipDigits(bytes, hasSign ? at + 2 : at + 1);
  }
  return at;
}

function skipDigits(bytes: Uint8Array, start: number): number {
  let at = start;
  while (isDigit(bytes[at] as number)) {
    at++;
  }
  return at > start ? at : fail(bytes, at);
}

function skipWord(bytes: Uint8Array, at: number, word: string): number {
  return hasText(bytes, at, word) ? at + word.length : fail(bytes, at);
}

function skipColon(bytes: Uint8Array, at: number): number {
  return skipSpace(bytes, expect(bytes, skipSpace(bytes, at), COLON));
}

function skipSpace(bytes: Uint8Array, start: number): number {
  let at = start;
  while (isSpace(bytes[at] as number)) {
    at++;
  }
  return at;
}

function expect(bytes: Uint8Array, at: number, byte: number): number {
  return bytes[at] === byte ? at + 1 : fail(bytes, at);
}

function hasText(bytes: Uint8Array, at: number, text: string): boolean {
  for (let next = 0; next < text.length; next++) {
    if (bytes[at + next] !== text.charCodeAt(next)) {
      return false;
    }
  }
  return true;
}

function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === 0x0a || byte === 0x0d || byte === 0x09);
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

function fail(bytes: Uint8Array, at: number): never {
  throw at < bytes.length ? new MalformedJson(at) : new MalformedJson(bytes.length, 'is cut short');
}
