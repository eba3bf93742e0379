import {
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
  isWrappingType,
} from 'graphql';
import { limitExceeded } from '../refusal.ts';
import { mapInSteps, type Steps } from '../steps.ts';
import type { InputValue } from '../view/elements.ts';
import { defaultText } from './introspection-resolvers.ts';

interface Described {
  readonly name: string;
  readonly description?: string | null;
  readonly deprecationReason?: string | null;
  readonly defaultValue?: unknown;
  readonly type?: GraphQLType;
  readonly args?: readonly Described[];
}

/** Finding and writing a value takes about as long as this many bytes of text do. */
export const VALUE_BYTES = 24;

/** An item of a list takes longer, since graphql-js's resolvers build the list for each call. */
export const ITEM_BYTES = 72;

/** A field of the standard query with its key, and with its value if that is no text. */
const FIELD_BYTES = VALUE_BYTES + 16;

/** How many fields the standard query with every option asks of each thing, itself included. */
const FIELDS = { type: 11, member: 7, reference: 4 } as const;

/** What is cheap whatever the size of the view. */
const BASE_BYTES = 2_000_000;

const sizes = new WeakMap<GraphQLSchema, number>();

/**
 * Throws a `Refusal` if `bytes` of introspection are more than one request may ask of this view.
 * Without that, the cycles among types would allow gigabytes.
 */
export function* checkIntrospectionBytes(bytes: number, schema: GraphQLSchema): Steps<void> {
  // Measuring a view builds all of its types, which a small request must not cause.
  if (bytes <= BASE_BYTES) {
    return;
  }
  const budget = BASE_BYTES + Math.ceil(1.1 * (yield* standardSize(schema)));
  if (bytes > budget) {
    throw limitExceeded('introspectionBytes', budget);
  }
}

/** About the size of the view's standard introspection, and no less. */
export function* standardSize(schema: GraphQLSchema): Steps<number> {
  const known = sizes.get(schema);
  if (known !== undefined) {
    return known;
  }
  const ofTypes = yield* mapInSteps(Object.values(schema.getTypeMap()), typeSize);
  const size = ofTypes.reduce((sum, next) => sum + next, membersSize(schema.getDirectives()));
  sizes.set(schema, size);
  return size;
}

function typeSize(type: GraphQLNamedType): number {
  let size = ITEM_BYTES + FIELDS.type * FIELD_BYTES + textSize(type);
  size += 'getFields' in type ? membersSize(Object.values(type.getFields())) : 0;
  size += 'getValues' in type ? membersSize(type.getValues()) : 0;
  // The type lists its interface, and the interface lists the type.
  for (const implemented of 'getInterfaces' in type ? type.getInterfaces() : []) {
    size += 2 * ITEM_BYTES + referenceSize(implemented) + referenceSize(type);
  }
  for (const member of 'getTypes' in type ? type.getTypes() : []) {
    size += ITEM_BYTES + referenceSize(member);
  }
  return size;
}

function membersSize(members: readonly Described[]): number {
  let size = 0;
  for (const member of members) {
    size += ITEM_BYTES + FIELDS.member * FIELD_BYTES + textSize(member);
    size += membersSize(member.args ?? []);
    size += member.type ? referenceSize(member.type) : 0;
    size +=
      member.defaultValue === undefined ? 0 : (defaultText(member as InputValue)?.length ?? 0);
  }
  return size;
}

function referenceSize(type: GraphQLType): number {
  const inner = isWrappingType(type) ? referenceSize(type.ofType) : type.name.length;
  return FIELDS.reference * FIELD_BYTES + inner;
}

function textSize({ name, description, deprecationReason }: Described): number {
  return name.length + (description?.length ?? 0) + (deprecationReason?.length ?? 0);
}
