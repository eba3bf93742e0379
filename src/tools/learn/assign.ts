/** Decides which of a caller's roles gets the fields that the caller used. */
import { assumedRoles, BUILT_IN_ROLES } from '../../policy/roles.ts';
import type { Problem } from '../../text/problem.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import type { RoleNames } from '../callers.ts';
import { listed } from '../wording.ts';
import { needsOf } from './needs.ts';
import type { Usage } from './usage.ts';

export interface Assignment {
  readonly allowed: ReadonlyMap<string, ReadonlySet<Element>>;
  readonly warnings: readonly Problem[];
}

/**
 * If none of a caller's roles allows a used field yet, it is added to one of them. `only` lists the
 * roles that may get fields, to leave out those that an issuer adds for its own purposes.
 */
export function assignFields(
  usages: readonly Usage[],
  rules: Rules,
  only: RoleNames | undefined,
): Assignment {
  const { policy, index } = rules;
  const allowed = new Map<string, Set<Element>>();
  const ids = new Set<Element>();
  const warnings: Problem[] = [];
  const callers = usages.map((usage) => ({ usage, held: heldIn(usage, rules) }));
  const holders = (role: string): number => callers.filter(({ held }) => held.has(role)).length;

  /** The held roles that no other held role inherits, and that the fewest role sets hold. */
  const mostSpecific = (held: ReadonlySet<string>): string[] => {
    const own = [...held].filter(
      (role) => !BUILT_IN_ROLES.includes(role) && (only?.includes(role) ?? true),
    );
    const tops = own.filter(
      (role) => !own.some((other) => other !== role && assumedRoles(policy, [other]).has(role)),
    );
    const rank = (role: string): number =>
      tierOf(role, rules) * (callers.length + 1) + holders(role);
    const minRank = Math.min(...tops.map(rank));
    return tops.filter((role) => rank(role) === minRank).sort();
  };

  // Callers with fewer roles go first, so that a field lands on a role that needs it by itself.
  const breadth = (held: ReadonlySet<string>): number =>
    [...held].filter((role) => BUILT_IN_ROLES.includes(role) || (only?.includes(role) ?? true))
      .length;
  for (const { usage, held } of callers.toSorted((a, b) => breadth(a.held) - breadth(b.held))) {
    const used = [...usage.coordinates].flatMap(
      (coordinate) => index.byCoordinate.get(coordinate) ?? [],
    );
    const mirrored = originalsOf(used, rules);
    const needs = needsOf([...used, ...mirrored], rules);
    for (const id of needs.ids) {
      ids.add(id);
    }
    const missing = [...needs.fields].filter(
      (field) => ![...held].some((role) => allowed.get(role)?.has(field)),
    );
    if (missing.length === 0) {
      continue;
    }
    const builtIn = BUILT_IN_ROLES.findLast((role) => held.has(role)) ?? 'everyone';
    const [role = builtIn, ...alike] = mostSpecific(held);
    allowed.set(role, new Set([...(allowed.get(role) ?? []), ...missing]));
    const unused = needs.waysIn
      .filter((field) => missing.includes(field))
      .map(({ coordinate }) => coordinate);
    if (unused.length > 0) {
      const cause = `${role} gets ${listed(unused)} only to reach a type that a fragment names where it cannot occur.`;
      warnings.push({ cause, mend: 'Remove that part of the fragment, and then the allow.' });
    }
    const unread = mirrored.filter((field) => missing.includes(field));
    if (unread.length > 0) {
      const names = listed(unread.map(({ coordinate }) => coordinate));
      const cause = `${role} gets ${names} only because a filter, a sort or an aggregate that it used would be hidden otherwise.`;
      warnings.push({ cause, mend: 'If that data is private, remove the allow.' });
    }
    if (alike.length > 0) {
      const cause = `Callers who hold ${listed([role, ...alike])} need fields that none of these has alone. They went to ${role}.`;
      warnings.push({
        cause,
        mend: 'Move them if that is wrong, or name your own roles with --roles.',
      });
    }
  }

  // An interface keeps `id` only if every visible implementer does. So each role that sees an
  // implementer gets its `id`, whichever other roles the caller holds.
  const counterparts = [...ids].flatMap(({ subtypes }) => subtypes);
  for (const fields of allowed.values()) {
    const types = new Set([...fields].map(({ parent }) => parent));
    for (const id of counterparts) {
      if (types.has(id.parent)) {
        fields.add(id);
      }
    }
  }
  return { allowed, warnings };
}

/**
 * The unused fields whose mirrors were used to read. A write shows nothing, so it is no reason to
 * show its field.
 */
function originalsOf(used: readonly Element[], { mirrors }: Rules): Element[] {
  const originals = used
    .flatMap((element) => mirrors?.byMirror.get(element) ?? [])
    .filter(
      ({ use, original, isAlternative }) => use !== 'write' && !isAlternative && original.parent,
    )
    .map(({ original }) => original);
  return [...new Set(originals)].filter((field) => !used.includes(field));
}

/** The policy's own roles come first. A scope comes last, since it names a client, not a person. */
function tierOf(role: string, { roleNames }: Rules): number {
  if (roleNames.has(role)) {
    return 0;
  }
  return role.startsWith('scope:') ? 2 : 1;
}

function heldIn({ roles }: Usage, { policy }: Rules): Set<string> {
  return roles.join() === 'everyone' ? new Set(roles) : assumedRoles(policy, roles);
}
