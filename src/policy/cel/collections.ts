/** CEL's map literals and its `in`. Numbers are equal across their types, and never to text. */
import { parse } from '@marcbachmann/cel-js';
import { numberOf } from './numbers.ts';

/** cel-js builds a plain object, which turns keys into text and drops `constructor`. */
export function mapOf(keys: readonly unknown[], values: readonly unknown[]): Map<unknown, unknown> {
  const map = new Map(keys.map((key, index) => [keyOf(key), values[index]]));
  if (map.size < keys.length) {
    throw new RangeError('The map has a key twice.');
  }
  return map;
}

/** What a map is asked for: a whole number of any type finds the same entry. */
export function keyOf(value: unknown): unknown {
  const number = numberOf(value);
  return typeof number === 'number' && Number.isInteger(number)
    ? BigInt(number)
    : (number ?? value);
}

export function isCollection(value: unknown): value is unknown[] | Map<unknown, unknown> {
  return Array.isArray(value) || value instanceof Map;
}

/** The items of a list or the entries of a map. Any other value has none. */
export function itemCount(value: unknown): number {
  if (value instanceof Map) {
    return value.size;
  }
  return Array.isArray(value) ? value.length : 0;
}

/** The items and entries at every depth. */
export function nestedSize(value: unknown): number {
  if (!isCollection(value)) {
    return 0;
  }
  let size = 0;
  for (const item of value.values()) {
    size += 1 + nestedSize(item);
  }
  return size;
}

const builtInIsIn = parse('item in collection');

export function isIn(item: unknown, collection: unknown): boolean {
  if (collection instanceof Map) {
    return collection.has(keyOf(item));
  }
  if (Array.isArray(collection) && typeof item === 'string') {
    return collection.includes(item);
  }
  if (Array.isArray(collection) && numberOf(item) !== undefined) {
    const key = keyOf(item);
    return collection.some((other) => keyOf(other) === key);
  }
  return builtInIsIn({ item, collection });
}
