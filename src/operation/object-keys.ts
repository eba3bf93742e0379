import type { JsonObject } from '../text/json.ts';

const MANY = 1000;

const listed = new WeakMap<object, readonly string[]>();

/** For an object that does not change. Listing a hundred thousand keys is too slow to do twice. */
export function keysOf(object: Readonly<JsonObject>): readonly string[] {
  const keys = listed.get(object) ?? Object.keys(object);
  if (keys.length > MANY) {
    listed.set(object, keys);
  }
  return keys;
}
