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

const NULL = wordOf('null');
const TRUE = wordOf('true');
const ALSE = wordOf('alse');

/** Four characters of ASCII, as `getInt32` reads them with the low byte first. */
export function wordOf(text: string, at = 0): number {
  const byte = (index: number): number => text.charCodeAt(at + index) << (8 * index);
  return byte(0) | byte(1) | byte(2) | byte(3);
}

/** Its message has an offset and never a part of the text, so it is safe to log. */
export class MalformedJson extends Error {
  constructor(at: number, fault = 'is not JSON') {
    super(`${fault} at byte ${at}`);
  }
}

/** Most values are strings. Kept this short, it is inlined wherever it is called. */
export function skipValue(bytes: Uint8Array, view: DataView, at: number, depth: number): number {
  return bytes[at] === QUOTE ? skipText(bytes, view, at + 1) : skipOther(bytes, view, at, depth);
}

function skipOther(bytes: Uint8Array, view: DataView, at: number, depth: number): number {
  switch (bytes[at]) {
    case OPEN_OBJECT:
      return skipObject(bytes, view, at, depth + 1);
    case OPEN_LIST:
      return skipList(bytes, view, at, depth + 1);
    case LOWER_N:
      return skipWord(bytes, view, at, NULL);
    case LOWER_T:
      return skipWord(bytes, view, at, TRUE);
    case LOWER_F:
      return skipWord(bytes, view, at + 1, ALSE);
    default:
      return skipNumber(bytes, at);
  }
}

function skipObject(bytes: Uint8Array, view: DataView, start: number, depth: number): number {
  let at = enter(bytes, start, depth);
  if (bytes[at] === CLOSE_OBJECT) {
    return at + 1;
  }
  for (;;) {
    at = skipColon(bytes, skipString(bytes, view, at));
    at = skipValue(bytes, view, at, depth);
    if (bytes[at] !== COMMA) {
      at = skipSpace(bytes, at);
      if (bytes[at] !== COMMA) {
        return expect(bytes, at, CLOSE_OBJECT);
      }
    }
    at = skipSpace(bytes, at + 1);
  }
}

function skipList(bytes: Uint8Array, view: DataView, start: number, depth: number): number {
  let at = enter(bytes, start, depth);
  if (bytes[at] === CLOSE_LIST) {
    return at + 1;
  }
  for (;;) {
    at = skipSpace(bytes, skipValue(bytes, view, at, depth));
    if (bytes[at] !== COMMA) {
      return expect(bytes, at, CLOSE_LIST);
    }
    at = skipSpace(bytes, at + 1);
  }
}

function enter(bytes: Uint8Array, start: number, depth: number): number {
  if (depth > MAX_DEPTH) {
    throw new MalformedJson(start, 'nests too deeply');
  }
  return skipSpace(bytes, start + 1);
}

export function skipString(bytes: Uint8Array, view: DataView, at: number): number {
  return skipText(bytes, view, expect(bytes, at, QUOTE));
}

/** Passes what follows a string's opening quote. */
function skipText(bytes: Uint8Array, view: DataView, start: number): number {
  const at = skipPlainText(view, start, bytes.length - 4);
  return bytes[at] === QUOTE ? at + 1 : skipSpecialText(bytes, view, at);
}

function skipSpecialText(bytes: Uint8Array, view: DataView, start: number): number {
  for (let at = start; ; at = skipPlainText(view, at, bytes.length - 4)) {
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
 * Stops at a quote, a backslash or a control character, or else after `lastWord`. It looks at four
 * bytes at once.
 */
export function skipPlainText(view: DataView, start: number, lastWord: number): number {
  let at = start;
  for (; at <= lastWord; at += 4) {
    const word = view.getInt32(at, true);
    // With bit 1 flipped, a quote comes just after the control characters. Subtracting then sets the
    // top bit of a byte that is too small, and `~word` rules out one that had it.
    const tooSmall = ((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101);
    const marks = tooSmall & ~word & 0x80808080;
    if (marks !== 0) {
      // Branches are faster here than counting bits, since the processor learns a list's rows.
      if (marks & 0x8080) {
        return marks & 0x80 ? at : at + 1;
      }
      return marks & 0x800000 ? at + 2 : at + 3;
    }
  }
  return at;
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

function skipWord(bytes: Uint8Array, view: DataView, at: number, word: number): number {
  return at + 4 <= bytes.length && view.getInt32(at, true) === word ? at + 4 : fail(bytes, at);
}

export function skipColon(bytes: Uint8Array, at: number): number {
  const end = bytes[at] === COLON ? at + 1 : expect(bytes, skipLongSpace(bytes, at), COLON);
  return skipSpace(bytes, end);
}

/** With a number in place of `SPACE`, this is short enough that V8 always inlines it. */
export function skipSpace(bytes: Uint8Array, at: number): number {
  return (bytes[at] as number) > 0x20 ? at : skipLongSpace(bytes, at);
}

function skipLongSpace(bytes: Uint8Array, start: number): number {
  // Python writes one space after each comma and colon.
  if (bytes[start] === SPACE && (bytes[start + 1] as number) > SPACE) {
    return start + 1;
  }
  let at = start;
  while (isSpace(bytes[at] as number)) {
    at++;
  }
  return at;
}

export function expect(bytes: Uint8Array, at: number, byte: number): number {
  return bytes[at] === byte ? at + 1 : fail(bytes, at);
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
