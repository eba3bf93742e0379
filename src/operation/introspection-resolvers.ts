/** Where the fields that scrim answers itself get their values. Most resolvers are graphql-js's. */
import {
  __InputValue,
  __Schema,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import { literalValue, printLiteral } from '../text/syntax.ts';
import { byName, defaultLiteral, type InputValue } from '../view/elements.ts';
import { printSubgraph } from '../view/federation/sdl.ts';
import { printView } from '../view/print.ts';
import type { View } from '../view/view.ts';
import type { PlanContext } from './context.ts';
import type { Plan } from './plan.ts';
import type { FieldDefinition, FieldSelection } from './selections.ts';

export type Resolver = (source: unknown) => unknown;

export function rootTypeOf({ context, kind }: Plan): GraphQLObjectType {
  const { schema } = context.view;
  return schema.getRootType(kind) ?? (schema.getQueryType() as GraphQLObjectType);
}

export function argumentsOf(field: FieldSelection, values: Readonly<JsonObject>): JsonObject {
  return Object.fromEntries(
    field.arguments.map(({ name, value }) => [name.value, literalValue(value, values)]),
  );
}

export function isSdl({ name }: FieldDefinition, parent: GraphQLObjectType): boolean {
  return name === 'sdl' && parent.name === '_Service';
}

export function resolverOf(
  definition: FieldDefinition,
  parent: GraphQLObjectType,
  args: Readonly<JsonObject>,
  context: PlanContext,
): Resolver {
  const { schema } = context.view;
  const { name } = definition;
  if (name === '_service') {
    return () => ({});
  }
  if (isSdl(definition, parent)) {
    return () => sdlOf(context);
  }
  if (name === 'types' && parent === __Schema) {
    return () => sortedTypesOf(schema);
  }
  if (name === 'defaultValue' && parent === __InputValue) {
    return (input) => defaultText(input as InputValue);
  }
  const info = { schema, parentType: parent } as GraphQLResolveInfo;
  return (source) => definition.resolve?.(source, args, undefined, info);
}

const sortedTypes = new WeakMap<GraphQLSchema, readonly GraphQLNamedType[]>();

function sortedTypesOf(schema: GraphQLSchema): readonly GraphQLNamedType[] {
  const types = sortedTypes.get(schema) ?? Object.values(schema.getTypeMap()).sort(byName);
  sortedTypes.set(schema, types);
  return types;
}

/** The arguments of the built-in directives and of introspection have a value and no literal. */
export function defaultText(input: InputValue): string | undefined {
  const literal = defaultLiteral(input);
  return literal ? printLiteral(literal) : JSON.stringify(input.defaultValue);
}

const sdls = new WeakMap<View, string>();

function sdlOf({ view, rules }: PlanContext): string {
  const { subgraph } = rules.schema;
  // From SDL without the directives, a gateway would expose what they keep from its clients.
  if (subgraph && !subgraph.isRead) {
    const detail = { cause: subgraph.reason };
    throw new Refusal('UPSTREAM_FAILED', 'The upstream gave no SDL.', { detail });
  }
  const sdl = sdls.get(view) ?? (subgraph ? printSubgraph(view, subgraph) : printView(view));
  sdls.set(view, sdl);
  return sdl;
}
