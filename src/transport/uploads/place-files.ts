import { limitExceeded } from '../../refusal.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { FilePlaceholder } from '../../upstream/upload.ts';
import { badRequest } from '../parameters.ts';

/**
 * Puts a placeholder wherever `map` says that a file belongs, and returns the files' keys. A path
 * can only replace a null that the client sent under `variables`. It adds no key, so the check of
 * the variables sees all that it touches.
 */
export function placeFiles(
  map: unknown,
  variables: Readonly<JsonObject> | undefined,
  maxFiles: number,
): Set<string> {
  if (!isJsonObject(map)) {
    throw badRequest('"map" must be an object.');
  }
  const keys = Object.keys(map);
  if (keys.length > maxFiles) {
    throw limitExceeded('maxFiles', maxFiles, { status: 413 });
  }
  for (const key of keys) {
    const paths = map[key];
    if (!Array.isArray(paths) || paths.length === 0) {
      throw badRequest('Each value of "map" must be a list of paths.');
    }
    const placeholder = new FilePlaceholder(key);
    for (const path of paths) {
      const slot = typeof path === 'string' ? findNull({ variables }, path.split('.')) : undefined;
      if (!slot) {
        throw badRequest(
          'Each path in "map" must name a null under "variables", as "variables.file" does.',
        );
      }
      slot.holder[slot.key] = placeholder;
    }
  }
  return new Set(keys);
}

function findNull(
  root: JsonObject,
  path: readonly string[],
): { holder: JsonObject; key: string } | undefined {
  let holder: unknown = root;
  for (const [depth, key] of path.entries()) {
    if (!holds(holder, key)) {
      return undefined;
    }
    if (depth === path.length - 1 && holder[key] === null) {
      return { holder, key };
    }
    holder = holder[key];
  }
  return undefined;
}

/**
 * Whether `key` is in the JSON itself. That excludes `constructor`, an inherited `__proto__` and a
 * list's `length`.
 */
function holds(value: unknown, key: string): value is JsonObject {
  return (
    (isJsonObject(value) || Array.isArray(value)) &&
    Object.prototype.propertyIsEnumerable.call(value, key)
  );
}
