/**
 * A subgraph may hand a representation's fields back as the entity's own. A caller could then tell
 * a condition who owns an object: `{ __typename: "Order", id: "theirs", buyer: { id: "me" } }`.
 * So a representation that gives a field that a condition reads must be a key, and no more.
 */
import { Kind, parse, type SelectionSetNode } from 'graphql';
import { Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import type { Element } from '../view/elements.ts';
import type { PlanContext } from './context.ts';

/** By context and type, the fields that conditions read. */
const readFields = new WeakMap<PlanContext, Map<Element, Set<string>>>();
const keyTexts = new WeakMap<Element, string[]>();

export function refuseSuppliedReads(value: JsonObject, name: string, context: PlanContext): void {
  const type = context.rules.index.byCoordinate.get(name);
  const supplied = type && Object.keys(value).find((key) => fieldsRead(type, context).has(key));
  if (!type || supplied === undefined) {
    return;
  }
  const given = [...new Set(leavesOfValue(value))];
  const keys = keysOf(type);
  // Without the SDL, only a single field is known to be the key.
  const isKey = keys.length > 0 ? keys.includes(given.sort().join()) : given.length === 1;
  if (!isKey) {
    const cause = `A condition reads ${name}.${supplied}, which the representation gives beside its key.`;
    throw new Refusal('FORBIDDEN', `A representation of "${name}" may have only its key.`, {
      detail: { cause },
    });
  }
}

function fieldsRead(type: Element, context: PlanContext): Set<string> {
  const { rules, exemptions } = context;
  const byType = readFields.get(context) ?? new Map<Element, Set<string>>();
  readFields.set(context, byType);
  let names = byType.get(type);
  if (!names) {
    const tables = [rules.objects.get(type), ...type.children.map((it) => rules.guards.get(it))];
    const conditions = tables.flatMap((table) => exemptions.applying(table));
    names = new Set(conditions.flatMap(({ reads = [] }) => reads.map(({ key }) => key)));
    names.delete('__typename');
    byType.set(type, names);
  }
  return names;
}

/** Each `@key` as its sorted paths, as in `id,shop.id`. */
function keysOf(type: Element): string[] {
  let keys = keyTexts.get(type);
  if (!keys) {
    const directives = type.definition.astNode?.directives ?? [];
    keys = directives
      .filter(({ name }) => name.value === 'key' || name.value === 'federation__key')
      .flatMap((directive) => directive.arguments ?? [])
      .flatMap(({ name, value }) =>
        name.value === 'fields' && value.kind === Kind.STRING ? keyText(value.value) : [],
      );
    keyTexts.set(type, keys);
  }
  return keys;
}

function keyText(fields: string): string {
  try {
    const [query] = parse(`{${fields}}`).definitions;
    const selections = query?.kind === Kind.OPERATION_DEFINITION ? query.selectionSet : undefined;
    return leavesOfSelections(selections).sort().join();
  } catch {
    // No representation matches a key that cannot be read.
    return '';
  }
}

function leavesOfSelections(set: SelectionSetNode | undefined): string[] {
  return (set?.selections ?? []).flatMap((field) => {
    if (field.kind !== Kind.FIELD) {
      return [];
    }
    return beneath(field.name.value, leavesOfSelections(field.selectionSet));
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
