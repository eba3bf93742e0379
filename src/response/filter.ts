/** The response filter: rebuilds the upstream's answer in the client's shape, without anything hidden. */
import {
  type GraphQLAbstractType,
  GraphQLEnumType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLScalarType,
} from 'graphql';
import { locationsOf } from '../operation/errors.ts';
import type { Variant } from '../operation/plan.ts';
import type { ResponseField } from '../operation/shape.ts';
import { isJsonObject, type JsonObject, own, stringifyJson } from '../text/json.ts';
import { ErrorPaths, type ResultError } from './error-paths.ts';

/** A GraphQL result whose execution has begun. */
export interface Result {
  readonly data: Readonly<JsonObject> | null;
  readonly errors?: readonly ResultError[];
  readonly extensions?: unknown;
}

/** The value is hidden. Its holder decides what takes its place. */
const WITHHELD = Symbol('withheld');
/** A non-null field below became null, which has its error already. */
const NULLED = Symbol('nulled');

/** The values of the top-level fields that scrim answers itself, by response key. */
export type LocalValues = ReadonlyMap<string, unknown>;

/** The JSON that the client gets. */
export function resultText(result: Result, filter: Variant['filter'], local?: LocalValues): string {
  return stringifyJson(filter ? filterResult(result, filter, local) : result);
}

function filterResult(
  result: Result,
  filter: NonNullable<Variant['filter']>,
  local: LocalValues | undefined,
): Result {
  const { names, context } = filter.checked;
  const { schema } = context.view;
  const paths = new ErrorPaths(result.errors ?? []);
  const path: (string | number)[] = [];
  let hasWithheld = false;

  const withhold = (): typeof WITHHELD => {
    hasWithheld = true;
    paths.withhold(path);
    return WITHHELD;
  };
  const fail = (message: string, { node }: ResponseField, code?: string): void => {
    const locations = locationsOf([node]);
    paths.add({
      message,
      ...(locations.length > 0 && { locations }),
      path: [...path],
      ...(code && { extensions: { code } }),
    });
  };

  /** Gives what stands in a field or a list item. */
  const place = (value: unknown, type: GraphQLOutputType, entry: ResponseField): unknown => {
    const isNonNull = type instanceof GraphQLNonNull;
    const checked = value === null ? null : check(value, isNonNull ? type.ofType : type, entry);
    return typeof checked === 'symbol' && !isNonNull ? null : checked;
  };

  const check = (value: unknown, type: GraphQLOutputType, entry: ResponseField): unknown => {
    if (type instanceof GraphQLList) {
      return Array.isArray(value) ? list(value, type.ofType, entry) : withhold();
    }
    if (type instanceof GraphQLScalarType) {
      return value;
    }
    if (type instanceof GraphQLEnumType) {
      return typeof value === 'string' && type.getValue(value) ? value : withhold();
    }
    if (!isJsonObject(value)) {
      return withhold();
    }
    if (type instanceof GraphQLObjectType) {
      return object(value, type, entry.shape(type));
    }
    const actual = schema.getType(String(value[names.typename]));
    const isVisible =
      actual instanceof GraphQLObjectType && schema.isSubType(type as GraphQLAbstractType, actual);
    return isVisible ? object(value, actual, entry.shape(actual)) : withhold();
  };

  const list = (
    items: readonly unknown[],
    type: GraphQLOutputType,
    entry: ResponseField,
  ): unknown => {
    // A router matches the entities to its representations by position.
    const mayDrop = entry.node.name.value !== '_entities';
    const kept: unknown[] = [];
    let isNulled = false;
    for (let at = 0; at < items.length; at++) {
      path.push(at);
      const item = place(items[at], type, entry);
      if (item === WITHHELD && mayDrop) {
        paths.drop(path);
      } else if (kept.push(item) && typeof item === 'symbol') {
        isNulled = true;
      }
      if (item === WITHHELD && !mayDrop) {
        fail(`Cannot return null for an item of "${entry.key}".`, entry);
      }
      path.pop();
    }
    return isNulled ? NULLED : kept;
  };

  const object = (
    given: Readonly<JsonObject>,
    type: GraphQLObjectType,
    entries: readonly ResponseField[],
  ): unknown => {
    const built: JsonObject = {};
    let isNulled = false;
    for (const entry of entries) {
      const value =
        entry.source === 'copied'
          ? (own(given, entry.upstreamKey) ?? null)
          : field(given, type, entry);
      // The walk goes on, since errors beneath later hidden values must go too.
      if (typeof value === 'symbol') {
        isNulled = true;
      } else if (entry.key === '__proto__') {
        Object.defineProperty(built, entry.key, { value, enumerable: true });
      } else {
        built[entry.key] = value;
      }
    }
    return isNulled ? NULLED : built;
  };

  const field = (
    given: Readonly<JsonObject>,
    parent: GraphQLObjectType,
    entry: ResponseField,
  ): unknown => {
    const { source, type, key } = entry;
    if (source === 'typename') {
      return parent.name;
    }
    if (source === 'local') {
      return local?.get(key) ?? null;
    }
    path.push(entry.upstreamKey);
    let value: unknown = null;
    if (source === 'filtered' && type) {
      value = place(own(given, entry.upstreamKey) ?? null, type, entry);
    }
    if (source === 'unavailable') {
      fail(`The field "${key}" is not available.`, entry, 'FIELD_UNAVAILABLE');
    }
    if (source === 'denied') {
      fail(`You may not access "${key}".`, entry, 'FORBIDDEN');
      if (type instanceof GraphQLNonNull) {
        value = NULLED;
      }
    }
    if (value === WITHHELD) {
      fail(
        `Cannot return null for non-nullable field ${parent.name}.${entry.node.name.value}.`,
        entry,
      );
    }
    path.pop();
    return value;
  };

  const built = result.data && object(result.data, filter.type, filter.entries);
  const errors = paths.forClient(names.clientKey);
  return {
    data: built === NULLED ? null : (built as Result['data']),
    errors: errors.length > 0 ? errors : undefined,
    // They may describe what was withheld, as a trace does.
    extensions: hasWithheld ? undefined : result.extensions,
  };
}
