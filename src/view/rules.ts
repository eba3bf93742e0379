import type { Pattern } from '../policy/pattern.ts';
import type { Policy } from '../policy/policy.ts';
import { rolesIn } from '../policy/requirement.ts';
import type { Role } from '../policy/roles.ts';
import { finish, mapInSteps, type Steps } from '../steps.ts';
import { InputError, type Problem } from '../text/problem.ts';
import { directiveRestrictions, isAccessDirective } from './access-directives.ts';
import { type Binder, createBinderInSteps } from './binder.ts';
import { bindGuards, bindObjectRules, type ConditionTable } from './conditions/bind.ts';
import { ruledEdges } from './conditions/edges.ts';
import { bindCosts, type Costs } from './costs.ts';
import { type Element, type Index, withImplementations } from './elements.ts';
import { serviceWarnings } from './federation/warnings.ts';
import { type BoundMirrors, bindMirrors } from './mirrors/bind.ts';
import { rolesTestedBy } from './mirrors/by-roles.ts';
import { bindPresets, type PresetTable } from './presets.ts';
import type { Restriction } from './restriction.ts';
import type { UpstreamSchema } from './upstream-schema.ts';

/**
 * The fields that one role adds, and those that its `except` takes back, each with the pattern that
 * says so.
 */
export interface Grant {
  readonly allowed: ReadonlyMap<Element, Pattern>;
  readonly excepted: ReadonlyMap<Element, Pattern>;
}

/** A policy with its patterns resolved against one schema. It holds for every role set. */
export interface Rules {
  readonly policy: Policy;
  readonly schema: UpstreamSchema;
  readonly index: Index;
  readonly grants: ReadonlyMap<string, Grant>;
  readonly restrictions: readonly Restriction[];
  readonly presets: PresetTable;
  readonly guards: ConditionTable;
  readonly objects: ConditionTable;
  /** The edge types that go with their nodes, each with its field `node`. */
  readonly edges: ReadonlyMap<Element, Element>;
  /** Which elements stand for which fields. Undefined when the policy has no `mirrors`. */
  readonly mirrors: BoundMirrors | undefined;
  readonly costs: Costs;
  /**
   * The directives that say who may see something. They appear in no view, whatever their
   * locations.
   */
  readonly accessDirectives: ReadonlySet<Element>;
  /** Every role that can change a view, a plan or a limit. No other role splits a cache. */
  readonly roleNames: ReadonlySet<string>;
  /** The schema's and the policy's, with the mistakes. */
  readonly warnings: readonly Problem[];
  /** The warnings for which something fails closed. They are errors in `check`. */
  readonly mistakes: readonly Problem[];
}

const MAX_ERRORS = 30;

/**
 * Throws an `InputError` where the policy does not fit the schema in a way that could leave
 * something open.
 */
export function bindRules(schema: UpstreamSchema, policy: Policy): Rules {
  return finish(bindRulesInSteps(schema, policy));
}

export function* bindRulesInSteps(schema: UpstreamSchema, policy: Policy): Steps<Rules> {
  const binder = yield* createBinderInSteps(schema, policy);
  const { index, find, errors, warnings } = binder;
  const grants = new Map<string, Grant>();
  for (const [name, role] of policy.roles) {
    grants.set(name, yield* bindGrant(role, binder));
  }
  const fromPolicy = yield* mapInSteps(policy.restrictions, ({ pattern, requirement }) => ({
    text: pattern.text,
    place: pattern.place,
    requirement,
    elements: withImplementations(find(pattern, 'restrict')),
  }));
  const fromDirectives = directiveRestrictions(binder);
  const restrictions = [...fromPolicy, ...fromDirectives];
  yield;
  const guards = bindGuards(binder);
  yield;
  const objects = bindObjectRules(binder);
  yield;
  const presets = bindPresets(binder);
  const mirrors = policy.mirrors && (yield* bindMirrors(policy.mirrors, binder));
  yield;
  const costs = bindCosts(binder);
  if (errors.length > 0) {
    throw new InputError(errors.slice(0, MAX_ERRORS));
  }

  const service = index.query?.children.find(({ name }) => name === '_service');
  if (service && [...grants.values()].some(({ allowed }) => allowed.has(service))) {
    warnings.push(...serviceWarnings(binder, fromDirectives));
  }
  const mistakes = [...policy.mistakes, ...binder.mistakes];
  const requirements = [
    ...restrictions.map(({ requirement }) => requirement),
    ...[...policy.presets, ...policy.guards, ...policy.objects].map(({ unless }) => unless),
    policy.introspection,
    policy.untrustedDocuments,
  ];
  // A role that makes a condition true keeps that condition's mirrors in the view.
  const conditions = mirrors ? [...policy.guards, ...policy.objects] : [];
  const tested = conditions.flatMap(({ condition }) => rolesTestedBy(condition));
  return {
    policy,
    schema,
    index,
    grants,
    restrictions,
    presets,
    guards,
    objects,
    edges: ruledEdges(index, objects),
    mirrors,
    costs,
    accessDirectives: new Set(
      index.directives.filter(({ name }) => isAccessDirective(policy, name)),
    ),
    roleNames: new Set([...policy.roles.keys(), ...requirements.flatMap(rolesIn), ...tested]),
    warnings: [...schema.warnings, ...mistakes, ...policy.warnings, ...warnings],
    mistakes,
  };
}

/** `Query._service` and `Query._entities`, which reveal the schema and can fetch any entity. */
export function isFederationField({ name, parent }: Element, index: Index): boolean {
  return (name === '_service' || name === '_entities') && parent === index.query;
}

function* bindGrant(role: Role, { index, find }: Binder): Steps<Grant> {
  const allowed = new Map<Element, Pattern>();
  const excepted = new Map<Element, Pattern>();
  for (const pattern of role.allow) {
    yield;
    for (const field of find(pattern, 'allow')) {
      const isFederation = isFederationField(field, index);
      if (isFederation && pattern.text !== field.coordinate) {
        continue;
      }
      allowed.set(field, pattern);
      if (isFederation) {
        for (const sdl of field.type?.children ?? []) {
          allowed.set(sdl, pattern);
        }
      }
    }
  }
  for (const pattern of role.except) {
    yield;
    for (const field of find(pattern, 'except')) {
      if (allowed.has(field)) {
        allowed.delete(field);
        excepted.set(field, pattern);
      }
    }
  }
  return { allowed, excepted };
}
