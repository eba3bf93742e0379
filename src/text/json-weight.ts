/** Upper bounds on the heap that JSON takes once it is parsed, which can be 30 times its length. */
import { isDigit, JSON_BYTES, skipPlainText } from './json-scan.ts';
import { RawJson } from './raw-json.ts';

const { BACKSLASH, COLON, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

/** The bytes that each piece of JSON takes. */
export interface Weights {
  readonly character: number;
  readonly value: number;
  /** These two come on top of `value`. */
  readonly key: number;
  readonly container: number;
}

/**
 * The largest value is a `RawJson` with its text, and an empty object is nearly as large. A key that
 * no other object has brings its own hidden class, or a hash table.
 */
const ANY_JSON: Weights = { character: 2, value: 72, key: 112, container: 0 };

/** For a key such as "30", V8 may make room for all smaller ones. */
const INDEX_KEY_BYTES = 256;

/** `bytes` need not be JSON. */
export function weightOfJson(bytes: Uint8Array, weights = ANY_JSON): number {
  const { character, value, key, container } = weights;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let weight = value + character * bytes.length;
  let lastString = 0;
  // A comma, a colon or an opening bracket stands before each value.
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      lastString = at + 1;
      at = closingQuote(bytes, view, lastString);
    } else if (byte === COMMA) {
      weight += value;
    } else if (byte === COLON) {
      weight += value + key + (mayBeIndex(bytes[lastString] as number) ? INDEX_KEY_BYTES : 0);
    } else if (byte === OPEN_LIST) {
      weight += value + container;
    } else if (byte === OPEN_OBJECT) {
      weight += container;
    }
  }
  return weight;
}

function closingQuote(bytes: Uint8Array, view: DataView, start: number): number {
  let at = skipPlainText(view, start, bytes.length - 4);
  while (at < bytes.length && bytes[at] !== QUOTE) {
    at = skipPlainText(view, bytes[at] === BACKSLASH ? at + 2 : at + 1, bytes.length - 4);
  }
  return at;
}

function mayBeIndex(firstByte: number): boolean {
  return isDigit(firstByte) || firstByte === BACKSLASH;
}

/** The same for a value that is parsed. What stands in it twice counts twice. */
export function weightOfValue(root: unknown): number {
  let weight = 0;
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    const text = value instanceof RawJson ? value.text : value;
    weight += ANY_JSON.value;
    if (typeof text === 'string') {
      weight += ANY_JSON.character * text.length;
    } else if (Array.isArray(value)) {
      for (const item of value) {
        pending.push(item);
      }
    } else if (typeof value === 'object' && value !== null) {
      for (const [key, member] of value instanceof Map ? value : Object.entries(value)) {
        weight += keyWeight(String(key));
        pending.push(member);
      }
    }
  }
  return weight;
}

function keyWeight(key: string): number {
  const indexBytes = isDigit(key.charCodeAt(0)) ? INDEX_KEY_BYTES : 0;
  return ANY_JSON.key + ANY_JSON.character * key.length + indexBytes;
}
