import { valueAt } from '../text/json.ts';
import { type Claims, textsOf } from './claims.ts';
import type { RolesClaim } from './settings.ts';

/** Returns the roles that claims name, each once. */
export function rolesReader(setting: RolesClaim): (claims: Claims) => string[] {
  const readers = [setting].flat().map((entry) => {
    const {
      path,
      separator,
      prefix = '',
      map,
    } = typeof entry === 'string' ? { path: entry } : entry;
    const mapped =
      map && new Map(Object.entries(map).map(([value, roles]) => [value, [roles].flat()]));
    return (claims: Claims, roles: Set<string>): void => {
      for (const value of textsOf(valueAt(claims, path), separator)) {
        if (!value.startsWith(prefix) || value === prefix) {
          continue;
        }
        const name = value.slice(prefix.length);
        if (mapped) {
          for (const role of mapped.get(name) ?? []) {
            roles.add(role);
          }
        } else {
          roles.add(name);
        }
      }
    };
  });
  return (claims) => {
    const roles = new Set<string>();
    for (const add of readers) {
      add(claims, roles);
    }
    return [...roles];
  };
}
