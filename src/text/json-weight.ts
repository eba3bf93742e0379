/** Upper bounds on the heap that JSON takes once it is parsed, which can be 30 times its length. */
import { JSON_BYTES } from './json-scan.ts';
import { RawJson } from './raw-json.ts';

const { COLON, COMMA, OPEN_LIST } = JSON_BYTES;

const CHARACTER_BYTES = 2;
/** The largest is a `RawJson` with its text. An empty object is nearly as large. */
const VALUE_BYTES = 72;
/** A key that no other object has brings its own hidden class, or a hash table. */
const KEY_BYTES = 240;

const WEIGHTS = new Uint16Array(256).fill(CHARACTER_BYTES);
// One of these stands before each value.
WEIGHTS[COMMA] = VALUE_BYTES;
WEIGHTS[OPEN_LIST] = VALUE_BYTES;
WEIGHTS[COLON] = KEY_BYTES + VALUE_BYTES;

/** Quick, since it does not tell strings apart. A comma inside one only makes the bound looser. */
export function weightOfJson(bytes: Uint8Array): number {
  let weight = VALUE_BYTES;
  for (let at = 0; at < bytes.length; at++) {
    weight += WEIGHTS[bytes[at] as number] as number;
  }
  return weight;
}

/** The same for a value that is parsed. What stands in it twice counts twice. */
export function weightOfValue(root: unknown): number {
  let weight = 0;
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    const text = value instanceof RawJson ? value.text : value;
    weight += VALUE_BYTES;
    if (typeof text === 'string') {
      weight += CHARACTER_BYTES * text.length;
    } else if (Array.isArray(value)) {
      for (const item of value) {
        pending.push(item);
      }
    } else if (typeof value === 'object' && value !== null) {
      for (const [key, member] of value instanceof Map ? value : Object.entries(value)) {
        weight += KEY_BYTES + CHARACTER_BYTES * String(key).length;
        pending.push(member);
      }
    }
  }
  return weight;
}
