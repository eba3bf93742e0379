/**
 * Builds the value of a JSON text. Unlike the native parser, this keeps every digit and can pause.
 * It does not recurse, so no nesting is too deep for it.
 */
import type { Steps } from '../steps.ts';
import { JsonReader } from './json-reader.ts';
import { isDigit, JSON_BYTES } from './json-scan.ts';
import { exactNumber } from './raw-json.ts';

const { CLOSE_LIST, CLOSE_OBJECT, LOWER_F, LOWER_N, LOWER_T, OPEN_LIST, OPEN_OBJECT, QUOTE, ZERO } =
  JSON_BYTES;

/** A move begins or ends a value. */
const MOVES_PER_STEP = 2000;
/** No integer with this many digits is rounded. */
const MAX_SAFE_DIGITS = 15;
/** V8 joins texts up to this length in one piece, and sooner than a decoder starts. */
const MAX_SHORT_LENGTH = 12;
const FAR_INDEX = 2 ** 32 - 2;

const decoder = new TextDecoder();

type Members = Record<string, unknown>;

/** The lists and objects that are still open. */
interface Stack {
  /** The innermost comes last. A list is the position in `items` at which its own begin. */
  readonly open: (number | Members)[];
  /** The items of the lists so far, and for each object the key whose value is being read. */
  readonly items: unknown[];
}

/** Throws `MalformedJson` for what is not JSON. */
export function* readJsonValue(bytes: Uint8Array): Steps<unknown> {
  const json = new JsonReader(bytes);
  const stack: Stack = { open: [], items: [] };
  let isAtValue = true;
  for (let moves = 1; isAtValue || stack.open.length > 0; moves++) {
    isAtValue = isAtValue ? beginValue(json, stack) : endValue(json, stack);
    if (moves % MOVES_PER_STEP === 0) {
      yield;
    }
  }
  json.finish();
  return stack.items[0];
}

/** Puts a value on `items`, or else enters it. Returns whether another value follows. */
function beginValue(json: JsonReader, { open, items }: Stack): boolean {
  const first = json.peek();
  if (first !== OPEN_LIST && first !== OPEN_OBJECT) {
    items.push(readScalar(json));
    return false;
  }
  const isList = first === OPEN_LIST;
  const hasItems = json.enter(isList ? CLOSE_LIST : CLOSE_OBJECT);
  if (!hasItems) {
    items.push(isList ? [] : {});
  } else if (isList) {
    open.push(items.length);
  } else {
    open.push({});
    items.push(json.key());
  }
  return hasItems;
}

/** Gives the last of `items` to its holder, which may end there. Returns whether a value follows. */
function endValue(json: JsonReader, { open, items }: Stack): boolean {
  const holder = open[open.length - 1] as number | Members;
  const isList = typeof holder === 'number';
  if (!isList) {
    const value = items.pop();
    setOwn(holder, items.pop() as string, value);
  }
  const hasNext = json.advance(isList ? CLOSE_LIST : CLOSE_OBJECT);
  if (!hasNext) {
    open.pop();
    items.push(isList ? items.splice(holder) : holder);
  } else if (!isList) {
    items.push(json.key());
  }
  return hasNext;
}

function readScalar(json: JsonReader): unknown {
  const first = json.peek();
  if (first === QUOTE) {
    return json.string();
  }
  const start = json.at;
  json.skip();
  if (first === LOWER_N) {
    return null;
  }
  if (first === LOWER_T || first === LOWER_F) {
    return first === LOWER_T;
  }
  return numberAt(json.bytes, start, json.at);
}

function numberAt(bytes: Uint8Array, start: number, end: number): unknown {
  let integer = 0;
  let at = start;
  for (; at < end && isDigit(bytes[at] as number); at++) {
    integer = 10 * integer + (bytes[at] as number) - ZERO;
  }
  if (at === end && end - start <= MAX_SAFE_DIGITS) {
    return integer;
  }
  return exactNumber(asciiText(bytes, start, end));
}

function asciiText(bytes: Uint8Array, start: number, end: number): string {
  if (end - start > MAX_SHORT_LENGTH) {
    return decoder.decode(bytes.subarray(start, end));
  }
  let text = '';
  for (let at = start; at < end; at++) {
    text += String.fromCharCode(bytes[at] as number);
  }
  return text;
}

/** Sets a key that someone else chose, even `__proto__`. */
export function setOwn(object: Members, key: string, value: unknown): void {
  if (isDigit(key.charCodeAt(0)) && !Array.isArray(object)) {
    // For a key such as "1000", V8 makes room for all smaller ones: 12 KB for each such object. It
    // stops doing so for good once the object has had a very large one.
    keepIndexesSparse(object);
  }
  if (key in Object.prototype) {
    Object.defineProperty(object, key, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  } else {
    object[key] = value;
  }
}

function keepIndexesSparse(object: Members): void {
  if (!Object.hasOwn(object, FAR_INDEX)) {
    object[FAR_INDEX] = undefined;
    delete object[FAR_INDEX];
  }
}
