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
  readonly doubts: readonly Problem[];
}

/** `only` keeps fields away from the roles that an issuer hands out for its own ends. */
export function assignFields(
  lessons: readonly Usage[],
  rules: Rules,
  only: RoleNames | undefined,
): Assignment {
  const { policy, index } = rules;
  const allowed = new Map<string, Set<Element>>();
  const ids = new Set<Element>();
  const doubts: Problem[] = [];
  const callers = lessons.map((lesson) => ({ lesson, held: heldIn(lesson, rules) }));
  const holders = (role: string): number => callers.filter(({ held }) => held.has(role)).length;

  /** The roles that say most about a caller: not inherited from another, and held by the fewest role sets. */
  const telling = (held: ReadonlySet<string>): string[] => {
    const own = [...held].filter(
      (role) => !BUILT_IN_ROLES.includes(role) && (only?.includes(role) ?? true),
    );
    const tops = own.filter(
      (role) => !own.some((other) => other !== role && assumedRoles(policy, [other]).has(role)),
    );
    // A role of the policy comes before any other, and a scope, which names a client and not a person, comes last.
    const rank = (role: string): number =>
      (rules.roleNames.has(role) ? 0 : role.startsWith('scope:') ? 2 : 1) * (callers.length + 1) +
      holders(role);
    const least = Math.min(...tops.map(rank));
    return tops.filter((role) => rank(role) === least).sort();
  };

  const breadth = (held: ReadonlySet<string>): number =>
    [...held].filter((role) => BUILT_IN_ROLES.includes(role) || (only?.includes(role) ?? true))
      .length;
  for (const { lesson, held } of callers.toSorted((a, b) => breadth(a.held) - breadth(b.held))) {
    const used = [...lesson.coordinates].flatMap(
      (coordinate) => index.byCoordinate.get(coordinate) ?? [],
    );
    const needs = needsOf(used, rules);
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
    const [role = builtIn, ...alike] = telling(held);
    allowed.set(role, new Set([...(allowed.get(role) ?? []), ...missing]));
    const unused = needs.waysIn
      .filter((field) => missing.includes(field))
      .map(({ coordinate }) => coordinate);
    if (unused.length > 0) {
      const cause = `${role} gets ${listed(unused)} only to reach a type that a fragment names where it cannot occur.`;
      doubts.push({ cause, mend: 'Remove that part of the fragment, and then the allow.' });
    }
    if (alike.length > 0) {
      const cause = `Callers who hold ${listed([role, ...alike])} need fields that none of these has alone. They went to ${role}.`;
      doubts.push({
        cause,
        mend: 'Move them if that is wrong, or name your own roles with --roles.',
      });
    }
  }

  // Whichever roles a caller combines, an interface must keep its `id`.
  const counterparts = [...ids].flatMap(({ subtypes }) => subtypes);
  for (const fields of allowed.values()) {
    const types = new Set([...fields].map(({ parent }) => parent));
    for (const id of counterparts) {
      if (types.has(id.parent)) {
        fields.add(id);
      }
    }
  }
  return { allowed, doubts };
}

function heldIn({ roles }: Usage, { policy }: Rules): Set<string> {
  return roles.join() === 'everyone' ? new Set(roles) : assumedRoles(policy, roles);
}
