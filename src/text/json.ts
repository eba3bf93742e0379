/**
 * JSON with every digit intact. A number that the native parser and printer would change
 * (9007199254740993, 1.10, 1e3) is a `RawJson` in between.
 */
import { finish } from '../steps.ts';
import { readJsonValue } from './json-values.ts';
import { hasInexactNumber } from './raw-json.ts';

export { setOwn } from './json-values.ts';
export { exactNumber, RawJson, stringifyJson } from './raw-json.ts';

export type JsonObject = Record<string, unknown>;

const encoder = new TextEncoder();

/** Throws a `SyntaxError` for text that is not JSON. */
export function parseJson(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  return hasInexactNumber(text) ? finish(readJsonValue(encoder.encode(text))) : rounded;
}

/** All that `JSON.stringify` escapes, and surrogates in pairs too. */
const NEEDS_ESCAPE = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;

/** The same as `JSON.stringify`, and several times faster for a long text that needs no escape. */
export function stringifyText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** True for `{...}` alone: not for a list, a `RawJson` or any other class's instance. */
export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/**
 * Reads a key that someone else chose, so that `constructor` or `__proto__` finds nothing
 * inherited.
 */
export function own(object: Readonly<JsonObject>, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/**
 * A text is a literal key first, and then a dotted path: claims are often named by URLs, which have
 * dots.
 */
export function valueAt(object: Readonly<JsonObject>, path: string | readonly string[]): unknown {
  if (typeof path === 'string' && Object.hasOwn(object, path)) {
    return object[path];
  }
  let value: unknown = object;
  for (const key of typeof path === 'string' ? path.split('.') : path) {
    value = isJsonObject(value) ? own(value, key) : undefined;
  }
  return value;
}
