import { exactNumber, isJsonObject } from '../text/json.ts';
import { InputError, type Place, type TextFile } from '../text/problem.ts';
import { checkShape } from '../text/shape.ts';
import { type Path, readYaml, type YamlFile } from '../text/yaml.ts';
import { type Condition, compileCondition } from './condition.ts';
import { type PolicyFile, policyFormat } from './format.ts';
import { DEFAULT_LIMITS, type Limits, parseRate } from './limits.ts';
import { type Pattern, parsePattern } from './pattern.ts';
import type { Requirement } from './requirement.ts';
import { checkRoles, type Role } from './roles.ts';

/** A directive of the SDL that the policy reads as a restriction. It has `argument` or `requires`. */
export interface DirectiveMapping {
  readonly place: Place;
  readonly argument?: string;
  readonly match: 'any' | 'all';
  readonly requires?: Requirement;
}

/** Has `claim` or `value`. */
export interface Preset {
  readonly pattern: Pattern;
  readonly claim?: string | readonly string[];
  readonly value?: unknown;
  /** Empty when the preset fills the whole argument or input field. */
  readonly path: readonly string[];
  readonly unless: Requirement;
}

/** A policy that is sound in itself. `bindRules` checks it against a schema. */
export interface Policy {
  readonly file: string;
  readonly roles: ReadonlyMap<string, Role>;
  readonly restrictions: readonly {
    readonly pattern: Pattern;
    readonly requirement: Requirement;
  }[];
  readonly directives: ReadonlyMap<string, DirectiveMapping>;
  readonly presets: readonly Preset[];
  readonly guards: readonly { readonly pattern: Pattern; readonly condition: Condition }[];
  readonly costs: readonly { readonly pattern: Pattern; readonly weight: number }[];
  readonly limits: Limits;
  readonly introspection: Requirement;
  readonly untrustedDocuments: Requirement;
  readonly onHidden: PolicyFile['onHidden'];
  readonly unmatched: PolicyFile['unmatched'];
}

export function readPolicy(file: TextFile): Policy {
  const yaml = readYaml(file);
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

  const roles = new Map(
    Object.entries(given.roles ?? {}).map(([name, role]) => [name, readRole(name, role, yaml)]),
  );
  checkRoles(roles);
  return {
    file: file.name,
    roles,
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
    presets: entries('presets', given.presets).flatMap(([pattern, list]) =>
      [list].flat().map(({ claim, value, path, unless = [] }, index) => ({
        pattern,
        claim,
        value: withDigits(
          value,
          ['presets', pattern.text, ...(Array.isArray(list) ? [index] : []), 'value'],
          yaml,
        ),
        path: path?.split('.') ?? [],
        unless,
      })),
    ),
    guards: entries('guards', given.guards).map(([pattern, text]) => ({
      pattern,
      condition: compileCondition(text, pattern.place, 'guard'),
    })),
    costs: entries('costs', given.costs).map(([pattern, weight]) => ({ pattern, weight })),
    limits: { ...DEFAULT_LIMITS, ...readLimits(given.limits) },
    introspection: given.introspection,
    untrustedDocuments: given.untrustedDocuments,
    onHidden: given.onHidden,
    unmatched: given.unmatched,
  };
}

function readRole(
  name: string,
  role: NonNullable<PolicyFile['roles']>[string],
  yaml: YamlFile,
): Role {
  const placeOf = (...path: Path): Place => yaml.placeOf(['roles', name, ...path]);
  const patterns = (key: 'allow' | 'except'): Pattern[] =>
    (role?.[key] ?? []).map((text, index) => parsePattern(text, placeOf(key, index)));
  return {
    name,
    place: placeOf(),
    inherits: (role?.inherits ?? []).map((parent, index) => ({
      name: parent,
      place: placeOf('inherits', index),
    })),
    allow: patterns('allow'),
    except: patterns('except'),
    when:
      role?.when === undefined ? undefined : compileCondition(role.when, placeOf('when'), 'when'),
    limits: readLimits(role?.limits),
  };
}

function readLimits(limits: PolicyFile['limits']): Partial<Limits> {
  const { rate, ...sizes } = limits ?? {};
  return rate === undefined ? sizes : { ...sizes, rate: parseRate(rate) };
}

/** A fixed value with its numbers as they were typed, which YAML would round. */
export function withDigits(value: unknown, path: Path, yaml: YamlFile): unknown {
  if (Array.isArray(value)) {
    return value.map((item, index) => withDigits(item, [...path, index], yaml));
  }
  if (isJsonObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, withDigits(item, [...path, key], yaml)]),
    );
  }
  if (typeof value !== 'number') {
    return value;
  }
  const typed = yaml.sourceOf(path) ?? '';
  if (/^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(typed)) {
    return exactNumber(typed);
  }
  throw new InputError({
    place: yaml.placeOf(path),
    cause: `YAML reads ${typed} as the number ${value}.`,
    mend: 'Put it in quotes if it is text, or write it as a plain number.',
  });
}
