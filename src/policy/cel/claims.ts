const stripped = new WeakMap<object, unknown>();

/**
 * The claims for a condition that reads the upstream's data. With `self.orgId == claims.org`, a
 * caller whose claim is null would otherwise get every object that belongs to no one.
 */
export function claimsWithoutNulls(claims: unknown): unknown {
  if (!(claims instanceof Map)) {
    return claims;
  }
  if (!stripped.has(claims)) {
    stripped.set(claims, hasNull(claims) ? withoutNulls(claims) : claims);
  }
  return stripped.get(claims);
}

function hasNull(value: unknown): boolean {
  if (Array.isArray(value) || value instanceof Map) {
    return [...value.values()].some(hasNull);
  }
  return value === null;
}

function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) {
    return value.filter((item) => item !== null).map(withoutNulls);
  }
  if (value instanceof Map) {
    const entries = [...value].filter(([, item]) => item !== null);
    return new Map(entries.map(([key, item]) => [key, withoutNulls(item)]));
  }
  return value;
}
