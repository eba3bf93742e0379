/**
 * Counts what introspection would write, before any of it is written. It follows each path of
 * fields once, under however many aliases, and meets each element of the view once on it:
 *
 *     types { fields { type } }   ->   1,600 types, 7,000 fields, String 900 times, ID 300 times ...
 */
import { type GraphQLObjectType, getNamedType, isObjectType, Kind } from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import type { AuthorizedOperation } from './authorize.ts';
import {
  checkIntrospectionBytes,
  ITEM_BYTES,
  standardSize,
  VALUE_BYTES,
} from './introspection-budget.ts';
import {
  argumentsOf,
  isSdl,
  type Resolver,
  resolverOf,
  rootTypeOf,
} from './introspection-resolvers.ts';
import {
  collectFields,
  type FieldGroup,
  type FieldSelection,
  selectionsBeneath,
} from './selections.ts';
import type { Variant } from './variants.ts';

/** What one path of fields leads to. */
interface Reached {
  /** Each object, with how often it would be written. */
  readonly objects: Map<unknown, number>;
  objectCount: number;
  /** Of the texts, and of the items in lists. */
  bytes: number;
  /** By the name of the next field. */
  readonly next: Map<string, Reached>;
}

/** Resolvers read the deprecated elements even where they leave them out. */
const WITH_DEPRECATED = { includeDeprecated: true };

/** The quotes, colon and comma of a key, and a short value. */
const PUNCTUATION_BYTES = 8;

/** SDL has the texts of introspection without most of its structure. */
const INTROSPECTION_PER_SDL = 4;

const OBJECTS_PER_STEP = 200;

const NOTHING = nothing();

const known = new WeakMap<Variant, number>();

/**
 * About the bytes of the fields that scrim answers itself, and more for each value and item.
 * Throws a `Refusal` as soon as they pass the view's budget.
 */
export function* introspectionBytes(operation: AuthorizedOperation): Steps<number> {
  const { variant } = operation;
  const bytes = known.get(variant) ?? (yield* estimate(operation));
  if (!variant.local.some(readsVariable)) {
    known.set(variant, bytes);
  }
  return bytes;
}

function readsVariable([field]: FieldGroup): boolean {
  return field.arguments.some(({ value }) => value.kind === Kind.VARIABLE);
}

function* estimate({ plan, variant, values }: AuthorizedOperation): Steps<number> {
  const { context } = plan;
  const { schema } = context.view;
  let spent = 0;

  function* count(group: FieldGroup, parent: GraphQLObjectType, from: Reached): Steps<void> {
    const [field] = group;
    const type = getNamedType(field.definition.type);
    const isShort = !isObjectType(type) && type.name !== 'String';
    const reached = isShort ? NOTHING : yield* follow(field, parent, from);
    spent += from.objectCount * (VALUE_BYTES + PUNCTUATION_BYTES + field.key.length);
    spent += reached.bytes;
    yield* checkIntrospectionBytes(spent, schema);
    if (reached.objectCount > 0 && isObjectType(type)) {
      for (const inner of collectFields(selectionsBeneath(group), type, schema, values)) {
        yield* count(inner, type, reached);
      }
    }
  }

  function* follow(
    field: FieldSelection,
    parent: GraphQLObjectType,
    from: Reached,
  ): Steps<Reached> {
    const { definition } = field;
    if (isSdl(definition, parent)) {
      const size = yield* standardSize(schema);
      return { ...NOTHING, bytes: Math.ceil(size / INTROSPECTION_PER_SDL) };
    }
    if (definition.name === '__type') {
      const args = argumentsOf(field, values);
      return yield* resolveAll(from, resolverOf(definition, parent, args, context));
    }
    const reached =
      from.next.get(definition.name) ??
      (yield* resolveAll(from, resolverOf(definition, parent, WITH_DEPRECATED, context)));
    from.next.set(definition.name, reached);
    return reached;
  }

  const root = nothing();
  add(root, {}, 1);
  for (const group of variant.local) {
    yield* count(group, rootTypeOf(plan), root);
  }
  return spent;
}

function nothing(): Reached {
  return { objects: new Map(), objectCount: 0, bytes: 0, next: new Map() };
}

function* resolveAll({ objects }: Reached, resolve: Resolver): Steps<Reached> {
  const reached = nothing();
  yield* forEachInSteps(
    objects,
    ([source, times]) => add(reached, resolve(source), times),
    OBJECTS_PER_STEP,
  );
  return reached;
}

function add(reached: Reached, value: unknown, times: number): void {
  if (typeof value === 'string') {
    reached.bytes += times * value.length;
  } else if (Array.isArray(value)) {
    reached.bytes += times * value.length * ITEM_BYTES;
    for (const item of value) {
      add(reached, item, times);
    }
  } else if (typeof value === 'object' && value !== null) {
    reached.objects.set(value, (reached.objects.get(value) ?? 0) + times);
    reached.objectCount += times;
  }
}
