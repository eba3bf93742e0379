import { isJsonObject, valueAt } from '../text/json.ts';
import { type Claims, textsOf } from './claims.ts';
import type { RoleSource, RolesClaim } from './settings.ts';

type RolesReader = (claims: Claims) => string[];

/** Returns the roles that claims name, each once. */
export function rolesReader(setting: RolesClaim): RolesReader {
  const sources = [setting]
    .flat()
    .map((entry) => (typeof entry === 'string' ? { path: entry } : entry));
  const readers = sources.map(sourceReader);
  return (claims) => [...new Set(readers.flatMap((read) => read(claims)))];
}

function sourceReader({ path, keys, separator, prefix = '', map }: RoleSource): RolesReader {
  const mapped = map && new Map(Object.entries(map));
  return (claims) => {
    const found = valuesAt(claims, path);
    const values = keys ? found.flatMap(grantedKeys) : found;
    const names = textsOf(values, separator)
      .filter((value) => value.startsWith(prefix) && value !== prefix)
      .map((value) => value.slice(prefix.length));
    return mapped ? names.flatMap((name) => mapped.get(name) ?? []) : names;
  };
}

/**
 * Like `valueAt`, but a list stands for each of its items, on the way and at the end. So `a.b` finds
 * 1, 2 and 3 in `{ a: [{ b: 1 }, { b: [2, 3] }] }`.
 */
function valuesAt(claims: Claims, path: RoleSource['path']): unknown[] {
  let values: unknown[] = [claims];
  for (const key of segmentsOf(path, claims)) {
    values = values.filter(isJsonObject).flatMap((object) => valueAt(object, [key]));
  }
  return values;
}

function segmentsOf(path: RoleSource['path'], claims: Claims): readonly string[] {
  if (typeof path !== 'string') {
    return path;
  }
  return Object.hasOwn(claims, path) ? [path] : path.split('.');
}

/** `{ admin: false }` denies the role, so a key counts only if its value is truthy. */
function grantedKeys(value: unknown): string[] {
  return isJsonObject(value) ? Object.keys(value).filter((key) => value[key]) : [];
}
