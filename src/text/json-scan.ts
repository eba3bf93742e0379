/**
 * Passes over JSON and checks it. This runs for every byte of a filtered response. Each `skip`
 * function takes an offset, and returns the one after what it has passed. Past the end a byte is
 * undefined, which fails every comparison and so ends in `fail`.
 */

const QUOTE = 0x22;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const BACKSLASH = 0x5c;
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

/**
 * Destructure these at the top of a module. V8 reads an exported constant from memory at each use,
 * which makes a pass a fifth slower, and compiles a module's private one into the code.
 */
export const JSON_BYTES = {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  LOWER_F,
  LOWER_N,
  LOWER_T,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
  ZERO,
} as const;

/** Readers recurse, so this keeps them within the stack. */
export const MAX_DEPTH = 2000;

const NULL = asciiBytes('null');
const TRUE = asciiBytes('true');
const FALSE = asciiBytes('false');

function asciiBytes(text: string): number[] {
  return Array.from(text, (character) => character.charCodeAt(0));
}

/** Its message has an offset and never a part of the text, so it is safe to log. */
export class MalformedJson extends Error {
  constructor(at: number, fault = 'is not JSON') {
    super(`${fault} at byte ${at}`);
  }
}

export function skipValue(bytes: Uint8Array, view: DataView, at: number, depth: number): number {
  switch (bytes[at]) {
    case QUOTE:
      return skipString(bytes, view, at);
    case OPEN_OBJECT:
      return skipItems(bytes, view, at, CLOSE_OBJECT, depth + 1);
    case OPEN_LIST:
      return skipItems(bytes, view, at, CLOSE_LIST, depth + 1);
    case LOWER_N:
      return skipWord(bytes, at, NULL);
    case LOWER_T:
      return skipWord(bytes, at, TRUE);
    case LOWER_F:
      return skipWord(bytes, at, FALSE);
    default:
      return skipNumber(bytes, at);
  }
}

function skipItems(
  bytes: Uint8Array,
  view: DataView,
  start: number,
  close: number,
  depth: number,
): number {
  if (depth > MAX_DEPTH) {
    throw new MalformedJson(start, 'nests too deeply');
  }
  let at = skipSpace(bytes, start + 1);
  if (bytes[at] === close) {
    return at + 1;
  }
  for (;;) {
    if (close === CLOSE_OBJECT) {
      at = skipColon(bytes, skipString(bytes, view, at));
    }
    at = skipSpace(bytes, skipValue(bytes, view, at, depth));
    if (bytes[at] !== COMMA) {
      return expect(bytes, at, close);
    }
    at = skipSpace(bytes, at + 1);
  }
}

export function skipString(bytes: Uint8Array, view: DataView, start: number): number {
  const lastWord = bytes.length - 4;
  let at = expect(bytes, start, QUOTE);
  for (;;) {
    if (at <= lastWord) {
      const marks = markSpecialBytes(view.getInt32(at, true));
      if (marks === 0) {
        at += 4;
        continue;
      }
      at += (31 - Math.clz32(marks & (~marks + 1))) >> 3;
    }
    const byte = bytes[at++] as number;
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

/**
 * Looks at four bytes at once for a quote, a backslash or a control character. The lowest bit that
 * is set in the result is in the first such byte.
 */
function markSpecialBytes(word: number): number {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  // Subtracting sets the top bit of a byte that is too small, and `~` rules out one that had it.
  const tooSmall = (quotes - 0x01010101) | (backslashes - 0x01010101) | (word - 0x20202020);
  return tooSmall & ~word & 0x80808080;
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

function skipWord(bytes: Uint8Array, at: number, word: readonly number[]): number {
  return hasBytes(bytes, at, word) ? at + word.length : fail(bytes, at);
}

export function skipColon(bytes: Uint8Array, at: number): number {
  return skipSpace(bytes, expect(bytes, skipSpace(bytes, at), COLON));
}

/** With a number in place of `SPACE`, this is short enough that V8 always inlines it. */
export function skipSpace(bytes: Uint8Array, at: number): number {
  return (bytes[at] as number) > 0x20 ? at : skipLongSpace(bytes, at);
}

function skipLongSpace(bytes: Uint8Array, start: number): number {
  let at = start;
  while (isSpace(bytes[at] as number)) {
    at++;
  }
  return at;
}

export function expect(bytes: Uint8Array, at: number, byte: number): number {
  return bytes[at] === byte ? at + 1 : fail(bytes, at);
}

export function hasBytes(bytes: Uint8Array, at: number, expected: readonly number[]): boolean {
  for (let next = 0; next < expected.length; next++) {
    if (bytes[at + next] !== expected[next]) {
      return false;
    }
  }
  return true;
}

export function isSpace(byte: number): boolean {
  return byte <= SPACE && (byte === SPACE || byte === 0x0a || byte === 0x0d || byte === 0x09);
}

export function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= NINE;
}

function fail(bytes: Uint8Array, at: number): never {
  throw at < bytes.length ? new MalformedJson(at) : new MalformedJson(bytes.length, 'is cut short');
}
