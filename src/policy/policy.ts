import { InputError, type Place, type Problem, type TextFile } from '../text/problem.ts';
import { checkShape } from '../text/shape.ts';
import { POLICY_SIZE } from '../text/size-limits.ts';
import { type Path, readYaml, type YamlFile } from '../text/yaml.ts';
import { compileCondition } from './condition.ts';
import { type PolicyFile, policyFormat } from './format.ts';
import { type ConditionalRule, readConditionalRule } from './guards.ts';
import { DEFAULT_LIMITS, type Limits, parseRate } from './limits.ts';
import { lostRoles, withoutLostRoles } from './lost-roles.ts';
import { type MirrorSettings, readMirrors } from './mirrors.ts';
import { type Pattern, parsePattern } from './pattern.ts';
import { type Preset, readPresets } from './presets.ts';
import type { Requirement } from './requirement.ts';
import {
  closeUnclearRoles,
  type DeclaredRoles,
  listsInRequirement,
  withoutListedRoles,
} from './role-names.ts';
import { checkRoles, type Role } from './roles.ts';

export type { Preset };

/** Reads a directive of the SDL as a restriction. It has `argument` or `requires`. */
export interface DirectiveMapping {
  readonly place: Place;
  readonly argument?: string;
  readonly match: 'any' | 'all';
  readonly requires?: Requirement;
}

/** A policy that is sound in itself. `bindRules` checks it against a schema. */
export interface Policy {
  readonly file: string;
  readonly roles: ReadonlyMap<string, Role>;
  readonly declaredRoles: DeclaredRoles;
  readonly restrictions: readonly {
    readonly pattern: Pattern;
    readonly requirement: Requirement;
  }[];
  readonly directives: ReadonlyMap<string, DirectiveMapping>;
  readonly presets: readonly Preset[];
  readonly guards: readonly ConditionalRule[];
  readonly objects: readonly ConditionalRule[];
  /** Absent without the key. */
  readonly mirrors: MirrorSettings | undefined;
  readonly costs: readonly { readonly pattern: Pattern; readonly weight: number }[];
  readonly limits: Limits;
  readonly introspection: Requirement;
  readonly untrustedDocuments: Requirement;
  readonly onHidden: PolicyFile['onHidden'];
  readonly unmatched: PolicyFile['unmatched'];
  /** What is wrong in it and does not stop the start. Each fails closed. */
  readonly mistakes: readonly Problem[];
  readonly warnings: readonly Problem[];
}

export function readPolicy(file: TextFile): Policy {
  const yaml = readYaml(file, POLICY_SIZE);
  if (yaml.value === null) {
    throw new InputError({
      place: { file: file.name },
      cause: 'The policy is empty.',
      mend: 'Start it with "version: 1".',
    });
  }
  const given = checkShape(policyFormat, yaml.value, yaml.placeOf);
  const entries = <Value>(
    key: string,
    table: Record<string, Value> | null | undefined,
  ): [Pattern, Value][] =>
    Object.entries(table ?? {}).map(([text, value]) => [
      parsePattern(text, yaml.placeOf([key, text])),
      value,
    ]);

  const declaredRoles: DeclaredRoles = new Map(
    Object.keys(given.roles ?? {}).map((name) => [
      name,
      { isQuoted: yaml.isKeyQuoted(['roles', name]) },
    ]),
  );
  const written = new Map(
    Object.entries(given.roles ?? {}).map(([name, role]) => [
      name,
      readRole(name, role, declaredRoles, yaml),
    ]),
  );
  const { closed, mistakes } = closeUnclearRoles(written, declaredRoles, yaml);
  const roles = new Map([...written, ...closed]);
  checkRoles(roles);
  const presets = entries('presets', given.presets).flatMap(([pattern, entry]) =>
    readPresets(pattern, entry, yaml, mistakes),
  );
  const lost = lostRoles(written, closed);
  const conditionalRules = (section: 'guards' | 'objects'): ConditionalRule[] =>
    entries(section, given[section]).map(([pattern, entry]) => {
      const rule = readConditionalRule(section, pattern, entry, yaml);
      const listed = withoutListedRoles(rule.condition, declaredRoles);
      return { ...rule, condition: withoutLostRoles(listed, lost) };
    });
  const guards = conditionalRules('guards');
  const objects = conditionalRules('objects');
  mistakes.push(
    ...[...roles.values()].flatMap(({ when }) => when?.mistake ?? []),
    ...[...guards, ...objects].flatMap(({ condition }) => condition.mistake ?? []),
    ...requirementsIn(given).flatMap(([path, requirement]) =>
      listsInRequirement(requirement, yaml.placeOf(path), declaredRoles),
    ),
  );
  return {
    file: file.name,
    roles,
    declaredRoles,
    restrictions: entries('restrict', given.restrict).map(([pattern, requirement]) => ({
      pattern,
      requirement,
    })),
    directives: new Map(
      Object.entries(given.directives ?? {}).map(([name, mapping]) => [
        name.replace(/^@/, ''),
        { ...mapping, place: yaml.placeOf(['directives', name]) },
      ]),
    ),
    presets,
    guards,
    objects,
    mirrors: given.mirrors && readMirrors(given.mirrors, yaml),
    costs: entries('costs', given.costs).map(([pattern, weight]) => ({ pattern, weight })),
    limits: { ...DEFAULT_LIMITS, ...readLimits(given.limits) },
    introspection: given.introspection,
    untrustedDocuments: given.untrustedDocuments,
    onHidden: given.onHidden,
    unmatched: given.unmatched,
    mistakes,
    warnings: yaml.unclearKeys
      .filter(({ path }) => path[0] !== 'roles')
      .map(({ path, reading }) => ({
        place: yaml.placeOf(path),
        cause: `The key ${String(path.at(-1))} is read as text, though to YAML it is ${reading || 'null'}.`,
        mend: 'Put it in quotes.',
      })),
  };
}

/** Every requirement in the file, with its path. */
function requirementsIn(given: PolicyFile): (readonly [Path, Requirement])[] {
  return [
    ...Object.entries(given.restrict ?? {}).map(
      ([key, requirement]) => [['restrict', key], requirement] as const,
    ),
    ...Object.entries(given.directives ?? {}).map(
      ([key, { requires = [] }]) => [['directives', key], requires] as const,
    ),
    ...Object.entries(given.presets ?? {}).map(
      ([key, entry]) =>
        [['presets', key], [entry].flat().map(({ unless = [] }) => unless)] as const,
    ),
    ...(['guards', 'objects'] as const).flatMap((section) =>
      Object.entries(given[section] ?? {}).map(
        ([key, entry]) =>
          [[section, key], typeof entry === 'string' ? [] : (entry.unless ?? [])] as const,
      ),
    ),
    [['introspection'], given.introspection],
    [['untrustedDocuments'], given.untrustedDocuments],
  ];
}

function readRole(
  name: string,
  role: NonNullable<PolicyFile['roles']>[string],
  declaredRoles: DeclaredRoles,
  yaml: YamlFile,
): Role {
  const placeOf = (...path: Path): Place => yaml.placeOf(['roles', name, ...path]);
  const patterns = (key: 'allow' | 'except'): Pattern[] =>
    (role?.[key] ?? []).map((text, index) => parsePattern(text, placeOf(key, index)));
  const when =
    role?.when === undefined ? undefined : compileCondition(role.when, placeOf('when'), 'when');
  return {
    name,
    place: placeOf(),
    inherits: (role?.inherits ?? []).map((parent, index) => ({
      name: parent,
      place: placeOf('inherits', index),
    })),
    allow: patterns('allow'),
    except: patterns('except'),
    when: when && withoutListedRoles(when, declaredRoles),
    limits: readLimits(role?.limits),
  };
}

function readLimits(limits: PolicyFile['limits']): Partial<Limits> {
  const { rate, ...sizes } = limits ?? {};
  return rate === undefined ? sizes : { ...sizes, rate: parseRate(rate) };
}
