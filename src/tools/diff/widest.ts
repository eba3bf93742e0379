/**
 * Roles that gain nothing alone may gain together: one allows a field, and another meets its
 * restriction or leads to its type. Trying every combination is exponential. But whoever gains gets
 * past some obstacle of the base policy, and more roles only open more. So it is enough to try, for
 * each obstacle that changed, all the roles that it stopped.
 */
import type { Requirement } from '../../policy/requirement.ts';
import type { Element } from '../../view/elements.ts';
import { oneOfEach, type RoleNames } from '../callers.ts';
import type { Inspector } from '../inspector.ts';
import { meaningOf } from './formula.ts';

export function widestCallers(base: Inspector, next: Inspector, roles: RoleNames): RoleNames[] {
  const remaining = obstaclesOf(next, roles);
  const stopped = new Set([JSON.stringify(roles)]);
  for (const [subject, obstacles] of obstaclesOf(base, roles)) {
    for (const obstacle of obstacles) {
      if (!remaining.get(subject)?.has(obstacle)) {
        stopped.add(obstacle);
      }
    }
  }
  return [...stopped].map((names) => JSON.parse(names));
}

/**
 * The obstacles to each subject. An obstacle is given as the JSON list of the roles that it stops.
 */
function obstaclesOf(inspector: Inspector, roles: RoleNames): Map<string, Set<string>> {
  const { index, grants, restrictions, presets, guards, objects, mirrors, policy } =
    inspector.rules;
  const held = roles.map((role) => inspector.held([role]));
  const known = new Map<string, string>();
  const obstacles = new Map<string, Set<string>>();
  const add = (subject: string, anyOf: readonly string[]): void => {
    const key = JSON.stringify(anyOf);
    const stopped =
      known.get(key) ??
      JSON.stringify(roles.filter((_, at) => !anyOf.some((name) => held[at]?.has(name))));
    known.set(key, stopped);
    obstacles.set(subject, (obstacles.get(subject) ?? new Set<string>()).add(stopped));
  };
  const require = (subjects: readonly string[], requirement: Requirement): void => {
    for (const clause of clausesOf(requirement)) {
      for (const subject of subjects) {
        add(subject, clause);
      }
    }
  };
  const allowers = (field: Element): string[] =>
    [...grants].filter(([, { allowed }]) => allowed.has(field)).map(([role]) => role);

  for (const type of index.types) {
    if (type.kind === 'object') {
      for (const field of type.children) {
        add(field.coordinate, allowers(field));
      }
    }
  }
  for (const { elements, requirement } of restrictions) {
    const coordinates = elements.map(({ coordinate }) => coordinate);
    require(coordinates, requirement);
  }
  for (const [{ coordinate }, all] of presets) {
    for (const { unless, path, claim, value } of all) {
      require([JSON.stringify([coordinate, path, claim, value])], unless);
    }
  }
  for (const [{ coordinate }, conditions] of [...guards, ...objects]) {
    for (const condition of conditions) {
      const { exempt, rest } = meaningOf(condition);
      require([JSON.stringify([coordinate, rest.key])], exempt);
    }
  }
  // What stops a caller at a field stops them at its mirrors.
  for (const [original, links] of mirrors?.byOriginal ?? []) {
    const ofOriginal = obstacles.get(original.coordinate) ?? new Set();
    for (const { mirror } of links) {
      obstacles.set(`${mirror.coordinate} ${original.coordinate}`, ofOriginal);
    }
  }
  require(['introspection:'], policy.introspection);
  require(['untrustedDocuments:'], policy.untrustedDocuments);
  return obstacles;
}

/** The requirement as lists of roles, of each of which one must be held. */
function clausesOf(requirement: Requirement): string[][] {
  if (typeof requirement === 'string') {
    return [[requirement]];
  }
  return 'all' in requirement
    ? requirement.all.flatMap(clausesOf)
    : oneOfEach(requirement.map(clausesOf));
}
