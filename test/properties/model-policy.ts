/**
 * What a policy says about one caller, read from the manual and written for plainness. It shares no
 * code with scrim.
 */
import { isObjectType, valueFromASTUntyped } from 'graphql';
import { on } from './elements.ts';
import { GUARDS } from './policies.ts';

export function rolesOf(policy, claims) {
  const claimable = (claims?.roles ?? []).filter(
    (role) => !/^(senior|anonymous|scope:)/.test(role),
  );
  const scopes = (claims?.scope.split(' ') ?? []).map((scope) => `scope:${scope}`);
  const roles = new Set([
    'everyone',
    claims ? 'authenticated' : 'anonymous',
    ...claimable,
    ...scopes,
  ]);
  if (claims?.org?.level > 1) {
    roles.add('senior');
  }
  for (const role of roles) {
    for (const parent of policy.roles[role]?.inherits ?? []) {
      roles.add(parent);
    }
  }
  return roles;
}

export function holds(requirement, roles) {
  if (typeof requirement === 'string') {
    return roles.has(requirement);
  }
  const isHeld = (part) => holds(part, roles);
  return requirement.all ? requirement.all.every(isHeld) : requirement.some(isHeld);
}

const expressions = new Map();

export function matches(pattern, { coordinate, definition }) {
  if (pattern.startsWith('tag:')) {
    return definition.astNode.directives?.some(({ name }) => name.value === 'tag');
  }
  if (!expressions.has(pattern)) {
    expressions.set(
      pattern,
      new RegExp(`^${pattern.replace(/[.()]/g, '\\$&').replaceAll('*', '\\w*')}$`),
    );
  }
  return expressions.get(pattern).test(coordinate);
}

/** Each method takes one of `elements`. */
export function readingOf(policy, elements, claims) {
  const roles = rolesOf(policy, claims);
  const byCoordinate = new Map(elements.map((element) => [element.coordinate, element]));
  /** What is said of an interface's field or argument is said of it on every implementer. */
  const selves = (element) => {
    const interfaces = (element.owner && element.holder.getInterfaces?.()) || [];
    return [element, ...interfaces.flatMap((type) => byCoordinate.get(on(type, element)) ?? [])];
  };
  const covers = (pattern, element) => selves(element).some((self) => matches(pattern, self));
  const entries = (table = {}, element) =>
    Object.entries(table).flatMap(([pattern, entry]) => (covers(pattern, element) ? [entry] : []));
  const guards = Object.entries(policy.guards ?? {}).map(([pattern, text]) => ({
    pattern,
    meaning: GUARDS.get(text),
    covered: elements.filter((element) => element.kind === 'field' && covers(pattern, element)),
  }));

  function requirementOf({ name, arguments: args }) {
    const { role, rolesRequired, roles, scopes, policies } = Object.fromEntries(
      args.map((arg) => [arg.name.value, valueFromASTUntyped(arg.value)]),
    );
    if (name.value === 'auth') {
      return role ?? { all: rolesRequired };
    }
    if (name.value === 'hasRole') {
      return policy.directives.hasRole.match === 'any' ? roles : { all: roles };
    }
    if (name.value === 'requiresScopes') {
      return scopes.map((all) => ({ all: all.map((scope) => `scope:${scope}`) }));
    }
    if (name.value === 'policy') {
      return policies.map((all) => ({ all }));
    }
    return (
      { authenticated: 'authenticated', inaccessible: [], staffOnly: [] }[name.value] ?? 'everyone'
    );
  }

  return {
    roles,
    byCoordinate,
    covers,
    isAllowed(element) {
      if (element.kind !== 'field' || !isObjectType(element.holder)) {
        return true;
      }
      const isListed = (patterns = []) =>
        patterns.some((it) => matches(it, element) || matches(it, element.owner));
      return [...roles].some((name) => {
        const { allow = [], except } = policy.roles[name] ?? {};
        const isExact = /^Query\._/.test(element.coordinate);
        const comesWithService =
          element.coordinate === '_Service.sdl' && allow.includes('Query._service');
        return (
          (isExact ? allow.includes(element.coordinate) : comesWithService || isListed(allow)) &&
          !isListed(except)
        );
      });
    },
    isRestricted(element) {
      const marks = selves(element).flatMap(
        ({ definition }) => definition.astNode.directives ?? [],
      );
      return ![...entries(policy.restrict, element), ...marks.map(requirementOf)].every((it) =>
        holds(it, roles),
      );
    },
    presetOf: (element) =>
      entries(policy.presets, element).find(({ unless = [] }) => !holds(unless, roles)),
    guardsHold: (field, args) =>
      guards
        .filter(({ pattern }) => covers(pattern, field))
        .every(({ meaning, covered }) =>
          meaning({ args, roles, claims: claims ?? {}, field, covered }),
        ),
  };
}
