/**
 * Generates connection types as Spring for GraphQL's `ConnectionTypeDefinitionConfigurer` does. It
 * runs before extensions apply, so `extend type BookConnection { total: Int }` adds to the
 * generated type and does not replace it.
 */
import {
  type ASTVisitor,
  type DefinitionNode,
  isExecutableDefinitionNode,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  type NamedTypeNode,
  type ObjectTypeDefinitionNode,
  parse,
  specifiedScalarTypes,
  type TypeExtensionNode,
  visit,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import type { Problem } from '../text/problem.ts';
import { placeOfNode } from '../text/syntax.ts';
import { linkedNames } from '../view/links.ts';
import { schemaDirectivesIn } from './sdl-declarations.ts';

const PAGE_INFO = objectType(
  'PageInfo',
  'hasPreviousPage: Boolean! hasNextPage: Boolean! startCursor: String endCursor: String',
);

/** Returns the connection, edge and `PageInfo` types that `definitions` use but do not define. */
export function* connectionTypes(
  definitions: readonly DefinitionNode[],
  warnings: Problem[],
): Steps<ObjectTypeDefinitionNode[]> {
  const declarations = definitions.filter(
    (node) => isTypeDefinitionNode(node) || isTypeExtensionNode(node),
  );
  const declared = new Set([
    ...specifiedScalarTypes.map(({ name }) => name),
    ...declarations.map(({ name }) => name.value),
  ]);
  const defined = new Set(declarations.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  const extensions = declarations.filter(isTypeExtensionNode);
  const inputs = new Set(declarations.filter(isInput).map(({ name }) => name.value));
  const entities = entityNames(definitions, extensions);
  const isMissing = (type: ObjectTypeDefinitionNode): boolean =>
    !defined.has(type.name.value) && !extensions.some((node) => conflicts(node, type));

  const generated = new Map<string, ObjectTypeDefinitionNode>();
  for (const [name, use] of yield* usedConnections(definitions)) {
    const item = name.slice(0, -'Connection'.length);
    if (defined.has(name) || entities.has(name) || !declared.has(item)) {
      continue;
    }
    // No field can return an input type, so Spring would not start with what it generates.
    if ([item, `${item}Edge`, 'PageInfo'].some((part) => inputs.has(part))) {
      continue;
    }
    const connection = objectType(name, `edges: [${item}Edge] pageInfo: PageInfo!`);
    if (!isMissing(connection)) {
      continue;
    }
    warnings.push({
      place: placeOfNode(use),
      cause: `${name} is not defined, and is generated as Spring for GraphQL does.`,
    });
    const edge = objectType(`${item}Edge`, `cursor: String! node: ${item}!`);
    for (const type of [connection, edge, PAGE_INFO].filter(isMissing)) {
      generated.set(type.name.value, type);
    }
  }
  return [...generated.values()];
}

function isInput({ kind }: DefinitionNode): boolean {
  return kind === Kind.INPUT_OBJECT_TYPE_DEFINITION || kind === Kind.INPUT_OBJECT_TYPE_EXTENSION;
}

/** A subgraph writes `extend type BankConnection @key(...)` for an entity that another one owns. */
function entityNames(
  definitions: readonly DefinitionNode[],
  extensions: readonly TypeExtensionNode[],
): Set<string> {
  const standardName = linkedNames(schemaDirectivesIn(definitions));
  const entities = extensions.filter(({ directives }) =>
    directives?.some(({ name }) => standardName(name.value) === 'key'),
  );
  return new Set(entities.map(({ name }) => name.value));
}

/** The first use of each type whose name ends in `Connection`. */
function* usedConnections(
  definitions: readonly DefinitionNode[],
): Steps<Map<string, NamedTypeNode>> {
  const uses = new Map<string, NamedTypeNode>();
  const visitor: ASTVisitor = {
    NamedType(node) {
      const name = node.name.value;
      if (name.endsWith('Connection') && !uses.has(name)) {
        uses.set(name, node);
      }
    },
  };
  const ofSchema = definitions.filter((node) => !isExecutableDefinitionNode(node));
  yield* forEachInSteps(ofSchema, (definition) => visit(definition, visitor));
  return uses;
}

/**
 * Spring does not start with an extension that is of another kind or repeats a generated field.
 * Such SDL is another server's, and there the extension is the whole type.
 */
function conflicts(extension: TypeExtensionNode, type: ObjectTypeDefinitionNode): boolean {
  if (extension.name.value !== type.name.value) {
    return false;
  }
  if (extension.kind !== Kind.OBJECT_TYPE_EXTENSION) {
    return true;
  }
  const generatedFields = new Set(type.fields?.map(({ name }) => name.value));
  return (extension.fields ?? []).some(({ name }) => generatedFields.has(name.value));
}

function objectType(name: string, fields: string): ObjectTypeDefinitionNode {
  const { definitions } = parse(`type ${name} { ${fields} }`, { noLocation: true });
  return definitions[0] as ObjectTypeDefinitionNode;
}
