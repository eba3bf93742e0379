/** Upper bounds for what values take in V8's heap, on a 64-bit machine. */
import { isJsonObject, type JsonObject, RawJson } from './json.ts';

/** An entry's slots in an LRU cache's Map and lists, which are up to half empty. */
export const LRU_ENTRY_BYTES = 128;

/** A header with padding, or else a slice of a text that is counted elsewhere. */
const TEXT_BYTES = 32;
const SLOT_BYTES = 8;
const NUMBER_BYTES = 16;
const LIST_BYTES = 48;
/** A list that has grown by `push` has this many spare slots, and half its length again. */
const SPARE_SLOTS = 16;
const OBJECT_BYTES = 64;
/** A key's hidden class, or its slots in a dictionary. */
const NEW_KEY_BYTES = 160;
/** Its object, and the marked text that its digits are a slice of. */
const RAW_JSON_BYTES = 128;
/** An object with a key such as "30" also has a list that is this long. */
const INDEX_KEY_BYTES = 160;

/** V8 makes a dictionary of an object with more keys. */
const MAX_SHARED_KEYS = 127;
const MAX_SHAPE_CHARACTERS = 8192;

const WIDE = /[\u0100-\uffff]/;
const INDEX_KEY = /"\d+"/;

/**
 * A copy for a cache to keep. A slice would keep its whole header or body alive, and would take two
 * bytes a character if any character of that does.
 */
export function ownCopy(text: string): string {
  return JSON.parse(JSON.stringify(text));
}

/** One character beyond Latin-1 makes each take two bytes. */
export function textBytes(text: string): number {
  return TEXT_BYTES + (WIDE.test(text) ? 2 : 1) * text.length;
}

export function textListBytes(texts: readonly string[]): number {
  const slots = texts.length === 0 ? 0 : SPARE_SLOTS + Math.ceil(1.5 * texts.length);
  return texts.reduce((sum, text) => sum + textBytes(text), LIST_BYTES + SLOT_BYTES * slots);
}

/**
 * Sizes what `parseJson` gives, which can take twenty times its text. Objects with the same keys
 * share one description of them. So the first lists of keys that it meets are free, as those of an
 * issuer's tokens are, and any other counts in full each time.
 */
export class JsonSizer {
  readonly #shapes = new Set<string>();
  #shapeCharacters = 0;

  bytesOf(json: unknown): number {
    let bytes = 0;
    // A loop, since recursion would overflow the stack on deep input.
    const pending = [json];
    while (pending.length > 0) {
      const value = pending.pop();
      bytes += SLOT_BYTES + this.#shallowBytes(value);
      for (const child of childrenOf(value)) {
        pending.push(child);
      }
    }
    return bytes;
  }

  #shallowBytes(value: unknown): number {
    if (typeof value === 'string') {
      return textBytes(value);
    }
    if (typeof value === 'number') {
      return NUMBER_BYTES;
    }
    if (Array.isArray(value)) {
      return LIST_BYTES;
    }
    if (value instanceof RawJson) {
      return RAW_JSON_BYTES + textBytes(value.text);
    }
    return isJsonObject(value) ? OBJECT_BYTES + this.#keyBytes(value) : 0;
  }

  #keyBytes(object: JsonObject): number {
    const keys = Object.keys(object);
    const shape = JSON.stringify(keys);
    if (this.#shapes.has(shape)) {
      return 0;
    }
    const hasIndex = INDEX_KEY.test(shape);
    const isShared = !hasIndex && keys.length <= MAX_SHARED_KEYS;
    if (isShared && this.#shapeCharacters + shape.length <= MAX_SHAPE_CHARACTERS) {
      this.#shapes.add(shape);
      this.#shapeCharacters += shape.length;
    }
    const ofKeys = keys.reduce((sum, key) => sum + NEW_KEY_BYTES + textBytes(key), 0);
    return ofKeys + (hasIndex ? INDEX_KEY_BYTES : 0);
  }
}

const NONE: readonly unknown[] = [];

function childrenOf(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) {
    return value;
  }
  return isJsonObject(value) ? Object.values(value) : NONE;
}
