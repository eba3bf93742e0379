/** An empty Map has room for four entries, and doubles when it is full. */
const MAP_BYTES = 72;
const MIN_MAP_SLOTS = 4;
const MAP_SLOT_BYTES = 28;
const LIST_BYTES = 48;
const SLOT_BYTES = 8;
const NUMBER_BYTES = 40;
/** An object has a key such as "30" as a number, and a Map needs a text for it. */
const INDEX_KEY_BYTES = 32;

/**
 * Bounds the heap's bytes for what `celValue` gives, and for the copy that `claimsWithoutNulls` may
 * make of it. Texts do not count, since they are shared with the JSON.
 */
export function celClaimsBytes(claims: unknown): number {
  let bytes = 0;
  let hasNull = false;
  const pending = [claims];
  while (pending.length > 0) {
    const value = pending.pop();
    hasNull ||= value === null;
    bytes += shallowBytes(value);
    if (value instanceof Map || Array.isArray(value)) {
      for (const child of value.values()) {
        pending.push(child);
      }
    }
  }
  return hasNull ? 2 * bytes : bytes;
}

function shallowBytes(value: unknown): number {
  if (value instanceof Map) {
    const slots = Math.max(MIN_MAP_SLOTS, 2 ** Math.ceil(Math.log2(value.size)));
    // Such keys come first.
    const [first = ''] = value.keys();
    const ofKeys = /^\d/.test(first) ? INDEX_KEY_BYTES * value.size : 0;
    return MAP_BYTES + MAP_SLOT_BYTES * slots + ofKeys;
  }
  if (Array.isArray(value)) {
    return LIST_BYTES + SLOT_BYTES * value.length;
  }
  return typeof value === 'bigint' || typeof value === 'number' ? NUMBER_BYTES : 0;
}
