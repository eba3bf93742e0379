/**
 * `buildClientSchema` cannot pause. So it gets a result without the fields of objects and
 * interfaces, which are most of a schema, and those are then added type by type.
 */
import {
  assertInputType,
  assertNamedType,
  assertNullableType,
  assertOutputType,
  buildClientSchema,
  type GraphQLArgumentConfig,
  type GraphQLFieldConfig,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLSchema,
  type GraphQLType,
  type IntrospectionField,
  type IntrospectionInputValue,
  type IntrospectionQuery,
  type IntrospectionType,
  type IntrospectionTypeRef,
  parseValue,
  valueFromAST,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import { fillFields, typeToFill } from './fill-fields.ts';

/** What is malformed stays, for `buildClientSchema` to report. */
export function withoutFields({ __schema }: IntrospectionQuery): IntrospectionQuery {
  if (!Array.isArray(__schema.types)) {
    return { __schema };
  }
  const types = __schema.types.map((type) =>
    isSoundWithFields(type) ? { ...type, fields: [] } : type,
  );
  return { __schema: { ...__schema, types } };
}

function isSoundWithFields(type: IntrospectionType | null): boolean {
  if (type?.kind !== 'OBJECT' && type?.kind !== 'INTERFACE') {
    return false;
  }
  // Older servers give an interface no list of interfaces.
  const hasInterfaces =
    Array.isArray(type.interfaces) || (type.kind === 'INTERFACE' && type.interfaces === null);
  return typeof type.name === 'string' && Array.isArray(type.fields) && hasInterfaces;
}

/** `schema` is built from `withoutFields(result)`. This gives it the fields, and returns it. */
export function* addFields(
  schema: GraphQLSchema,
  result: IntrospectionQuery,
): Steps<GraphQLSchema> {
  // Of two types with one name, graphql-js keeps the last.
  const types = new Map(result.__schema.types.map((type) => [type.name, type]));
  try {
    yield* forEachInSteps(types.values(), (type) => addFieldsOf(type, schema));
    return schema;
  } catch {
    // graphql-js says best what is wrong.
    return buildClientSchema(result);
  }
}

function addFieldsOf(given: IntrospectionType, schema: GraphQLSchema): void {
  const type = typeToFill(schema, given.name);
  if (type && 'fields' in given) {
    fillFields(
      type,
      given.fields.map((field) => [field.name, fieldOf(field, schema)]),
    );
  }
}

function fieldOf(
  { description, deprecationReason, type, args }: IntrospectionField,
  schema: GraphQLSchema,
): GraphQLFieldConfig<unknown, unknown> {
  return {
    description,
    deprecationReason,
    type: assertOutputType(typeOf(type, schema)),
    args: Object.fromEntries(args.map((arg) => [arg.name, argumentOf(arg, schema)])),
  };
}

function argumentOf(given: IntrospectionInputValue, schema: GraphQLSchema): GraphQLArgumentConfig {
  const { description, deprecationReason, defaultValue: text } = given;
  const type = assertInputType(typeOf(given.type, schema));
  const defaultValue = text == null ? undefined : valueFromAST(parseValue(text), type);
  return { description, deprecationReason, type, defaultValue };
}

function typeOf(reference: IntrospectionTypeRef, schema: GraphQLSchema): GraphQLType {
  switch (reference.kind) {
    case 'LIST':
      return new GraphQLList(typeOf(reference.ofType, schema));
    case 'NON_NULL':
      return new GraphQLNonNull(assertNullableType(typeOf(reference.ofType, schema)));
    default:
      return assertNamedType(schema.getType(reference.name));
  }
}
