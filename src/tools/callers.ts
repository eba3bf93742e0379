/** The callers that the tools try. They are described by role names, and have no credential. */
import { scopesOf } from '../identity/claims.ts';
import { nodesOf, stringOf, testedRoles } from '../policy/cel/syntax.ts';
import type { Condition } from '../policy/condition.ts';
import type { Policy } from '../policy/policy.ts';
import type { Requirement } from '../policy/requirement.ts';
import { assumedRoles, BUILT_IN_ROLES, heldRoles } from '../policy/roles.ts';
import type { JsonObject } from '../text/json.ts';
import type { Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import type { Rules } from '../view/rules.ts';

/** A caller's roles. A visitor is `['anonymous']`, and `[]` is signed in with no role. */
export type RoleNames = readonly string[];

export interface SupposedCaller {
  readonly roles: ReadonlySet<string>;
  /** Absent when the claims are not known. */
  readonly claims?: Readonly<JsonObject>;
}

/** Nested requirements can be met in exponentially many ways, so only this many are tried. */
const MAX_COMBINATIONS = 64;

export function labelOf(names: RoleNames): string {
  return names.join(' + ') || 'authenticated';
}

/**
 * The roles that such a caller holds: each named role, even one with `when`, and every role that
 * follows from those or from the claims.
 */
export function supposedRoles(
  policy: Policy,
  names: RoleNames,
  claims: Readonly<JsonObject> = {},
): Set<string> {
  const assumed = assumedRoles(policy, names);
  const scopes = names
    .filter((name) => name.startsWith('scope:'))
    .map((name) => name.slice('scope:'.length));
  const derived = heldRoles(policy, {
    authenticated: assumed.has('authenticated'),
    claims,
    claimedRoles: names,
    scopes: [...scopes, ...scopesOf(claims)],
  });
  return new Set([...assumed, ...derived]);
}

export function conditionsOf({ roles, guards, objects }: Policy): Condition[] {
  return [
    ...[...roles.values()].flatMap(({ when }) => when ?? []),
    ...[...guards, ...objects].map(({ condition }) => condition),
  ];
}

/** The roles that a condition tests as `"name" in roles`. */
export function rolesTestedBy({ syntax }: Condition): string[] {
  return testedRoles(syntax);
}

/** Every role that some rule names, except the built-in ones. */
export function namedRoles(...all: readonly Rules[]): string[] {
  const names = all.flatMap(({ roleNames, policy }) => [
    ...roleNames,
    ...conditionsOf(policy).flatMap(rolesTestedBy),
  ]);
  return [...new Set(names)].filter((name) => !BUILT_IN_ROLES.includes(name));
}

/** A visitor, a caller without roles, each role alone, and each combination in an `all`. */
export function typicalCallers(...all: readonly Rules[]): RoleNames[] {
  const requirements = all.flatMap(({ restrictions, policy }) => [
    ...restrictions.map(({ requirement }) => requirement),
    ...[...policy.presets, ...policy.guards, ...policy.objects].map(({ unless }) => unless),
    policy.introspection,
    policy.untrustedDocuments,
  ]);
  const combinations = requirements
    .flatMap(waysToMeet)
    .filter((names) => !names.includes('anonymous'))
    .map((names) => [...new Set(names)].filter((name) => !BUILT_IN_ROLES.includes(name)));
  const callers = new Map<string, RoleNames>();
  for (const names of [
    ['anonymous'],
    [],
    ...namedRoles(...all).map((name) => [name]),
    ...combinations,
  ]) {
    const key = JSON.stringify(names.toSorted());
    if (!callers.has(key)) {
      callers.set(key, names);
    }
  }
  return [...callers.values()];
}

function waysToMeet(requirement: Requirement): string[][] {
  if (typeof requirement === 'string') {
    return [[requirement]];
  }
  return 'all' in requirement
    ? oneOfEach(requirement.all.map(waysToMeet))
    : requirement.flatMap(waysToMeet);
}

/** Every way to join one list from each group. */
export function oneOfEach(groups: readonly (readonly string[][])[]): string[][] {
  return groups.reduce<string[][]>(
    (joined, group) =>
      joined.flatMap((start) => group.map((end) => [...start, ...end])).slice(0, MAX_COMBINATIONS),
    [[]],
  );
}

/** Drops each role without which `isEnough` still holds. */
export function fewestRoles(names: RoleNames, isEnough: (names: RoleNames) => boolean): RoleNames {
  return names.reduceRight<RoleNames>((kept, name) => {
    const fewer = kept.filter((other) => other !== name);
    return isEnough(fewer) ? fewer : kept;
  }, names);
}

/** Reports a role that no rule names. A misspelt role sees nothing, as if a rule denied it. */
export function unknownRole(rules: Rules, name: string): Problem | undefined {
  const known = [...namedRoles(rules), ...BUILT_IN_ROLES];
  const isQuoted = ({ syntax }: Condition): boolean =>
    nodesOf(syntax).some((node) => stringOf(node) === name);
  if (known.includes(name) || conditionsOf(rules.policy).some(isQuoted)) {
    return undefined;
  }
  return {
    cause: `No rule names the role "${name}".`,
    mend: didYouMean(name, known) ?? `The roles are: ${known.slice(0, 30).join(', ')}.`,
  };
}
