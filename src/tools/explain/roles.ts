/** Which roles a credential yields, and why. */
import { BUILT_IN_ROLES, type Credential, heldRoles, isClaimable } from '../../policy/roles.ts';
import type { Place } from '../../text/problem.ts';
import type { Rules } from '../../view/rules.ts';
import { unknownRole } from '../callers.ts';

export interface RoleSource {
  readonly role: string;
  readonly held: boolean;
  readonly why: string;
  readonly place?: Place;
}

export function explainRoles(rules: Rules, credential: Credential): RoleSource[] {
  const { policy } = rules;
  const held = heldRoles(policy, credential);
  const declared = [...policy.roles.values()];

  const sourceOf = (role: string): Pick<RoleSource, 'why' | 'place'> => {
    const when = policy.roles.get(role)?.when;
    if (role === 'everyone') {
      return { why: 'every caller holds it' };
    }
    if (BUILT_IN_ROLES.includes(role)) {
      return { why: 'the credential is valid' };
    }
    if (when) {
      return { why: `its condition is true: ${when.text}`, place: when.place };
    }
    if (credential.scopes.some((scope) => `scope:${scope}` === role)) {
      return { why: 'the token has this scope' };
    }
    if (credential.claimedRoles.includes(role) && isClaimable(policy, role)) {
      return {
        why: `the roles claim names it${unknownRole(rules, role) ? ', though no rule does' : ''}`,
      };
    }
    const heir = declared.find(
      ({ name, inherits }) => held.has(name) && inherits.some((link) => link.name === role),
    );
    return {
      why: `${heir?.name} inherits it`,
      place: heir?.inherits.find(({ name }) => name === role)?.place,
    };
  };

  const unmet = declared.flatMap(({ name, when }) =>
    when && !held.has(name)
      ? [{ role: name, why: `its condition is not true: ${when.text}`, place: when.place }]
      : [],
  );
  const ignored = credential.claimedRoles
    .filter((role) => !held.has(role))
    .map((role) => ({ role, why: 'the roles claim names it, but cannot confer it' }));
  return [
    ...[...held].map((role) => ({ role, held: true, ...sourceOf(role) })),
    ...[...ignored, ...unmet].map((source) => ({ ...source, held: false })),
  ];
}
