import type { JsonObject } from '../text/json.ts';
import { InputError, type Place, type Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import { type Condition, celValue } from './condition.ts';
import type { Limits } from './limits.ts';
import type { Pattern } from './pattern.ts';

export interface Role {
  readonly name: string;
  readonly place: Place;
  readonly inherits: readonly { readonly name: string; readonly place: Place }[];
  readonly allow: readonly Pattern[];
  readonly except: readonly Pattern[];
  readonly when?: Condition;
  readonly limits: Partial<Limits>;
}

type Roles = ReadonlyMap<string, Role>;

/** What a credential says, as far as roles go. A `Caller` fits. */
export interface Credential {
  readonly authenticated: boolean;
  readonly claims: Readonly<JsonObject>;
  readonly claimedRoles: readonly string[];
  readonly scopes: readonly string[];
}

export const BUILT_IN_ROLES: readonly string[] = ['everyone', 'anonymous', 'authenticated'];

/**
 * Whether a roles claim can confer this role. It cannot confer a built-in role, a scope or a role
 * with `when`.
 */
export function isClaimable({ roles }: { roles: Roles }, name: string): boolean {
  return !BUILT_IN_ROLES.includes(name) && !name.startsWith('scope:') && !roles.get(name)?.when;
}

export function heldRoles(policy: { roles: Roles }, credential: Credential): Set<string> {
  const { authenticated, claimedRoles, scopes } = credential;
  const given = [
    ...claimedRoles.filter((name) => isClaimable(policy, name)),
    ...scopes.map((name) => `scope:${name}`),
  ];
  const held = withInherited(policy.roles, authenticated, given);
  const conditional = [...policy.roles.values()].filter((role) => role.when);
  if (conditional.length === 0) {
    return held;
  }
  // No condition sees another's result, so their order does not matter.
  const facts = { claims: celValue(credential.claims), roles: [...held] };
  const derived = conditional.filter(({ when }) => when?.holds(facts)).map(({ name }) => name);
  return withInherited(policy.roles, authenticated, [...held, ...derived]);
}

/**
 * The roles of a caller that a tool is asked about. Every given name counts as held, even one that
 * no claim can confer.
 */
export function assumedRoles({ roles }: { roles: Roles }, names: readonly string[]): Set<string> {
  return withInherited(roles, !names.includes('anonymous'), names);
}

function withInherited(
  roles: Roles,
  authenticated: boolean,
  names: readonly string[],
): Set<string> {
  const held = new Set(['everyone', authenticated ? 'authenticated' : 'anonymous', ...names]);
  for (const name of held) {
    for (const parent of roles.get(name)?.inherits ?? []) {
      if (authenticated || parent.name !== 'authenticated') {
        held.add(parent.name);
      }
    }
  }
  return held;
}

/** Refuses an `inherits` that is unknown or circular, or that would give a role a second source. */
export function checkRoles(roles: Roles): void {
  const problems: Problem[] = [];
  for (const role of roles.values()) {
    for (const { name, place } of role.inherits) {
      const cause = `The role "${role.name}" inherits "${name}"`;
      if (name === 'anonymous' || roles.get(name)?.when) {
        const source = name === 'anonymous' ? 'without a credential' : 'when its condition is true';
        const mend = 'Move what they share into a third role that both inherit.';
        problems.push({ place, cause: `${cause}, which is held only ${source}.`, mend });
      } else if (!roles.has(name) && !BUILT_IN_ROLES.includes(name) && !name.startsWith('scope:')) {
        const mend = didYouMean(name, roles.keys()) ?? 'Declare it under roles.';
        problems.push({ place, cause: `${cause}, which is not declared.`, mend });
      }
    }
  }
  const cycle = findCycle(roles);
  if (cycle) {
    problems.push(cycle);
  }
  if (problems.length > 0) {
    throw new InputError(problems);
  }
}

/** A depth-first search on a stack of its own, since a chain of roles may be long. */
function findCycle(roles: Roles): Problem | undefined {
  const entered = new Set<string>();
  const done = new Set<string>();
  for (const start of roles.keys()) {
    const trail = [start];
    for (let name = trail.at(-1); name !== undefined; name = trail.at(-1)) {
      entered.add(name);
      const next = roles.get(name)?.inherits.find((parent) => !done.has(parent.name));
      if (!next) {
        done.add(name);
        trail.pop();
      } else if (entered.has(next.name)) {
        const circle = [...trail.slice(trail.indexOf(next.name)), next.name].join(' -> ');
        return {
          place: next.place,
          cause: `Roles inherit in a circle: ${circle}.`,
          mend: 'Remove one of these links.',
        };
      } else {
        trail.push(next.name);
      }
    }
  }
  return undefined;
}
