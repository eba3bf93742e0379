import { holds } from '../policy/requirement.ts';
import { finish, type Steps } from '../steps.ts';
import { canMarkOperation, type Element, type Index } from './elements.ts';
import { hideInSteps, type Removal } from './hiding.ts';
import { suppliedByPaths } from './mirrors/supplied.ts';
import { aggregatesOfRestricted, exposedAggregates, tellingMirrors } from './mirrors/telling.ts';
import { type ActivePresets, activePresets } from './presets.ts';
import type { Reason } from './reason.ts';
import { isFederationField, type Rules } from './rules.ts';

/** What one role set sees, and why not the rest. */
export interface Visibility {
  readonly rules: Rules;
  readonly presets: ActivePresets;
  /** By element id. A visible element has none. */
  readonly reasons: readonly (Reason | undefined)[];
  /** Whether no root field is left. There is no view then. */
  readonly isEmpty: boolean;
}

export function decideVisibility(rules: Rules, roles: ReadonlySet<string>): Visibility {
  return finish(decideVisibilityInSteps(rules, roles));
}

export function* decideVisibilityInSteps(
  rules: Rules,
  roles: ReadonlySet<string>,
): Steps<Visibility> {
  const presets = activePresets(rules.policy.presets, rules.presets, roles);
  const filled = presetInputs(presets);
  // An element keeps the first reason found, so the most specific reasons come first.
  const seeds = [
    ...typeSystemDirectives(rules),
    ...restricted(rules, roles),
    ...filled,
    ...directivesPastPresets(rules, presets),
    ...notAllowed(rules, roles),
  ];
  yield;
  const { index, mirrors } = rules;
  const supplied = new Set(filled.map(([element]) => element));
  const telling = mirrors
    ? [...tellingMirrors(mirrors, rules, roles), ...aggregatesOfRestricted(mirrors, seeds)]
    : [];
  const mirroring = mirrors && {
    byOriginal: mirrors.byOriginal,
    aggregates: exposedAggregates(mirrors, rules, roles, presets),
    filled: yield* filledByPaths(index, presets, seeds, supplied),
  };
  const reasons = yield* hideInSteps(index, [...seeds, ...telling], supplied, mirroring);
  return { rules, presets, reasons, isEmpty: index.roots.every(({ id }) => reasons[id]) };
}

/** What is hidden without mirrors is left out, so that the key `mirrors` never adds to a view. */
function* filledByPaths(
  index: Index,
  presets: ActivePresets,
  seeds: Removal[],
  supplied: ReadonlySet<Element>,
): Steps<Set<Element>> {
  const inputs = suppliedByPaths(presets, seeds);
  const reasons = inputs.length > 0 ? yield* hideInSteps(index, seeds, supplied) : [];
  return new Set(inputs.filter(({ id }) => !reasons[id]));
}

/** Equal for role sets that see the same. */
export function visibilityKey({ reasons }: Visibility): string {
  const words = new Uint16Array(Math.ceil(reasons.length / 16));
  reasons.forEach((reason, id) => {
    if (reason) {
      words[id >> 4] = (words[id >> 4] ?? 0) | (1 << (id & 15));
    }
  });
  return Array.from(words, (word) => String.fromCharCode(word)).join('');
}

const NOT_ALLOWED: Reason = { rule: 'not-allowed' };

/** Deny by default, and rule 8: no wildcard allows the federation fields. */
function notAllowed({ index, grants }: Rules, roles: ReadonlySet<string>): Removal[] {
  const isAllowed = new Uint8Array(index.elements.length);
  for (const role of roles) {
    for (const { id } of grants.get(role)?.allowed.keys() ?? []) {
      isAllowed[id] = 1;
    }
  }
  const removals: Removal[] = [];
  for (const role of roles) {
    for (const [field, pattern] of grants.get(role)?.excepted ?? []) {
      if (!isAllowed[field.id]) {
        removals.push([field, { rule: 'excepted', role, pattern }]);
      }
    }
  }
  for (const type of index.types) {
    if (type.kind !== 'object') {
      continue;
    }
    for (const field of type.children) {
      if (!isAllowed[field.id]) {
        removals.push([
          field,
          isFederationField(field, index) ? { rule: 'federation-field' } : NOT_ALLOWED,
        ]);
      }
    }
  }
  return removals;
}

function restricted({ restrictions }: Rules, roles: ReadonlySet<string>): Removal[] {
  return restrictions
    .filter(({ requirement }) => !holds(requirement, roles))
    .flatMap((restriction) =>
      restriction.elements.map(
        (element): Removal => [element, { rule: 'restricted', restriction }],
      ),
    );
}

/** A preset with a path leaves its argument visible. */
function presetInputs({ byElement }: ActivePresets): Removal[] {
  return [...byElement].flatMap(([element, presets]) =>
    presets
      .filter(({ path }) => path.length === 0)
      .map((preset): Removal => [element, { rule: 'preset', preset }]),
  );
}

function directivesPastPresets({ index }: Rules, { inputs }: ActivePresets): Removal[] {
  return index.directives
    .filter(({ children }) => children.some(({ type }) => type && inputs.has(type)))
    .map((directive) => [directive, { rule: 'bypasses-preset' }]);
}

/** Rule 7. Type-system directives are in no view. */
function typeSystemDirectives({ index, accessDirectives }: Rules): Removal[] {
  return index.directives
    .filter((directive) => !canMarkOperation(directive) || accessDirectives.has(directive))
    .map((directive) => [directive, { rule: 'type-system-directive' }]);
}
