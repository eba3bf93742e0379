import type { GraphQLSchema } from 'graphql';

interface Described {
  readonly name: string;
  readonly description?: string | null;
  readonly deprecationReason?: string | null;
  readonly args?: readonly Described[];
}

/** About what introspection writes for an element, beside its own texts. */
const ELEMENT_BYTES = 300;
const BASE_BYTES = 300_000;

const budgets = new WeakMap<GraphQLSchema, number>();

/**
 * The most that one request may have introspection write: about three times the view's standard
 * introspection. Without it, the cycles among types would allow gigabytes.
 */
export function introspectionBudget(schema: GraphQLSchema): number {
  const budget = budgets.get(schema) ?? 3 * standardSize(schema);
  budgets.set(schema, budget);
  return budget;
}

function standardSize(schema: GraphQLSchema): number {
  let size = BASE_BYTES + sizeOf(schema.getDirectives());
  for (const type of Object.values(schema.getTypeMap())) {
    size += sizeOf([type]);
    size += 'getFields' in type ? sizeOf(Object.values(type.getFields())) : 0;
    size += 'getValues' in type ? sizeOf(type.getValues()) : 0;
    size += 'getInterfaces' in type ? ELEMENT_BYTES * type.getInterfaces().length : 0;
    size += 'getTypes' in type ? ELEMENT_BYTES * type.getTypes().length : 0;
  }
  return size;
}

function sizeOf(elements: readonly Described[]): number {
  let size = 0;
  for (const { name, description, deprecationReason, args = [] } of elements) {
    size += ELEMENT_BYTES + 3 * name.length + sizeOf(args);
    size += (description?.length ?? 0) + (deprecationReason?.length ?? 0);
  }
  return size;
}
