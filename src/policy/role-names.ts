/** Role names that are probably not the one name that scrim reads. */
import type { Place, Problem } from '../text/problem.ts';
import type { YamlFile } from '../text/yaml.ts';
import { testedRoles } from './cel/syntax.ts';
import { type Condition, compileCondition, neverTrue } from './condition.ts';
import { type Requirement, rolesIn } from './requirement.ts';
import { BUILT_IN_ROLES, type Role } from './roles.ts';

/** The declared roles, each with whether its key is in quotes, which says that it is one name. */
export type DeclaredRoles = ReadonlyMap<string, { readonly isQuoted: boolean }>;

/** As in `CN=Admins,OU=Groups,DC=corp`, which directories use as the name of one group. */
const DISTINGUISHED_NAME = /^[^,=]+=.*,\s*[\w.]+=[^,]+$/;
const OPERATOR = /[|&;+]+| or | and /i;

/** The roles that `name` seems to list, or `undefined` when it is one name. */
export function listedIn(name: string, declared: DeclaredRoles): string[] | undefined {
  if (declared.get(name)?.isQuoted || DISTINGUISHED_NAME.test(name)) {
    return undefined;
  }
  const split = (separator: RegExp): string[] =>
    name
      .split(separator)
      .map((part) => part.trim())
      .filter(Boolean);
  if (name.includes(',')) {
    return split(/[,[\]]/);
  }
  // "Research and Development" and "auth0|7" are names, so every part must be a known role.
  const parts = split(OPERATOR);
  const isKnown = (part: string): boolean => declared.has(part) || BUILT_IN_ROLES.includes(part);
  return parts.length > 1 && parts.every(isKnown) && !declared.has(name) ? parts : undefined;
}

const IF_ONE_NAME = 'If it is one name, declare it in quotes under roles.';

/** No holder of the listed roles meets such a requirement, so it is closed as it is. */
export function listsInRequirement(
  requirement: Requirement,
  place: Place | undefined,
  declared: DeclaredRoles,
): Problem[] {
  return rolesIn(requirement).flatMap((name) => {
    const list = listedIn(name, declared)?.join(', ');
    if (list === undefined) {
      return [];
    }
    return {
      place,
      cause: `${JSON.stringify(name)} is read as one role, which holders of ${list} do not have.`,
      mend: `Write a list: [${list}]. ${IF_ONE_NAME}`,
    };
  });
}

/** A condition can negate its test, so one that tests such a name is false as a whole. */
export function withoutListedRoles(condition: Condition, declared: DeclaredRoles): Condition {
  const name = testedRoles(condition.syntax).find((role) => listedIn(role, declared));
  if (name === undefined) {
    return condition;
  }
  return neverTrue(condition, {
    cause: `it tests ${JSON.stringify(name)} as one role`,
    mend: `Test each role by itself. ${IF_ONE_NAME}`,
  });
}

/**
 * Gives a replacement that adds nothing for each role whose key can be read in two ways. The other
 * readings get one too, so that an `inherits` still finds them and no claim stands in for a `when`.
 */
export function closeUnclearRoles(
  roles: ReadonlyMap<string, Role>,
  declared: DeclaredRoles,
  yaml: YamlFile,
): { closed: Map<string, Role>; mistakes: Problem[] } {
  const closed = new Map<string, Role>();
  const mistakes: Problem[] = [];
  for (const role of roles.values()) {
    const unclear = otherReadings(role, declared, yaml);
    if (!unclear) {
      continue;
    }
    const { place } = role;
    mistakes.push({ place, cause: `${unclear.cause}, so it adds nothing.`, mend: unclear.mend });
    const when = role.when && compileCondition('false', place, 'when');
    for (const name of [role.name, ...unclear.names.filter((other) => !roles.has(other))]) {
      closed.set(name, { name, place, when, inherits: [], allow: [], except: [], limits: {} });
    }
  }
  return { closed, mistakes };
}

function otherReadings(
  { name }: Role,
  declared: DeclaredRoles,
  yaml: YamlFile,
): (Problem & { names: readonly string[] }) | undefined {
  const quoted = JSON.stringify(name);
  const key = yaml.unclearKeys.find(
    ({ path }) => path.length === 2 && path[0] === 'roles' && path[1] === name,
  );
  if (key) {
    return {
      names: [key.reading],
      cause: `The role ${name} is not in quotes, and YAML reads it as ${key.reading || 'null'}`,
      mend: `Write ${quoted}.`,
    };
  }
  const names = listedIn(name, declared);
  return (
    names && {
      names: names.filter((other) => !BUILT_IN_ROLES.includes(other)),
      cause: `The key ${quoted} declares one role and not several`,
      mend: 'Declare each role by itself. If it is one name, put it in quotes.',
    }
  );
}
