/** Gives fields to the types of a schema that graphql-js has built without them. */
import {
  type GraphQLFieldConfig,
  type GraphQLInterfaceType,
  GraphQLObjectType,
  type GraphQLSchema,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';

type WithFields = GraphQLObjectType | GraphQLInterfaceType;

/** A built-in type replaces any of the same name, and every schema in the process shares it. */
export function typeToFill(schema: GraphQLSchema, name: string): WithFields | undefined {
  const type = schema.getType(name);
  const hasFields = isObjectType(type) || isInterfaceType(type);
  return hasFields && !isIntrospectionType(type) ? type : undefined;
}

export function fillFields(
  type: WithFields,
  configs: readonly (readonly [name: string, GraphQLFieldConfig<unknown, unknown>])[],
): void {
  const built = new GraphQLObjectType({ name: type.name, fields: Object.fromEntries(configs) });
  Object.assign(type.getFields(), built.getFields());
}
