/** A requirement may name any role, so a misspelt one is no error. It just holds for nobody. */

import type { Policy } from '../../policy/policy.ts';
import { type Requirement, rolesIn } from '../../policy/requirement.ts';
import { listedIn } from '../../policy/role-names.ts';
import { BUILT_IN_ROLES } from '../../policy/roles.ts';
import type { Place, Problem } from '../../text/problem.ts';
import type { YamlFile } from '../../text/yaml.ts';
import type { Rules } from '../../view/rules.ts';
import { conditionsOf, rolesTestedBy } from '../callers.ts';
import { grouped } from '../wording.ts';

export function roleTypos({ policy, restrictions }: Rules, yaml: YamlFile): Problem[] {
  const declared = [...policy.roles.keys(), ...BUILT_IN_ROLES];
  const at = (
    place: Place | undefined,
    requirement: Requirement,
  ): { name: string; place: Place | undefined }[] =>
    rolesIn(requirement).map((name) => ({ name, place }));
  const uses = [
    ...restrictions.flatMap(({ place, requirement }) => at(place, requirement)),
    ...policy.presets.flatMap(({ pattern, unless }) => at(pattern.place, unless)),
    ...(['guards', 'objects'] as const).flatMap((section) =>
      policy[section].flatMap(({ pattern, unless }) =>
        at(yaml.placeOf([section, pattern.text, 'unless']), unless),
      ),
    ),
    ...conditionsOf(policy).flatMap((condition) => at(condition.place, rolesTestedBy(condition))),
    ...at(yaml.placeOf(['introspection']), policy.introspection),
    ...at(yaml.placeOf(['untrustedDocuments']), policy.untrustedDocuments),
  ];
  const typos = [...grouped(uses, ({ name }) => name)].flatMap(([name, [{ place }]]) => {
    const meant = declared.includes(name) ? undefined : declared.find((role) => isSlip(name, role));
    const mend = `Did you mean "${meant}"? If not, declare it under roles.`;
    return meant === undefined
      ? []
      : [{ place, cause: `The role "${name}" is not declared.`, mend }];
  });
  return [...typos, ...quotedLists(policy)];
}

/** Quotes say that a key is one name, but JSON has them on every key. */
function quotedLists({ roles, declaredRoles }: Policy): Problem[] {
  return [...roles.values()]
    .filter(({ name }) => declaredRoles.get(name)?.isQuoted && listedIn(name, new Map()))
    .map(({ name, place }) => ({
      place,
      cause: `The key ${JSON.stringify(name)} declares one role.`,
      mend: 'If it is several, declare each by itself.',
    }));
}

/**
 * Whether the names differ only in case, in one letter or in two swapped letters. "Did you mean" is
 * too loose here: it would take auditor for editor.
 */
function isSlip(given: string, role: string): boolean {
  let [a, b] = [given.toLowerCase(), role.toLowerCase()];
  if (a === b) {
    return true;
  }
  if (Math.max(a.length, b.length) < 4) {
    return false;
  }
  while (a !== '' && a[0] === b[0]) {
    [a, b] = [a.slice(1), b.slice(1)];
  }
  while (a !== '' && a.at(-1) === b.at(-1)) {
    [a, b] = [a.slice(0, -1), b.slice(0, -1)];
  }
  return (a.length <= 1 && b.length <= 1) || (a.length === 2 && b === `${a[1]}${a[0]}`);
}
