/** graphql-js's `buildASTSchema`, with a pause after each type. */
import {
  type DefinitionNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLSchema,
  Kind,
  specifiedDirectives,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import { extendSchemaImpl } from '../text/graphql-internals.ts';

export function* buildFromSdl(definitions: readonly DefinitionNode[]): Steps<GraphQLSchema> {
  const blank = { ...new GraphQLSchema({}).toConfig(), types: [], directives: [] };
  const config = extendSchemaImpl(blank, { kind: Kind.DOCUMENT, definitions });
  yield;
  // A type builds its members when they are first read, which the constructor does all at once.
  yield* forEachInSteps(config.types, readMembers);

  const root = (name: string, given: typeof config.query): typeof config.query => {
    const usual = config.astNode ? undefined : config.types.find((type) => type.name === name);
    return (usual as GraphQLObjectType | undefined) ?? given;
  };
  const declared = new Set(config.directives.map(({ name }) => name));
  return new GraphQLSchema({
    ...config,
    query: root('Query', config.query),
    mutation: root('Mutation', config.mutation),
    subscription: root('Subscription', config.subscription),
    directives: [
      ...config.directives,
      ...specifiedDirectives.filter(({ name }) => !declared.has(name)),
    ],
  });
}

function readMembers(type: GraphQLNamedType): void {
  if ('getInterfaces' in type) {
    type.getInterfaces();
  }
  if ('getFields' in type) {
    type.getFields();
  }
}
