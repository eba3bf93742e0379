/**
 * A subgraph may hand a representation's fields back as the entity's own. A caller could then tell
 * a condition who owns an object: `{ __typename: "Order", id: "theirs", buyerId: "me" }`. So where a
 * condition reads `self`, a representation is a key, with at most what `@requires` needs beside it.
 */
import { Kind } from 'graphql';
import { Refusal } from '../refusal.ts';
import { readUse } from '../schema/subgraph-directive.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import type { Element } from '../view/elements.ts';
import type { FieldSet } from '../view/federation/field-set.ts';
import type { Rules } from '../view/rules.ts';
import type { PlanContext } from './context.ts';

interface Allowed {
  /** Each `@key` as its paths. */
  readonly keys: readonly (readonly string[])[];
  /** The paths that some field `@requires`, and on which no condition depends. */
  readonly required: ReadonlySet<string>;
}

/** Undefined for a type on which no condition reads `self`. */
const cache = new WeakMap<PlanContext, Map<string, Allowed | undefined>>();

export function refuseMoreThanKey(value: JsonObject, name: string, context: PlanContext): void {
  const byName = cache.get(context) ?? new Map<string, Allowed | undefined>();
  cache.set(context, byName);
  if (!byName.has(name)) {
    byName.set(name, allowedFor(name, context));
  }
  const allowed = byName.get(name);
  if (allowed && !fits(new Set(leavesOfValue(value)), allowed)) {
    const cause = `A condition reads ${name}, so its fields must come from the subgraph. For a key of several fields, give the SDL.`;
    throw new Refusal('FORBIDDEN', `A representation of "${name}" may have only its key.`, {
      detail: { cause },
    });
  }
}

/** Where no key is known, only a single field is sure to be one. */
function fits(given: ReadonlySet<string>, { keys, required }: Allowed): boolean {
  const isKey = (key: readonly string[]): boolean =>
    key.length > 0 &&
    key.every((path) => given.has(path)) &&
    [...given].every((path) => key.includes(path) || required.has(path));
  return keys.length > 0 ? keys.some(isKey) : given.size <= 1;
}

function allowedFor(name: string, { rules, exemptions }: PlanContext): Allowed | undefined {
  const type = rules.index.byCoordinate.get(name) as Element;
  const tables = [
    rules.objects.get(type),
    ...type.children.map((field) => rules.guards.get(field)),
  ];
  const conditions = tables.flatMap((table) => exemptions.applying(table));
  const read = new Set(conditions.flatMap(({ reads = [] }) => reads.map(({ key }) => key)));
  if (read.size === 0) {
    return undefined;
  }
  const requiredBy = (field: Element): string[] => fieldSets(field, 'requires', rules).flat();
  const topOf = (path: string): string => path.replace(/\..*/, '');
  const readFields = type.children.filter((field) => read.has(field.name));
  const feeding = new Set([...read, ...readFields.flatMap(requiredBy).map(topOf)]);
  const required = type.children.flatMap(requiredBy).filter((path) => !feeding.has(topOf(path)));
  return { keys: fieldSets(type, 'key', rules), required: new Set(required) };
}

/**
 * The `fields` of each use of that directive, as paths such as `shop.id`. A file may use the
 * directive without being a whole subgraph, and then its name is all there is to go by.
 */
function fieldSets(element: Element, directive: 'key' | 'requires', rules: Rules): string[][] {
  const { subgraph } = rules.schema;
  const ofSubgraph = (subgraph?.isRead ? subgraph.uses.get(element.coordinate) : undefined) ?? [];
  const byName = (element.definition.astNode?.directives ?? [])
    .filter(({ name }) => name.value === directive || name.value === `federation__${directive}`)
    .map((node) => readUse(directive, node));
  return [...ofSubgraph, ...byName]
    .filter(({ name }) => name === directive)
    .flatMap((use) => use.fieldSets ?? [])
    .map(leavesOfFieldSet);
}

function leavesOfFieldSet(fieldSet: FieldSet): string[] {
  return fieldSet.flatMap((field) => {
    if (field.kind !== Kind.FIELD) {
      return [];
    }
    return beneath(field.name.value, leavesOfFieldSet(field.selectionSet?.selections ?? []));
  });
}

function leavesOfValue(value: unknown): string[] {
  if (Array.isArray(value)) {
    return value.flatMap(leavesOfValue);
  }
  const members = isJsonObject(value) ? Object.entries(value) : [];
  return members.flatMap(([key, inner]) => beneath(key, leavesOfValue(inner)));
}

function beneath(name: string, leaves: readonly string[]): string[] {
  if (name === '__typename') {
    return [];
  }
  return leaves.length > 0 ? leaves.map((leaf) => `${name}.${leaf}`) : [name];
}
