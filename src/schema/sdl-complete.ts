/**
 * Adds what servers add to their SDL files at start, and reports names that are still undefined.
 */
import {
  type ASTVisitor,
  type DefinitionNode,
  type DirectiveNode,
  isTypeDefinitionNode,
  Kind,
  type NamedTypeNode,
  parse,
  specifiedDirectives,
  specifiedScalarTypes,
  visit,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import { InputError, type Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import { placeOfNode } from '../text/syntax.ts';
import { federationLink, linkedNames } from '../view/links.ts';
import { mergeSdl } from './sdl-merge.ts';

export function* completeSdl(
  given: readonly DefinitionNode[],
  warnings: Problem[],
): Steps<DefinitionNode[]> {
  const types = new Set([
    ...specifiedScalarTypes.map(({ name }) => name),
    ...given.filter(isTypeDefinitionNode).map(({ name }) => name.value),
  ]);
  const { missingTypes, missingDirectives } = yield* undefinedNames(given, types);
  if (missingDirectives.size > 0) {
    const names = [...missingDirectives.keys()].map((name) => `@${name}`).join(', ');
    warnings.push({
      place: placeOfNode([...missingDirectives.values()][0]),
      cause: `Directives are used without a declaration: ${names}.`,
    });
  }

  const added = subgraphFields(given, types);
  const generated = added.flatMap((text) => parse(text, { noLocation: true }).definitions);
  for (const { name } of generated.filter(isTypeDefinitionNode)) {
    missingTypes.delete(name.value);
  }
  if (missingTypes.size > 0) {
    throw new InputError(
      [...missingTypes].slice(0, 20).map(([name, node]) => ({
        place: placeOfNode(node),
        cause: `The type ${name} is not defined.`,
        mend: didYouMean(name, types) ?? 'Add the file that defines it.',
      })),
    );
  }
  return generated.length > 0 ? yield* mergeSdl([...given, ...generated], []) : [...given];
}

function* undefinedNames(
  definitions: readonly DefinitionNode[],
  types: ReadonlySet<string>,
): Steps<{
  missingTypes: Map<string, NamedTypeNode>;
  missingDirectives: Map<string, DirectiveNode>;
}> {
  const directives = new Set(specifiedDirectives.map(({ name }) => name));
  for (const node of definitions) {
    if (node.kind === Kind.DIRECTIVE_DEFINITION) {
      directives.add(node.name.value);
    }
  }
  const missingTypes = new Map<string, NamedTypeNode>();
  const missingDirectives = new Map<string, DirectiveNode>();
  const visitor: ASTVisitor = {
    NamedType(node) {
      if (!types.has(node.name.value) && !missingTypes.has(node.name.value)) {
        missingTypes.set(node.name.value, node);
      }
      return false;
    },
    Directive(node) {
      if (!directives.has(node.name.value) && !missingDirectives.has(node.name.value)) {
        missingDirectives.set(node.name.value, node);
      }
      return false;
    },
  };
  yield* forEachInSteps(definitions, (definition) => visit(definition, visitor));
  return { missingTypes, missingDirectives };
}

/** A subgraph's SDL leaves `_entities` and `_service` to its federation library. */
function subgraphFields(
  definitions: readonly DefinitionNode[],
  types: ReadonlySet<string>,
): string[] {
  const schema = definitions.find(
    (node) => node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION,
  );
  const standardName = linkedNames(schema?.directives ?? []);
  const entities = definitions
    .filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION)
    .filter(({ directives }) => directives?.some(({ name }) => standardName(name.value) === 'key'))
    .map(({ name }) => name.value);
  if (entities.length === 0 && !federationLink(schema?.directives ?? [])) {
    return [];
  }
  const query =
    schema?.operationTypes?.find(({ operation }) => operation === 'query')?.type.name.value ??
    'Query';
  return [
    ...(types.has('_Entity') || entities.length === 0
      ? []
      : [
          `union _Entity = ${entities.join(' | ')}`,
          `type ${query} { _entities(representations: [_Any!]!): [_Entity]! }`,
        ]),
    ...(types.has('_Service')
      ? []
      : ['type _Service { sdl: String }', `type ${query} { _service: _Service! }`]),
    ...(types.has('_Any') || entities.length === 0 ? [] : ['scalar _Any']),
  ];
}
