/** A role; a list, of which any must hold; or `all` of a list. The empty list holds for nobody. */
export type Requirement =
  string | readonly Requirement[] | { readonly all: readonly Requirement[] };

export function holds(requirement: Requirement, roles: ReadonlySet<string>): boolean {
  if (typeof requirement === 'string') {
    return roles.has(requirement);
  }
  const held = (part: Requirement): boolean => holds(part, roles);
  return 'all' in requirement ? requirement.all.every(held) : requirement.some(held);
}

export function rolesIn(requirement: Requirement): string[] {
  if (typeof requirement === 'string') {
    return [requirement];
  }
  return ('all' in requirement ? requirement.all : requirement).flatMap(rolesIn);
}

/** As in `support and (mfa or admin)`. */
export function formatRequirement(requirement: Requirement, nested = false): string {
  if (typeof requirement === 'string') {
    return requirement;
  }
  const [parts, word] = 'all' in requirement ? [requirement.all, ' and '] : [requirement, ' or '];
  const text = parts.map((part) => formatRequirement(part, nested || parts.length > 1)).join(word);
  return nested && parts.length > 1 ? `(${text})` : text || 'nobody';
}
