/**
 * `buildASTSchema` cannot pause. So it gets the definitions without the fields of objects and
 * interfaces, which are most of a schema, and those are then added type by type.
 */
import {
  assertNamedType,
  buildASTSchema,
  type DefinitionNode,
  type FieldDefinitionNode,
  type GraphQLArgumentConfig,
  GraphQLDeprecatedDirective,
  type GraphQLFieldConfig,
  type GraphQLInputType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLOutputType,
  GraphQLSchema,
  type GraphQLType,
  getDirectiveValues,
  type InputValueDefinitionNode,
  type InterfaceTypeDefinitionNode,
  isTypeDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  specifiedScalarTypes,
  type TypeNode,
  valueFromAST,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import { fillFields, typeToFill } from './fill-fields.ts';

type WithFields = ObjectTypeDefinitionNode | InterfaceTypeDefinitionNode;

/** `definitions` are merged, so that no type has an extension. */
export function* buildFromSdl(definitions: readonly DefinitionNode[]): Steps<GraphQLSchema> {
  try {
    const outline = build(
      definitions.map((node) => (hasFields(node) ? { ...node, fields: [] } : node)),
    );
    yield;
    yield* forEachInSteps(definitions.filter(hasFields), (node) => addFieldsOf(node, outline));
    // The outline lacks the built-in scalars that only fields use.
    const config = outline.toConfig();
    const defined = new Set(definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
    return new GraphQLSchema({
      ...config,
      types: config.types.filter(({ name }) => defined.has(name)),
    });
  } catch {
    // graphql-js says best what is wrong.
    return build(definitions);
  }
}

function build(definitions: readonly DefinitionNode[]): GraphQLSchema {
  return buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValidSDL: true });
}

function hasFields(node: DefinitionNode): node is WithFields {
  return node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.INTERFACE_TYPE_DEFINITION;
}

function addFieldsOf(node: WithFields, schema: GraphQLSchema): void {
  const type = typeToFill(schema, node.name.value);
  if (type) {
    type.astNode = node;
    fillFields(
      type,
      (node.fields ?? []).map((field) => [field.name.value, fieldOf(field, schema)]),
    );
  }
}

function fieldOf(
  node: FieldDefinitionNode,
  schema: GraphQLSchema,
): GraphQLFieldConfig<unknown, unknown> {
  const args = (node.arguments ?? []).map((arg) => [arg.name.value, argumentOf(arg, schema)]);
  return {
    description: node.description?.value,
    deprecationReason: deprecationOf(node),
    // A type of the wrong kind is for validation to report.
    type: typeOf(node.type, schema) as GraphQLOutputType,
    args: Object.fromEntries(args),
    astNode: node,
  };
}

function argumentOf(node: InputValueDefinitionNode, schema: GraphQLSchema): GraphQLArgumentConfig {
  const type = typeOf(node.type, schema) as GraphQLInputType;
  return {
    description: node.description?.value,
    deprecationReason: deprecationOf(node),
    type,
    defaultValue: valueFromAST(node.defaultValue, type),
    astNode: node,
  };
}

function deprecationOf(node: FieldDefinitionNode | InputValueDefinitionNode): string | undefined {
  return getDirectiveValues(GraphQLDeprecatedDirective, node)?.reason as string | undefined;
}

function typeOf(node: TypeNode, schema: GraphQLSchema): GraphQLType {
  switch (node.kind) {
    case Kind.LIST_TYPE:
      return new GraphQLList(typeOf(node.type, schema));
    case Kind.NON_NULL_TYPE:
      return new GraphQLNonNull(typeOf(node.type, schema));
    default: {
      const { value } = node.name;
      return assertNamedType(
        schema.getType(value) ?? specifiedScalarTypes.find(({ name }) => name === value),
      );
    }
  }
}
