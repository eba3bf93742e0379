/** Finds the mirrors that would tell a caller what a guard or a rule on objects withholds. */
import { claimKeys } from '../../policy/cel/syntax.ts';
import type { Preset } from '../../policy/policy.ts';
import { type BoundCondition, type ConditionTable, conditionsOn } from '../conditions/bind.ts';
import type { Element } from '../elements.ts';
import type { ExposedAggregate, Removal } from '../hiding.ts';
import type { ActivePresets } from '../presets.ts';
import type { Reason } from '../reason.ts';
import { holdsByRoles } from './by-roles.ts';
import type { Aggregate, Link, Mirrors } from './link.ts';
import { isIdentifier, isList } from './shapes.ts';
import { inputsOnPath } from './supplied.ts';
import { keyOf, wordsOf } from './words.ts';

interface Tables {
  readonly guards: ConditionTable;
  readonly objects: ConditionTable;
}

/** The mirrors of guarded fields, and the filters that cross a relation to a type with a rule. */
export function tellingMirrors(
  { byOriginal }: Mirrors,
  { guards, objects }: Tables,
  roles: ReadonlySet<string>,
): Removal[] {
  const guarded = withholding(guards, roles);
  const ruled = withholding(objects, roles);
  const removals: Removal[] = [];
  for (const [field, [condition]] of guarded) {
    for (const link of byOriginal.get(field)?.filter(tellsValue) ?? []) {
      removals.push([link.mirror, { rule: 'mirror-tells', link, withheld: field, condition }]);
    }
  }
  for (const links of ruled.size > 0 ? byOriginal.values() : []) {
    for (const link of links) {
      const withheld = link.use === 'filter' && link.related.find((type) => ruled.has(type));
      const [condition] = (withheld && ruled.get(withheld)) || [];
      if (withheld && condition) {
        removals.push([link.mirror, { rule: 'mirror-tells', link, withheld, condition }]);
      }
    }
  }
  return removals;
}

/** Even a bare count would show that a type which the policy restricts has objects. */
export function aggregatesOfRestricted(
  { aggregates }: Mirrors,
  seeds: readonly Removal[],
): Removal[] {
  const restricted = new Set(
    seeds.filter(([, { rule }]) => rule === 'restricted').map(([type]) => type),
  );
  return aggregates
    .filter(({ use }) => use === 'aggregate')
    .flatMap((aggregate) =>
      aggregate.types
        .filter((type) => restricted.has(type))
        .map((because): Removal => {
          const link = linkOf(aggregate, because);
          return [aggregate.field, { rule: 'mirror', because, link }];
        }),
    );
}

function linkOf({ field, use }: Aggregate, original: Element): Link {
  const start = use === 'cursor' ? field.parent : field;
  return { mirror: field, original, use, start, related: [] };
}

/** The aggregates over types with a rule, each with the ways to it that no preset covers. */
export function exposedAggregates(
  mirrors: Mirrors,
  { objects }: Tables,
  roles: ReadonlySet<string>,
  presets: ActivePresets,
): ExposedAggregate[] {
  const ruled = withholding(objects, roles);
  return mirrors.aggregates.flatMap((aggregate) =>
    aggregate.types.flatMap((type) =>
      (ruled.get(type) ?? []).map((condition): ExposedAggregate => {
        const { field, sources } = aggregate;
        const link = linkOf(aggregate, type);
        const reason: Reason = { rule: 'mirror-tells', link, withheld: type, condition };
        const isCovered = (source: Element): boolean =>
          presetsOf(source, presets).some(([input, preset]) =>
            covers(preset, mirrors.byMirror.get(input) ?? [], condition),
          );
        return {
          removal: [field, reason],
          uncovered: sources.filter((source) => !isCovered(source)),
        };
      }),
    ),
  );
}

type Conditions = readonly [BoundCondition, ...BoundCondition[]];

/** The elements of which something may be withheld from these roles. */
export function withholding(
  table: ConditionTable,
  roles: ReadonlySet<string>,
): Map<Element, Conditions> {
  const found = new Map<Element, Conditions>();
  for (const element of table.keys()) {
    const [first, ...rest] = conditionsOn(table, element, roles).filter(
      (condition) => !holdsByRoles(condition, roles),
    );
    if (first) {
      found.set(element, [first, ...rest]);
    }
  }
  return found;
}

/**
 * A write reads nothing. A lookup by an e-mail address confirms a guess at it, but one by an id
 * shows only which object was asked for.
 */
function tellsValue({ use, original }: Link): boolean {
  return use === 'lookup' ? !isIdentifier(original) : use !== 'write';
}

/** The presets that every call of a field gets, each with the inputs on its path. */
function presetsOf(field: Element, { byElement }: ActivePresets): (readonly [Element, Preset])[] {
  const inputs = field.children.flatMap((argument) =>
    isList(argument) ? [argument] : [argument, ...(argument.type?.children ?? [])],
  );
  return inputs.flatMap((input) =>
    (byElement.get(input) ?? []).flatMap((preset) =>
      filledBy(preset, input).map((filled) => [filled, preset] as const),
    ),
  );
}

function filledBy({ path, value }: Preset, input: Element): Element[] {
  const filled = inputsOnPath(input, path);
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  const members = filled.at(-1)?.type?.children ?? [];
  return [...filled, ...members.filter(({ name }) => keys.includes(name))];
}

/**
 * A preset covers a rule when it narrows the objects by what the rule looks at: by one of its
 * claims, or by one of its fields. So `limit: 100` covers nothing, and neither does `deleted: false`
 * for a rule about owners.
 */
function covers({ claim }: Preset, links: readonly Link[], condition: BoundCondition): boolean {
  const filters = links.filter(({ use }) => use === 'filter');
  if (filters.length === 0 || condition.mistake) {
    return false;
  }
  const read = new Set(condition.reads?.map(({ key }) => withoutId(key)));
  const isRead = filters.some(({ original }) => read.has(withoutId(original.name)));
  if (claim === undefined) {
    return isRead && !condition.variables.has('claims');
  }
  // A claim's text may be one key with dots in it, or a path.
  const names = typeof claim === 'string' ? [claim, claim.split('.').at(-1)] : claim.slice(-1);
  return isRead || claimKeys(condition.syntax).some((key) => names.includes(key));
}

function withoutId(name: string): string {
  return keyOf(wordsOf(name)).replace(/(?<=.)id$/, '');
}
