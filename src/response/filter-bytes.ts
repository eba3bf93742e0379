/**
 * The response filter's shortcut, which saves parsing and printing a large answer. It takes only the plainest case:
 * no errors, no spaces, the keys in the order asked, and nothing to add or propagate. All else is for `filter.ts`.
 */
import {
  type GraphQLAbstractType,
  GraphQLEnumType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  GraphQLScalarType,
} from 'graphql';
import type { Variant } from '../operation/plan.ts';
import type { ResponseField } from '../operation/shape.ts';
import { JsonCursor, UNEXPECTED } from '../text/json-cursor.ts';

export function filterBytes(
  body: Uint8Array,
  filter: NonNullable<Variant['filter']>,
): Uint8Array | undefined {
  const { names, context } = filter.checked;
  const { schema } = context.view;
  const json = new JsonCursor(body);

  /** Passes a value. False means that it is hidden, and that null cannot take its place. */
  const place = (type: GraphQLOutputType, entry: ResponseField): boolean => {
    const start = json.at;
    const isNonNull = type instanceof GraphQLNonNull;
    if (json.takes('null') || isVisible(isNonNull ? type.ofType : type, entry)) {
      return true;
    }
    json.at = start;
    json.skip();
    if (!isNonNull) {
      json.nullify(start);
    }
    return !isNonNull;
  };

  /** When false, it has made no edit. */
  const isVisible = (type: GraphQLOutputType, entry: ResponseField): boolean => {
    if (type instanceof GraphQLEnumType) {
      return type.getValue(json.name()) !== undefined;
    }
    if (type instanceof GraphQLScalarType) {
      throw UNEXPECTED;
    }
    if (type instanceof GraphQLList) {
      return list(type.ofType, entry);
    }
    json.expect('{');
    if (type instanceof GraphQLObjectType) {
      return members(type, entry.shape(type));
    }
    const start = json.at;
    json.key(names.typename, true);
    const actual = schema.getType(json.name());
    if (
      !(
        actual instanceof GraphQLObjectType && schema.isSubType(type as GraphQLAbstractType, actual)
      )
    ) {
      return false;
    }
    json.takes(',');
    json.cut(start);
    return members(actual, entry.shape(actual));
  };

  const list = (type: GraphQLOutputType, entry: ResponseField): true => {
    json.expect('[');
    if (json.takes(']')) {
      return true;
    }
    for (let isFirst = true; ; ) {
      const start = json.at;
      const isKept = place(type, entry);
      if (!isKept && entry.node.name.value === '_entities') {
        throw UNEXPECTED;
      }
      // A dropped item takes the comma before it along, or the first one the comma after it.
      if (!isKept && !isFirst) {
        json.cut(start - 1);
      }
      const hasMore = json.takes(',');
      if (!isKept && isFirst) {
        json.cut(start);
      }
      isFirst &&= !isKept;
      if (!hasMore) {
        break;
      }
    }
    json.expect(']');
    return true;
  };

  const members = (parent: GraphQLObjectType, entries: readonly ResponseField[]): true => {
    for (const entry of entries) {
      const { key, source, type } = entry;
      if (key !== entry.upstreamKey) {
        throw UNEXPECTED;
      }
      json.key(key, entry === entries[0]);
      if (source === 'copied') {
        json.skip();
      } else if (
        source === 'typename'
          ? json.name() !== parent.name
          : source !== 'filtered' || !type || !place(type, entry)
      ) {
        throw UNEXPECTED;
      }
    }
    json.expect('}');
    return true;
  };

  try {
    json.expect('{"data":{');
    members(filter.type, filter.entries);
    json.expect('}');
    return json.finish();
  } catch (error) {
    if (error === UNEXPECTED) {
      return undefined;
    }
    throw error;
  }
}
